//! Objectives that are only code, as with the thesis's subroutine UREAL.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::ops::ControlFlow;

use super::points::{Points, Selection};
use crate::canonical::{Needs, gate};
use crate::problem::{Assignment, Problem, Sense, Var};
use crate::solve::{Options, Solution, SolveError, Status};

/// The result of [`optimize_closure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClosureOutcome<V> {
    /// What was proved, if the bound told the truth.
    pub status: Status,
    /// The best point found, and its value.
    pub best: Option<(Assignment, V)>,
    /// How often the objective was called.
    pub evaluations: u64,
}

/// Optimises `objective` over the feasible points of a problem, whose own objective is ignored.
///
/// `bound` gets a partial assignment, in the order of [`Problem::variables`]. It may return a value
/// that no completion beats, and the search then skips the completions unless that value beats the
/// best so far. Pass `|_| None` to try every feasible point.
///
/// ```
/// use resolvent::{Options, Sense};
///
/// let problem = resolvent::parse("a + b + c <= 2;")?.problem;
/// let spread = |point: &resolvent::Assignment| {
///     let chosen = [1.0, 4.0, 9.0].iter().zip(point.values()).filter(|(_, on)| **on);
///     chosen.map(|(size, _)| size).sum::<f64>().sqrt()
/// };
/// let options = Options::default();
/// let outcome = resolvent::optimize_closure(&problem, Sense::Maximize, &options, spread, |_| None)?;
/// assert_eq!(outcome.best.unwrap().0.values(), [false, true, true]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn optimize_closure<V: PartialOrd>(
    problem: &Problem,
    sense: Sense,
    options: &Options,
    mut objective: impl FnMut(&Assignment) -> V,
    mut bound: impl FnMut(&[Option<bool>]) -> Option<V>,
) -> Result<ClosureOutcome<V>, SolveError> {
    let problem = gate(problem, Needs::ALL_POINTS)?;
    let better = if sense == Sense::Minimize { Ordering::Less } else { Ordering::Greater };
    let best: RefCell<Option<(Assignment, V)>> = RefCell::new(None);
    let (mut evaluations, mut comparable) = (0, true);
    let visit = |Solution { assignment, .. }: &Solution| {
        let value = objective(assignment);
        evaluations += 1;
        let mut best = best.borrow_mut();
        let order = value.partial_cmp(best.as_ref().map_or(&value, |(_, record)| record));
        comparable = order.is_some();
        if best.is_none() || order == Some(better) {
            *best = Some((assignment.clone(), value));
        }
        if comparable { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut partial = Vec::new();
    let prune = |value_of: &dyn Fn(Var) -> Option<bool>| {
        best.borrow().as_ref().is_some_and(|(_, record)| {
            partial.clear();
            partial.extend(problem.variables().map(value_of));
            bound(&partial)
                .and_then(|bound| bound.partial_cmp(record))
                .is_some_and(|order| order != better)
        })
    };
    let budget = options.budget();
    let end = Selection::of(problem, &Points::Feasible, options, &budget)
        .and_then(|all| all.map_or(Ok(()), |all| all.walk(options, &budget, visit, prune)));
    let best = best.into_inner();
    let status = match (end, best.is_some()) {
        _ if !comparable => return Err(SolveError::Incomparable),
        (Ok(()), true) => Status::Optimum,
        (Ok(()), false) => Status::Unsatisfiable,
        (Err(SolveError::Interrupted), true) => Status::Satisfiable,
        (Err(SolveError::Interrupted), false) => Status::Unknown,
        (Err(error), _) => return Err(error),
    };
    Ok(ClosureOutcome { status, best, evaluations })
}
