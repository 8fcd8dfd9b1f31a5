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
use record::End;

use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::problem::Problem;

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

/// Searches until the last solution reported is proved best, or there is proved to be none.
pub(crate) fn solve(
    problem: &Problem,
    seed: u64,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    let linear = Linear::for_solving(problem, budget)?;
    let end = with_width!(linear, C => {
        let mut portfolio = Portfolio::<C>::new(&linear, seed);
        let end = portfolio.run(&linear, u64::MAX, budget, listener);
        portfolio.add_stats_to(stats);
        end
    });
    match end {
        End::Proved => Ok(()),
        End::Stopped => Err(Stopped),
    }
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
