//! The lazy engine: a conflict-driven search that learns by cutting planes.
//!
//! It keeps constraints whole, and derives only the part of the resolvent that the search runs
//! into. It has five floors, each of which imports only those below it: [`portfolio`],
//! [`techniques`], [`search`], [`relaxation`] and [`kernel`]. Here are the ways in.

mod assumptions;
mod cubes;
mod enumerate;
mod front;
mod kernel;
mod listing;
mod portfolio;
mod relaxation;
mod search;
mod techniques;
mod worked;

pub(crate) use assumptions::{Assuming, Verdict, assuming};
pub(crate) use cubes::{Request, cubes};
pub(crate) use enumerate::Visitor;
use enumerate::Walk;
pub(crate) use front::{FrontListener, FrontSearch, front_searches};
pub(crate) use kernel::inequality::{Inequality, Rule};
use kernel::integer::with_width;
pub(crate) use kernel::proof::{Formula, Writer};
pub(crate) use listing::{Listed, Lister, lister};
use portfolio::{Caller, Original};
pub(crate) use search::{Cause, Derived, Note};
pub(crate) use techniques::context::Settings;
use techniques::context::{End, FirstSolution, Work};
pub(crate) use techniques::quadratic::Network;
pub(crate) use worked::{Moment, work};

use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};

/// Searches until the last solution reported is proved best, or there is proved to be none.
pub(crate) fn solve(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    solve_within(linear, settings, (budget, u64::MAX), listener, stats)
}

/// Also stops after about so many ticks.
pub(crate) fn solve_within(
    linear: &Linear,
    settings: Settings<'_>,
    (budget, max_ticks): (&Budget, u64),
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    linear.cost.iter().for_each(|cost| listener.bound(cost.offset.clone()));
    let mut caller = Caller::new(linear, settings, listener)?;
    let mut work = Work::up_to(max_ticks);
    let end = with_width!(linear, C => {
        let mut original = Original::<C>::new(linear, settings, budget, &mut caller);
        let end = portfolio::solve(linear, settings, budget, &mut original, &mut work);
        stats.include(&original.stats());
        end
    });
    stats.include(&work.stats);
    stats.ticks += work.ticks;
    if end == End::Proved { Ok(()) } else { Err(Stopped) }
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

/// Shows `visitor` each solution of rows that have each point once.
pub(crate) fn enumerate(
    linear: Linear,
    seed: u64,
    budget: &Budget,
    visitor: &mut dyn Visitor,
) -> Result<(), Stopped> {
    with_width!(linear, C => Walk::<C>::run(linear, seed, budget, visitor))
}
