//! Deletes the learned constraints that are least likely to be needed again, and packs the rest.
//!
//! It runs at the root, where no reason is in use, so rows may move freely.

use std::cmp::Reverse;

use super::{Reason, Refuted, Slot, Store, Usage};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::reason::ClauseId;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

/// A clause of this glue always stays. One of the next glue stays while it is used, and so does a
/// general row, which is dearer, of the first.
const LASTING_GLUE: usize = 2;
const USEFUL_GLUE: usize = 5;
/// Of the other learned rows, the most recently used third stays.
const KEEP_ONE_IN: usize = 3;

/// Lower is worth more.
type Rank = (Reverse<u32>, usize, usize);

/// `None` for a row that stays in any case.
fn rank(usage: Usage, length: usize, general: bool) -> Option<Rank> {
    let used = usage.last_used() > 0;
    let safe = match general {
        false => usage.glue() <= LASTING_GLUE || used && usage.glue() <= USEFUL_GLUE,
        true => !usage.is_learned() || used && usage.glue() <= LASTING_GLUE,
    };
    (!safe).then_some((Reverse(usage.last_used()), usage.glue(), length))
}

impl<C: Int> Store<C> {
    /// The root must be fully propagated. With `shed`, no learned row stays.
    pub(crate) fn sweep(&mut self, shed: bool, trail: &mut Trail) -> Result<(), Refuted> {
        let cutoff = self.cutoff();
        let stays = |usage: Usage, length: usize, general: bool| match shed {
            true => !usage.is_learned(),
            false => rank(usage, length, general).is_none_or(|rank| Some(rank) < cutoff),
        };
        let mut row = Row::default();
        self.log.iter_mut().for_each(|log| log.begin_sweep(trail));

        let clauses = self.clauses.detach_all(trail);
        let general = self.general.detach_all();
        let mut slotted: Vec<_> = (self.slots.iter_mut().enumerate())
            .filter_map(|(slot, id)| Some((Reverse(id.take()?), Slot(slot))))
            .collect();
        slotted.sort_unstable_by_key(|&(id, _)| id);
        for id in clauses.ids() {
            let (lits, usage) = (clauses.lits(id), clauses.usage(id));
            if stays(usage, lits.len(), false) {
                row.set(lits.map(|lit| (C::ONE, lit)), C::from_count(clauses.degree(id)));
                self.log
                    .iter()
                    .for_each(|log| row.derivation = log.before_sweep(Reason::Clause(id)));
                self.add(&mut row, usage.aged(), trail)?;
            }
        }
        for id in general.ids() {
            let usage = general.header(id).usage;
            if stays(usage, general.get(id).0.len(), true) {
                row.set_to_stored(general.get(id));
                self.log
                    .iter()
                    .for_each(|log| row.derivation = log.before_sweep(Reason::General(id)));
                match slotted.pop_if(|(slotted, _)| slotted.0 == id) {
                    Some((_, slot)) => self.replace(slot, &mut row, trail)?,
                    None => self.add(&mut row, usage.aged(), trail)?,
                }
            }
        }
        self.log.iter_mut().for_each(|log| log.end_sweep(trail));
        self.swept = self.clauses.arena.size();
        Ok(())
    }

    /// The clauses learned since the last sweep that are likely to outlast the next, best first.
    pub(crate) fn new_useful_clauses(&self) -> Vec<(Reason, Vec<Lit>)> {
        let arena = &self.clauses.arena;
        let is_useful = |&id: &ClauseId| {
            let usage = arena.usage(id);
            id.0 as usize >= self.swept
                && usage.is_learned()
                && arena.degree(id) == 1
                && usage.glue() <= USEFUL_GLUE + 1
        };
        let mut ids: Vec<_> = arena.ids().filter(is_useful).collect();
        ids.sort_by_key(|&id| arena.usage(id).glue());
        ids.into_iter().map(|id| (Reason::Clause(id), arena.lits(id).collect())).collect()
    }

    /// Marks a learned clause for deletion, and returns the usage for one of `length` that replaces it.
    pub(crate) fn retire(&mut self, clause: Reason, length: usize) -> Usage {
        let usage = self.usage(clause);
        self.set_usage(clause, Usage::learned(usize::MAX, 0));
        Usage::learned(usage.glue().min(length), usage.last_used())
    }

    /// The rank from which rows are deleted.
    fn cutoff(&self) -> Option<Rank> {
        let clauses = self.clauses.arena.ids().map(|id| (Reason::Clause(id), false));
        let general = self.general.arena.ids().map(|id| (Reason::General(id), true));
        let mut ranks: Vec<Rank> = (clauses.chain(general))
            .filter_map(|(row, general)| rank(self.usage(row), self.length(row), general))
            .collect();
        let kept = ranks.len() / KEEP_ONE_IN;
        (kept < ranks.len()).then(|| *ranks.select_nth_unstable(kept).1)
    }
}
