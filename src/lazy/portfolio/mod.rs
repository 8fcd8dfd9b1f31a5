//! Who works when: rounds, shares of time, threads, and restarts on a smaller problem.

mod config;
mod driver;
mod original;
mod participants;
mod rounds;
mod schedule;
#[cfg(test)]
mod tests;
mod threads;

pub(super) use driver::{search_all_solutions, solve};
pub(super) use original::{Caller, Original};
