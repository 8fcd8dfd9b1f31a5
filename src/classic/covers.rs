//! Minimal covers (Natesan 1973, section 4.2): the smallest sets of terms that break a constraint.

use dashu_int::IBig;

use super::effort::{Effort, Halt};
use super::trace::Event;
use crate::canonical::{Canonical, Comparison, Weighted};
use crate::problem::Lit;

/// Calls `visit` with each minimal set of literals whose truth violates the constraint.
///
/// An equation is violated by too large a sum or too small a one, and `!=` only by a point that
/// hits its bound exactly.
pub(crate) fn for_each_cover(
    form: &Canonical,
    effort: &mut Effort<'_>,
    mut visit: impl FnMut(&[Lit], &mut Effort<'_>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    match form.comparison {
        Comparison::AtMost => exceeding(form, effort, &mut visit),
        Comparison::Equal => {
            exceeding(form, effort, &mut visit)?;
            let other_side = form.at_least(&form.bound);
            effort.note(Event::OtherSide(&other_side));
            exceeding(&other_side, effort, &mut visit)
        }
        Comparison::NotEqual => hitting(form, effort, &mut visit),
    }
}

/// `sums[i]` is the weight of the terms from `i` on.
fn tail_sums(terms: &[Weighted]) -> Vec<IBig> {
    let mut sums = vec![IBig::ZERO; terms.len() + 1];
    for (index, term) in terms.iter().enumerate().rev() {
        sums[index] = &sums[index + 1] + &term.weight;
    }
    sums
}

/// Takes terms in falling order until the bound is passed. The last one taken is the lightest, so
/// each such set is minimal, and no branch is entered that holds none.
fn exceeding(
    form: &Canonical,
    effort: &mut Effort<'_>,
    visit: &mut impl FnMut(&[Lit], &mut Effort<'_>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let tails = tail_sums(&form.terms);
    let (mut taken, mut cover) = (Vec::new(), Vec::new());
    let mut room = form.bound.clone();
    let mut next = 0;
    loop {
        effort.spend(8)?;
        if room < IBig::ZERO {
            visit(&cover, effort)?;
        } else if tails[next] > room {
            room -= &form.terms[next].weight;
            cover.push(form.terms[next].lit);
            taken.push(next);
            next += 1;
            continue;
        }
        let Some(last) = taken.pop() else { return Ok(()) };
        room += &form.terms[last].weight;
        cover.pop();
        next = last + 1;
    }
}

/// Every choice of values for the terms that makes the sum equal to the bound.
fn hitting(
    form: &Canonical,
    effort: &mut Effort<'_>,
    visit: &mut impl FnMut(&[Lit], &mut Effort<'_>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let tails = tail_sums(&form.terms);
    let mut point: Vec<Lit> = Vec::new();
    let mut missing = form.bound.clone();
    loop {
        effort.spend(8)?;
        if missing >= IBig::ZERO && missing <= tails[point.len()] {
            if let Some(term) = form.terms.get(point.len()) {
                missing -= &term.weight;
                point.push(term.lit);
                continue;
            }
            visit(&point, effort)?;
        }
        let Some(last) = point.iter().zip(&form.terms).rposition(|(&lit, term)| lit == term.lit)
        else {
            return Ok(());
        };
        missing += &form.terms[last].weight;
        point.truncate(last + 1);
        point[last] = !point[last];
    }
}
