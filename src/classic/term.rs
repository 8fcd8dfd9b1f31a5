//! A conjunction of literals, as a bitset.

use fixedbitset::FixedBitSet;

use crate::problem::Lit;

/// Bit `2i` stands for variable `i`, and bit `2i + 1` for its complement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(FixedBitSet);

/// The bits of the uncomplemented literals.
const EVEN_BITS: usize = usize::MAX / 3;

impl Term {
    /// The empty conjunction, which is always true.
    pub(crate) fn one(variables: usize) -> Self {
        Self(FixedBitSet::with_capacity(2 * variables))
    }

    pub(crate) fn of(lits: impl IntoIterator<Item = Lit>, variables: usize) -> Self {
        let mut term = Self::one(variables);
        lits.into_iter().for_each(|lit| term.insert(lit));
        term
    }

    pub(crate) fn insert(&mut self, lit: Lit) {
        self.0.insert(lit.code());
    }

    pub(crate) fn remove(&mut self, lit: Lit) {
        self.0.remove(lit.code());
    }

    pub(crate) fn contains(&self, lit: Lit) -> bool {
        self.0.contains(lit.code())
    }

    /// In the order of the variables.
    pub(crate) fn lits(&self) -> impl Iterator<Item = Lit> {
        self.0.ones().map(Lit::from_code)
    }

    /// The number of its literals.
    pub(crate) fn len(&self) -> usize {
        self.0.count_ones(..)
    }

    /// Whether all its literals are in `other`, so that `self ∪ other = self`.
    pub(crate) fn absorbs(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    /// The number of its literals that `other` lacks.
    pub(crate) fn count_beyond(&self, other: &Self) -> usize {
        self.0.difference_count(&other.0)
    }

    /// Whether it has the complement of a literal of `other`, so that the two share no point.
    pub(crate) fn opposes(&self, other: &Self) -> bool {
        let words = self.0.as_slice().iter().zip(other.0.as_slice());
        words.map(|(own, other)| own | other).any(|word| word & (word >> 1) & EVEN_BITS != 0)
    }

    /// Whether it has a variable both plain and complemented, and so is never true.
    pub(crate) fn is_zero(&self) -> bool {
        self.0.as_slice().iter().any(|word| word & (word >> 1) & EVEN_BITS != 0)
    }

    /// Becomes the product of two terms, in the room that it has.
    pub(crate) fn set_to_product(&mut self, first: &Self, second: &Self) {
        self.0.clone_from(&first.0);
        self.0.union_with(&second.0);
    }

    /// The number of machine words, which is what an operation on it costs.
    pub(crate) fn words(&self) -> usize {
        self.0.as_slice().len()
    }
}
