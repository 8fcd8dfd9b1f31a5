//! Polynomials over literals.

use std::ops::Range;

use super::column::Column;
use super::{Lit, Number, Var};

/// A sum of monomials, each an exact coefficient times a product of literals.
///
/// Monomials stay as they were written: nothing is merged or dropped.
///
/// ```
/// use resolvent::{Polynomial, Problem};
///
/// let mut problem = Problem::new();
/// let [x, y] = ["x", "y"].map(|name| problem.variable(name));
/// // 3 x - 2 x ~y + 1
/// let sum = Polynomial::new().plus(3, x).plus_product(-2, [x.into(), !y]).plus_constant(1);
/// assert_eq!(sum.monomials().len(), 3);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Polynomial {
    coefficients: Column,
    ends: Vec<u32>,
    pub(super) factors: Vec<Lit>,
}

/// One summand of a [`Polynomial`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Monomial<'a> {
    /// What the monomial is worth when all its factors are true.
    pub coefficient: Number,
    /// The literals that are multiplied; none for a constant.
    pub factors: &'a [Lit],
}

impl Polynomial {
    /// The empty sum.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a multiple of one literal.
    #[must_use]
    pub fn plus(self, coefficient: impl Into<Number>, literal: impl Into<Lit>) -> Self {
        self.plus_product(coefficient, [literal.into()])
    }

    /// Adds a multiple of a product of literals.
    #[must_use]
    pub fn plus_product(
        mut self,
        coefficient: impl Into<Number>,
        factors: impl IntoIterator<Item = impl Into<Lit>>,
    ) -> Self {
        self.push(coefficient.into(), factors.into_iter().map(Into::into));
        self
    }

    /// Adds a constant.
    #[must_use]
    pub fn plus_constant(mut self, value: impl Into<Number>) -> Self {
        self.push(value.into(), []);
        self
    }

    /// Adds a multiple of another polynomial.
    #[must_use]
    pub fn plus_sum(mut self, coefficient: impl Into<Number>, sum: &Self) -> Self {
        let coefficient = coefficient.into();
        for monomial in sum.monomials() {
            self.push(&coefficient * &monomial.coefficient, monomial.factors.iter().copied());
        }
        self
    }

    /// The monomials, in the order in which they were added.
    pub fn monomials(&self) -> impl ExactSizeIterator<Item = Monomial<'_>> + Clone {
        self.slice(0..self.len())
    }

    #[inline]
    pub(crate) fn push(&mut self, coefficient: Number, factors: impl IntoIterator<Item = Lit>) {
        self.factors.extend(factors);
        self.ends.push(self.factors.len().try_into().expect("too many literals"));
        self.coefficients.push(coefficient);
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn at(&self, values: &[bool]) -> Number {
        self.value(0..self.len(), values)
    }

    pub(crate) fn renumber(&mut self, real: impl Fn(Var) -> Var) {
        self.factors.iter_mut().for_each(|lit| *lit = real(lit.var()).lit(lit.is_positive()));
    }

    /// The sum of the monomials in `range` at a point.
    pub(super) fn value(&self, range: Range<usize>, values: &[bool]) -> Number {
        let mut start = range.start.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        let are_true = self.ends[range.clone()].iter().map(|&end| {
            match &self.factors[std::mem::replace(&mut start, end as usize)..end as usize] {
                [lit] => lit.holds(values),
                factors => factors.iter().all(|lit| lit.holds(values)),
            }
        });
        self.coefficients.sum_where(range, are_true)
    }

    pub(super) fn slice(
        &self,
        range: Range<usize>,
    ) -> impl ExactSizeIterator<Item = Monomial<'_>> + Clone {
        range.map(|index| {
            let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
            Monomial {
                coefficient: self.coefficients.get(index),
                factors: &self.factors[start as usize..self.ends[index] as usize],
            }
        })
    }
}

/// The linear polynomial of `(coefficient, literal)` pairs.
impl<N: Into<Number>, L: Into<Lit>> FromIterator<(N, L)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (N, L)>>(pairs: I) -> Self {
        pairs.into_iter().fold(Self::new(), |sum, (coefficient, lit)| sum.plus(coefficient, lit))
    }
}
