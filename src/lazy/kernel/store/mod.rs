//! All constraints of a search, each kept in the kind of row that propagates it fastest.

mod clauses;
mod export;
mod general;
mod reduce;
mod transient;
mod usage;

use std::cell::RefCell;

use clauses::Clauses;
use general::General;
use transient::Transients;
pub(crate) use usage::Usage;

use super::inequality::Inequality;
use super::integer::Int;
use super::proof::{Derivation, Id, Log};
use super::reason::GeneralId;
pub(crate) use super::reason::Reason;
use super::row::{Row, Term};
use super::trail::Trail;
use crate::canonical::Linear;
use crate::problem::Lit;

/// The constraints have no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refuted;

/// A place for a row that stronger ones will replace, such as the bound on the cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(usize);

pub(crate) struct Store<C: Int> {
    clauses: Clauses,
    general: General<C>,
    transients: Transients<C>,
    slots: Vec<Option<GeneralId>>,
    lits: Vec<Lit>,
    /// How much of the clauses' arena the last reduction left.
    reduced: usize,
    settled: reduce::Settled,
    /// Present where a proof is written.
    pub(crate) log: Option<Log>,
    /// Where the search is watched instead, the rows that its derivation cites by their places.
    pub(crate) cited: Option<RefCell<Vec<Inequality>>>,
}

impl<C: Int> Store<C> {
    pub(crate) fn new() -> Self {
        Self {
            clauses: Clauses::default(),
            general: General::new(),
            transients: Transients::new(),
            slots: Vec::new(),
            lits: Vec::new(),
            reduced: 0,
            settled: reduce::Settled::default(),
            log: None,
            cited: None,
        }
    }

    pub(crate) fn grow(&mut self, variables: usize) {
        self.clauses.grow(variables);
    }

    /// Roughly the number of terms that are held.
    pub(crate) fn size(&self) -> usize {
        self.clauses.arena.size() + self.general.arena.size()
    }

    /// Adds any row, at the root.
    pub(crate) fn add(
        &mut self,
        row: &mut Row<C>,
        usage: Usage,
        trail: &mut Trail,
    ) -> Result<(), Refuted> {
        if self.simplify_at_root(row, trail)? {
            self.attach(row, usage, trail);
        }
        Ok(())
    }

    /// Adds a normalized row that the trail does not violate, and that forces nothing on an
    /// earlier level.
    pub(crate) fn attach(&mut self, row: &Row<C>, usage: Usage, trail: &mut Trail) {
        let id = self.log.as_mut().map(|log| log.write(row, trail));
        let reason = if row.terms[0].weight == C::ONE {
            self.lits.clear();
            self.lits.extend(row.lits());
            self.clauses.attach(&mut self.lits, row.degree.to_count(), usage, trail)
        } else {
            Reason::General(self.general.attach(row, usage, trail))
        };
        self.file(reason, id, trail);
    }

    fn file(&mut self, reason: Reason, id: Option<Id>, trail: &Trail) {
        if let Some((log, id)) = self.log.as_mut().zip(id) {
            log.file(reason, id, trail);
        }
    }

    /// Notes a row that the root violates.
    pub(crate) fn refute(&mut self, row: &Row<C>, trail: &Trail) -> Refuted {
        if let Some(log) = &mut self.log {
            log.write(row, trail);
        }
        Refuted
    }

    /// Tells whether anything is left of the row.
    fn simplify_at_root(&mut self, row: &mut Row<C>, trail: &Trail) -> Result<bool, Refuted> {
        debug_assert_eq!(trail.level(), 0);
        row.use_units(trail);
        if row.total() < row.degree {
            return Err(self.refute(row, trail));
        }
        row.normalize();
        Ok(!row.is_trivial())
    }

    /// Propagates a row here and now, without watching it, or returns it as violated.
    ///
    /// Only clauses are learned from it. So a proof needs no more than a `sum` that propagates
    /// whatever the row does, which spares it all weakening and rounding. With a `guard`, which is true
    /// now, the row holds only where that does.
    pub(crate) fn apply_once(
        &mut self,
        (row, guard): (&mut Row<C>, Option<Lit>),
        sum: &Derivation,
        trail: &mut Trail,
    ) -> Result<(), Reason> {
        let slack = row.slack(trail);
        // Only the false literals, and those that it forces, have a part in it.
        row.weaken(|term| {
            !trail.is_false(term.lit)
                && (slack.below_zero() || term.weight <= slack || trail.is_true(term.lit))
        });
        if !slack.below_zero() && row.lits().all(|lit| trail.is_false(lit)) {
            return Ok(());
        }
        row.sort();
        let id = self.transients.push(row, guard, trail);
        if let Some(log) = &mut self.log {
            log.push_transient(id.depth(), sum, trail);
        }
        if slack.below_zero() {
            return Err(Reason::Transient(id));
        }
        for lit in row.lits() {
            if trail.is_open(lit) {
                trail.assign(lit, Reason::Transient(id));
            }
        }
        Ok(())
    }

    pub(crate) fn new_slot(&mut self) -> Slot {
        self.slots.push(None);
        Slot(self.slots.len() - 1)
    }

    /// Puts `row` in place of the slot's earlier row, at the root.
    pub(crate) fn replace(
        &mut self,
        slot: Slot,
        row: &mut Row<C>,
        trail: &mut Trail,
    ) -> Result<(), Refuted> {
        if let Some(earlier) = self.slots[slot.0].take() {
            self.general.detach(earlier);
            self.log.iter_mut().for_each(|log| log.forget(Reason::General(earlier), trail));
        }
        if self.simplify_at_root(row, trail)? {
            let id = self.log.as_mut().map(|log| log.write(row, trail));
            let place = self.general.attach(row, Usage::PERMANENT, trail);
            self.slots[slot.0] = Some(place);
            self.file(Reason::General(place), id, trail);
        }
        Ok(())
    }

    /// Propagates to a fixed point, cheap rows first, or returns the violated row.
    pub(crate) fn propagate(&mut self, trail: &mut Trail, ticks: &mut u64) -> Result<(), Reason> {
        loop {
            self.clauses.propagate(trail, ticks)?;
            if self.general.head == trail.lits().len() {
                return Ok(());
            }
            self.general.propagate(trail, ticks)?;
        }
    }

    /// Undoes the propagation of the trail from `position` on, before those literals are popped.
    #[inline]
    pub(crate) fn retreat(&mut self, position: usize, trail: &Trail) {
        self.clauses.head = self.clauses.head.min(position);
        self.general.retreat(position, trail);
    }

    /// Backtracks, for a caller that keeps no order of variables.
    pub(crate) fn undo_to(&mut self, level: usize, trail: &mut Trail) {
        let position = trail.end_of(level);
        self.retreat(position, trail);
        while trail.lits().len() > position {
            trail.pop();
        }
        trail.close_levels_above(level);
    }

    pub(crate) fn load_input(&self, linear: &Linear, index: usize, row: &mut Row<C>) {
        row.set_to_input(linear, index);
        if let Some(log) = &self.log {
            row.derivation = log.input(index);
        }
    }

    #[inline]
    pub(crate) fn load(&self, reason: Reason, row: &mut Row<C>) {
        self.copy(reason, row);
        match &self.log {
            Some(log) => row.derivation.add_cited(log.id_of(reason), &C::ONE),
            None => self.cite(row),
        }
    }

    /// Starts the row's derivation, if the search is watched.
    #[inline]
    pub(crate) fn cite(&self, row: &mut Row<C>) {
        if let Some(mut cited) = self.cited.as_ref().map(RefCell::borrow_mut) {
            row.derivation = Derivation::of(cited.len() as Id);
            cited.push(Inequality::of(row));
        }
    }

    /// Without a derivation.
    #[inline]
    pub(crate) fn copy(&self, reason: Reason, row: &mut Row<C>) {
        match reason {
            Reason::None => unreachable!("a decision has no row"),
            Reason::Binary(first, second) => row.set([(C::ONE, first), (C::ONE, second)], C::ONE),
            Reason::Clause(id) | Reason::Cardinality(id) => {
                let degree = C::from_count(self.clauses.arena.degree(id));
                row.set(self.clauses.arena.lits(id).map(|lit| (C::ONE, lit)), degree);
            }
            Reason::General(id) => row.set_to_stored(self.general.arena.get(id)),
            Reason::Transient(_) => unreachable!("only clauses are learned from a transient row"),
        }
    }

    /// Appends false literals that make `reason` force `forced`, or, without one, that violate it.
    /// Their complements are a cover of the row.
    #[inline]
    pub(crate) fn explain(
        &self,
        reason: Reason,
        forced: Option<Lit>,
        trail: &Trail,
        out: &mut Vec<Lit>,
    ) {
        let other = |lit: &Lit| Some(*lit) != forced;
        let before = forced.map_or(usize::MAX, |lit| trail.position_of(lit.var()));
        let earlier = |lit: Lit| trail.is_false(lit) && trail.position_of(lit.var()) < before;
        match reason {
            Reason::None => unreachable!("a decision has no row"),
            Reason::Binary(first, second) => out.extend([first, second].into_iter().filter(other)),
            Reason::Clause(id) => out.extend(self.clauses.arena.lits(id).filter(other)),
            Reason::Cardinality(id) => {
                if let Some(cause) = forced.and(self.clauses.arena.sole_cause(id)) {
                    debug_assert!(earlier(cause));
                    return out.push(cause);
                }
                let lits = self.clauses.arena.lits(id);
                let needed =
                    lits.len() - self.clauses.arena.degree(id) + usize::from(forced.is_none());
                out.extend(lits.rev().filter(|&lit| earlier(lit)).take(needed));
            }
            Reason::General(id) => {
                explain_weighted(self.general.arena.get(id), forced, earlier, out)
            }
            Reason::Transient(id) => {
                out.extend(self.transients.guard(id).map(|guard| !guard));
                explain_weighted(self.transients.get(id), forced, earlier, out)
            }
        }
    }

    /// Appends every literal of the row that was false before `forced`. They explain that, and also all
    /// that the row has forced earlier.
    pub(crate) fn explain_fully(
        &self,
        reason: Reason,
        forced: Lit,
        trail: &Trail,
        out: &mut Vec<Lit>,
    ) {
        let before = trail.position_of(forced.var());
        let earlier = |lit: &Lit| trail.is_false(*lit) && trail.position_of(lit.var()) < before;
        let terms = match reason {
            Reason::General(id) => self.general.arena.get(id).0,
            Reason::Transient(id) => {
                out.extend(self.transients.guard(id).map(|guard| !guard));
                self.transients.get(id).0
            }
            Reason::Cardinality(id) => {
                return out.extend(self.clauses.arena.lits(id).filter(earlier));
            }
            _ => return self.explain(reason, Some(forced), trail, out),
        };
        out.extend(terms.iter().map(|term| term.lit).filter(earlier));
    }

    /// The number of terms that explaining by a row looks at.
    #[inline]
    pub(crate) fn length(&self, reason: Reason) -> usize {
        match reason {
            Reason::None => 0,
            Reason::Binary(..) => 2,
            Reason::Cardinality(id) if self.clauses.arena.sole_cause(id).is_some() => 2,
            Reason::Clause(id) | Reason::Cardinality(id) => self.clauses.arena.lits(id).len(),
            Reason::General(id) => self.general.arena.get(id).0.len(),
            Reason::Transient(id) => self.transients.get(id).0.len(),
        }
    }

    #[inline]
    pub(crate) fn usage(&self, reason: Reason) -> Usage {
        match reason {
            Reason::None | Reason::Binary(..) | Reason::Transient(_) => Usage::PERMANENT,
            Reason::Clause(id) | Reason::Cardinality(id) => self.clauses.arena.usage(id),
            Reason::General(id) => self.general.arena.header(id).usage,
        }
    }

    #[inline]
    pub(crate) fn set_usage(&mut self, reason: Reason, usage: Usage) {
        match reason {
            Reason::None | Reason::Binary(..) | Reason::Transient(_) => {}
            Reason::Clause(id) | Reason::Cardinality(id) => self.clauses.arena.set_usage(id, usage),
            Reason::General(id) => self.general.arena.set_usage(id, usage),
        }
    }
}

/// Takes the heaviest literals that were false in time, until the others cannot reach the degree.
#[inline]
fn explain_weighted<C: Int>(
    (terms, degree): (&[Term<C::Stored>], &C),
    forced: Option<Lit>,
    was_false: impl Fn(Lit) -> bool,
    out: &mut Vec<Lit>,
) {
    let mut spare = C::ZERO.minus(degree);
    terms
        .iter()
        .filter(|term| Some(term.lit) != forced)
        .for_each(|term| spare += &C::load(&term.weight));
    for Term { weight, lit } in terms {
        if spare.below_zero() {
            break;
        }
        if was_false(*lit) {
            spare -= &C::load(weight);
            out.push(*lit);
        }
    }
    debug_assert!(spare.below_zero());
}

/// Most watch lists of a large problem hold one or two entries, where `Vec` would reserve four.
#[inline]
fn push_lean<T>(list: &mut Vec<T>, item: T) {
    if list.len() == list.capacity() {
        list.reserve_exact(list.len() / 2 + 2);
    }
    list.push(item);
}
