//! Diving: now and then the search rounds one variable after another, without probing, to reach a
//! solution soon. What it learns on the way is kept.

use fastrand::Rng;

use super::pseudocost::distance;
use crate::problem::{Lit, Var};
use crate::simplex::Simplex;

/// A dive ends after this many conflicts, and dives take at most one tick in this many.
const MAX_CONFLICTS: u64 = 8;
const ONE_TICK_IN: u64 = 10;

pub(super) struct Diver {
    /// The ticks and the conflicts at the start of the dive that is under way.
    current: Option<(u64, u64)>,
    spent: u64,
    dives: u64,
    rng: Rng,
}

impl Diver {
    pub(super) fn new(rng: Rng) -> Self {
        Self { current: None, spent: 0, dives: 0, rng }
    }

    pub(super) fn is_diving(&self) -> bool {
        self.current.is_some()
    }

    /// Called at the root.
    pub(super) fn start_if_due(&mut self, ticks: u64, conflicts: u64) {
        if !self.is_diving() && ONE_TICK_IN * self.spent <= ticks {
            (self.current, self.dives) = (Some((ticks, conflicts)), self.dives + 1);
        }
    }

    /// Tells whether a dive has just ended, so that the search should return to the root.
    pub(super) fn end_if_due(&mut self, ticks: u64, conflicts: u64) -> bool {
        let ended = self.current.take_if(|(_, before)| conflicts >= *before + MAX_CONFLICTS);
        ended.inspect(|(start, _)| self.spent += ticks - start).is_some()
    }

    /// Rounding towards the costly value tends to keep the rows satisfiable. Every other dive does that.
    pub(super) fn choose(&mut self, fractional: &[Var], simplex: &Simplex) -> Option<Lit> {
        let choices = fractional.iter().map(|&var| {
            let lit = match simplex.cost(var.index()) {
                cost if self.dives % 2 == 1 && cost.abs() > 1e-7 => var.lit(cost > 0.0),
                _ => var.lit(simplex.value(var.index()) > 0.5),
            };
            let noise = if self.dives > 2 { 0.2 * self.rng.f64() } else { 0.0 };
            (distance(lit, simplex) + noise, lit)
        });
        choices.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, lit)| lit)
    }
}
