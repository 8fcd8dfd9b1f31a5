//! Polynomials that are being multiplied out.

use super::{Lit, Monomial, Number, Polynomial, Var};

/// The most monomials in one polynomial, before like ones are merged.
pub(crate) const MAX_MONOMIALS: usize = 5_000_000;
/// And the most literals in a product of two polynomials.
const MAX_FACTORS: usize = 50_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TooManyMonomials;

/// A sum of monomials. Each has its literals sorted, and no variable twice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Expansion(pub(crate) Vec<(Number, Vec<Lit>)>);

impl Expansion {
    pub(crate) fn constant(value: Number) -> Self {
        Self::monomial(value, Vec::new())
    }

    pub(crate) fn monomial(coefficient: Number, factors: Vec<Lit>) -> Self {
        let mut sum = Self(Vec::with_capacity(1));
        sum.push(coefficient, factors);
        sum
    }

    #[inline]
    pub(crate) fn push(&mut self, coefficient: Number, mut factors: Vec<Lit>) {
        if factors.len() > 1 {
            factors.sort_unstable();
            factors.dedup();
        }
        if !coefficient.is_zero() && factors.windows(2).all(|pair| pair[0] != !pair[1]) {
            self.0.push((coefficient, factors));
        }
    }

    pub(crate) fn of<'m>(monomials: impl Iterator<Item = Monomial<'m>>) -> Self {
        Self(monomials.flat_map(|m| Self::monomial(m.coefficient, m.factors.to_vec()).0).collect())
    }

    /// For sums that are known to be within the limit.
    pub(crate) fn plus(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Writes each lone `~x` as `1 - x`, merges, and returns the sum and its constant apart.
    pub(crate) fn without_complements(&self) -> (Self, Number) {
        let rewritten = self.0.iter().flat_map(|(coefficient, factors)| match factors[..] {
            [lit] if !lit.is_positive() => {
                vec![(-coefficient, vec![!lit]), (coefficient.clone(), Vec::new())]
            }
            _ => vec![(coefficient.clone(), factors.clone())],
        });
        let mut sum = Self(rewritten.collect()).merged();
        let constant = sum.take_constant();
        (sum, constant)
    }

    /// One minus this.
    pub(crate) fn complement(self) -> Self {
        let mut result = self.scaled(&-Number::ONE);
        result.0.push((Number::ONE, Vec::new()));
        result
    }

    pub(crate) fn scaled(mut self, factor: &Number) -> Self {
        self.0.iter_mut().for_each(|(coefficient, _)| *coefficient = &*coefficient * factor);
        self
    }

    pub(crate) fn add(&mut self, other: Self) -> Result<(), TooManyMonomials> {
        (self.0.len() + other.0.len() <= MAX_MONOMIALS)
            .then(|| self.0.extend(other.0))
            .ok_or(TooManyMonomials)
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self, TooManyMonomials> {
        let (count, other_count) = (self.0.len(), other.0.len());
        if count * other_count > MAX_MONOMIALS
            || self.size() * other_count + other.size() * count > MAX_FACTORS
        {
            return Err(TooManyMonomials);
        }
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        let product = Self(
            pairs
                .flat_map(|(a, b)| Self::monomial(&a.0 * &b.0, [&a.1[..], &b.1[..]].concat()).0)
                .collect(),
        );
        Ok(if count > 1 && other_count > 1 { product.merged() } else { product })
    }

    pub(crate) fn at(&self, values: &[bool]) -> Number {
        let true_ones =
            self.0.iter().filter(|(_, factors)| factors.iter().all(|lit| lit.holds(values)));
        true_ones.fold(Number::ZERO, |sum, (coefficient, _)| &sum + coefficient)
    }

    /// Of a linear sum that is merged and has no complements: the coefficient of each variable.
    pub(crate) fn coefficients(&self, variables: usize) -> Vec<Number> {
        let mut all = vec![Number::ZERO; variables];
        for (coefficient, factors) in self.0.iter().filter(|(_, factors)| !factors.is_empty()) {
            all[factors[0].var().index()] = coefficient.clone();
        }
        all
    }

    /// Passes the variable of each literal through `real`.
    pub(crate) fn renumber(&mut self, real: impl Fn(Var) -> Var) {
        let lits = self.0.iter_mut().flat_map(|term| &mut term.1);
        lits.for_each(|lit| *lit = real(lit.var()).lit(lit.is_positive()));
    }

    /// The most factors in a monomial.
    pub(crate) fn degree(&self) -> usize {
        self.0.iter().map(|(_, factors)| factors.len()).max().unwrap_or(0)
    }

    /// The number of literals.
    pub(crate) fn size(&self) -> usize {
        self.0.iter().map(|(_, factors)| factors.len()).sum()
    }

    /// With like monomials merged, shortest first.
    pub(crate) fn merged(mut self) -> Self {
        self.0.sort_by(|a, b| a.1.len().cmp(&b.1.len()).then_with(|| a.1.cmp(&b.1)));
        self.0.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 += &next.0).is_some());
        self.0.retain(|(coefficient, _)| !coefficient.is_zero());
        self
    }

    /// Removes the monomials without a variable, and returns their sum.
    pub(crate) fn take_constant(&mut self) -> Number {
        self.0
            .extract_if(.., |(_, factors)| factors.is_empty())
            .fold(Number::ZERO, |sum, (value, _)| sum + value)
    }

    /// Bounds on its value.
    pub(crate) fn range(&self) -> (Number, Number) {
        let (mut least, mut most) = (Number::ZERO, Number::ZERO);
        for (coefficient, factors) in &self.0 {
            if factors.is_empty() || coefficient.is_negative() {
                least += coefficient;
            }
            if factors.is_empty() || !coefficient.is_negative() {
                most += coefficient;
            }
        }
        (least, most)
    }
}

impl From<Lit> for Expansion {
    fn from(lit: Lit) -> Self {
        Self(vec![(Number::ONE, vec![lit])])
    }
}

impl From<Expansion> for Polynomial {
    fn from(expansion: Expansion) -> Self {
        let mut sum = Self::new();
        expansion.0.into_iter().for_each(|(coefficient, factors)| sum.push(coefficient, factors));
        sum
    }
}
