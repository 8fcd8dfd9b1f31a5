//! Questions about all solutions at once.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::best;
use super::points::{Points, Query, Selection, held_to, list_unweighted_optima, optimum};
use super::tally::{Tally, Wanted};
use crate::canonical::{Needs, gate};
use crate::problem::{Encoding, Flat, Lit, Number, Problem, Unknown, Value};
use crate::solve::{Choices, Options, Session, Solution, SolveError};

/// Calls `visit` with each of the points, exactly once, until it breaks. Memory does not grow with
/// their number. Each is checked against the problem first.
pub fn enumerate(
    problem: &Problem,
    points: &Points,
    options: &Options,
    visit: impl FnMut(&Solution) -> ControlFlow<()>,
) -> Result<(), SolveError> {
    Query { points: points.clone(), ..Query::default() }.enumerate(problem, options, visit)
}

/// The number of the points, at any magnitude. A [`Query`] can also project and weigh them.
pub fn count(problem: &Problem, points: &Points, options: &Options) -> Result<Number, SolveError> {
    Query { points: points.clone(), ..Query::default() }.count(problem, options)
}

/// What a variable is, over all the points.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Marginal<'a> {
    /// Its name.
    pub name: &'a str,
    /// The share of the count in which it is 1, or an integer's mean. A member of a set counts as its place.
    pub mean: Number,
    /// Its value, if that is the same at every point that has weight.
    pub fixed: Option<Value<'a>>,
    /// Each value with its share, for an integer that has a 0–1 variable for each. Otherwise none.
    pub shares: Vec<(Value<'a>, Number)>,
}

/// The result of [`Query::marginals`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Marginals<'a> {
    /// As [`Query::count`] gives it.
    pub count: Number,
    /// In the problem's order. None where the count is 0.
    pub variables: Vec<Marginal<'a>>,
}

impl Query {
    /// The number of the points, or the sum of their weights, exactly.
    pub fn count(&self, problem: &Problem, options: &Options) -> Result<Number, SolveError> {
        self.count_of(gate(problem, Needs::ALL_POINTS)?, options)
    }

    pub(crate) fn count_of(&self, problem: &Flat, options: &Options) -> Result<Number, SolveError> {
        Ok(Tally::new(problem, self, Wanted::Count, options)?
            .map_or(Number::ZERO, |tally| tally.count()))
    }

    /// The count, and what each variable is over the points.
    pub fn marginals<'a>(
        &self,
        problem: &'a Problem,
        options: &Options,
    ) -> Result<Marginals<'a>, SolveError> {
        self.marginals_of(gate(problem, Needs::ALL_POINTS)?, options)
    }

    pub(crate) fn marginals_of<'a>(
        &self,
        problem: &'a Flat,
        options: &Options,
    ) -> Result<Marginals<'a>, SolveError> {
        let Some(tally) = Tally::new(problem, self, Wanted::Marginals, options)? else {
            return Ok(Marginals { count: Number::ZERO, variables: Vec::new() });
        };
        let shares = tally.shares_where_true();
        let shown = problem
            .unknowns()
            .filter(|&one| self.projection.as_ref().is_none_or(|shown| shown.has(one)));
        Ok(Marginals {
            count: tally.count(),
            variables: shown.map(|unknown| marginal(problem, unknown, &shares)).collect(),
        })
    }

    /// What each variable can be over the points, as [`Session::values`] gives it. It needs no count, and so takes far
    /// larger problems than [`Self::marginals`]. `None` if there is no point. Weights and the projection play no part.
    pub fn backbone<'a>(
        &self,
        problem: &'a Problem,
        options: &Options,
    ) -> Result<Option<Choices<'a>>, SolveError> {
        let (flat, budget) = (gate(problem, Needs::ALL_POINTS)?, options.budget());
        let worst = match &self.points {
            Points::Within(value) => vec![value.clone()],
            Points::Optimal if flat.sense().is_some() => match optimum(flat, options, &budget)? {
                Some(best) => best.values().cloned().collect(),
                None => return Ok(None),
            },
            _ => return Session::new(problem)?.values_of(flat, options),
        };
        if flat.sense().is_none() && worst[0].is_negative() {
            return Ok(None);
        }
        let held = Problem::of_flat(held_to(flat, worst, &budget)?);
        Session::new(&held)?.values_of(flat, &options.for_another_problem().within(&budget))
    }

    /// Counts the points, so that they can be drawn quickly. `None` if none has any weight. One seed in
    /// `options` gives the same points again.
    pub fn sampler<'a>(
        &self,
        problem: &'a Problem,
        options: &Options,
    ) -> Result<Option<Sampler<'a>>, SolveError> {
        let problem = gate(problem, Needs::ALL_POINTS)?;
        let tally = Tally::new(problem, self, Wanted::Samples, options)?;
        Ok(tally.map(|tally| Sampler { problem, tally, rng: Rng::with_seed(options.seed) }))
    }

    /// As [`enumerate`](crate::enumerate). Under a projection, each solution stands for all that agree with it.
    pub fn enumerate(
        &self,
        problem: &Problem,
        options: &Options,
        mut visit: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<(), SolveError> {
        let problem = gate(problem, Needs::ALL_POINTS)?;
        let (budget, projection) = (options.budget(), self.projection.as_ref());
        if self.points == Points::Optimal
            && list_unweighted_optima(problem, projection, options, &budget, &mut visit)?
        {
            return Ok(());
        }
        let Some(selection) = Selection::of(problem, &self.points, options, &budget)? else {
            return Ok(());
        };
        selection.list(projection, options, &budget, visit)
    }

    /// Calls `visit` with the `count` best of the points, best first, until it breaks. Each comes once its
    /// place is proved. Under a projection, each is the best of those that agree with it.
    pub fn best(
        &self,
        problem: &Problem,
        count: usize,
        options: &Options,
        mut visit: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<(), SolveError> {
        let problem = gate(problem, Needs::ALL_POINTS)?;
        best::list(problem, self, count, options, &mut visit)
    }
}

/// `shares` has, by variable, the share of the count in which it is true.
fn marginal<'a>(problem: &'a Flat, unknown: Unknown, shares: &[Number]) -> Marginal<'a> {
    let share = |lit: &Lit| {
        let own = &shares[lit.var().index()];
        if lit.is_positive() { own.clone() } else { &Number::ONE - own }
    };
    let (name, bits) =
        (problem.name_of(unknown), || problem.bits_of(unknown).map(|var| &shares[var.index()]));
    let is_fixed = bits().all(Number::is_integer);
    let Unknown::Integer(integer) = unknown else {
        let mean = bits().next().cloned().unwrap_or_default();
        return Marginal {
            name,
            fixed: is_fixed.then(|| Value::Bit(!mean.is_zero())),
            mean,
            shares: Vec::new(),
        };
    };
    let encoded = problem.integer(integer);
    let mean = encoded
        .sum()
        .0
        .iter()
        .fold(Number::ZERO, |mean, (weight, lits)| mean + weight * &share(&lits[0]));
    let places = if encoded.encoding == Encoding::Binary { 0 } else { encoded.domain.size() };
    // In the order encoding a value has two literals, of which one at least is always true.
    let of_place = |place| {
        problem
            .lits_at(unknown, place)
            .iter()
            .fold(Number::ONE, |rest, lit| rest + share(lit) - Number::ONE)
    };
    let shares =
        (0..places).map(|place| (encoded.domain.value(&place.into()), of_place(place))).collect();
    let fixed = is_fixed.then(|| match encoded.domain.has_names() {
        true => encoded.domain.value(&mean.floor()),
        false => Value::Number(mean.clone()),
    });
    Marginal { name, mean, fixed, shares }
}

/// Draws points independently, each with a chance in exact proportion to its weight.
pub struct Sampler<'a> {
    problem: &'a Flat,
    tally: Tally<'a>,
    rng: Rng,
}

impl Sampler<'_> {
    /// The next point. It is checked against the problem first.
    pub fn draw(&mut self) -> Result<Solution, SolveError> {
        Solution::checked(self.problem, self.tally.draw(&mut self.rng).into())
            .ok_or(SolveError::Internal("a sample violates a constraint"))
    }

    /// As [`Query::count`] gives it.
    pub fn count(&self) -> Number {
        self.tally.count()
    }
}

impl std::fmt::Debug for Sampler<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler").finish_non_exhaustive()
    }
}
