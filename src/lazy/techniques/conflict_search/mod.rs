//! The conflict-driven searches of the portfolio, which look for better solutions and for cores.

mod cores;
mod worker;

pub(crate) use cores::Cores;
use worker::Worker;

use super::context::{End, Participant, Settings, SharedState, Standing, Turn};
use crate::canonical::ParitySystem;
use crate::engine::Stats;
use crate::lazy::kernel::integer::Int;
use crate::lazy::search::{Learning, Strategy};
use crate::technique::Techniques;

const PLAIN: Strategy = Strategy {
    learning: Learning::Clauses,
    relaxation: false,
    gauss: false,
    modes: false,
    target_phases: false,
    vivification: false,
    optimistic_phases: true,
    activity_decay: 0.9,
    restart_unit: 300,
    sweep_interval: 300,
    improving_share: 0.9,
    core_share: 0.2,
    handicap: 0.0,
};

pub(crate) const STRATEGIES: [Strategy; 4] = [
    Strategy {
        learning: Learning::CuttingPlanes,
        activity_decay: 0.85,
        sweep_interval: 200,
        improving_share: 0.4,
        core_share: 0.35,
        handicap: 3.0,
        ..PLAIN
    },
    Strategy {
        relaxation: true,
        optimistic_phases: false,
        activity_decay: 0.95,
        restart_unit: 200,
        sweep_interval: 1000,
        improving_share: 2.2,
        core_share: 0.0,
        ..PLAIN
    },
    Strategy {
        modes: true,
        target_phases: true,
        vivification: true,
        activity_decay: 0.92,
        sweep_interval: 1000,
        ..PLAIN
    },
    Strategy { gauss: true, core_share: 0.0, ..PLAIN },
];

/// It is set up only when its first turn comes, so that an easy problem pays for one.
pub(crate) struct ConflictSearch<C: Int> {
    worker: Option<Worker<C>>,
    strategy: Strategy,
    techniques: Techniques,
    seed: u64,
    /// Whether the exclusive ors have been looked for.
    has_looked: bool,
}

impl<C: Int> ConflictSearch<C> {
    /// `index` is the strategy's place in [`STRATEGIES`].
    pub(crate) fn new(strategy: Strategy, index: usize, settings: Settings<'_>) -> Option<Self> {
        let (techniques, seed) = (settings.techniques, settings.seed.wrapping_add(index as u64));
        let strategy = strategy.with(techniques)?;
        Some(Self { worker: None, strategy, techniques, seed, has_looked: false })
    }
}

impl<C: Int> Participant<C> for ConflictSearch<C> {
    fn ticks(&self) -> u64 {
        self.worker.as_ref().map_or(0, Worker::ticks)
    }

    fn stats(&self) -> Stats {
        self.worker.as_ref().map(|worker| worker.stats().clone()).unwrap_or_default()
    }

    fn standing(&self, shared: &SharedState<C>) -> Option<(Strategy, Standing)> {
        let standing = self.worker.as_ref().map(|worker| worker.standing(shared));
        // A search with exclusive ors has no claim before it has found some.
        let unknown = (!self.strategy.gauss).then(Standing::default);
        Some((self.strategy, standing.or(unknown)?))
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState<C>) -> Result<(), End> {
        let Turn { round, mut shares, budget, .. } = *turn;
        if self.strategy.gauss && self.worker.is_none() {
            let is_due = !budget.is_tight() && !std::mem::replace(&mut self.has_looked, true);
            let Some(system) = is_due.then(|| ParitySystem::of(shared.linear, false)).flatten()
            else {
                return Ok(());
            };
            system.is_consistent.then_some(()).ok_or(End::Proved)?;
            let worker = Worker::new(shared, self.strategy, self.techniques, self.seed, budget)?;
            (self.worker, shares.improving) = (Some(worker.with_parities(system)), 0.5);
        }
        let worker = match &mut self.worker {
            Some(worker) => worker,
            None if shares.improving == 0.0 || turn.has_search && budget.is_tight() => {
                return Ok(());
            }
            place => {
                if !self.strategy.relaxation {
                    // Its first turn is only to see how it does.
                    shares.improving = shares.improving.min(0.25);
                    shares.cores = shares.cores.min(0.25);
                }
                place.insert(Worker::new(
                    shared,
                    self.strategy,
                    self.techniques,
                    self.seed,
                    budget,
                )?)
            }
        };
        worker.turn(round, shares, shared, budget)
    }
}
