//! The solutions as disjoint families (Natesan 1973, chapter III).
//!
//! Each step takes the row whose case is the most determinate, and follows that case's
//! possibilities, which exclude one another. When no row is left, the fixed variables are a family.

mod system;

use system::System;

use super::cases::{Case, Remainder, Source};
use super::effort::{Effort, Halt};
use super::trace::Event;
use super::{Failure, Stage};
use crate::problem::Flat;

/// Each family gives every variable's value, or `None` where it is free.
pub(crate) fn find_families(
    problem: &Flat,
    effort: &mut Effort<'_>,
) -> Result<Vec<Vec<Option<bool>>>, Failure> {
    let mut last = None;
    split(problem, &mut last, effort).map_err(|halt| Failure { halt, stage: Stage::Families(last) })
}

fn split(
    problem: &Flat,
    last_split: &mut Option<usize>,
    effort: &mut Effort<'_>,
) -> Result<Vec<Vec<Option<bool>>>, Halt> {
    let mut system = System::of(problem, effort);
    let (variables, size) = (problem.variables().len(), system.size());
    let mut families = Vec::new();
    let mut pending = vec![(0, system.mark(), Vec::new())];
    while let Some((depth, mark, fixed)) = pending.pop() {
        effort.spend(100 + 2 * size)?;
        system.undo_to(mark);
        if !system.fix(&fixed) {
            effort.note(Event::Clash { depth, fixed: &fixed });
            continue;
        }
        let Some((row, remainder, case)) = most_determinate(&mut system) else {
            effort.note(Event::Node { depth, fixed: &fixed, then: None });
            families.push(system.values[..variables].to_vec());
            effort.hold(families.len() * (1 + variables / 128))?;
            continue;
        };
        effort.note(Event::Node { depth, fixed: &fixed, then: Some((&remainder, case)) });
        if case == Case::Redundant {
            system.settle(row);
        }
        let possibilities = remainder.possibilities(case);
        effort.spend(possibilities.iter().map(Vec::len).sum())?;
        if let (Source::Constraint(index), 2..) = (remainder.source, possibilities.len()) {
            *last_split = Some(index);
        }
        pending
            .extend(possibilities.into_iter().rev().map(|lits| (depth + 1, system.mark(), lits)));
    }
    Ok(families)
}

/// The row to work on. Rows that are used up and hold are settled on the way, without a step.
fn most_determinate(system: &mut System) -> Option<(usize, Remainder, Case)> {
    let mut used_up = Vec::new();
    let with_case = system.remainders().filter_map(|(row, remainder)| {
        let case = remainder.case();
        let is_definition = matches!(remainder.source, Source::FalseProduct(_));
        if case == Case::Redundant && is_definition
            || remainder.terms.is_empty() && case.preference() > 0
        {
            used_up.push(row);
            return None;
        }
        Some((row, remainder, case))
    });
    let best = with_case.min_by_key(|(.., case)| case.preference());
    used_up.into_iter().for_each(|row| system.settle(row));
    best
}
