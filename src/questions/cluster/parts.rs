//! A worker's side for a problem that needs other engines: each part is solved from nothing, and split if it stays open.

use super::message::{Report, Task};
use crate::engine::{Account, Budget, Division, Order, Subtree};
use crate::problem::{Assignment, Problem};
use crate::questions::split::split;
use crate::solve::{Options, SolveError, Status, solve};

/// Returns the last report.
pub(super) fn serve(
    problem: &Problem,
    options: &Options,
    mut task: Task,
    exchange: &mut dyn FnMut(Report) -> Option<Task>,
) -> Result<Report, SolveError> {
    let (budget, mut options) = (options.budget(), options.clone());
    options.seed = task.seed_from(options.seed);
    while budget.check().is_ok() {
        let (division, solution) = divide(problem, &options, task.order, task.best, &budget)?;
        let account = Some(Account { division: Some(division), ..Account::default() });
        let Some(next) = exchange(Report { account, solution, ..Report::default() }) else { break };
        task = next;
    }
    Ok(Report::default())
}

/// What is left of the order's cube, and a better solution.
fn divide(
    problem: &Problem,
    options: &Options,
    Order { cube, time, pieces, .. }: Order,
    best: Option<Assignment>,
    budget: &Budget,
) -> Result<(Division, Option<Assignment>), SolveError> {
    let mut part = problem.clone();
    cube.iter().for_each(|&lit| _ = part.assume_literal(lit));
    let cutoff = best.and_then(|best| problem.evaluate(&best).value);
    let mut own = Options { cutoff, ..options.within(budget) };
    own.time_limit = Some(own.time_limit.map_or(time, |left| left.min(time)));
    let outcome = solve(&part, &own)?;
    let sense = problem.flat().sense();
    let bound = sense.zip(outcome.bound).map(|(sense, value)| sense.orient(value));
    let mut found = outcome.solution;
    let is_closed = matches!(outcome.status, Status::Optimum | Status::Unsatisfiable)
        || sense.is_none() && found.is_some();
    let cutoff = found.as_ref().and_then(|found| found.value.clone()).or(own.cutoff);
    let parts = match is_closed {
        true => Vec::new(),
        false => match split(&part, pieces, &Options { cutoff, ..options.within(budget) }) {
            Ok(split) => {
                found = split.solution.or(found);
                split.parts
            }
            Err(SolveError::Interrupted) => vec![Vec::new()],
            Err(error) => return Err(error),
        },
    };
    let subtree =
        |lits: &Vec<_>| Subtree { cube: [&cube[..], lits].concat(), bound: bound.clone() };
    let open = parts.iter().map(subtree).collect();
    Ok((Division { cube, open }, found.map(|found| found.assignment)))
}
