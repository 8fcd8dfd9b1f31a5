//! Listing and counting points.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::time::Instant;

use crate::canonical::{Linear, Tabulator, with_exact_rows};
use crate::diagram;
use crate::engine::{Budget, Stopped};
use crate::lazy::{self, Visitor};
use crate::problem::{Assignment, Number, Problem, Sense, Var};
use crate::solve::{Options, Solution, SolveError, Status, at_variable, refuse_narrowed, solve};

/// Where a diagram is too large, a search gets this many ticks for each node that was allowed.
const TICKS_PER_NODE: u64 = 300;

/// Which points are meant. In a decision problem every feasible point has the value 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Points {
    /// All feasible points.
    Feasible,
    /// Those with the best value; with several objectives, in order of priority.
    Optimal,
    /// Those whose value, in the first objective, is this one or better.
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
    max_costs: Vec<Number>,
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
        refuse_narrowed(problem)?;
        let worst = match points {
            Points::Within(value) => vec![value.clone()],
            Points::Optimal if problem.sense().is_some() => {
                let time_limit =
                    budget.deadline.map(|end| end.saturating_duration_since(Instant::now()));
                let outcome = solve(problem, &Options { time_limit, ..options.clone() })?;
                match (outcome.status, outcome.solution) {
                    (Status::Optimum, Some(best)) => best.values().cloned().collect(),
                    (Status::Unsatisfiable, _) => return Ok(None),
                    _ => return Err(SolveError::Interrupted),
                }
            }
            Points::Feasible | Points::Optimal => Vec::new(),
        };
        let max_costs: Vec<_> = costs_of(worst.iter(), problem).collect();
        let linear = match worst.len() > 1 || problem.has_products() && problem.sense().is_some() {
            true => Linear::of_points(
                &*without_product_rows(&held_to(problem, worst, budget)?, budget)?,
                None,
                budget,
            )?,
            false => Linear::of_points(
                &*without_product_rows(problem, budget)?,
                max_costs.first(),
                budget,
            )?,
        };
        Ok(Some(Self { problem, max_costs, linear }))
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
        let Self { problem, max_costs, linear } = self;
        let solution = Solution {
            assignment: Assignment::from(Vec::new()),
            value: None,
            later_values: Vec::new(),
        };
        let mut checker = Checker { problem, max_costs, solution, visit, prune, end: None };
        let end = lazy::enumerate(linear, options.seed, max_ticks, budget, &mut checker);
        checker.end.unwrap_or(end.map_err(SolveError::from))
    }
}

fn costs_of<'n>(
    values: impl Iterator<Item = &'n Number>,
    problem: &Problem,
) -> impl Iterator<Item = Number> {
    let senses = problem.senses().chain([Sense::Minimize]);
    values.zip(senses).map(|(value, sense)| sense.orient(value.clone()))
}

fn without_product_rows<'a>(
    problem: &'a Problem,
    budget: &Budget,
) -> Result<Cow<'a, Problem>, SolveError> {
    match problem.has_product_rows() {
        true => {
            with_exact_rows(problem, &mut Tabulator::new(problem), |_| true, budget).map(Cow::Owned)
        }
        false => Ok(Cow::Borrowed(problem)),
    }
}

/// The problem in which each objective must be as good as its value.
fn held_to(problem: &Problem, values: Vec<Number>, budget: &Budget) -> Result<Problem, SolveError> {
    let exact = without_product_rows(problem, budget)?;
    let mut held =
        if values.is_empty() { exact } else { Cow::Owned(exact.hardened()?.into_owned()) }
            .into_owned();
    for (objective, value) in held.objectives().to_vec().iter().zip(values) {
        held.demand(objective, value, false);
    }
    Ok(held)
}

struct Checker<'a, V, P> {
    problem: &'a Problem,
    max_costs: Vec<Number>,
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
        values[..self.problem.variables().len()].clone_into(&mut self.solution.assignment.0);
        let evaluation = self.problem.evaluate(&self.solution.assignment);
        let costs = costs_of(evaluation.values(), self.problem);
        if !evaluation.is_feasible()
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
