//! The complement of a disjunction, by splitting on one variable after another (Shannon 1949).

use std::ops::ControlFlow;

use super::absorption::Dnf;
use super::effort::{Effort, Halt};
use super::term::Term;

pub(super) fn complement(dnf: &Dnf, effort: &mut Effort<'_>) -> Result<Dnf, Halt> {
    let mut zeros = Dnf::zero(dnf.variables());
    for_each_gap(Term::one(dnf.variables()), dnf.terms().collect(), effort, |gap, effort| {
        zeros.insert(&gap, effort).map(ControlFlow::Continue)
    })?;
    Ok(zeros)
}

/// A part of `cube` in which none of the terms is 1; `None` if they cover it.
pub(crate) fn uncovered<'t>(
    cube: &Term,
    terms: impl Iterator<Item = &'t Term>,
    effort: &mut Effort<'_>,
) -> Result<Option<Term>, Halt> {
    let (mut found, meeting) = (None, terms.filter(|term| !term.opposes(cube)).collect());
    for_each_gap(cube.clone(), meeting, effort, |gap, _| {
        found = Some(gap);
        Ok(ControlFlow::Break(()))
    })?;
    Ok(found)
}

/// Visits disjoint subcubes that hold the points of `cube` at which all terms are 0. Each term meets the cube.
fn for_each_gap(
    cube: Term,
    terms: Vec<&Term>,
    effort: &mut Effort<'_>,
    mut visit: impl FnMut(Term, &mut Effort<'_>) -> Result<ControlFlow<()>, Halt>,
) -> Result<(), Halt> {
    // Subcubes, each with the terms that are true somewhere in it.
    let mut open = vec![(cube, terms)];
    while let Some((cube, terms)) = open.pop() {
        effort.spend(50 + terms.len() * (10 + 2 * cube.words()))?;
        let Some(nearest) = terms.iter().min_by_key(|term| term.count_beyond(&cube)) else {
            if visit(cube, effort)?.is_break() {
                break;
            }
            continue;
        };
        let Some(missing) = nearest.lits().find(|&lit| !cube.contains(lit)) else { continue };
        for lit in [missing, !missing] {
            let mut half = cube.clone();
            half.insert(lit);
            open.push((half, terms.iter().copied().filter(|term| !term.contains(!lit)).collect()));
        }
    }
    Ok(())
}
