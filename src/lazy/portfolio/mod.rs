//! Who works when: rounds, shares of time, threads, and restarts on a smaller problem.

mod cluster;
mod config;
mod driver;
mod heuristics;
mod original;
mod root;
mod rounds;
mod shares;
mod subsolvers;
#[cfg(test)]
mod tests;
mod threads;

pub(super) use driver::Driver;
pub(super) use root::Root;
pub(super) use subsolvers::of_original;
