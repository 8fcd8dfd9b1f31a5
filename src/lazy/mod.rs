//! The lazy engine: a conflict-driven search (CDCL) that learns by cutting planes.
//!
//! It keeps constraints whole, and derives only the part of the resolvent that the search runs
//! into. It has seven floors, each of which imports only those below it: [`portfolio`],
//! [`techniques`], [`solver`], [`presolve`], [`search`], [`relaxation`] and [`kernel`]. Here are the ways in.

mod assumptions;
mod enumerate;
mod front;
mod kernel;
mod listing;
mod live;
mod portfolio;
mod presolve;
mod relaxation;
mod search;
mod solver;
mod techniques;
mod worked;

pub(crate) use assumptions::{Assuming, Verdict};
pub(crate) use enumerate::{Visitor, enumerate};
pub(crate) use front::{FrontListener, FrontSearch, front_searches};
pub(crate) use kernel::inequality::{Inequality, Rule};
pub(crate) use kernel::proof::{Formula, Writer};
pub(crate) use listing::{Listed, Lister};
pub(crate) use live::{Group, Live, Reply};
use portfolio::{Driver, Root};
pub(crate) use search::{Cause, Derived, Note};
pub(crate) use solver::cubes::{Request, cubes};
pub(crate) use techniques::context::Settings;
use techniques::context::{End, Work};
pub(crate) use techniques::quadratic::Network;
pub(crate) use worked::{Moment, work};

use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::problem::Number;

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
    drive(linear, settings, false, (budget, max_ticks), listener, stats)
}

/// As one worker of many, which takes its orders from the listener.
pub(crate) fn solve_in_cluster(
    linear: &Linear,
    settings: Settings<'_>,
    budget: &Budget,
    listener: &mut dyn Listener,
) -> Result<(), Stopped> {
    drive(linear, settings, true, (budget, u64::MAX), listener, &mut Stats::default())
}

fn drive(
    linear: &Linear,
    settings: Settings<'_>,
    takes_orders: bool,
    (budget, max_ticks): (&Budget, u64),
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    let techniques = settings.techniques;
    let techniques =
        if linear.separation.is_some() { techniques.keeping_all_solutions() } else { techniques };
    let settings = Settings { techniques, ..settings };
    linear.cost.iter().for_each(|cost| listener.bound(cost.offset.clone()));
    let (mut root, mut work) = (Root::new(linear, settings, listener)?, Work::up_to(max_ticks));
    let mut original = portfolio::of_original(linear, settings);
    let mut driver = Driver::new(settings, budget, &mut root, &mut work);
    driver.takes_orders = takes_orders;
    let end = driver.solve(linear, &mut original);
    stats.include(&original.stats());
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

/// Takes one solution, and stops the search.
struct FirstSolution(Option<Vec<bool>>);

impl Listener for FirstSolution {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        self.0 = Some(values.to_vec());
        Err(Stopped)
    }

    fn bound(&mut self, _: Number) {}
}
