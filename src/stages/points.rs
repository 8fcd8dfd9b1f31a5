//! Listing and counting points.

use std::ops::ControlFlow;
use std::time::Instant;

use crate::canonical::Linear;
use crate::diagram;
use crate::engine::{Budget, Stopped};
use crate::lazy::{self, Visitor};
use crate::problem::{Assignment, Number, Problem, Sense, Var};
use crate::solve::{Options, Solution, SolveError, Status, at_variable, solve};

/// Where a diagram is too large, a search gets this many ticks for each node that was allowed.
const TICKS_PER_NODE: u64 = 300;

/// Which points are meant. In a decision problem every feasible point has the value 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Points {
    /// All feasible points.
    Feasible,
    /// Those with the best value.
    Optimal,
    /// Those whose value is this one or better.
    Within(Number),
}

/// Calls `visit` with each of the points, exactly once, until it breaks. Memory does not grow with
/// their number. Each is checked against the problem first.
pub fn enumerate(
    problem: &Problem,
    points: &Points,
    options: &Options,
    visit: impl FnMut(&Solution) -> ControlFlow<()>,
) -> Result<(), SolveError> {
    let budget = options.budget();
    let Some(selection) = Selection::of(problem, points, options, &budget)? else { return Ok(()) };
    selection.walk(u64::MAX, options, &budget, visit, |_| false)
}

/// The number of the points, at any magnitude.
pub fn count(problem: &Problem, points: &Points, options: &Options) -> Result<Number, SolveError> {
    let budget = options.budget();
    let Some(selection) = Selection::of(problem, points, options, &budget)? else {
        return Ok(Number::ZERO);
    };
    let (limit, var) = match diagram::count_solutions(&selection.linear, options.max_nodes, &budget)
    {
        Ok(count) => return Ok(Number::from_big(count.into())),
        Err(diagram::Halt::Stopped) => return Err(SolveError::Interrupted),
        Err(diagram::Halt::TooManyNodes(limit, var)) => (limit as u64, var),
    };
    // A wide problem may still have few points, which a search finds quickly.
    let mut count = 0u64;
    let tally = |_: &Solution| {
        count += 1;
        ControlFlow::Continue(())
    };
    let ticks = TICKS_PER_NODE.saturating_mul(options.max_nodes as u64);
    match selection.walk(ticks, options, &budget, tally, |_| false) {
        Err(SolveError::Interrupted) if budget.check().is_ok() => {
            let (step, constraint) = match var.index() < problem.variables().len() {
                true => at_variable("the decision diagram at", var, problem),
                false => {
                    ("the decision diagram at a product or a soft constraint".to_owned(), None)
                }
            };
            Err(SolveError::TooLarge { step, constraint, limit, unit: "nodes" })
        }
        end => end.map(|()| count.into()),
    }
}

/// A set of points, as linear rows.
pub(super) struct Selection<'a> {
    problem: &'a Problem,
    max_cost: Option<Number>,
    linear: Linear,
}

impl<'a> Selection<'a> {
    /// `None` where the set has turned out to be empty.
    pub(super) fn of(
        problem: &'a Problem,
        points: &Points,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Self>, SolveError> {
        let worst = match points {
            Points::Within(value) => Some(value.clone()),
            Points::Optimal if problem.sense().is_some() => {
                let time_limit =
                    budget.deadline.map(|end| end.saturating_duration_since(Instant::now()));
                let outcome = solve(problem, &Options { time_limit, ..options.clone() })?;
                match outcome.status {
                    Status::Optimum => outcome.bound,
                    Status::Unsatisfiable => return Ok(None),
                    Status::Satisfiable | Status::Unknown => return Err(SolveError::Interrupted),
                }
            }
            Points::Feasible | Points::Optimal => None,
        };
        let max_cost = worst.map(|value| cost_of(value, problem));
        let linear = Linear::of_points(problem, max_cost.as_ref(), budget)?;
        Ok(Some(Self { problem, max_cost, linear }))
    }

    /// Visits the points, except those below a partial assignment that `prune` rejects.
    pub(super) fn walk(
        self,
        max_ticks: u64,
        options: &Options,
        budget: &Budget,
        visit: impl FnMut(&Solution) -> ControlFlow<()>,
        prune: impl FnMut(&dyn Fn(Var) -> Option<bool>) -> bool,
    ) -> Result<(), SolveError> {
        let Self { problem, max_cost, linear } = self;
        let solution = Solution { assignment: Assignment::from(Vec::new()), value: None };
        let mut checker = Checker { problem, max_cost, solution, visit, prune, end: None };
        let end = lazy::enumerate(linear, options.seed, max_ticks, budget, &mut checker);
        checker.end.unwrap_or(end.map_err(SolveError::from))
    }
}

fn cost_of(value: Number, problem: &Problem) -> Number {
    problem.sense().unwrap_or(Sense::Minimize).orient(value)
}

struct Checker<'a, V, P> {
    problem: &'a Problem,
    max_cost: Option<Number>,
    solution: Solution,
    visit: V,
    prune: P,
    /// Set where the walk was ended from here.
    end: Option<Result<(), SolveError>>,
}

impl<V, P> Visitor for Checker<'_, V, P>
where
    V: FnMut(&Solution) -> ControlFlow<()>,
    P: FnMut(&dyn Fn(Var) -> Option<bool>) -> bool,
{
    fn point(&mut self, values: &[bool]) -> Result<(), Stopped> {
        values.clone_into(&mut self.solution.assignment.0);
        let evaluation = self.problem.evaluate(&self.solution.assignment);
        let cost = || cost_of(evaluation.value.clone().unwrap_or_default(), self.problem);
        if !evaluation.is_feasible() || self.max_cost.as_ref().is_some_and(|most| cost() > *most) {
            self.end =
                Some(Err(SolveError::Internal("a listed point is not one of those asked for")));
            return Err(Stopped);
        }
        self.solution.value = evaluation.value;
        self.end = (self.visit)(&self.solution).break_value().map(Ok);
        if self.end.is_some() { Err(Stopped) } else { Ok(()) }
    }

    fn prune(&mut self, value_of: &dyn Fn(Var) -> Option<bool>) -> bool {
        (self.prune)(value_of)
    }
}
