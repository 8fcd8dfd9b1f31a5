//! Simplify, search, and when the search has fixed many variables, simplify again.

use super::config::{MAX_SHARED_SIZE, TICKS_BEFORE_THREADS};
use super::rounds::Portfolio;
use super::threads;
use crate::canonical::Linear;
use crate::engine::Budget;
use crate::lazy::kernel::integer::{Int, with_width};
use crate::lazy::techniques::context::{End, Parent, Settings, SharedState, Work};
use crate::lazy::techniques::presolve::{self, Postsolve};
use crate::lazy::techniques::resolution::{Resolved, ResolvedParent};
use crate::lazy::techniques::row_as_cost::{RowAsCost, RowAsCostParent};
use crate::lazy::techniques::symmetry::{self, SymmetricParent};
use crate::problem::Lit;
use crate::technique::{Technique, Techniques};

/// Solves a problem as the caller posed it.
pub(crate) fn solve(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    parent: &mut dyn Parent,
    work: &mut Work,
) -> End {
    let may_use = |technique| settings.techniques.has(technique) && presolve::suits(linear);
    if let Some(goal) = may_use(Technique::RowAsCost).then(|| RowAsCost::of(linear)).flatten() {
        if let Some(proof) = settings.proof {
            proof.borrow_mut().take_for_ceiling(goal.row, goal.limit.numerator());
        }
        solve(&goal.linear, settings, budget, &mut RowAsCostParent { goal: &goal, parent }, work)
    } else if may_use(Technique::Presolve) {
        reduce_and_search(linear, &[], settings, budget, parent, work)
    } else {
        search(linear, settings, budget, parent, work)
    }
}

/// The [`Subsolver`](crate::lazy::techniques::context::Subsolver) that techniques are handed.
pub(super) fn solve_part(
    linear: &Linear,
    given: Option<&[Lit]>,
    settings: Settings<'_>,
    budget: &Budget,
    parent: &mut dyn Parent,
    work: &mut Work,
) -> End {
    match given {
        Some(given) => reduce_and_search(linear, given, settings, budget, parent, work),
        None => search(linear, settings, budget, parent, work),
    }
}

/// A search that could find any solution, since it simplifies none away.
pub(crate) fn search_all_solutions<C: Int>(
    linear: &Linear,
    seed: u64,
    budget: &Budget,
    parent: &mut dyn Parent,
    work: &mut Work,
) -> End {
    let techniques =
        Techniques::default().without(&[Technique::Presolve, Technique::Neighbourhoods]);
    let settings = Settings { seed, techniques, ..Settings::default() };
    let mut portfolio = Portfolio::<C>::new(linear, settings, solve_part);
    let end = portfolio.run(work.left(), budget, &mut SharedState::new(linear, parent));
    work.ticks += portfolio.ticks();
    end
}

/// Simplifies the problem in which `given` are true, and solves what is left.
fn reduce_and_search(
    linear: &Linear,
    given: &[Lit],
    settings: Settings<'_>,
    budget: &Budget,
    parent: &mut dyn Parent,
    work: &mut Work,
) -> End {
    match presolve::reduce(linear, given, settings, budget, work, solve_part) {
        Ok(reduction) => {
            let mut parent = Postsolve { reduction: &reduction, parent };
            resolve_and_search(&reduction.linear, settings, budget, &mut parent, work)
        }
        Err(end) => end,
    }
}

fn resolve_and_search(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    parent: &mut dyn Parent,
    work: &mut Work,
) -> End {
    let is_due = settings.techniques.has(Technique::Resolution);
    match is_due.then(|| Resolved::of(linear, &mut work.ticks)).flatten() {
        Some(resolved) => {
            let settings = Settings {
                techniques: settings.techniques.without(&[Technique::Resolution]),
                ..settings
            };
            let mut parent = ResolvedParent { resolved: &resolved, parent };
            reduce_and_search(&resolved.linear, &[], settings, budget, &mut parent, work)
        }
        None => search(linear, settings, budget, parent, work),
    }
}

pub(super) fn search(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    parent: &mut dyn Parent,
    work: &mut Work,
) -> End {
    let (end, units, symmetries) = with_width!(linear, C => {
        let mut shared = SharedState::<C>::new(linear, parent);
        shared.proof = settings.proof;
        let mut portfolio = Portfolio::<C>::new(linear, settings, solve_part);
        portfolio.ticks_before = work.ticks;
        // Each thread holds all rows.
        let has_threads = settings.threads > 1 && linear.rows.size() + linear.variables <= MAX_SHARED_SIZE;
        let alone = if has_threads { TICKS_BEFORE_THREADS.saturating_sub(work.ticks) } else { work.left() };
        let mut end = portfolio.run(alone, budget, &mut shared);
        if end == End::Spent && has_threads {
            end = threads::run(&mut portfolio, &mut shared, settings, budget, &mut work.stats);
        }
        work.stats.include(&portfolio.stats());
        work.ticks += portfolio.ticks();
        (end, shared.units, shared.symmetries)
    });
    match (end, symmetries) {
        (End::Shrunk, None) => reduce_and_search(linear, &units, settings, budget, parent, work),
        (End::Shrunk, Some(mut symmetries)) => {
            let ordered = symmetry::ordered_problem(linear, &mut symmetries);
            let mut parent =
                SymmetricParent { symmetries: &symmetries, variables: linear.variables, parent };
            reduce_and_search(
                &ordered,
                &units,
                Settings { last_symmetric: Some(linear.variables), ..settings },
                budget,
                &mut parent,
                work,
            )
        }
        (end, _) => end,
    }
}
