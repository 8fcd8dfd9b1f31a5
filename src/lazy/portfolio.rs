//! Workers with different strategies take turns on one thread, in rounds of growing length, and
//! share a [`Record`]. Each is set up only when its first turn comes, so an easy problem pays for one.

use std::convert::Infallible;

use super::config::{FIRST_ROUND, MAX_SHARED_SIZE, PASSES_PER_ROUND, STRATEGIES, Strategy};
use super::integer::Int;
use super::record::{End, Record};
use super::relaxation;
use super::worker::Worker;
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};

pub(super) struct Portfolio<C: Int> {
    workers: Vec<Worker<C>>,
    pub(super) strategies: Vec<Strategy>,
    /// The ticks of the next round.
    pub(super) round: u64,
    seed: u64,
}

impl<C: Int> Portfolio<C> {
    pub(super) fn new(linear: &Linear, seed: u64) -> Self {
        let size = linear.rows.size() + linear.variables;
        let usable = |strategy: &Strategy| !strategy.relaxation || relaxation::suits(linear);
        let workers = if size > MAX_SHARED_SIZE { 1 } else { STRATEGIES.len() };
        let strategies = STRATEGIES.into_iter().filter(usable).take(workers).collect();
        let round = FIRST_ROUND.max(PASSES_PER_ROUND * size as u64);
        Self { workers: Vec::new(), strategies, round, seed }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.workers.iter().map(Worker::ticks).sum()
    }

    pub(super) fn add_stats_to(&self, stats: &mut Stats) {
        self.workers.iter().for_each(|worker| stats.include(worker.stats()));
    }

    /// Stops between turns once `max_ticks` are spent.
    pub(super) fn run(
        &mut self,
        linear: &Linear,
        max_ticks: u64,
        budget: &Budget,
        record: &mut Record<C>,
    ) -> End {
        let Err(end) = self.take_turns(linear, max_ticks, budget, record);
        end
    }

    fn take_turns(
        &mut self,
        linear: &Linear,
        max_ticks: u64,
        budget: &Budget,
        record: &mut Record<C>,
    ) -> Result<Infallible, End> {
        loop {
            for (index, &strategy) in self.strategies.iter().enumerate() {
                if self.ticks() >= max_ticks {
                    return Err(End::Stopped);
                }
                if index == self.workers.len() {
                    if index > 0 && budget.is_tight() {
                        break;
                    }
                    let seed = self.seed.wrapping_add(index as u64);
                    self.workers.push(Worker::new(linear, record, strategy, seed, budget)?);
                }
                self.workers[index].turn(self.round, record, budget)?;
            }
            self.round = self.round.saturating_add(self.round / 4);
        }
    }
}
