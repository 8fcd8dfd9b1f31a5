//! Stands between a list and its caller: no point passes that the problem does not confirm.

use std::ops::ControlFlow;

use super::changes::Changes;
use crate::engine::{Budget, Stopped};
use crate::lazy::{Listed, Lister, Visitor};
use crate::problem::{Assignment, Confirmation, Flat, Number, Sense, Var};
use crate::solve::{Solution, SolveError};

pub(super) struct Checker<'a, V, P> {
    problem: &'a Flat,
    max_costs: Vec<Number>,
    solution: Solution,
    changes: Changes,
    confirmation: Option<Confirmation<'a>>,
    visit: V,
    prune: P,
    /// Set where the walk was ended from here.
    pub(super) end: Option<Result<(), SolveError>>,
}

impl<'a, V, P> Checker<'a, V, P> {
    pub(super) fn new(problem: &'a Flat, max_costs: Vec<Number>, visit: V, prune: P) -> Self {
        let solution = Solution {
            assignment: Assignment::from(Vec::new()),
            value: None,
            later_values: Vec::new(),
        };
        Self {
            problem,
            max_costs,
            solution,
            changes: Changes::new(problem),
            confirmation: Confirmation::new(problem),
            visit,
            prune,
            end: None,
        }
    }
}

impl<V, P> Visitor for Checker<'_, V, P>
where
    V: FnMut(&Solution) -> ControlFlow<()>,
    P: FnMut(&dyn Fn(Var) -> Option<bool>) -> bool,
{
    fn point(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let (values, last) =
            (&values[..self.problem.variables().len()], self.solution.assignment.values());
        let suspects = self.changes.rows_to_check(last, values);
        values.clone_into(&mut self.solution.assignment.0);
        let evaluation = self.problem.evaluate_rows(&self.solution.assignment, suspects.ones());
        let costs = costs_of(evaluation.values(), self.problem);
        if !evaluation.is_feasible()
            || self
                .confirmation
                .as_mut()
                .is_some_and(|model| !model.confirms(&self.solution.assignment))
            || self.max_costs.iter().zip(costs).any(|(most, cost)| cost > *most)
        {
            self.end =
                Some(Err(SolveError::Internal("a listed point is not one of those asked for")));
            return Err(Stopped);
        }
        (self.solution.value, self.solution.later_values) =
            (evaluation.value, evaluation.later_values);
        self.end = (self.visit)(&self.solution).break_value().map(Ok);
        if self.end.is_some() { Err(Stopped) } else { Ok(()) }
    }

    fn prune(&mut self, value_of: &dyn Fn(Var) -> Option<bool>) -> bool {
        (self.prune)(value_of)
    }
}

/// Checks each point, and then visits it.
pub(super) fn pass_on(
    lister: &mut Lister<'_>,
    problem: &Flat,
    max_costs: Vec<Number>,
    budget: &Budget,
    visit: impl FnMut(&Solution) -> ControlFlow<()>,
) -> Result<(), SolveError> {
    let mut checker =
        Checker::new(problem, max_costs, visit, |_: &dyn Fn(Var) -> Option<bool>| false);
    while let Listed::Point(values) = lister.next(u64::MAX, budget)?
        && checker.point(&values).is_ok()
    {}
    checker.end.unwrap_or(Ok(()))
}

pub(super) fn costs_of<'n>(
    values: impl Iterator<Item = &'n Number>,
    problem: &Flat,
) -> impl Iterator<Item = Number> {
    let senses = problem.senses().chain([Sense::Minimize]);
    values.zip(senses).map(|(value, sense)| sense.orient(value.clone()))
}
