//! One auxiliary variable for each distinct product of literals.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::problem::{Lit, Var};

/// Hands out the variables past a problem's own, and remembers what each stands for.
#[derive(Clone, Debug)]
pub(crate) struct Products {
    own_variables: usize,
    factors: Vec<Lit>,
    /// Where each auxiliary variable's factors end. One that is no product has none.
    ends: Vec<u32>,
    /// Each product's number, and its hash, so that growing the table need not visit the factors.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    sorted: Vec<Lit>,
}

/// What a product of literals comes to.
pub(super) enum Product {
    Constant(bool),
    Literal(Lit),
}

impl Products {
    pub(crate) fn new(own_variables: usize) -> Self {
        Self {
            own_variables,
            factors: Vec::new(),
            ends: Vec::new(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            sorted: Vec::new(),
        }
    }

    pub(crate) fn own_variables(&self) -> usize {
        self.own_variables
    }

    /// The number of variables, own and auxiliary.
    pub(crate) fn variables(&self) -> usize {
        self.own_variables + self.ends.len()
    }

    pub(crate) fn auxiliaries(&self) -> impl Iterator<Item = Var> + use<> {
        (self.own_variables..self.variables()).map(Var::new)
    }

    /// The factors of a product's variable, sorted; none for any other variable.
    pub(crate) fn factors(&self, var: Var) -> &[Lit] {
        match var.index().checked_sub(self.own_variables) {
            Some(index) => &self.factors[span(&self.ends, index)],
            None => &[],
        }
    }

    /// Frees what only adding more products needs.
    pub(super) fn close(&mut self) {
        self.table = HashTable::new();
    }

    pub(crate) fn fresh_variable(&mut self) -> Var {
        self.ends.push(self.factors.len() as u32);
        Var::new(self.variables() - 1)
    }

    #[inline]
    pub(super) fn substitute(&mut self, factors: &[Lit]) -> Product {
        if let [lit] = factors {
            return Product::Literal(*lit);
        }
        self.sorted.clear();
        self.sorted.extend_from_slice(factors);
        self.sorted.sort_unstable();
        self.sorted.dedup();
        match self.sorted[..] {
            [] => Product::Constant(true),
            [lit] => Product::Literal(lit),
            _ if self.sorted.windows(2).any(|pair| pair[0] == !pair[1]) => Product::Constant(false),
            _ => Product::Literal(self.intern_sorted().into()),
        }
    }

    fn intern_sorted(&mut self) -> Var {
        let hash = self.hasher.hash_one(&self.sorted[..]) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |&(index, other): &(u32, u32)| {
            other == hash && self.factors[span(&self.ends, index as usize)] == self.sorted[..]
        };
        if let Some(&(index, _)) = self.table.find(spread(hash), same) {
            return Var::new(self.own_variables + index as usize);
        }
        self.factors.extend_from_slice(&self.sorted);
        let var = self.fresh_variable();
        self.table.insert_unique(spread(hash), (self.ends.len() as u32 - 1, hash), |&(_, hash)| {
            spread(hash)
        });
        var
    }
}

/// The `index`th stretch of a list that is cut at `ends`.
pub(super) fn span(ends: &[u32], index: usize) -> Range<usize> {
    index.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[index] as usize
}
