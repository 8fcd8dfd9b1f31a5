//! The core-guided search: assume that nothing costs anything, and learn from why that fails.
//!
//! Heavy literals are assumed first, and lighter strata join as those become satisfiable.

use super::probing::CoreProber;
use super::reformulation::Reformulation;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Refuted, Usage};
use crate::lazy::search::Search;
use crate::problem::Lit;
use crate::sorting::CompactSort;

/// Totalizers wait for their outputs no longer than this many conflicts without a core.
const PATIENCE: u64 = 10;

pub(crate) struct Cores<C> {
    cost: Reformulation<C>,
    /// Literals of at least this weight are assumed false.
    stratum: C,
    prober: CoreProber,
    /// Sets of assumptions that probing has shown to conflict, and whether one of them is assumed now.
    probed: Vec<Vec<Lit>>,
    is_on_probed: bool,
}

impl<C: Int> Cores<C> {
    pub(crate) fn new(cost: &[Term<C>]) -> Self {
        let stratum = cost.first().map_or(C::ONE, |term| next_stratum(&term.weight));
        Self {
            cost: Reformulation::new(cost),
            stratum,
            prober: CoreProber::default(),
            probed: Vec::new(),
            is_on_probed: false,
        }
    }

    /// No solution of the search's constraints costs less.
    pub(crate) fn bound(&self) -> &C {
        &self.cost.bound
    }

    /// What is left of the cost above [`Self::bound`].
    pub(crate) fn remainder(&self) -> impl Iterator<Item = (&C, Lit)> + Clone {
        self.cost.terms()
    }

    /// In a proof, how it follows that the cost is at least the bound plus the remainder.
    pub(crate) fn derivation(&mut self, search: &mut Search<C>) -> Derivation {
        self.cost.derivation(search)
    }

    /// Brings the cost up to date at the root; with `complete`, also the totalizers that wait.
    pub(crate) fn refresh(
        &mut self,
        complete: bool,
        search: &mut Search<C>,
    ) -> Result<(), Refuted> {
        loop {
            search.settle()?;
            self.cost.tidy(search);
            let exhausted = self.cost.terms().next().is_none();
            if self.cost.is_complete() || !(complete || exhausted) {
                return Ok(());
            }
            self.cost.complete(search)?;
        }
    }

    /// Takes the rows that allow at most one of some cheap literals for cores, longest first.
    pub(crate) fn absorb_cliques(&mut self, search: &mut Search<C>) -> Result<(), Refuted> {
        search.settle()?;
        let is_costly = |lit: Lit| !self.cost.weight_of(lit).is_zero();
        let mut cliques = search.state.store.cliques(is_costly);
        cliques.compact_sort_by_key(|&(_, length)| std::cmp::Reverse(length));
        let mut row = Row::default();
        for (clique, length) in cliques {
            search.state.store.load(clique, &mut row);
            search.state.ticks += 5 * row.terms.len() as u64;
            // The other literals are true, but for one at most.
            row.weaken(|term| {
                self.cost.weight_of(term.lit) < self.stratum
                    || !search.state.trail.is_open(term.lit)
            });
            if row.degree > C::ONE && 4 * row.terms.len() >= 3 * length {
                search.stats.cores += 1;
                self.cost.relax(row.clone(), search)?;
            }
        }
        Ok(())
    }

    /// Gives the search its next assumptions.
    pub(crate) fn assume(&mut self, search: &mut Search<C>) -> Result<(), Refuted> {
        if let Some((heaviest, _)) = self.cost.terms().next().filter(|(w, _)| **w < self.stratum) {
            self.stratum = next_stratum(heaviest);
        }
        if self.assume_probed(search) {
            return Ok(());
        }
        let heavy = self.cost.terms().take_while(|(weight, _)| **weight >= self.stratum);
        let lits: Vec<Lit> = heavy.map(|(_, lit)| !lit).collect();
        search.settle()?;
        self.probed = self.prober.conflicts(&lits, &mut search.state);
        if !self.assume_probed(search) {
            search.assume(lits);
            if !self.cost.is_complete() {
                search.patience = PATIENCE;
            }
        }
        Ok(())
    }

    /// Assumes a set that is known to conflict, if there is one whose weight is not used up.
    pub(crate) fn assume_probed(&mut self, search: &mut Search<C>) -> bool {
        let is_whole =
            |set: &Vec<Lit>| set.iter().all(|&lit| self.cost.weight_of(!lit) >= self.stratum);
        let set = std::iter::from_fn(|| self.probed.pop()).find(is_whole);
        self.is_on_probed = set.is_some();
        if let Some(set) = set {
            search.assume(set);
            search.patience = 0;
        }
        self.is_on_probed
    }

    /// The assumptions gave no core, so more are needed.
    pub(crate) fn widen(&mut self, search: &mut Search<C>) -> Result<(), Refuted> {
        if self.is_on_probed {
            return Ok(());
        }
        if self.cost.is_complete()
            && let Some((next, _)) = self.cost.terms().find(|(weight, _)| **weight < self.stratum)
        {
            self.stratum = next_stratum(next);
        }
        self.refresh(true, search)
    }

    /// Raises the bound by a row that the assumptions violate.
    pub(crate) fn absorb(
        &mut self,
        mut core: Row<C>,
        search: &mut Search<C>,
    ) -> Result<(), Refuted> {
        search.stats.cores += 1;
        core.sort();
        let State { store, trail, .. } = &mut search.state;
        let written = store.log.as_mut().map(|log| log.keep(&mut core, trail));
        // Lighter literals may let the core count higher, but they also lower what each count is worth.
        let candidates =
            [self.stratum.clone(), C::ONE].map(|lightest| self.cardinality(&core, &lightest));
        let gain = |row: &Row<C>| {
            let weight = row.lits().map(|lit| self.cost.weight_of(lit)).min();
            weight.map(|weight| weight.times(&row.degree))
        };
        let best = candidates.into_iter().flatten().rev().max_by_key(gain);
        let Some(best) = best else {
            return Err(search.state.store.refute(&core, &search.state.trail));
        };
        if core.terms.first().is_some_and(|term| term.weight > C::ONE) {
            search.add(&mut core, Usage::learned(3, search.state.clock))?;
        }
        self.cost.relax(best, search)?;
        if let Some((log, id)) = search.state.store.log.as_mut().zip(written) {
            log.discard(id);
        }
        Ok(())
    }

    /// The cardinality row that a sorted core gives over the cost's literals from this weight up.
    fn cardinality(&self, core: &Row<C>, lightest: &C) -> Option<Row<C>> {
        let mut core = core.clone();
        core.weaken(|term| self.cost.weight_of(term.lit) < *lightest);
        debug_assert!(!core.is_trivial());
        let least = core.fewest_needed()?;
        // The smallest terms can go as long as one literal fewer still does not suffice.
        let mut spare = core.degree.clone();
        core.terms[..least - 1].iter().for_each(|term| spare -= &term.weight);
        while let Some(term) = core.weaken_last_if(|term| term.weight < spare) {
            spare -= &term.weight;
        }
        core.reduce_to_cardinality(least);
        Some(core)
    }
}

fn next_stratum<C: Int>(heaviest: &C) -> C {
    heaviest.shifted_down(1).max(C::ONE)
}
