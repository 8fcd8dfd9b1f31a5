//! Weakening and division, chosen so that a reason keeps its part in the conflict.
//!
//! Dividing a reason by more than its slack makes that slack zero, if the literals that are not
//! false are first weakened to multiples of the divisor (Elffers and Nordström 2018). Any multiple
//! of it can then be added to a violated row, and the sum is still violated.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

/// Reduces the sorted reason of `forced`, and returns the factor that makes it cancel a weight of
/// `opposed` on the complement of `forced`.
pub(super) fn reduce_reason<C: Int>(
    reason: &mut Row<C>,
    forced: Lit,
    opposed: &C,
    trail: &Trail,
) -> C {
    let weight = reason.weight_of(forced);
    if weight == C::ONE {
        return opposed.clone();
    }
    // The smallest divisor that lets the weights cancel loses least, if it is above the slack.
    let common = weight.gcd(opposed);
    let smallest = weight.div_rem(&common).0;
    if smallest > reason.slack(trail) {
        reason.divide(&smallest, |lit| trail.is_false(lit));
        return opposed.div_rem(&common).0;
    }
    weaken_for_free(reason, &weight, trail);
    reason.divide(&weight, |lit| trail.is_false(lit));
    reason.saturate();
    opposed.clone()
}

/// Division will round the degree up, so it may as well be lower. Spends that on dropping the
/// lightest false literals.
fn weaken_for_free<C: Int>(row: &mut Row<C>, divisor: &C, trail: &Trail) {
    let mut degree = row.degree.clone();
    for term in row.terms.iter().filter(|term| !trail.is_false(term.lit)) {
        degree -= &term.weight.div_rem(divisor).1;
    }
    let mut spare = degree.minus(&C::ONE).max(C::ZERO).div_rem(divisor).1;
    while let Some(Term { weight, lit }) = row.weaken_last_if(|term| term.weight <= spare) {
        if trail.is_false(lit) {
            spare -= &weight;
        }
    }
}
