//! What a worker takes from the shared state, and gives back.

use super::{Phase, Worker};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::Usage;
use crate::lazy::techniques::conflict_search::cores::Cores;
use crate::lazy::techniques::context::{End, SharedClause, SharedState};

/// Until then the first decisions are too poor to divide the tree by.
const CONFLICTS_BEFORE_CUBES: u64 = 200;

impl<C: Int> Worker<C> {
    /// Searches with a relaxation on several threads split the tree among them, and keep one part
    /// spare. The parts only guide them: what counts is the clause that each refuted one becomes.
    pub(super) fn trade_cubes(&mut self, shared: &mut SharedState<C>) {
        let Some(exchange) = shared.exchange.as_ref() else { return };
        self.search.shares_widely = true;
        let is_branching = self.search.relaxation.is_some()
            && self.search.stats.conflicts > CONFLICTS_BEFORE_CUBES;
        if !is_branching {
            return;
        }
        exchange.with_spare_cubes(|spare| {
            if self.search.cube.is_empty()
                && let Some(cube) = spare.pop()
            {
                self.search.assume([]);
                self.search.cube = cube;
            } else if spare.is_empty() {
                spare.extend(self.search.split_cube());
            }
        });
    }

    /// Returns to the root, takes in what is new, and sets the search up for `phase`.
    pub(super) fn prepare(&mut self, phase: Phase, shared: &mut SharedState<C>) -> Result<(), End> {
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
            let usage = Usage::learned(
                if clause.author == !self.name { 2 } else { clause.lits.len().min(4) },
                self.search.state.clock,
            );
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
            self.search.set_ceiling(self.ceiling, terms, best, Derivation::default())?;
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
                self.search.set_ceiling(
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
        let mut guide =
            if phase == Phase::Improving { shared.incumbent.clone() } else { Vec::new() };
        if self.strategy.optimistic_phases && !guide.is_empty() {
            // Nadel's TORC: but it pays for nothing that it need not.
            let lits = shared.cost.iter().map(|term| term.lit);
            lits.for_each(|lit| guide[lit.var().index()] = !lit.is_positive());
        }
        self.search.state.branching.set_guide(&guide);
        Ok(())
    }

    pub(super) fn export(&mut self, shared: &mut SharedState<C>) {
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
