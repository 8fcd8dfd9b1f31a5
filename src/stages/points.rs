//! Sets of points, and how they are listed.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::time::Instant;

use super::changes::Changes;
use crate::canonical::{Linear, Tabulator, with_exact_rows};
use crate::engine::{Budget, Stopped};
use crate::lazy::{self, Listed, Visitor};
use crate::problem::{Assignment, Number, Problem, Projection, Sense, Var, Weights};
use crate::solve::{Options, Solution, SolveError, Status, refuse_narrowed, solve};

/// Which points are meant. In a decision problem every feasible point has the value 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Points {
    /// All feasible points.
    #[default]
    Feasible,
    /// Those with the best value; with several objectives, in order of priority.
    Optimal,
    /// Those whose value, in the first objective, is this one or better.
    Within(Number),
}

/// Which points of a problem are meant, what tells them apart, and what each weighs. Start from the
/// default, which is all feasible points, each with the weight 1.
///
/// ```
/// use resolvent::{Options, Query, Weights};
///
/// let problem = resolvent::parse("var a, b, c; a and (b or c);")?.problem;
/// let mut query = Query::default();
/// assert_eq!(query.count(&problem, &Options::default())?, 3.into());
///
/// query.weights.get_or_insert(Weights::default()).set(&problem, "a", &"0.9".parse()?)?;
/// assert_eq!(query.count(&problem, &Options::default())?.to_string(), "0.675");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Query {
    /// The points.
    pub points: Points,
    /// Points that agree in these variables are one, and only these have weights.
    pub projection: Option<Projection>,
    /// For counts, marginals and samples. Lists do not use them.
    pub weights: Option<Weights>,
}

/// A best solution, or `None` if there is none. It is an error if the run stops before it knows.
pub(super) fn optimum(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Solution>, SolveError> {
    let time_limit = budget.deadline.map(|end| end.saturating_duration_since(Instant::now()));
    let outcome =
        solve(problem, &Options { time_limit, gap: None, target: None, ..options.clone() })?;
    match outcome.status {
        Status::Optimum | Status::Unsatisfiable => Ok(outcome.solution),
        _ => Err(SolveError::Interrupted),
    }
}

/// A set of points, as linear rows.
pub(super) struct Selection<'a> {
    problem: &'a Problem,
    max_costs: Vec<Number>,
    pub(super) linear: Linear,
    /// One of the points, where they are the optimal ones of a single linear cost.
    best: Option<Solution>,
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
        let mut best = None;
        let worst = match points {
            Points::Within(value) => vec![value.clone()],
            Points::Optimal if problem.sense().is_some() => {
                let Some(found) = optimum(problem, options, budget)? else { return Ok(None) };
                best.insert(found).values().cloned().collect()
            }
            Points::Feasible | Points::Optimal => Vec::new(),
        };
        let max_costs: Vec<_> = costs_of(worst.iter(), problem).collect();
        let linear = if worst.len() > 1 || problem.has_products() && problem.sense().is_some() {
            best = None;
            Linear::of_points(
                &*without_product_rows(&held_to(problem, worst, budget)?, budget)?,
                None,
                budget,
            )?
        } else {
            Linear::of_points(&*without_product_rows(problem, budget)?, max_costs.first(), budget)?
        };
        Ok(Some(Self { problem, max_costs, linear, best }))
    }

    /// At an optimum each part of a problem is at its own, so no row need tie the parts together. Takes
    /// that row out, and returns the values of an optimum.
    pub(super) fn take_ceiling_off_optimum(&mut self) -> Option<Vec<bool>> {
        let values = self.linear.complete(self.best.as_ref()?.assignment.values());
        self.linear.lift_ceiling();
        Some(values)
    }

    /// Visits the points, each once under the projection.
    pub(super) fn list(
        self,
        projection: Option<&Projection>,
        options: &Options,
        budget: &Budget,
        visit: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<(), SolveError> {
        if projection.is_none()
            && self.linear.cost.as_ref().is_none_or(|cost| cost.terms.is_empty())
        {
            return self.walk(options, budget, visit, |_| false);
        }
        let Self { problem, max_costs, linear, .. } = self;
        let is_shown = projection.map_or_else(
            || vec![true; linear.variables],
            |shown| shown.mask(problem, linear.variables),
        );
        let mut lister = lazy::lister(&linear, &is_shown, options.techniques(), options.seed);
        let mut checker =
            Checker::new(problem, max_costs, visit, |_: &dyn Fn(Var) -> Option<bool>| false);
        while let Listed::Point(values) = lister.next(u64::MAX, budget)?
            && checker.point(&values).is_ok()
        {}
        checker.end.unwrap_or(Ok(()))
    }

    /// Visits the points, except those below a partial assignment that `prune` rejects.
    pub(super) fn walk(
        self,
        options: &Options,
        budget: &Budget,
        visit: impl FnMut(&Solution) -> ControlFlow<()>,
        prune: impl FnMut(&dyn Fn(Var) -> Option<bool>) -> bool,
    ) -> Result<(), SolveError> {
        let mut checker = Checker::new(self.problem, self.max_costs, visit, prune);
        let end = lazy::enumerate(self.linear, options.seed, budget, &mut checker);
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

pub(super) fn without_product_rows<'a>(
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
    changes: Changes,
    visit: V,
    prune: P,
    /// Set where the walk was ended from here.
    end: Option<Result<(), SolveError>>,
}

impl<'a, V, P> Checker<'a, V, P> {
    fn new(problem: &'a Problem, max_costs: Vec<Number>, visit: V, prune: P) -> Self {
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
