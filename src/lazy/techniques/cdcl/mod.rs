//! The CDCL searches of the portfolio, which look for better solutions and for cores.

mod plunging;
mod worker;

use worker::Worker;

use super::context::{End, Settings, SharedState, Standing, Subsolver, Turn};
use crate::canonical::{Linear, ParitySystem};
use crate::engine::Stats;
use crate::lazy::search::Strategy;
use crate::lazy::solver::Solver;
use crate::problem::Lit;
use crate::technique::Techniques;

/// What a search takes before it has learned anything.
const BYTES_PER_TERM: usize = 24;
const BYTES_PER_VARIABLE: usize = 170;

/// It is set up only when its first turn comes, so that an easy problem pays for one.
pub(crate) struct Cdcl {
    worker: Option<Worker>,
    strategy: Strategy,
    techniques: Techniques,
    seed: u64,
    /// Whether the exclusive ors have been looked for.
    has_looked: bool,
}

impl Cdcl {
    /// `index` is the strategy's place in [`STRATEGIES`](crate::lazy::search::STRATEGIES).
    pub(crate) fn new(strategy: Strategy, index: usize, settings: Settings<'_>) -> Option<Self> {
        let (techniques, seed) = (settings.techniques, settings.seed.wrapping_add(index as u64));
        let strategy = strategy.with(techniques)?;
        Some(Self { worker: None, strategy, techniques, seed, has_looked: false })
    }
}

impl Subsolver for Cdcl {
    fn name(&self) -> &'static str {
        self.strategy.name
    }

    fn ticks(&self) -> u64 {
        self.worker.as_ref().map_or(0, |worker| worker.solver.ticks())
    }

    fn stats(&self) -> Stats {
        self.worker.as_ref().map(|worker| worker.solver.view().stats.clone()).unwrap_or_default()
    }

    fn standing(&self, shared: &SharedState) -> Option<(Strategy, Standing)> {
        let standing = self.worker.as_ref().map(|worker| worker.standing(shared));
        // A search with exclusive ors has no claim before it has found some.
        let unknown = (!self.strategy.gauss).then(Standing::default);
        Some((self.strategy, standing.or(unknown)?))
    }

    fn good_clauses(&self) -> Vec<Vec<Lit>> {
        self.worker.as_ref().map(|worker| worker.solver.good_clauses()).unwrap_or_default()
    }

    fn solver(&mut self) -> Option<&mut Solver> {
        self.worker.as_mut().map(|worker| &mut worker.solver)
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        let Turn { round, mut shares, budget, .. } = *turn;
        let new_worker = |shared: &SharedState| {
            Worker::new(shared, self.strategy, (self.techniques, self.seed), budget)
        };
        if self.strategy.gauss && self.worker.is_none() {
            let is_due = !budget.is_tight() && !std::mem::replace(&mut self.has_looked, true);
            let Some(system) = is_due.then(|| ParitySystem::of(shared.linear, false)).flatten()
            else {
                return Ok(());
            };
            system.is_consistent.then_some(()).ok_or(End::Proved)?;
            let mut worker = new_worker(shared)?;
            *worker.solver.controls().parities = Some(system);
            (self.worker, shares.improving) = (Some(worker), 0.5);
        }
        let Linear { rows, variables, .. } = shared.linear;
        let bytes = (BYTES_PER_TERM * rows.size() + BYTES_PER_VARIABLE * variables)
            * if self.strategy.relaxation { 3 } else { 1 };
        let worker = match &mut self.worker {
            Some(worker) => worker,
            None if shares.improving == 0.0 || turn.has_search && !budget.has_room(bytes) => {
                return Ok(());
            }
            place => {
                if !self.strategy.relaxation {
                    // Its first turn is only to see how it does.
                    shares.improving = shares.improving.min(0.25);
                    shares.cores = shares.cores.min(0.25);
                }
                place.insert(new_worker(shared)?)
            }
        };
        worker.turn(round, shares, shared, budget)
    }
}
