//! A totalizer: variables that count how many of a core's literals are true beyond the known least.
//!
//! With `least` known and outputs `y₁ ≥ y₂ ≥ …`, the sum of the literals is `least + Σ yᵢ`.
//! Outputs are made one at a time, and the newest stands for all the rest (Devriendt et al. 2021).

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, TotalizerProof};
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Refuted, Slot, Usage};
use crate::lazy::search::Search;
use crate::problem::Lit;

pub(super) struct Totalizer<C> {
    lits: Vec<Lit>,
    least: usize,
    /// What each output costs.
    pub(super) weight: C,
    outputs: Vec<Lit>,
    at_least: Slot,
    at_most: Slot,
    pub(super) proof: Option<TotalizerProof>,
}

impl<C: Int> Totalizer<C> {
    /// `core` is a cardinality row.
    pub(super) fn new(core: &mut Row<C>, weight: C, search: &mut Search<C>) -> Self {
        let State { store, trail, .. } = &mut search.state;
        Self {
            lits: core.lits().collect(),
            least: core.degree.to_count(),
            proof: store.log.as_mut().map(|log| TotalizerProof::new(log.keep(core, trail))),
            weight,
            outputs: Vec::new(),
            at_least: store.new_slot(),
            at_most: store.new_slot(),
        }
    }

    /// Defines the next output, at the root; `None` where all literals are counted.
    pub(super) fn extend(&mut self, search: &mut Search<C>) -> Result<Option<Lit>, Refuted> {
        let uncounted = self.lits.len() - self.least - self.outputs.len();
        if uncounted == 0 {
            return Ok(None);
        }
        let output = Lit::from(search.add_variables(1));
        let State { store, trail, .. } = &mut search.state;
        let [by_order, by_at_most, by_at_least] = match self.proof.as_mut().zip(store.log.as_mut())
        {
            Some((proof, log)) => proof.extend((&self.lits, self.least), output, log, trail),
            None => <[Derivation; 3]>::default(),
        };
        if let Some(&previous) = self.outputs.last() {
            let mut order =
                Row { derivation: by_order, ..Row::cardinality([previous, !output], 1) };
            search.add(&mut order, Usage::PERMANENT)?;
        }
        let complements = self.lits.iter().map(|&lit| !lit);
        let earlier = self.outputs.iter().copied();
        let mut at_most =
            Row::cardinality(complements.chain(earlier), self.lits.len() - self.least);
        at_most.terms.push(Term { weight: C::from_count(uncounted), lit: output });
        self.outputs.push(output);
        let unused = self.outputs.iter().map(|&output| !output);
        let all = self.lits.iter().copied().chain(unused);
        let mut at_least = Row::cardinality(all, self.least + self.outputs.len());
        (at_most.derivation, at_least.derivation) = (by_at_most, by_at_least);
        let state = &mut search.state;
        state.store.replace(self.at_most, &mut at_most, &mut state.trail)?;
        state.store.replace(self.at_least, &mut at_least, &mut state.trail)?;
        Ok(Some(output))
    }
}
