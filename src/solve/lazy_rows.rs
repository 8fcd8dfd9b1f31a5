//! Row generation for a problem with very many products in its rows. Each product takes some 300 bytes
//! in a search, so a nonlinear row joins only once a solution of the others has violated it.
//!
//! With an objective, a point that violates rows is first *repaired*: rounds without the objective look
//! for a solution near it. So there is a good solution long before all rows that matter have joined.

use crate::canonical::{Linear, Shape};
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::lazy::{self, Settings};
use crate::problem::{ConstraintRef, Flat, Number};
use crate::technique::Technique;

const MIN_PRODUCTS: usize = 200_000;
/// After this many rounds, or with half the nonlinear rows, the whole problem is searched instead.
const MAX_ROUNDS: usize = 12;
/// A problem with an objective has as many for each of so many repairs.
const MAX_REPAIRS: usize = 10;

/// Passes on the solutions that violate no waiting row, and stops the search at any other.
struct Generator<'a> {
    problem: &'a Flat,
    listener: &'a mut dyn Listener,
    waiting: Vec<usize>,
    taken: Vec<usize>,
    cutoff: Option<Number>,
    last_point: Option<Vec<bool>>,
    is_repairing: bool,
    /// Whether this round has had a point that violates a row.
    is_violated: bool,
}

impl Listener for Generator<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        let (problem, before) = (self.problem, self.taken.len());
        self.taken
            .extend(self.waiting.extract_if(.., |row| !problem.constraint(*row).holds(values)));
        self.last_point = Some(values.to_vec());
        if self.taken.len() > before {
            self.is_violated = true;
            return Err(Stopped);
        }
        let cost = self.listener.solution(values)?;
        self.cutoff = self.cutoff.take().into_iter().chain([cost.clone()]).min();
        Ok(if self.is_repairing { Number::ZERO } else { cost })
    }

    /// A bound that holds without some rows holds with them. But once a point is refused, another thread
    /// may have taken it for the incumbent, and so bounds only the points that beat it.
    fn bound(&mut self, cost: Number) {
        if !self.is_violated && !self.is_repairing {
            self.listener.bound(cost);
        }
    }
}

/// Tells whether the problem is solved.
pub(super) fn solve(
    problem: &Flat,
    settings: Settings<'_>,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<bool, Stopped> {
    let products = |row: ConstraintRef<'_>| {
        let terms = row.monomials().filter(|term| term.factors.len() > 1);
        if row.weight().is_none() { terms.count() } else { 0 }
    };
    let suits = settings.techniques.has(Technique::LazyRows)
        && problem.constraints().map(products).sum::<usize>() >= MIN_PRODUCTS;
    if !suits {
        return Ok(false);
    }
    let (waiting, taken): (Vec<usize>, Vec<usize>) =
        (0..problem.constraints().len()).partition(|&row| products(problem.constraint(row)) > 0);
    let (least_waiting, last_point) = (waiting.len() / 2, settings.start.map(<[bool]>::to_vec));
    let mut rows = Generator {
        problem,
        listener,
        waiting,
        taken,
        cutoff: settings.cutoff.cloned(),
        last_point,
        // Any solution comes first, as the objective may pull towards points that violate many rows.
        is_repairing: problem.sense().is_some(),
        is_violated: false,
    };
    for _ in 0..MAX_ROUNDS * if problem.sense().is_some() { MAX_REPAIRS } else { 1 } {
        settings.recorder.enter("set-up");
        let is_repairing = rows.is_repairing;
        let shape = if is_repairing { Shape::DECISION } else { Shape::search(settings.techniques) };
        let linear = Linear::of(problem, Shape { part: Some(&rows.taken), ..shape }, budget)?;
        // Near the last point, few rows that held are violated. Presolve would not stay near it.
        let start = rows.last_point.clone();
        let cutoff = rows.cutoff.clone().filter(|_| !is_repairing);
        let techniques = settings.techniques.without(&[Technique::Presolve][..is_repairing.into()]);
        let settings =
            Settings { start: start.as_deref(), cutoff: cutoff.as_ref(), techniques, ..settings };
        let end = lazy::solve(&linear, settings, budget, &mut rows, stats);
        let is_violated = std::mem::take(&mut rows.is_violated);
        if !is_violated && (!is_repairing || end.is_err()) {
            return end.map(|()| true);
        }
        if rows.waiting.len() < least_waiting {
            break;
        }
        rows.is_repairing = is_violated && problem.sense().is_some();
        settings.recorder.begin_problem();
    }
    Ok(false)
}
