//! For callers that put one question after another to a search.

use super::{Search, Strategy};
use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Refuted, Slot, Usage};
use crate::lazy::relaxation::Advice;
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

    /// Takes this cube, and goes no further than its own node. Tells whether that may have a solution. The
    /// relaxation stops once the ticks reach `until`.
    pub(crate) fn enter(&mut self, cube: &[Lit], until: u64) -> Result<bool, Refuted> {
        self.follow(cube.iter().copied());
        let levels = cube
            .iter()
            .filter(|&&lit| self.state.trail.is_true(lit))
            .map(|lit| self.state.trail.level_of(lit.var()));
        self.state.backtrack(levels.max().unwrap_or(0));
        loop {
            let step = match self.propagate() {
                Err(conflict) => Err(conflict),
                Ok(()) if self.is_cube_refuted() => return Ok(false),
                Ok(()) if cube.iter().any(|&lit| !self.state.trail.is_true(lit)) => {
                    self.decide(until)
                }
                Ok(()) => {
                    let ticks = until.saturating_sub(self.state.ticks);
                    let relaxation = self
                        .relaxation
                        .as_mut()
                        .filter(|_| ticks > 0 && !self.state.trail.is_complete());
                    match relaxation.map(|relaxation| {
                        relaxation.advise(&mut self.state, ticks, self.stats.conflicts)
                    }) {
                        Some(Advice::Conflict(conflict)) => Err(conflict),
                        Some(Advice::Continue) => Ok(()),
                        _ => return Ok(true),
                    }
                }
            };
            if let Err(conflict) = step {
                self.learn_from(conflict)?;
            }
        }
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
