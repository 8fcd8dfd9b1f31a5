//! Reduces the clause database: deletes the learned constraints that are least likely to be needed
//! again, and packs the rest.
//!
//! It runs at the root, where no reason is in use, so rows may move freely. The problem's own rows
//! come first in the arenas, and keep their places and watches until many variables have been fixed.

use std::cmp::Reverse;

use super::{Reason, Refuted, Slot, Store, Usage};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::reason::{ClauseId, GeneralId};
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

/// Tier 1: a clause with an LBD (glue) of at most 2 is never deleted. A general row costs more to
/// propagate, so with that LBD it is kept only while conflicts keep using it.
const TIER_1_LBD: usize = 2;
/// Tier 2: a clause is kept while conflicts keep using it.
pub(super) const TIER_2_LBD: usize = 5;
/// Of the other learned rows, the most recently used third stays.
const KEEP_ONE_IN: usize = 3;

/// All rows are simplified once one in this many variables has been fixed since the last time.
const FIXED_ONE_IN: usize = 50;

/// The rows at the start of the arenas that a reduction leaves alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Settled {
    /// Where they end among the clauses, and among the general rows.
    clause_words: usize,
    general_rows: usize,
    size: usize,
    /// The root's literals when they were last simplified.
    units: usize,
}

/// Lower is worth more.
type Rank = (Reverse<u32>, usize, usize);

/// `None` for a row that stays in any case.
fn rank(usage: Usage, length: usize, general: bool) -> Option<Rank> {
    let used = usage.last_used() > 0;
    let safe = match general {
        false => usage.lbd() <= TIER_1_LBD || used && usage.lbd() <= TIER_2_LBD,
        true => !usage.is_learned() || used && usage.lbd() <= TIER_1_LBD,
    };
    (!safe).then_some((Reverse(usage.last_used()), usage.lbd(), length))
}

impl<C: Int> Store<C> {
    /// The root must be fully propagated. With `shed`, no learned row stays.
    pub(crate) fn reduce(&mut self, shed: bool, trail: &mut Trail) -> Result<(), Refuted> {
        let units = trail.end_of(0);
        // A proof names the rows by their places, and is told of all of them anew.
        let is_whole = self.log.is_some()
            || FIXED_ONE_IN * (units - self.settled.units) > trail.variables() - units;
        if is_whole {
            self.settled = Settled { units, ..Settled::default() };
        } else {
            self.settle_permanent_rows();
        }
        let (threshold, Settled { clause_words, general_rows, .. }) =
            (self.threshold(), self.settled);
        let stays = |usage: Usage, length: usize, general: bool| match shed {
            true => !usage.is_learned(),
            false => rank(usage, length, general).is_none_or(|rank| Some(rank) < threshold),
        };
        let mut row = Row::default();
        self.log.iter_mut().for_each(|log| log.begin_reduce(trail));

        let clauses = if is_whole {
            self.clauses.detach_all(trail)
        } else {
            self.clauses.detach_from(clause_words)
        };
        let general = self.general.detach_from(general_rows);
        let mut slotted: Vec<_> = (self.slots.iter_mut().enumerate())
            .filter_map(|(slot, id)| {
                Some((Reverse(GeneralId(id.take()?.0 - general_rows as u32)), Slot(slot)))
            })
            .collect();
        slotted.sort_unstable();
        for id in clauses.ids() {
            let (lits, usage) = (clauses.lits(id), clauses.usage(id));
            if stays(usage, lits.len(), false) {
                row.set(lits.map(|lit| (C::ONE, lit)), C::from_count(clauses.degree(id)));
                self.log
                    .iter()
                    .for_each(|log| row.derivation = log.before_reduce(Reason::Clause(id)));
                self.add(&mut row, usage.aged(), trail)?;
            }
        }
        for id in general.ids() {
            let usage = general.header(id).usage;
            if stays(usage, general.get(id).0.len(), true) {
                row.set_to_stored(general.get(id));
                self.log
                    .iter()
                    .for_each(|log| row.derivation = log.before_reduce(Reason::General(id)));
                match slotted.pop_if(|(slotted, _)| slotted.0 == id) {
                    Some((_, slot)) => self.replace(slot, &mut row, trail)?,
                    None => self.add(&mut row, usage.aged(), trail)?,
                }
            }
        }
        self.log.iter_mut().for_each(|log| log.end_reduce(trail));
        self.reduced = self.clauses.arena.size();
        Ok(())
    }

    fn settle_permanent_rows(&mut self) {
        let (clauses, general, settled) =
            (&self.clauses.arena, &self.general.arena, &mut self.settled);
        let learned =
            clauses.ids_from(settled.clause_words).find(|&id| clauses.usage(id).is_learned());
        let end = learned.map_or(clauses.size(), |id| id.0 as usize);
        settled.size += end - std::mem::replace(&mut settled.clause_words, end);
        let first_slot = self.slots.iter().flatten().min();
        for id in general.ids().skip(settled.general_rows) {
            // A row that another has replaced is left empty.
            let length = general.get(id).0.len();
            if length == 0 || general.header(id).usage.is_learned() || first_slot == Some(&id) {
                break;
            }
            (settled.general_rows, settled.size) =
                (settled.general_rows + 1, settled.size + length);
        }
    }

    /// Roughly the terms that the next reduction will look at.
    pub(crate) fn unsettled_size(&self) -> usize {
        self.size() - self.settled.size
    }

    /// The clauses learned since the last reduction that are likely to outlast the next, best first.
    pub(crate) fn new_useful_clauses(&self) -> Vec<(Reason, Vec<Lit>)> {
        let arena = &self.clauses.arena;
        let is_useful = |&id: &ClauseId| {
            let usage = arena.usage(id);
            usage.is_learned() && arena.degree(id) == 1 && usage.lbd() <= TIER_2_LBD + 1
        };
        let mut ids: Vec<_> = arena
            .ids_from(self.reduced)
            .filter(is_useful)
            .map(|id| (arena.usage(id).lbd(), id))
            .collect();
        ids.sort_unstable();
        ids.into_iter().map(|(_, id)| (Reason::Clause(id), arena.lits(id).collect())).collect()
    }

    /// Marks a learned clause for deletion, and returns the usage for one of `length` that replaces it.
    pub(crate) fn retire(&mut self, clause: Reason, length: usize) -> Usage {
        let usage = self.usage(clause);
        self.set_usage(clause, Usage::learned(usize::MAX, 0));
        Usage::learned(usage.lbd().min(length), usage.last_used())
    }

    /// The rank from which rows are deleted.
    fn threshold(&self) -> Option<Rank> {
        let clauses = self
            .clauses
            .arena
            .ids_from(self.settled.clause_words)
            .map(|id| (Reason::Clause(id), false));
        let general = self
            .general
            .arena
            .ids()
            .skip(self.settled.general_rows)
            .map(|id| (Reason::General(id), true));
        let mut ranks: Vec<Rank> = (clauses.chain(general))
            .filter_map(|(row, general)| rank(self.usage(row), self.length(row), general))
            .collect();
        let kept = ranks.len() / KEEP_ONE_IN;
        (kept < ranks.len()).then(|| *ranks.select_nth_unstable(kept).1)
    }
}
