//! For callers that put one question after another to a search.

use super::{Search, Strategy};
use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Refuted, Slot, Usage};
use crate::problem::Lit;

impl<C: Int> Search<C> {
    pub(crate) fn of_rows(
        linear: &Linear,
        strategy: Strategy,
        widest_weight: usize,
        seed: u64,
    ) -> Result<Self, Refuted> {
        let (mut search, mut row) = (Self::new(strategy, widest_weight, seed), Row::default());
        search.add_variables(linear.variables);
        search.state.ticks += 20 * linear.rows.size() as u64;
        for index in 0..linear.rows.len() {
            row.set_to_input(linear, index);
            search.add(&mut row, Usage::PERMANENT)?;
        }
        Ok(search)
    }

    pub(crate) fn has_assumptions(&self) -> bool {
        !self.assumptions.is_empty()
    }

    /// Takes this cube, and keeps the decisions that it would have made for it.
    pub(crate) fn follow(&mut self, cube: impl Iterator<Item = Lit>) {
        self.cube.clear();
        self.cube.extend(cube);
        let (trail, mut rest) = (&self.state.trail, self.cube.iter());
        let departs = |&level: &usize| {
            let next = rest.find(|&&lit| !trail.is_true(lit) || trail.level_of(lit.var()) > level);
            next.is_some_and(|&lit| lit != trail.lits()[trail.end_of(level)])
        };
        let level = (0..trail.level()).find(departs).unwrap_or(trail.level());
        self.state.ticks += 10 + self.cube.len() as u64;
        self.state.backtrack(level);
    }

    /// Demands `Σ weight · lit < limit`, at the root. In a proof, that is the incumbent's ceiling plus `rewriting`.
    pub(crate) fn set_ceiling<'a>(
        &mut self,
        slot: Slot,
        terms: impl Iterator<Item = (&'a C, Lit)>,
        limit: &C,
        mut rewriting: Derivation,
    ) -> Result<(), Refuted>
    where
        C: 'a,
    {
        let mut row = Row::default();
        row.set(terms.map(|(weight, lit)| (weight.clone(), !lit)), C::ZERO);
        row.degree = row.total().minus(limit).plus(&C::ONE);
        let state = &mut self.state;
        if let Some(log) = &state.store.log {
            rewriting.add_cited(log.ceiling(), &C::ONE);
            row.derivation = rewriting;
        }
        state.ticks += 10 * row.terms.len() as u64;
        state.store.replace(slot, &mut row, &mut state.trail)
    }
}
