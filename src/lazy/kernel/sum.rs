//! A sum of multiples of rows, of either sign, in a wider integer than theirs.

use super::integer::Int;
use super::row::{Row, Term};
use crate::problem::{Lit, Var};

/// `Σ weight · variable >= degree`.
pub(crate) struct Sum<W> {
    weights: Vec<W>,
    /// The variables whose weight may not be zero, one bit each.
    touched: Vec<u64>,
    pub(crate) degree: W,
}

impl<W: Int> Sum<W> {
    pub(crate) fn new(variables: usize) -> Self {
        Self {
            weights: vec![W::ZERO; variables],
            touched: vec![0; variables.div_ceil(64)],
            degree: W::ZERO,
        }
    }

    #[inline]
    pub(crate) fn add_term(&mut self, weight: W, lit: Lit) {
        let index = lit.var().index();
        self.touched[index / 64] |= 1 << (index % 64);
        if lit.is_positive() {
            self.weights[index] += &weight;
        } else {
            self.weights[index] -= &weight;
            self.degree -= &weight;
        }
    }

    /// Adds `factor` times both sides.
    pub(crate) fn add_row<C: Int<Wide = W>>(&mut self, terms: &[Term<C>], degree: &C, factor: &W) {
        if !factor.is_zero() {
            self.degree += &degree.widen().times(factor);
            terms
                .iter()
                .for_each(|term| self.add_term(term.weight.widen().times(factor), term.lit));
        }
    }

    /// Moves the sum into `row`, and is left empty.
    pub(crate) fn drain(&mut self, row: &mut Row<W>) {
        row.set([], std::mem::replace(&mut self.degree, W::ZERO));
        for (word, bits) in self.touched.iter_mut().enumerate() {
            while *bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                *bits &= *bits - 1;
                let mut weight = std::mem::replace(&mut self.weights[index], W::ZERO);
                let lit = Var::new(index).lit(!weight.below_zero());
                if weight.below_zero() {
                    weight = W::ZERO.minus(&weight);
                    row.degree += &weight;
                }
                row.terms.extend((!weight.is_zero()).then_some(Term { weight, lit }));
            }
        }
    }
}
