//! One search with its own strategy, which takes turns with the others.

use super::cores::Cores;
use crate::engine::{Budget, Stats};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, Log};
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Slot, Usage};
use crate::lazy::relaxation::Relaxation;
use crate::lazy::search::Strategy;
use crate::lazy::search::{Outcome, Search};
use crate::lazy::techniques::context::{End, SharedClause, SharedState};
use crate::lazy::techniques::context::{Shares, Standing};
use crate::problem::{Lit, Var};
use crate::technique::Techniques;

/// The search looks at the budget this often: about every millisecond.
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;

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
        while self.search.state.ticks < until {
            shared.check(budget)?;
            if shared.best != self.ceiling_for {
                self.prepare(phase, shared)?;
            }
            if budget.is_tight() {
                self.search.shed()?;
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

    /// Returns to the root, takes in what is new, and sets the search up for `phase`.
    fn prepare(&mut self, phase: Phase, shared: &mut SharedState<C>) -> Result<(), End> {
        self.search.assume([]);
        for &unit in &shared.units[self.imported..] {
            let mut row = Row::cardinality([unit], 1);
            self.search
                .state
                .store
                .log
                .iter()
                .for_each(|log| row.derivation = log.shared_unit(unit));
            self.search.add(&mut row, Usage::PERMANENT)?;
        }
        self.imported = shared.units.len();
        for clause in shared.clauses[self.imported_clauses..]
            .iter()
            .filter(|clause| clause.author != self.name)
        {
            let usage = Usage::learned(clause.lits.len(), self.search.state.clock);
            self.search.add(&mut Row::cardinality(clause.lits.iter().copied(), 1), usage)?;
        }
        self.imported_clauses = shared.clauses.len();
        if phase == Phase::Cores && self.cores.is_none() {
            self.cores = Some(Cores::new(&shared.cost));
        }
        if let Some(best) =
            shared.best.as_ref().filter(|&best| Some(best) != self.ceiling_for.as_ref())
        {
            let terms = shared.cost.iter().map(|term| (&term.weight, term.lit));
            set_ceiling(&mut self.search, self.ceiling, terms, best, Derivation::default())?;
            self.ceiling_for = Some(best.clone());
            self.search.relaxation.iter_mut().for_each(|relaxation| relaxation.set_limit(best));
        }
        if let Some(cores) = &mut self.cores {
            cores.refresh(phase == Phase::Improving, &mut self.search)?;
            let derivation = cores.derivation(&mut self.search);
            let State { store, trail, .. } = &mut self.search.state;
            if let Some(log) = store.log.as_mut().filter(|_| *cores.bound() > shared.bound) {
                log.prove_bound(cores.bound(), &derivation, trail);
            }
            shared.raise_bound(cores.bound())?;
            let wanted = (shared.best.clone())
                .map(|best| (best, cores.bound().clone(), self.search.state.trail.variables()));
            if let Some((best, bound, _)) =
                wanted.as_ref().filter(|_| wanted != self.rewritten_ceiling_for)
            {
                set_ceiling(
                    &mut self.search,
                    self.rewritten_ceiling,
                    cores.remainder(),
                    &best.minus(bound),
                    derivation,
                )?;
                self.rewritten_ceiling_for = wanted;
            }
            if phase == Phase::Cores {
                cores.assume(&mut self.search)?;
            }
        }
        // A better solution is likely to be near the best one.
        self.search.state.branching.set_guide(if phase == Phase::Improving {
            &shared.incumbent
        } else {
            &[]
        });
        Ok(())
    }

    fn export(&mut self, shared: &mut SharedState<C>) {
        let State { store, trail, .. } = &mut self.search.state;
        store.log.iter_mut().for_each(|log| log.write_units(trail));
        let is_up_to_date = self.imported == shared.units.len();
        shared.share_units(&trail.lits()[self.exported..trail.end_of(0)]);
        self.exported = trail.end_of(0);
        if is_up_to_date {
            self.imported = shared.units.len();
        }
        let author = self.name;
        shared
            .clauses
            .extend(self.search.short_clauses.drain(..).map(|lits| SharedClause { lits, author }));
    }
}

/// Demands `Σ weight · lit < limit`. In a proof, that is the incumbent's ceiling plus `rewriting`.
fn set_ceiling<'a, C: Int + 'a>(
    search: &mut Search<C>,
    slot: Slot,
    terms: impl Iterator<Item = (&'a C, Lit)>,
    limit: &C,
    mut rewriting: Derivation,
) -> Result<(), End> {
    let mut row = Row::default();
    row.set(terms.map(|(weight, lit)| (weight.clone(), !lit)), C::ZERO);
    row.degree = row.total().minus(limit).plus(&C::ONE);
    let state = &mut search.state;
    if let Some(log) = &state.store.log {
        rewriting.add_cited(log.ceiling(), &C::ONE);
        row.derivation = rewriting;
    }
    state.ticks += 10 * row.terms.len() as u64;
    Ok(state.store.replace(slot, &mut row, &mut state.trail)?)
}
