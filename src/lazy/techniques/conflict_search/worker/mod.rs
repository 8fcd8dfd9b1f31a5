//! One search with its own strategy, which takes turns with the others.

mod sharing;

use super::cores::Cores;
use crate::canonical::ParitySystem;
use crate::engine::{Budget, Stats};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Log;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Slot, Usage};
use crate::lazy::relaxation::Relaxation;
use crate::lazy::search::Strategy;
use crate::lazy::search::{Outcome, Search};
use crate::lazy::techniques::context::{End, SharedClause, SharedState};
use crate::lazy::techniques::context::{Shares, Standing};
use crate::problem::Var;
use crate::technique::Techniques;

/// The search looks at the budget this often: about every millisecond.
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// Taking in another thread's clauses is a restart, so it is not done more often than this.
const TICKS_BETWEEN_TRADES: u64 = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Look for any solution that beats the best one.
    Improving,
    Cores,
}

pub(crate) struct Worker<C: Int> {
    search: Search<C>,
    strategy: Strategy,
    /// Made when first needed.
    cores: Option<Cores<C>>,
    /// Rows that demand a better solution, over the cost as given and as the cores rewrote it.
    ceiling: Slot,
    rewritten_ceiling: Slot,
    /// What those rows were made for: the best cost, and also the cores' bound and the variable count.
    ceiling_for: Option<C>,
    rewritten_ceiling_for: Option<(C, C, usize)>,
    /// By how much the cores have raised their bound, and in how many ticks. Earlier turns count less.
    climb: (f64, f64),
    /// How much of the root has been shared, and how many shared units taken.
    exported: usize,
    imported: usize,
    imported_clauses: usize,
    /// What its shared clauses are signed with.
    name: u64,
}

impl<C: Int> Worker<C> {
    pub(crate) fn new(
        shared: &SharedState<C>,
        strategy: Strategy,
        techniques: Techniques,
        seed: u64,
        budget: &Budget,
    ) -> Result<Self, End> {
        let linear = shared.linear;
        let mut search = Search::new(strategy, linear.widest_weight(), seed);
        search.state.store.log = shared.proof.map(Log::new);
        search.add_variables(linear.variables);
        let mut row = Row::default();
        for index in 0..linear.rows.len() {
            if index % 1024 == 0 {
                budget.check()?;
            }
            search.state.store.load_input(linear, index, &mut row);
            search.add(&mut row, Usage::PERMANENT)?;
        }
        shared.cost.iter().for_each(|term| search.state.branching.prefer(!term.lit));
        search.state.ticks += 20 * linear.rows.size() as u64;
        // A proof would need to know where each shared clause stands.
        search.shared_below = if shared.proof.is_some() { 0 } else { linear.variables };
        if strategy.relaxation {
            search.settle()?;
            search.relaxation =
                Some(Relaxation::new(linear, &shared.cost, &mut search.state, techniques, seed));
        }
        Ok(Self {
            ceiling: search.state.store.new_slot(),
            rewritten_ceiling: search.state.store.new_slot(),
            search,
            strategy,
            cores: None,
            ceiling_for: None,
            rewritten_ceiling_for: None,
            climb: (0.0, 0.0),
            exported: 0,
            imported: 0,
            imported_clauses: 0,
            name: seed,
        })
    }

    pub(crate) fn with_parities(mut self, system: ParitySystem) -> Self {
        self.search.parities = Some(system);
        self
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.search.state.ticks
    }

    pub(crate) fn stats(&self) -> &Stats {
        &self.search.stats
    }

    /// Takes this worker's turn in a round of `ticks`.
    pub(crate) fn turn(
        &mut self,
        ticks: u64,
        shares: Shares,
        shared: &mut SharedState<C>,
        budget: &Budget,
    ) -> Result<(), End> {
        self.search.pace.fade();
        self.run(
            Phase::Improving,
            (ticks as f64 * shares.improving).ceil() as u64,
            shared,
            budget,
        )?;
        let bound =
            |worker: &Self| worker.cores.as_ref().map_or(C::ZERO, |cores| cores.bound().clone());
        let (before, ticks) = (bound(self), (ticks as f64 * shares.cores).ceil());
        self.run(Phase::Cores, ticks as u64, shared, budget)?;
        self.climb = (
            self.climb.0 / 2.0 + shared.rough(&bound(self).minus(&before)),
            self.climb.1 / 2.0 + ticks,
        );
        Ok(())
    }

    pub(crate) fn standing(&self, shared: &SharedState<C>) -> Standing {
        let Search { relaxation, pace, stats, .. } = &self.search;
        let bound = relaxation
            .as_ref()
            .map(|relaxation| &relaxation.bound)
            .or(self.cores.as_ref().map(Cores::bound));
        Standing {
            // The relaxation's first conflicts come from a dive, and say little.
            difficulty: pace
                .difficulty()
                .filter(|_| stats.conflicts >= if relaxation.is_some() { 16 } else { 3 })
                .map(|difficulty| difficulty + self.strategy.handicap),
            gap: shared
                .best
                .as_ref()
                .zip(bound)
                .map(|(best, bound)| shared.rough(&best.minus(bound)).max(1.0)),
            climb: self.climb.0 / self.climb.1.max(1.0),
            ticks_per_conflict: match relaxation {
                Some(_) if stats.decisions > 0 => {
                    self.ticks() as f64 / (stats.conflicts + 10) as f64
                }
                _ => 0.0,
            },
            unaided: relaxation.as_ref().map_or(0.0, |relaxation| {
                1.0 - (relaxation.conflicts + 10) as f64 / (stats.conflicts + 10) as f64
            }),
        }
    }

    fn run(
        &mut self,
        phase: Phase,
        ticks: u64,
        shared: &mut SharedState<C>,
        budget: &Budget,
    ) -> Result<(), End> {
        if ticks == 0 {
            return Ok(());
        }
        let until = self.search.state.ticks + ticks;
        // Without cores there is only one phase, so a turn can go on where the last one stopped.
        let news = shared.best != self.ceiling_for || self.imported < shared.units.len();
        if news || self.strategy.core_share > 0.0 || self.search.stats.decisions == 0 {
            self.prepare(phase, shared)?;
        }
        let mut traded = self.ticks();
        while self.search.state.ticks < until {
            shared.check(budget)?;
            if shared.best != self.ceiling_for {
                self.prepare(phase, shared)?;
            }
            if budget.is_tight() {
                self.search.shed()?;
            }
            self.trade_cubes(shared);
            let trades_clauses =
                shared.exchange.is_some() && phase == Phase::Improving && !self.strategy.relaxation;
            if trades_clauses && self.ticks() > traded + TICKS_BETWEEN_TRADES {
                traded = self.ticks();
                self.export(shared);
                self.prepare(phase, shared)?;
            }
            let pause = until.min(self.search.state.ticks + TICKS_BETWEEN_CHECKS);
            let before = self.search.state.ticks;
            let outcome = self.search.run(pause)?;
            if phase == Phase::Improving {
                self.search.pace.note_ticks(self.search.state.ticks - before);
            }
            if let Some(relaxation) = &mut self.search.relaxation {
                relaxation
                    .root_solution
                    .take()
                    .into_iter()
                    .for_each(|values| shared.relaxed = values);
                shared.raise_bound(&relaxation.bound)?;
            }
            match outcome {
                Outcome::Paused => continue,
                Outcome::Solution => {
                    let trail = &self.search.state.trail;
                    let values = (0..shared.linear.variables)
                        .map(|index| trail.is_true(Var::new(index).into()));
                    shared.offer(&values.collect::<Vec<_>>())?;
                    if let (Phase::Cores, Some(cores)) = (phase, &mut self.cores) {
                        cores.widen(&mut self.search)?;
                    }
                }
                Outcome::CubeRefuted => {
                    let lits = self.search.cube.drain(..).map(|lit| !lit).collect();
                    // Unsigned, so that this search too takes it in.
                    shared.clauses.push(SharedClause { lits, author: !self.name });
                    self.export(shared);
                }
                Outcome::Stalled => {
                    self.cores.as_mut().expect("only cores assume").widen(&mut self.search)?;
                }
                Outcome::Core(core) => {
                    let cores = self.cores.as_mut().expect("only cores assume");
                    cores.absorb(core, &mut self.search)?;
                    if cores.follow_lead(&mut self.search) {
                        continue;
                    }
                }
            }
            self.prepare(phase, shared)?;
        }
        self.export(shared);
        Ok(())
    }
}
