//! Clauses and cardinality rows, with their watches.
//!
//! A row that needs `d` true literals watches its first `d + 1`. Either none of those is false, or
//! all the unwatched ones are false and were so no later. Backtracking cannot break that, so it
//! costs nothing here. Binary clauses live in the watch lists alone.

use super::{Reason, Usage};
use crate::lazy::kernel::reason::ClauseId;
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

/// The words before a row's literals.
const LENGTH: usize = 0;
const DEGREE: usize = 1;
/// Where the last search for a new watch ended (Gent 2013). A row that watches all its literals
/// notes here the one whose falsity last forced the others.
const RESUME: usize = 2;
const USAGE: usize = 3;
const HEADER: usize = 4;

#[derive(Clone, Copy)]
struct Watch {
    /// A literal whose truth satisfies the clause; for a cardinality row, the watch's position.
    hint: u32,
    /// `BINARY`, or the row's id with `CARDINALITY` set where it is one.
    target: u32,
}

const BINARY: u32 = u32::MAX;
const CARDINALITY: u32 = 1 << 31;

fn lit(word: u32) -> Lit {
    Lit::from_code(word as usize)
}

fn word(lit: Lit) -> u32 {
    lit.code() as u32
}

/// Rows end to end, each a header and its literals.
#[derive(Default)]
pub(super) struct Arena(Vec<u32>);

impl Arena {
    #[inline]
    pub(super) fn lits(
        &self,
        id: ClauseId,
    ) -> impl ExactSizeIterator<Item = Lit> + DoubleEndedIterator {
        let start = id.0 as usize + HEADER;
        self.0[start..start + self.header(id, LENGTH)].iter().copied().map(lit)
    }

    pub(super) fn degree(&self, id: ClauseId) -> usize {
        self.header(id, DEGREE)
    }

    /// For a row that allows one false literal, and has forced the others: that literal.
    #[inline]
    pub(super) fn sole_cause(&self, id: ClauseId) -> Option<Lit> {
        let is_sole = self.header(id, LENGTH) == self.degree(id) + 1;
        is_sole.then(|| lit(self.0[id.0 as usize + HEADER + self.header(id, RESUME)]))
    }

    pub(super) fn usage(&self, id: ClauseId) -> Usage {
        Usage(self.0[id.0 as usize + USAGE])
    }

    pub(super) fn set_usage(&mut self, id: ClauseId, usage: Usage) {
        self.0[id.0 as usize + USAGE] = usage.0;
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ClauseId> {
        self.ids_from(0)
    }

    pub(super) fn ids_from(&self, start: usize) -> impl Iterator<Item = ClauseId> {
        let id_at = |start: usize| (start < self.0.len()).then_some(ClauseId(start as u32));
        std::iter::successors(id_at(start), move |&id| {
            id_at(id.0 as usize + HEADER + self.header(id, LENGTH))
        })
    }

    pub(super) fn size(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn header(&self, id: ClauseId, field: usize) -> usize {
        self.0[id.0 as usize + field] as usize
    }

    #[inline]
    fn split(&mut self, start: u32) -> (&mut [u32; HEADER], &mut [u32]) {
        let (header, rest) = self.0[start as usize..].split_first_chunk_mut().expect("a row");
        let length = header[LENGTH] as usize;
        (header, &mut rest[..length])
    }
}

#[derive(Default)]
pub(super) struct Clauses {
    pub(super) arena: Arena,
    /// By the literal whose falsity matters.
    watches: Vec<Vec<Watch>>,
    /// How much of the trail has been propagated.
    pub(super) head: usize,
}

impl Clauses {
    pub(super) fn grow(&mut self, variables: usize) {
        self.watches.resize_with(2 * variables, Vec::new);
    }

    /// Stores "at least `degree` of `lits`" and propagates it. The trail does not violate it, and
    /// it forces nothing on an earlier level.
    pub(super) fn attach(
        &mut self,
        lits: &mut [Lit],
        degree: usize,
        usage: Usage,
        trail: &mut Trail,
    ) -> Reason {
        if lits.len() == degree {
            debug_assert_eq!(trail.level(), 0);
            lits.iter().for_each(|&lit| trail.assign(lit, Reason::None));
            return Reason::None;
        }
        if trail.level() > 0 {
            let age = |lit: &Lit| match trail.is_false(*lit) {
                true => trail.lits().len() - trail.position_of(lit.var()),
                false => 0,
            };
            lits.select_nth_unstable_by_key(degree, age);
        }
        let reason = if let [first, second] = *lits {
            self.watch(first, Watch { hint: word(second), target: BINARY });
            self.watch(second, Watch { hint: word(first), target: BINARY });
            Reason::Binary(first, second)
        } else {
            let start = self.arena.size() as u32;
            assert!(
                self.arena.size() + lits.len() < (CARDINALITY >> 1) as usize,
                "too many clauses"
            );
            let resume = if lits.len() == degree + 1 { degree } else { degree + 1 };
            self.arena.0.extend([lits.len() as u32, degree as u32, resume as u32, usage.0]);
            self.arena.0.extend(lits.iter().copied().map(word));
            for (position, &lit) in lits[..=degree].iter().enumerate() {
                let watch = match degree {
                    1 => Watch { hint: word(lits[1 - position]), target: start },
                    _ => Watch { hint: position as u32, target: start | CARDINALITY },
                };
                self.watch(lit, watch);
            }
            if degree == 1 {
                Reason::Clause(ClauseId(start))
            } else {
                Reason::Cardinality(ClauseId(start))
            }
        };
        if trail.is_false(lits[degree]) {
            for &lit in &lits[..degree] {
                debug_assert!(!trail.is_false(lit));
                if trail.is_open(lit) {
                    trail.assign(lit, reason);
                }
            }
        }
        reason
    }

    #[inline]
    fn watch(&mut self, lit: Lit, watch: Watch) {
        super::push_lean(&mut self.watches[lit.code()], watch);
    }

    /// Each binary clause, once.
    pub(super) fn binaries(&self) -> impl Iterator<Item = [Lit; 2]> {
        self.watches.iter().enumerate().flat_map(|(code, watches)| {
            let own = watches.iter().filter(move |w| w.target == BINARY && code < w.hint as usize);
            own.map(move |watch| [Lit::from_code(code), lit(watch.hint)])
        })
    }

    /// Takes out every row but the binary clauses that the root does not satisfy.
    pub(super) fn detach_all(&mut self, trail: &Trail) -> Arena {
        for (code, watches) in self.watches.iter_mut().enumerate() {
            match trail.is_open(Lit::from_code(code)) {
                true => watches.retain(|w| w.target == BINARY && trail.is_open(lit(w.hint))),
                false => *watches = Vec::new(),
            }
        }
        std::mem::take(&mut self.arena)
    }

    /// Takes out the rows from this place in the arena on. It visits only their watch lists.
    pub(super) fn detach_from(&mut self, start: usize) -> Arena {
        let rest = Arena(self.arena.0.split_off(start));
        let mut is_clean = vec![false; self.watches.len()];
        for lit in rest.ids().flat_map(|id| rest.lits(id).take(rest.degree(id) + 1)) {
            if !std::mem::replace(&mut is_clean[lit.code()], true) {
                let stays =
                    |w: &Watch| w.target == BINARY || w.target & !CARDINALITY < start as u32;
                self.watches[lit.code()].retain(stays);
            }
        }
        rest
    }

    /// Propagates to a fixed point, or returns the violated row.
    pub(super) fn propagate(&mut self, trail: &mut Trail, ticks: &mut u64) -> Result<(), Reason> {
        while let Some(&assigned) = trail.lits().get(self.head) {
            self.head += 1;
            let falsified = !assigned;
            let mut watches = std::mem::take(&mut self.watches[falsified.code()]);
            *ticks += 2 + watches.len() as u64 / 2;
            let outcome = self.visit_all(falsified, &mut watches, trail, ticks);
            self.watches[falsified.code()] = watches;
            outcome?;
        }
        Ok(())
    }

    #[inline]
    fn visit_all(
        &mut self,
        falsified: Lit,
        watches: &mut Vec<Watch>,
        trail: &mut Trail,
        ticks: &mut u64,
    ) -> Result<(), Reason> {
        let (mut kept, mut next) = (0, 0);
        let mut outcome = Ok(());
        while let Some(mut watch) = watches.get(next).copied() {
            next += 1;
            let stays = if watch.target & CARDINALITY != 0 && watch.target != BINARY {
                self.visit_cardinality(falsified, watch, trail, ticks)
            } else if trail.is_true(lit(watch.hint)) {
                Ok(true)
            } else if watch.target == BINARY {
                let other = lit(watch.hint);
                force(other, Reason::Binary(other, falsified), trail).map(|()| true)
            } else {
                self.visit_clause(falsified, &mut watch, trail, ticks)
            };
            if !matches!(stays, Ok(false)) {
                watches[kept] = watch;
                kept += 1;
            }
            if let Err(conflict) = stays {
                outcome = Err(conflict);
                break;
            }
        }
        watches.drain(kept..next);
        outcome
    }

    /// Tells whether the watch stays.
    #[inline]
    fn visit_clause(
        &mut self,
        falsified: Lit,
        watch: &mut Watch,
        trail: &mut Trail,
        ticks: &mut u64,
    ) -> Result<bool, Reason> {
        *ticks += 3;
        let (header, lits) = self.arena.split(watch.target);
        let other = lits[0] ^ lits[1] ^ word(falsified);
        watch.hint = other;
        if trail.is_true(lit(other)) {
            return Ok(true);
        }
        let Some(found) = find_watch(lits, 2, &mut header[RESUME], trail, ticks) else {
            return force(lit(other), Reason::Clause(ClauseId(watch.target)), trail).map(|()| true);
        };
        let replacement = lits[found];
        if trail.is_true(lit(replacement)) {
            watch.hint = replacement;
            return Ok(true);
        }
        (lits[0], lits[1], lits[found]) = (other, replacement, word(falsified));
        self.watch(lit(replacement), *watch);
        Ok(false)
    }

    fn visit_cardinality(
        &mut self,
        falsified: Lit,
        watch: Watch,
        trail: &mut Trail,
        ticks: &mut u64,
    ) -> Result<bool, Reason> {
        *ticks += 3;
        let (start, position) = (watch.target & !CARDINALITY, watch.hint as usize);
        let (header, lits) = self.arena.split(start);
        let watched = header[DEGREE] as usize + 1;
        debug_assert_eq!(lit(lits[position]), falsified);
        if watched == lits.len() {
            header[RESUME] = watch.hint;
        } else if let Some(found) = find_watch(lits, watched, &mut header[RESUME], trail, ticks) {
            lits.swap(position, found);
            let replacement = lit(lits[position]);
            self.watch(replacement, watch);
            return Ok(false);
        }
        *ticks += watched as u64;
        let reason = Reason::Cardinality(ClauseId(start));
        let others = || lits[..watched].iter().copied().map(lit).filter(|&lit| lit != falsified);
        if others().any(|lit| trail.is_false(lit)) {
            return Err(reason);
        }
        for lit in others() {
            if trail.is_open(lit) {
                trail.assign(lit, reason);
            }
        }
        Ok(true)
    }
}

#[inline]
fn force(lit: Lit, reason: Reason, trail: &mut Trail) -> Result<(), Reason> {
    if trail.is_false(lit) {
        return Err(reason);
    }
    trail.assign(lit, reason);
    Ok(())
}

/// Looks once round the unwatched literals for one that is not false.
#[inline]
fn find_watch(
    lits: &[u32],
    watched: usize,
    resume: &mut u32,
    trail: &Trail,
    ticks: &mut u64,
) -> Option<usize> {
    let from = *resume as usize;
    let usable = |&word: &u32| !trail.is_false(lit(word));
    let found = match lits[from..].iter().position(usable) {
        Some(step) => Some(from + step),
        None => {
            *ticks += (lits.len() - watched) as u64 / 4;
            lits[watched..from].iter().position(usable).map(|step| watched + step)
        }
    };
    *resume = found.map_or(*resume, |found| found as u32);
    found
}
