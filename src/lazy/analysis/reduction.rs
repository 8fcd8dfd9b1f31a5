//! Weakening and division, chosen so that a row keeps its part in the conflict.

use crate::lazy::integer::Int;
use crate::lazy::row::{Row, Term};
use crate::lazy::trail::Trail;
use crate::lazy::tune;
use crate::problem::Lit;

/// Reduces the reason of `forced` until adding it to the cut leaves a conflict, and returns the
/// factor to add it with. The cut has weight `opposed` on the complement of `forced`.
///
/// Dividing by more than the reason's slack makes that slack zero, if the literals that are not
/// false are first weakened to multiples of the divisor (Elffers and Nordström 2018).
pub(super) fn reduce_reason<C: Int>(reason: &mut Row<C>, forced: Lit, opposed: &C, cut_slack: &C, trail: &Trail) -> C {
    let weight = reason.weight_of(forced);
    if weight == C::ONE {
        return opposed.clone();
    }
    let slack = reason.slack(trail);
    let mode = tune("RED", 1);
    if mode >= 1 {
        // A divisor of the weight that is still above the slack keeps more of the reason.
        let common = weight.gcd(opposed);
        let least = weight.div_rem(&common).0;
        if least > slack {
            reason.divide(&least, |lit| trail.is_false(lit));
            return opposed.div_rem(&common).0;
        }
    }
    let _ = cut_slack;
    if tune("SUPER", 1) == 1 {
        drop_spare(reason, &weight, trail);
    } else {
        reason.divide(&weight, |lit| trail.is_false(lit));
    }
    reason.saturate();
    opposed.clone()
}

/// Divides a row whose slack is below `divisor`. What the rounding of the degree would give away
/// is spent on weakening false literals instead.
fn drop_spare<C: Int>(row: &mut Row<C>, divisor: &C, trail: &Trail) {
    let mut degree = row.degree.clone();
    for term in row.terms.iter().filter(|term| !trail.is_false(term.lit)) {
        degree -= &term.weight.div_rem(divisor).1;
    }
    let mut spare = degree.minus(&C::ONE).max(C::ZERO).div_rem(divisor).1;
    let mut kept = row.terms.len();
    for Term { weight, lit } in row.terms.iter().rev() {
        if *weight > spare {
            break;
        }
        if trail.is_false(*lit) {
            spare -= weight;
        }
        kept -= 1;
    }
    let mut index = 0;
    row.weaken(|_| {
        index += 1;
        index > kept
    });
    row.divide(divisor, |lit| trail.is_false(lit));
}

