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
    /// Conflicts since the last sweep, from 1.
    pub(crate) clock: u32,
    /// For each level, the count of glue in which it was last met.
    level_marks: Vec<u64>,
    glue_counts: u64,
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
            glue_counts: 0,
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

    /// The number of levels on which the false ones of `lits` became so.
    #[inline]
    pub(crate) fn glue(&mut self, lits: impl Iterator<Item = Lit>) -> usize {
        self.glue_counts += 1;
        self.level_marks.resize(self.level_marks.len().max(self.trail.level() + 1), 0);
        let mut glue = 0;
        for lit in lits.filter(|&lit| self.trail.is_false(lit)) {
            let mark = &mut self.level_marks[self.trail.level_of(lit.var())];
            glue += usize::from(std::mem::replace(mark, self.glue_counts) != self.glue_counts);
        }
        glue
    }

    /// Notes that a conflict needed `reason`, whose literals are `lits`.
    #[inline]
    pub(crate) fn note_use(&mut self, reason: Reason, lits: impl Iterator<Item = Lit>) {
        let usage = self.store.usage(reason);
        if usage.is_learned() {
            let glue = if usage.glue() > 2 { self.glue(lits).max(2) } else { usize::MAX };
            self.store.set_usage(reason, Usage::learned(glue.min(usage.glue()), self.clock));
        }
    }
}
