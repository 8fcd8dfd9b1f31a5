//! General rows, with their watches (Chai and Kuehlmann 2005; Devriendt 2020).
//!
//! A row's *surplus* is the weight of its watched literals that are not false, less its degree and
//! its largest weight. While that is not negative the row can force nothing. Otherwise every
//! literal that is not false is watched, and the surplus gives the row's true slack. Backtracking
//! adds back what propagation took away.
//!
//! A row that would watch much of itself anyway watches everything, and never moves a watch.

use super::{Reason, Usage};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::reason::GeneralId;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::trail::{Moment, Trail};
use crate::problem::Lit;

pub(super) struct Header<C> {
    start: u32,
    end: u32,
    degree: C,
    pub(super) usage: Usage,
    /// Where the last search for watches ended.
    resume: u32,
    /// When no unwatched literal was left that is not false.
    exhausted: Moment,
    /// The terms before `assigned_end` all had values at the moment `assigned`.
    assigned: Moment,
    assigned_end: u32,
}

struct Watch<W> {
    weight: W,
    row: u32,
    /// The term's place in the arena, or `PINNED`.
    term: u32,
}

const PINNED: u32 = u32::MAX;
/// A row that must watch more than one term in this many watches all of them.
const PIN_FROM_ONE_IN: usize = 8;

/// Rows end to end, each with its largest weight first.
pub(super) struct Arena<C: Int> {
    headers: Vec<Header<C>>,
    terms: Vec<Term<C::Stored>>,
}

impl<C: Int> Default for Arena<C> {
    fn default() -> Self {
        Self { headers: Vec::new(), terms: Vec::new() }
    }
}

impl<C: Int> Arena<C> {
    pub(super) fn ids(&self) -> impl Iterator<Item = GeneralId> + use<C> {
        (0..self.headers.len() as u32).map(GeneralId)
    }

    pub(super) fn header(&self, id: GeneralId) -> &Header<C> {
        &self.headers[id.0 as usize]
    }

    pub(super) fn set_usage(&mut self, id: GeneralId, usage: Usage) {
        self.headers[id.0 as usize].usage = usage;
    }

    /// The terms and the degree.
    pub(super) fn get(&self, id: GeneralId) -> (&[Term<C::Stored>], &C) {
        let header = self.header(id);
        (&self.terms[header.start as usize..header.end as usize], &header.degree)
    }

    pub(super) fn size(&self) -> usize {
        self.terms.len()
    }
}

pub(super) struct General<C: Int> {
    pub(super) arena: Arena<C>,
    /// By row, apart from the headers: most visits touch nothing else.
    surplus: Vec<C>,
    /// By term.
    watched: Vec<bool>,
    /// By the literal whose falsity matters; only as long as the rows need.
    watches: Vec<Vec<Watch<C::Stored>>>,
    /// How much of the trail has been propagated.
    pub(super) head: usize,
    false_terms: Vec<(u32, u32)>,
}

impl<C: Int> General<C> {
    pub(super) fn new() -> Self {
        Self {
            arena: Arena::default(),
            surplus: Vec::new(),
            watched: Vec::new(),
            watches: Vec::new(),
            head: 0,
            false_terms: Vec::new(),
        }
    }

    /// Stores a sorted row and propagates it. The trail does not violate it, it forces nothing on
    /// an earlier level, and its false literals have been propagated.
    pub(super) fn attach(&mut self, row: &Row<C>, usage: Usage, trail: &mut Trail) -> GeneralId {
        let id = self.arena.headers.len() as u32;
        let start = self.arena.size() as u32;
        self.arena.terms.extend(row.stored_terms());
        let end = self.arena.size().try_into().expect("too many terms");
        self.watched.resize(self.arena.size(), false);
        self.arena.headers.push(Header {
            start,
            end,
            degree: row.degree.clone(),
            usage,
            resume: start,
            exhausted: Moment::NEVER,
            assigned: Moment::NEVER,
            assigned_end: start,
        });
        let chosen = self.choose_watches(row, start, trail);
        let pinned = chosen * PIN_FROM_ONE_IN > row.terms.len();
        let mut surplus = C::ZERO.minus(&row.degree).minus(&row.terms[0].weight);
        for (term, place) in row.terms.iter().zip(start..) {
            if pinned || self.watched[place as usize] {
                self.watch(id, place, pinned);
                if !trail.is_false(term.lit) {
                    surplus += &term.weight;
                }
            }
        }
        if pinned {
            self.arena.headers[id as usize].exhausted = Moment::ALWAYS;
        }
        self.surplus.push(surplus);
        if self.surplus[id as usize].below_zero() {
            let outcome = self.force(id, trail, &mut 0);
            debug_assert!(outcome.is_ok());
        }
        GeneralId(id)
    }

    /// Marks enough weight to watch, taking false literals last and the newest of them first.
    fn choose_watches(&mut self, row: &Row<C>, start: u32, trail: &Trail) -> usize {
        let mut missing = row.degree.plus(&row.terms[0].weight);
        let mut chosen = 0;
        let mut choose = |index: usize| {
            self.watched[start as usize + index] = true;
            chosen += 1;
            missing -= &row.terms[index].weight;
            missing <= C::ZERO
        };
        self.false_terms.clear();
        for (index, term) in row.terms.iter().enumerate() {
            if trail.is_false(term.lit) {
                debug_assert!(trail.position_of(term.lit.var()) < self.head);
                self.false_terms.push((!(trail.level_of(term.lit.var()) as u32), index as u32));
            } else if choose(index) {
                return chosen;
            }
        }
        self.false_terms.sort_unstable();
        self.false_terms.iter().any(|&(_, index)| choose(index as usize));
        chosen
    }

    #[inline]
    fn watch(&mut self, row: u32, place: u32, pinned: bool) {
        let Term { weight, lit } = self.arena.terms[place as usize].clone();
        if lit.code() >= self.watches.len() {
            self.watches.resize_with(lit.code() + 1, Vec::new);
        }
        self.watched[place as usize] = true;
        let term = if pinned { PINNED } else { place };
        super::push_lean(&mut self.watches[lit.code()], Watch { weight, row, term });
    }

    /// Removes a row, at the root. Its terms stay in the arena until the next reduction.
    pub(super) fn detach(&mut self, id: GeneralId) {
        let header = &mut self.arena.headers[id.0 as usize];
        for place in header.start as usize..header.end as usize {
            if self.watched[place] {
                self.watches[self.arena.terms[place].lit.code()].retain(|watch| watch.row != id.0);
            }
        }
        (header.end, header.degree) = (header.start, C::ZERO);
    }

    /// Takes out the rows from this one on, which are then numbered from zero.
    pub(super) fn detach_from(&mut self, first: usize) -> Arena<C> {
        let start =
            self.arena.headers.get(first).map_or(self.arena.size() as u32, |header| header.start);
        let mut headers = self.arena.headers.split_off(first);
        headers.iter_mut().for_each(|header| {
            (header.start, header.end) = (header.start - start, header.end - start)
        });
        let terms = self.arena.terms.split_off(start as usize);
        let mut is_clean = vec![false; self.watches.len()];
        for (term, is_watched) in terms.iter().zip(self.watched.drain(start as usize..)) {
            if is_watched && !std::mem::replace(&mut is_clean[term.lit.code()], true) {
                self.watches[term.lit.code()].retain(|watch| watch.row < first as u32);
            }
        }
        self.surplus.truncate(first);
        Arena { headers, terms }
    }

    /// Undoes the propagation of the trail from `position` on, before those literals are popped.
    #[inline]
    pub(super) fn retreat(&mut self, position: usize, trail: &Trail) {
        for &assigned in trail.lits().get(position..self.head).unwrap_or_default() {
            for watch in self.watches.get((!assigned).code()).into_iter().flatten() {
                self.surplus[watch.row as usize] += &C::load(&watch.weight);
            }
        }
        self.head = self.head.min(position);
    }

    /// Propagates until a literal is forced or the trail is done, or returns the violated row.
    pub(super) fn propagate(&mut self, trail: &mut Trail, ticks: &mut u64) -> Result<(), Reason> {
        let end = trail.lits().len();
        while self.head < end && trail.lits().len() == end {
            let falsified = !trail.lits()[self.head];
            self.head += 1;
            if self.watches.get(falsified.code()).is_some_and(|watches| !watches.is_empty()) {
                self.visit_all(falsified, trail, ticks)?;
            }
        }
        Ok(())
    }

    fn visit_all(
        &mut self,
        falsified: Lit,
        trail: &mut Trail,
        ticks: &mut u64,
    ) -> Result<(), Reason> {
        let mut watches = std::mem::take(&mut self.watches[falsified.code()]);
        *ticks += 2 + watches.len() as u64;
        let mut outcome = Ok(());
        watches.retain(|watch| {
            let row = watch.row as usize;
            self.surplus[row] -= &C::load(&watch.weight);
            // After a conflict the remaining rows are only kept in step, for `retreat`.
            if self.surplus[row].below_zero() && outcome.is_ok() {
                self.find_watches(watch.row, trail, ticks);
                if self.surplus[row].below_zero() {
                    outcome = self.force(watch.row, trail, ticks);
                }
            }
            let stays = watch.term == PINNED || self.surplus[row].below_zero();
            if !stays {
                self.watched[watch.term as usize] = false;
            }
            stays
        });
        self.watches[falsified.code()] = watches;
        outcome
    }

    #[inline]
    fn find_watches(&mut self, row: u32, trail: &Trail, ticks: &mut u64) {
        let Header { start, end, resume, exhausted, .. } = self.arena.headers[row as usize];
        *ticks += 3;
        if trail.keeps(exhausted) {
            return;
        }
        for (steps, place) in (resume..end).chain(start..resume).enumerate() {
            let term = &self.arena.terms[place as usize];
            if !self.watched[place as usize] && !trail.is_false(term.lit) {
                self.surplus[row as usize] += &C::load(&term.weight);
                self.watch(row, place, false);
                if !self.surplus[row as usize].below_zero() {
                    self.arena.headers[row as usize].resume = place;
                    *ticks += 2 + steps as u64 / 2;
                    return;
                }
            }
        }
        *ticks += u64::from(end - start) / 2;
        self.arena.headers[row as usize].exhausted = trail.now();
    }

    /// Makes true every open literal that weighs more than the slack.
    #[inline]
    fn force(&mut self, row: u32, trail: &mut Trail, ticks: &mut u64) -> Result<(), Reason> {
        let reason = Reason::General(GeneralId(row));
        let header = &mut self.arena.headers[row as usize];
        let largest = C::load(&self.arena.terms[header.start as usize].weight);
        let slack = self.surplus[row as usize].plus(&largest);
        if slack.below_zero() {
            return Err(reason);
        }
        let slack = slack.store();
        let from = if trail.keeps(header.assigned) { header.assigned_end } else { header.start };
        let mut place = from;
        for term in &self.arena.terms[from as usize..header.end as usize] {
            if term.weight <= slack {
                break;
            }
            if trail.is_open(term.lit) {
                trail.assign(term.lit, reason);
            }
            place += 1;
        }
        if place > from {
            *ticks += u64::from(place - from) / 2;
            (header.assigned, header.assigned_end) = (trail.now(), place);
        }
        Ok(())
    }
}
