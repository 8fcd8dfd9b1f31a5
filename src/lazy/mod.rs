//! The lazy engine: a conflict-driven search that learns by cutting planes.
//!
//! It keeps constraints whole, and derives only the part of the resolvent that the search runs
//! into. One worker learns by cutting planes, a second bounds by the linear relaxation, and a third
//! learns only clauses, much faster. [`portfolio`] gives turns to them and to the heuristics, and
//! [`driver`] simplifies the problem first.

mod analysis;
mod branching;
mod config;
mod driver;
mod dynamic;
mod enumerate;
mod goal;
mod heuristics;
mod host;
mod integer;
mod optimise;
mod pace;
mod portfolio;
mod presolve;
mod proof;
mod record;
mod relaxation;
mod restart;
mod row;
mod schedule;
mod search;
mod simplex;
mod state;
mod store;
mod sum;
mod symmetry;
mod threads;
mod trail;
mod worker;

use driver::Work;
pub(crate) use enumerate::Visitor;
use enumerate::Walk;
use host::{Caller, FirstSolution};
use integer::with_width;
pub(crate) use proof::{Formula, SharedWriter, Writer};
use record::End;

use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::technique::Techniques;

/// What a caller can ask of a search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) techniques: Techniques,
    /// A point of the problem's own variables: the first solution if it is one, and else a hint.
    pub(crate) start: Option<&'a [bool]>,
    /// Neighbourhoods are searched without it, since they yield nothing but solutions.
    pub(crate) proof: Option<&'a SharedWriter>,
}

/// Searches until the last solution reported is proved best, or there is proved to be none.
pub(crate) fn solve(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    linear.cost.iter().for_each(|cost| listener.bound(cost.offset.clone()));
    let mut caller = Caller::new(linear, settings, budget, listener)?;
    let mut work = Work::up_to(u64::MAX);
    let end = driver::solve(linear, settings, budget, &mut caller, &mut work);
    stats.include(&work.stats);
    if end == End::Proved || caller.is_solved { Ok(()) } else { Err(Stopped) }
}

/// A solution over the problem's own variables, or `None` if there is none.
pub(crate) fn any_solution(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
) -> Result<Option<Vec<bool>>, Stopped> {
    let mut first = FirstSolution(None);
    let end = solve(linear, settings, budget, &mut first, &mut Stats::default());
    if first.0.is_some() { Ok(first.0) } else { end.map(|()| None) }
}

/// Shows `visitor` each solution of rows from [`Linear::of_points`], within `max_ticks` of work.
pub(crate) fn enumerate(
    linear: Linear,
    seed: u64,
    max_ticks: u64,
    budget: &Budget,
    visitor: &mut dyn Visitor,
) -> Result<(), Stopped> {
    with_width!(linear, C => Walk::<C>::run(linear, seed, max_ticks, budget, visitor))
}

#[cfg(test)]
mod tests;
