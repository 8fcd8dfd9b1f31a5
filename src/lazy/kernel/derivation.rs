//! How a row follows from those in the proof, in reverse Polish notation.

use dashu_int::IBig;

use super::integer::Int;
use crate::problem::{Lit, Var};

/// The number of a constraint in the proof. The formula's come first, from 1.
pub(crate) type Id = u64;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Cite(Id),
    /// `lit >= 1`, for a literal that is true at the root.
    Unit(Lit),
    /// `lit >= 0`.
    Axiom(Lit),
    Weaken(Var),
    Multiply(IBig),
    Divide(IBig),
    Add,
    Saturate,
}

/// The rules that change a row do nothing to an empty derivation, so that they cost one test.
#[derive(Clone, Debug, Default)]
pub(crate) struct Derivation(pub(crate) Vec<Step>);

impl Derivation {
    pub(crate) fn of(id: Id) -> Self {
        Self(vec![Step::Cite(id)])
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// The constraint that this is, if nothing has been done to it.
    pub(crate) fn citation(&self) -> Option<Id> {
        if let [Step::Cite(id)] = self.0[..] { Some(id) } else { None }
    }

    #[inline]
    pub(crate) fn weaken(&mut self, lit: Lit) {
        self.then(|| Step::Weaken(lit.var()));
    }

    /// Takes `amount` off the weight of `lit`, and off the degree.
    #[inline]
    pub(crate) fn weaken_by(&mut self, lit: Lit, amount: &impl Int) {
        if !self.is_empty() && !amount.is_zero() {
            self.add_axiom(!lit, amount);
        }
    }

    /// Removes a literal that is false at the root.
    #[inline]
    pub(crate) fn drop_false(&mut self, lit: Lit, weight: &impl Int) {
        if !self.is_empty() {
            self.add_unit(!lit, weight);
        }
    }

    #[inline]
    pub(crate) fn saturate(&mut self) {
        self.then(|| Step::Saturate);
    }

    #[inline]
    pub(crate) fn multiply<N: Int>(&mut self, factor: &N) {
        if *factor != N::ONE {
            self.then(|| Step::Multiply(factor.to_big()));
        }
    }

    #[inline]
    pub(crate) fn divide<N: Int>(&mut self, divisor: &N) {
        if *divisor != N::ONE {
            self.then(|| Step::Divide(divisor.to_big()));
        }
    }

    /// This and the next three also start a sum.
    #[inline]
    pub(crate) fn add(&mut self, other: &Self, factor: &impl Int) {
        if !other.is_empty() {
            self.add_steps(other.0.iter().cloned(), factor);
        }
    }

    pub(crate) fn add_cited(&mut self, id: Id, factor: &impl Int) {
        self.add_steps([Step::Cite(id)], factor);
    }

    pub(crate) fn add_unit(&mut self, lit: Lit, factor: &impl Int) {
        self.add_steps([Step::Unit(lit)], factor);
    }

    pub(crate) fn add_axiom(&mut self, lit: Lit, factor: &impl Int) {
        self.add_steps([Step::Axiom(lit)], factor);
    }

    fn add_steps(&mut self, steps: impl IntoIterator<Item = Step>, factor: &impl Int) {
        let is_first = self.is_empty();
        self.0.extend(steps);
        self.multiply(factor);
        self.0.extend((!is_first).then_some(Step::Add));
    }

    #[inline]
    fn then(&mut self, step: impl FnOnce() -> Step) {
        if !self.is_empty() {
            self.0.push(step());
        }
    }
}
