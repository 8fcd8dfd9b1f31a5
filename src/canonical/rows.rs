//! Linear rows `Σ weight · lit >= degree`, stored end to end.

use std::ops::Range;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::form::common_divisor;
use super::products::span;
use super::{Canonical, Comparison, Products, Weighted};
use crate::problem::{Column, Lit, Number};

/// Rows whose weights fall, are at most the degree, and have no common factor.
#[derive(Clone, Default)]
pub(crate) struct Rows {
    weights: Column,
    lits: Vec<Lit>,
    ends: Vec<u32>,
    degrees: Column,
    pub(crate) widest_weight: usize,
}

impl Rows {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of terms in all rows.
    pub(crate) fn size(&self) -> usize {
        self.lits.len()
    }

    #[inline]
    pub(crate) fn lits(&self, index: usize) -> &[Lit] {
        &self.lits[span(&self.ends, index)]
    }

    /// A row's terms and its degree.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> (impl Iterator<Item = (Number, Lit)>, Number) {
        let terms = span(&self.ends, index).map(|at| (self.weights.get(at), self.lits[at]));
        (terms, self.degrees.get(index))
    }

    #[inline]
    pub(crate) fn is_clause(&self, index: usize) -> bool {
        self.degrees.is_one(index)
    }

    /// Whether all its weights are one.
    #[inline]
    pub(crate) fn is_cardinality(&self, index: usize) -> bool {
        span(&self.ends, index).next().is_none_or(|first| self.weights.is_one(first))
    }

    /// A copy of some of the rows, as they are.
    pub(crate) fn select(&self, indices: impl Iterator<Item = usize>) -> Self {
        let mut rows = Self::default();
        for (terms, degree) in indices.map(|index| self.get(index)) {
            rows.push(terms.map(|(weight, lit)| (weight.numerator(), lit)), degree.numerator());
        }
        rows
    }

    pub(crate) fn extend(&mut self, more: &Self) {
        for (terms, degree) in (0..more.len()).map(|index| more.get(index)) {
            self.push(terms.map(|(weight, lit)| (weight.numerator(), lit)), degree.numerator());
        }
    }

    /// Each row's terms and its degree.
    pub(crate) fn weighted(&self) -> impl Iterator<Item = (Vec<Weighted>, IBig)> {
        (0..self.len()).map(|index| self.get(index)).map(|(terms, degree)| {
            let terms = terms.map(|(weight, lit)| Weighted { weight: weight.numerator(), lit });
            (terms.collect(), degree.numerator())
        })
    }

    /// A row, or with `is_equation` that it holds with equality, in canonical form.
    pub(crate) fn form(&self, index: usize, is_equation: bool) -> Canonical {
        let (terms, degree) = self.get(index);
        let terms =
            terms.map(|(weight, lit)| Weighted { weight: weight.numerator(), lit: !lit }).collect();
        let comparison = if is_equation { Comparison::Equal } else { Comparison::AtMost };
        let mut form = Canonical { terms, comparison, bound: -degree.numerator() };
        form.bound += form.total();
        form
    }

    /// The rows in `range`, each with whether the next is its opposite, which is then left out.
    pub(crate) fn with_equations(
        &self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (usize, bool)> {
        let mut rows = range.peekable();
        std::iter::from_fn(move || {
            let row = rows.next()?;
            let is_opposite = |&next: &usize| {
                let ((terms, degree), (others, other_degree)) = (self.get(row), self.get(next));
                self.lits(row).iter().copied().eq(self.lits(next).iter().map(|&lit| !lit))
                    && terms.eq(others.map(|(weight, lit)| (weight, !lit)))
                    && self.get(row).0.fold(Number::ZERO, |total, (weight, _)| total + weight)
                        == degree + other_degree
            };
            Some((row, rows.next_if(is_opposite).is_some()))
        })
    }

    /// A row's degree less the weight of the chosen literals.
    #[inline]
    pub(crate) fn missing(&self, index: usize, is_chosen: impl Fn(Lit) -> bool) -> Number {
        let chosen = self.lits(index).iter().map(|&lit| is_chosen(lit));
        self.degrees.get(index) - self.weights.sum_where(span(&self.ends, index), chosen)
    }

    pub(crate) fn hold_at(&self, mut range: Range<usize>, values: &[bool]) -> bool {
        range.all(|index| {
            let chosen = self.lits(index).iter().map(|lit| lit.holds(values));
            self.weights.sum_where(span(&self.ends, index), chosen) >= self.degrees.get(index)
        })
    }

    /// Adds the row "`form` is at most its bound, or one of `selectors` is true", unless it always
    /// holds. Where that changes the weights, returns what they were divided by after saturation.
    pub(crate) fn add(&mut self, mut form: Canonical, selectors: &[Lit]) -> Option<IBig> {
        if form.bound < IBig::ZERO {
            self.add_clause(selectors.iter().copied());
            return None;
        }
        let mut degree = form.total() - &form.bound;
        if degree <= IBig::ZERO {
            return None;
        }
        let saturates = form.terms[0].weight > degree;
        for term in form.terms.iter_mut().take_while(|term| term.weight > degree) {
            term.weight = degree.clone();
        }
        let divisor = common_divisor(form.terms.iter().map(|term| &term.weight));
        if !divisor.is_one() {
            form.terms.iter_mut().for_each(|term| term.weight /= &divisor);
            degree = (degree + &divisor - 1) / &divisor;
        }
        let selectors = selectors.iter().map(|&lit| Weighted { weight: degree.clone(), lit: !lit });
        for Weighted { weight, lit } in selectors.chain(form.terms) {
            self.widest_weight = self.widest_weight.max(weight.bit_len());
            self.weights.push(Number::from_big(weight));
            self.lits.push(!lit);
        }
        self.close(Number::from_big(degree));
        (saturates || !divisor.is_one()).then_some(divisor)
    }

    /// Keeps the first `len` rows.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.degrees.truncate(len);
        self.lits.truncate(self.ends.last().map_or(0, |&end| end as usize));
        self.weights.truncate(self.lits.len());
    }

    pub(crate) fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            self.weights.push(Number::ONE);
            self.lits.push(lit);
        }
        self.close(Number::ONE);
    }

    /// Adds a row that is in normal form already.
    pub(crate) fn push(&mut self, terms: impl Iterator<Item = (IBig, Lit)>, degree: IBig) {
        for (weight, lit) in terms {
            self.widest_weight = self.widest_weight.max(weight.bit_len());
            self.weights.push(Number::from_big(weight));
            self.lits.push(lit);
        }
        self.close(Number::from_big(degree));
    }

    fn close(&mut self, degree: Number) {
        self.degrees.push(degree);
        self.ends.push(self.lits.len().try_into().expect("too many terms"));
    }

    /// Adds, for each literal of a product's variable that is `wanted`, what its truth demands.
    pub(super) fn define(&mut self, products: &Products, wanted: impl Fn(Lit) -> bool) {
        for product in products.auxiliaries() {
            let factors = products.factors(product);
            if wanted(product.into()) {
                factors.iter().for_each(|&factor| self.add_clause([!product, factor]));
            }
            if wanted(!product) && !factors.is_empty() {
                self.add_clause(factors.iter().map(|&factor| !factor).chain([product.into()]));
            }
        }
    }
}
