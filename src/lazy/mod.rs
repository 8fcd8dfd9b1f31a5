//! The lazy engine: a conflict-driven search that learns by cutting planes.
//!
//! It keeps constraints whole, and derives only the part of the resolvent that the search runs
//! into. Workers with different strategies take turns on one thread, in rounds of growing length,
//! and share a [`Record`]. The first one learns by cutting planes; a second, which learns clauses
//! much faster, joins if the first round does not settle the problem.

mod analysis;
mod branching;
mod config;
mod integer;
mod optimise;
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

use std::convert::Infallible;

use dashu_int::IBig;
use integer::Int;
use record::{End, Record};
use worker::Worker;

use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::problem::Problem;

#[inline]
fn tune(name: &str, default: i64) -> i64 {
    static SET: std::sync::LazyLock<Vec<(String, i64)>> = std::sync::LazyLock::new(|| {
        std::env::var("T").unwrap_or_default().split(',').filter_map(|p| p.split_once('=')).map(|(k, v)| (k.to_owned(), v.parse().unwrap())).collect()
    });
    SET.iter().find(|(k, _)| k == name).map_or(default, |x| x.1)
}

/// Searches until the last solution reported is proved best, or there is proved to be none.
pub(crate) fn solve(
    problem: &Problem,
    seed: u64,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    let linear = Linear::of(problem, budget)?;
    let run = match linear.widest_weight() {
        bits if bits <= i64::STORED_BITS => run::<i64>,
        bits if bits <= i128::STORED_BITS => run::<i128>,
        _ => run::<IBig>,
    };
    match run(&linear, seed, budget, listener, stats) {
        End::Proved => Ok(()),
        End::Stopped => Err(Stopped),
    }
}

fn run<C: Int>(linear: &Linear, seed: u64, budget: &Budget, listener: &mut dyn Listener, stats: &mut Stats) -> End {
    let mut workers = Vec::new();
    let Err(end) = take_turns::<C>(&mut workers, linear, &mut Record::new(linear, listener), seed, budget);
    workers.iter().for_each(|worker| stats.include(worker.stats()));
    end
}

fn take_turns<C: Int>(
    workers: &mut Vec<Worker<C>>,
    linear: &Linear,
    record: &mut Record<C>,
    seed: u64,
    budget: &Budget,
) -> Result<Infallible, End> {
    // A round must be long enough for several passes over the problem.
    let mut ticks = (tune("ROUND", 1000) as u64 * 1000).max(100 * (linear.rows.size() + linear.variables) as u64);
    loop {
        for (index, strategy) in config::strategies().into_iter().filter(|s| !s.relaxation || relaxation::Relaxation::<C>::suits(linear)).enumerate() {
            if index == workers.len() {
                workers.push(Worker::new(linear, record, strategy, seed.wrapping_add(index as u64), budget)?);
            }
            workers[index].turn(ticks, record, budget)?;
        }
        ticks += ticks / 4;
    }
}
