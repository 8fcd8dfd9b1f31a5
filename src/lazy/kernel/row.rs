//! A linear constraint `Σ weight · lit >= degree`, and the rules that derive one from another.
//!
//! Every new constraint comes from the methods here (weaken, divide, saturate, use a unit) and
//! from the addition in `analysis::cut`, or is a clause that unit propagation
//! confirms. Each rule is sound on its own, whatever the caller's heuristics, and notes itself in
//! the row's derivation.

use super::derivation::Derivation;
use super::integer::Int;
use super::trail::Trail;
use crate::canonical::Linear;
use crate::engine::LearnedRow;
use crate::problem::Lit;

#[derive(Clone, Debug)]
pub(crate) struct Term<W> {
    pub(crate) weight: W,
    pub(crate) lit: Lit,
}

/// Weights are positive, and no variable occurs twice.
#[derive(Clone, Debug)]
pub(crate) struct Row<C> {
    pub(crate) terms: Vec<Term<C>>,
    pub(crate) degree: C,
    pub(crate) derivation: Derivation,
}

impl<C: Int> Default for Row<C> {
    fn default() -> Self {
        Self { terms: Vec::new(), degree: C::ZERO, derivation: Derivation::default() }
    }
}

impl<C: Int> Row<C> {
    /// At least `degree` of `lits` are true.
    pub(crate) fn cardinality(lits: impl IntoIterator<Item = Lit>, degree: usize) -> Self {
        let mut row = Self::default();
        row.set(lits.into_iter().map(|lit| (C::ONE, lit)), C::from_count(degree));
        row
    }

    #[inline]
    pub(crate) fn set(&mut self, terms: impl IntoIterator<Item = (C, Lit)>, degree: C) {
        self.terms.clear();
        self.terms.extend(terms.into_iter().map(|(weight, lit)| Term { weight, lit }));
        self.degree = degree;
        self.derivation.clear();
    }

    pub(crate) fn set_to_input(&mut self, linear: &Linear, index: usize) {
        let (terms, degree) = linear.rows.get(index);
        self.set(
            terms.map(|(weight, lit)| (C::from_number(&weight), lit)),
            C::from_number(&degree),
        );
    }

    pub(crate) fn stored_terms(&self) -> impl Iterator<Item = Term<C::Stored>> {
        self.terms.iter().map(|term| Term { weight: term.weight.store(), lit: term.lit })
    }

    #[inline]
    pub(crate) fn set_to_stored(&mut self, (terms, degree): (&[Term<C::Stored>], &C)) {
        self.set(terms.iter().map(|term| (C::load(&term.weight), term.lit)), degree.clone());
    }

    /// For other workers, unless its numbers are too large to be worth sending.
    pub(crate) fn for_others(&self) -> Option<LearnedRow> {
        let small = |number: &C| u32::try_from(number.to_big()).ok();
        let terms = self.terms.iter().map(|term| Some((small(&term.weight)?, term.lit)));
        Some(LearnedRow { terms: terms.collect::<Option<_>>()?, degree: small(&self.degree)? })
    }

    pub(crate) fn lits(&self) -> impl ExactSizeIterator<Item = Lit> + Clone {
        self.terms.iter().map(|term| term.lit)
    }

    pub(crate) fn total(&self) -> C {
        self.weight_where(|_| true)
    }

    /// By how much the literals that are not false could exceed the degree.
    pub(crate) fn slack(&self, trail: &Trail) -> C {
        self.weight_where(|lit| !trail.is_false(lit)).minus(&self.degree)
    }

    #[inline]
    fn weight_where(&self, counts: impl Fn(Lit) -> bool) -> C {
        let mut sum = C::ZERO;
        self.terms.iter().filter(|term| counts(term.lit)).for_each(|term| sum += &term.weight);
        sum
    }

    pub(crate) fn weight_of(&self, lit: Lit) -> C {
        self.terms.iter().find(|term| term.lit == lit).map_or(C::ZERO, |term| term.weight.clone())
    }

    pub(crate) fn is_trivial(&self) -> bool {
        self.degree <= C::ZERO
    }

    /// Largest weights first.
    pub(crate) fn sort(&mut self) {
        self.terms.sort_unstable_by(|a, b| b.weight.cmp(&a.weight));
    }

    /// Drops the chosen terms as if their literals were true.
    #[inline]
    pub(crate) fn weaken(&mut self, mut chosen: impl FnMut(&Term<C>) -> bool) {
        self.terms.retain(|term| {
            let dropped = chosen(term);
            if dropped {
                self.degree -= &term.weight;
                self.derivation.weaken(term.lit);
            }
            !dropped
        });
    }

    /// Drops the last term in the same way, if it is chosen.
    pub(crate) fn weaken_last_if(
        &mut self,
        chosen: impl FnOnce(&Term<C>) -> bool,
    ) -> Option<Term<C>> {
        self.terms.pop_if(|term| chosen(term)).inspect(|term| {
            self.degree -= &term.weight;
            self.derivation.weaken(term.lit);
        })
    }

    /// Substitutes the values that hold at the root.
    #[inline]
    pub(crate) fn use_units(&mut self, trail: &Trail) {
        if trail.end_of(0) == 0 {
            return;
        }
        self.terms.retain(|term| {
            let fixed = trail.is_fixed(term.lit);
            if fixed && trail.is_true(term.lit) {
                self.degree -= &term.weight;
                self.derivation.weaken(term.lit);
            } else if fixed {
                self.derivation.drop_false(term.lit, &term.weight);
            }
            !fixed
        });
    }

    /// No weight needs to exceed the degree.
    #[inline]
    pub(crate) fn saturate(&mut self) {
        if self.is_trivial() {
            self.terms.clear();
        }
        let mut changed = false;
        for term in self.terms.iter_mut().filter(|term| term.weight > self.degree) {
            (term.weight, changed) = (self.degree.clone(), true);
        }
        if changed {
            self.derivation.saturate();
        }
    }

    /// Divides, rounding up. The literals for which `rounds_up` is false are first weakened down
    /// to a multiple of the divisor, so that they gain nothing by the rounding.
    #[inline]
    pub(crate) fn divide(&mut self, divisor: &C, rounds_up: impl Fn(Lit) -> bool) {
        if *divisor == C::ONE {
            return;
        }
        self.terms.retain_mut(|term| {
            let (quotient, remainder) = term.weight.div_rem(divisor);
            term.weight = quotient;
            if !remainder.is_zero() {
                match rounds_up(term.lit) {
                    true => term.weight += &C::ONE,
                    false => {
                        self.degree -= &remainder;
                        self.derivation.weaken_by(term.lit, &remainder);
                    }
                }
            }
            !term.weight.is_zero()
        });
        self.derivation.divide(divisor);
        self.degree = if self.is_trivial() { C::ZERO } else { self.degree.div_ceil(divisor) };
    }

    /// Divides until no weight has more than `bits` bits. A violated row stays violated.
    pub(crate) fn shrink(&mut self, bits: usize, trail: &Trail) {
        let Some(largest) = self.terms.iter().map(|term| &term.weight).max() else { return };
        if largest.bits() > bits {
            // The quotient rounds up to at most 2^(bits - 1), which has `bits` bits.
            let divisor = largest.shifted_down(bits - 1).plus(&C::ONE);
            self.divide(&divisor, |lit| trail.is_false(lit));
            self.saturate();
        }
    }

    /// Brings the row to the simplest form with the same solutions: sorted, saturated, without a
    /// common factor, and with unit weights where it is a cardinality row in disguise.
    pub(crate) fn normalize(&mut self) {
        self.saturate();
        self.sort();
        let (Some(first), Some(last)) = (self.terms.first(), self.terms.last()) else { return };
        if first.weight == C::ONE {
            return;
        }
        let mut divisor = last.weight.clone();
        if let Some(needed) = self.fewest_needed() {
            let mut smallest = C::ZERO;
            self.terms.iter().rev().take(needed).for_each(|term| smallest += &term.weight);
            if smallest >= self.degree {
                return self.reduce_to_cardinality(needed);
            }
        }
        for term in &self.terms {
            if divisor == C::ONE {
                return;
            }
            divisor = divisor.gcd(&term.weight);
        }
        self.divide(&divisor, |_| true);
    }

    /// The fewest true literals that satisfy this sorted row; `None` if nothing does.
    pub(crate) fn fewest_needed(&self) -> Option<usize> {
        let mut sum = C::ZERO;
        let reaches = |term: &Term<C>| {
            sum += &term.weight;
            sum >= self.degree
        };
        self.terms.iter().position(reaches).map(|last| last + 1)
    }

    /// Keeps only that `needed` literals are true, as [`Self::fewest_needed`] found.
    pub(crate) fn reduce_to_cardinality(&mut self, needed: usize) {
        if !self.derivation.is_empty() {
            let divisor = &self.terms[needed - 1].weight;
            for term in &self.terms[..needed - 1] {
                self.derivation.weaken_by(term.lit, &term.weight.minus(divisor));
            }
            self.derivation.divide(divisor);
        }
        self.terms.iter_mut().for_each(|term| term.weight = C::ONE);
        self.degree = C::from_count(needed);
    }
}
