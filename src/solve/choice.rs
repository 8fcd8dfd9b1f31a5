//! `auto`: which engine will be faster.
//!
//! The lazy engine, with one exception. Where an objective is to be optimised over a long, narrow
//! problem, the classic search meets few distinct subproblems, while the lazy one must close the
//! gap by conflicts. Some weights make the classic search exponential even there, so its work is counted.

use crate::classic::{DEFAULT_MAX_TERMS, Effort, Prepared};
use crate::engine::{Budget, Listener, Recorder, Stats};
use crate::problem::{Flat, Monomial, Polynomial, Var};

/// The most variables on which a subproblem of the classic search may depend.
const MAX_WIDTH: usize = 10;
/// Choosing an order takes quadratic time, and so do the classic search's improving solutions.
const MAX_VARIABLES: usize = 2_000;
/// The resolvent may have this many terms for each literal of the problem.
const TERMS_PER_LITERAL: usize = 4;

/// The steps of the attempt, for each literal of the problem.
const STEPS_PER_LITERAL: u64 = 2_000;

/// Tries the classic search where it may be faster, and tells whether it reached the end.
pub(super) fn classic_solves_quickly(
    problem: &Flat,
    (budget, recorder): (&Budget, Recorder<'_>),
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> bool {
    prepared_if_narrow(problem, budget).is_some_and(|prepared| {
        recorder.enter("classic");
        let mut effort = Effort::new(DEFAULT_MAX_TERMS, problem.variables().len(), budget)
            .with_step_limit(STEPS_PER_LITERAL * problem.size() as u64);
        prepared.search(&mut effort, listener, stats).is_ok()
    })
}

fn prepared_if_narrow(problem: &Flat, budget: &Budget) -> Option<Prepared> {
    let variables = problem.variables().len();
    if problem.sense().is_none() || variables > MAX_VARIABLES || written_width(problem) > MAX_WIDTH
    {
        return None;
    }
    let mut effort = Effort::new(TERMS_PER_LITERAL * problem.size() + 1, variables, budget);
    let prepared = Prepared::new(problem, &written_order(problem), &mut effort).ok()?;
    prepared.width().is_some_and(|width| width <= MAX_WIDTH).then_some(prepared)
}

/// The variables for the classic engine to eliminate first. The problem's own order keeps the search
/// narrow where the problem is; elsewhere the engine's choice keeps the resolvent small.
pub(crate) fn elimination_order(problem: &Flat) -> Vec<Var> {
    if written_width(problem) <= MAX_WIDTH { written_order(problem) } else { Vec::new() }
}

fn written_order(problem: &Flat) -> Vec<Var> {
    problem.variables().rev().collect()
}

/// In the problem's own order, the most variables before a point that share a constraint or a
/// monomial of the objective with one after it. It takes one pass, and rules most problems out.
fn written_width(problem: &Flat) -> usize {
    fn link<'a>(sum: impl Iterator<Item = Monomial<'a>> + Clone, reach: &mut [usize]) {
        let indices = sum.flat_map(|monomial| monomial.factors).map(|lit| lit.var().index());
        let last = indices.clone().max().unwrap_or(0);
        indices.for_each(|index| reach[index] = reach[index].max(last));
    }
    let mut reach: Vec<usize> = (0..problem.variables().len()).collect();
    problem.constraints().for_each(|constraint| link(constraint.monomials(), &mut reach));
    for monomial in problem.objective().into_iter().flat_map(Polynomial::monomials) {
        link(std::iter::once(monomial), &mut reach);
    }
    let mut leaving = vec![0; reach.len()];
    reach.iter().for_each(|&last| leaving[last] += 1);
    let widths = leaving.iter().scan(0, |width, leaving| {
        *width = *width + 1 - leaving;
        Some(*width)
    });
    widths.max().unwrap_or(0)
}
