//! The lazy engine: a conflict-driven search that learns by cutting planes.
//!
//! It keeps constraints whole, and derives only the part of the resolvent that the search runs
//! into. One worker learns by cutting planes, a second bounds by the linear relaxation, and a third
//! learns only clauses, much faster; [`portfolio`] gives them turns.

mod analysis;
mod branching;
mod config;
mod enumerate;
mod integer;
mod optimise;
mod portfolio;
mod proof;
mod record;
mod relaxation;
mod restart;
mod row;
mod search;
mod simplex;
mod state;
mod store;
mod trail;
mod worker;

use dashu_int::IBig;
pub(crate) use enumerate::Visitor;
use enumerate::Walk;
use integer::Int;
use portfolio::Portfolio;
pub(crate) use proof::{Formula, SharedWriter, Writer};
use record::{End, FirstSolution, Record};

use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};

/// Evaluates `$body` with `$C` as the narrowest integer that holds the weights of `$linear`.
macro_rules! with_width {
    ($linear:expr, $C:ident => $body:expr) => {
        match $linear.widest_weight() {
            bits if bits <= i64::STORED_BITS => {
                type $C = i64;
                $body
            }
            bits if bits <= i128::STORED_BITS => {
                type $C = i128;
                $body
            }
            _ => {
                type $C = IBig;
                $body
            }
        }
    };
}

/// What a caller can ask of a search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    /// A point of the problem's own variables: the first solution if it is one, and else a hint.
    pub(crate) start: Option<&'a [bool]>,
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
    let end = with_width!(linear, C => {
        let mut record = Record::<C>::new(linear, listener);
        record.proof = settings.proof;
        let mut portfolio = Portfolio::new(linear, settings.seed);
        let started = settings.start.map_or(Ok(()), |point| record.start_from(point));
        let end = started.err().unwrap_or_else(|| portfolio.run(linear, u64::MAX, budget, &mut record));
        portfolio.add_stats_to(stats);
        end
    });
    match end {
        End::Proved => Ok(()),
        End::Stopped => Err(Stopped),
    }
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
