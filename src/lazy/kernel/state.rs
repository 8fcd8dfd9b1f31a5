//! The parts of a search that propagation and conflict analysis both work on.

use super::branching::Branching;
use super::integer::Int;
use super::store::{Reason, Store, Usage};
use super::trail::Trail;
use crate::problem::Lit;

pub(crate) struct State<C: Int> {
    pub(crate) trail: Trail,
    pub(crate) store: Store<C>,
    pub(crate) branching: Branching,
    /// Work done, in units of about one memory access. It schedules the search instead of the
    /// clock, so that a run repeats.
    pub(crate) ticks: u64,
    /// Conflicts since the last reduction, from 1.
    pub(crate) clock: u32,
    /// For each level, the last call of [`Self::lbd`] that met it; and the number of calls.
    level_marks: Vec<u64>,
    lbd_counts: u64,
}

impl<C: Int> State<C> {
    pub(crate) fn new(decay: f64) -> Self {
        Self {
            trail: Trail::new(),
            store: Store::new(),
            branching: Branching::new(decay),
            ticks: 0,
            clock: 1,
            level_marks: Vec::new(),
            lbd_counts: 0,
        }
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.undo_from(self.trail.end_of(level));
            self.trail.close_levels_above(level);
        }
    }

    /// Unassigns the literals from `position` on.
    #[inline]
    pub(crate) fn undo_from(&mut self, position: usize) {
        self.store.retreat(position, &self.trail);
        self.ticks += 3 * (self.trail.lits().len() - position) as u64;
        while self.trail.lits().len() > position {
            self.branching.on_unassign(self.trail.pop());
        }
    }

    /// The LBD: the number of decision levels among the false ones of `lits`.
    #[inline]
    pub(crate) fn lbd(&mut self, lits: impl Iterator<Item = Lit>) -> usize {
        self.lbd_counts += 1;
        self.level_marks.resize(self.level_marks.len().max(self.trail.level() + 1), 0);
        let mut lbd = 0;
        for lit in lits.filter(|&lit| self.trail.is_false(lit)) {
            let mark = &mut self.level_marks[self.trail.level_of(lit.var())];
            lbd += usize::from(std::mem::replace(mark, self.lbd_counts) != self.lbd_counts);
        }
        lbd
    }

    /// Notes that a conflict needed `reason`, whose literals are `lits`.
    #[inline]
    pub(crate) fn note_use(&mut self, reason: Reason, lits: impl Iterator<Item = Lit>) {
        let usage = self.store.usage(reason);
        if usage.is_learned() {
            let lbd = if usage.lbd() > 2 { self.lbd(lits).max(2) } else { usize::MAX };
            self.store.set_usage(reason, Usage::learned(lbd.min(usage.lbd()), self.clock));
        }
    }
}
