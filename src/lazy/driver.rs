//! Simplify, search, and when the search has fixed many variables, simplify again.

use super::config::{MAX_SHARED_SIZE, TICKS_BEFORE_THREADS};
use super::goal::{Goal, Pursuit};
use super::host::Host;
use super::integer::with_width;
use super::portfolio::Portfolio;
use super::presolve::{self, Lifting};
use super::record::{End, Record};
use super::symmetry::{self, Ordered};
use super::{Settings, threads};
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};
use crate::problem::Lit;
use crate::technique::Technique;

/// What a run has done so far, and how far it may go.
pub(super) struct Work {
    pub(super) stats: Stats,
    pub(super) ticks: u64,
    pub(super) max_ticks: u64,
}

impl Work {
    pub(super) fn up_to(max_ticks: u64) -> Self {
        Self { stats: Stats::default(), ticks: 0, max_ticks }
    }

    fn left(&self) -> u64 {
        self.max_ticks.saturating_sub(self.ticks)
    }
}

/// Solves a problem as the caller posed it.
pub(super) fn solve(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    host: &mut dyn Host,
    work: &mut Work,
) -> End {
    let may_use = |technique| settings.techniques.has(technique) && presolve::suits(linear);
    if let Some(goal) = may_use(Technique::RowAsCost).then(|| Goal::of(linear)).flatten() {
        if let Some(proof) = settings.proof {
            proof.borrow_mut().take_for_ceiling(goal.row, goal.limit.numerator());
        }
        solve(&goal.linear, settings, budget, &mut Pursuit { goal: &goal, host }, work)
    } else if may_use(Technique::Presolve) {
        reduce_and_search(linear, &[], settings, budget, host, work)
    } else {
        search(linear, settings, budget, host, work)
    }
}

/// Simplifies the problem in which `given` are true, and solves what is left.
pub(super) fn reduce_and_search(
    linear: &Linear,
    given: &[Lit],
    settings: Settings<'_>,
    budget: &Budget,
    host: &mut dyn Host,
    work: &mut Work,
) -> End {
    match presolve::reduce(linear, given, settings, budget, work) {
        Ok(reduction) => search(
            &reduction.linear,
            settings,
            budget,
            &mut Lifting { reduction: &reduction, host },
            work,
        ),
        Err(end) => end,
    }
}

pub(super) fn search(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    host: &mut dyn Host,
    work: &mut Work,
) -> End {
    let (end, units, symmetries) = with_width!(linear, C => {
        let mut record = Record::<C>::new(linear, host);
        record.proof = settings.proof;
        let mut portfolio = Portfolio::<C>::new(linear, settings);
        portfolio.ticks_before = work.ticks;
        // Each thread holds all rows.
        let has_threads = settings.threads > 1 && linear.rows.size() + linear.variables <= MAX_SHARED_SIZE;
        let alone = if has_threads { TICKS_BEFORE_THREADS.saturating_sub(work.ticks) } else { work.left() };
        let mut end = portfolio.run(alone, budget, &mut record);
        if end == End::Spent && has_threads {
            end = threads::run(&mut portfolio, &mut record, settings, budget, &mut work.stats);
        }
        work.stats.include(&portfolio.stats());
        work.ticks += portfolio.ticks();
        (end, record.units, portfolio.symmetries)
    });
    match (end, symmetries) {
        (End::Shrunk, None) => reduce_and_search(linear, &units, settings, budget, host, work),
        (End::Shrunk, Some(mut symmetries)) => {
            let ordered = symmetry::ordered_problem(linear, &mut symmetries);
            let mut host = Ordered { symmetries: &symmetries, variables: linear.variables, host };
            let techniques = settings.techniques.without(&[Technique::Symmetry]);
            reduce_and_search(
                &ordered,
                &units,
                Settings { techniques, ..settings },
                budget,
                &mut host,
                work,
            )
        }
        (end, _) => end,
    }
}
