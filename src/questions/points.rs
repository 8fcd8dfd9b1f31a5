//! Sets of points, and how they are listed.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::checker::{Checker, costs_of, pass_on};
use crate::canonical::{Cost, Linear, Shape, Tabulator, with_exact_rows};
use crate::engine::Budget;
use crate::lazy;
use crate::problem::{Flat, Number, Projection, Var, Weights};
use crate::solve::{Options, Solution, SolveError, Status, solve_flat};

/// Some tenths of a second. After that the whole engine looks for the optimum.
const TICKS_FOR_CORES: u64 = 1 << 26;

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
pub(crate) fn optimum(
    problem: &Flat,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Solution>, SolveError> {
    let outcome = solve_flat(problem, &options.within(budget), &mut ())?;
    match outcome.status {
        Status::Optimum | Status::Unsatisfiable => Ok(outcome.solution),
        Status::Satisfiable if problem.sense().is_none() => Ok(outcome.solution),
        _ => Err(SolveError::Interrupted),
    }
}

/// A set of points, as linear rows.
pub(super) struct Selection<'a> {
    problem: &'a Flat,
    max_costs: Vec<Number>,
    pub(super) linear: Linear,
    /// One of the points, where they are the optimal ones of a single linear cost.
    best: Option<Solution>,
}

impl<'a> Selection<'a> {
    /// `None` where the set has turned out to be empty.
    pub(super) fn of(
        problem: &'a Flat,
        points: &Points,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Self>, SolveError> {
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
            let held = held_to(problem, worst, budget)?;
            Linear::of(&*without_product_rows(&held, budget)?, Shape::POINTS, budget)?
        } else {
            let shape = if max_costs.is_empty() { Shape::POINTS } else { Shape::COSTED_POINTS };
            let mut linear = Linear::of(&*without_product_rows(problem, budget)?, shape, budget)?;
            let units = linear.cost.as_ref().map(|cost| cost.to_units(&max_costs[0]));
            units.into_iter().for_each(|units| linear.hold_cost_to(units));
            linear
        };
        Ok(Some(Self { problem, max_costs, linear, best }))
    }

    /// At an optimum each part of a problem is at its own, so no row need tie the parts together. Takes
    /// that row out, and returns the values of an optimum.
    pub(super) fn take_cutoff_off_optimum(&mut self) -> Option<Vec<bool>> {
        let values = self.linear.complete(self.best.as_ref()?.assignment.values());
        self.linear.lift_cutoff();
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
        let is_shown = shown_in(&self.linear, projection, self.problem);
        let mut lister =
            lazy::Lister::new(&self.linear, &is_shown, options.techniques(), options.seed);
        pass_on(&mut lister, self.problem, self.max_costs, budget, visit)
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

/// Lists the optima where every cost is the same. Cores are then likely to find the optimum, and the
/// list needs those cores anyway. Tells whether the problem is of that kind.
pub(super) fn list_unweighted_optima(
    problem: &Flat,
    projection: Option<&Projection>,
    options: &Options,
    budget: &Budget,
    visit: impl FnMut(&Solution) -> ControlFlow<()>,
) -> Result<bool, SolveError> {
    if problem.sense().is_none() || problem.objectives().len() > 1 || problem.has_products() {
        return Ok(false);
    }
    let linear = Linear::of(problem, Shape::COSTED_POINTS, budget)?;
    let is_unweighted = |cost: &&Cost| cost.terms.first().is_some_and(|term| term.weight.is_one());
    let Some(cost) = linear.cost.as_ref().filter(is_unweighted) else { return Ok(false) };
    let is_shown = shown_in(&linear, projection, problem);
    let mut lister = lazy::Lister::new(&linear, &is_shown, options.techniques(), options.seed);
    let least = match lister.optimum_by_cores(TICKS_FOR_CORES, budget)? {
        Some(units) => Some(units),
        None => {
            optimum(problem, options, budget)?.map(|best| cost.to_units(&best.costs(problem)[0]))
        }
    };
    if let Some(least) = least {
        lister.lower_cutoff(&(&least + 1));
        pass_on(&mut lister, problem, vec![cost.of_units(least)], budget, visit)?;
    }
    Ok(true)
}

fn shown_in(linear: &Linear, projection: Option<&Projection>, problem: &Flat) -> Vec<bool> {
    projection
        .map_or_else(|| vec![true; linear.variables], |shown| shown.mask(problem, linear.variables))
}

pub(super) fn without_product_rows<'a>(
    problem: &'a Flat,
    budget: &Budget,
) -> Result<Cow<'a, Flat>, SolveError> {
    match problem.has_product_rows() {
        true => {
            with_exact_rows(problem, &mut Tabulator::new(problem), |_| true, budget).map(Cow::Owned)
        }
        false => Ok(Cow::Borrowed(problem)),
    }
}

/// The problem in which each objective must be as good as its value.
pub(super) fn held_to(
    problem: &Flat,
    values: Vec<Number>,
    budget: &Budget,
) -> Result<Flat, SolveError> {
    let exact = without_product_rows(problem, budget)?;
    let mut held =
        if values.is_empty() { exact } else { Cow::Owned(exact.hardened()?.into_owned()) }
            .into_owned();
    for (objective, value) in held.objectives().to_vec().iter().zip(values) {
        held.demand(objective, value, false);
    }
    Ok(held)
}
