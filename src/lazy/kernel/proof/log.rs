//! One search's part of the proof: which constraint each of its rows and root values is.

use hashbrown::{HashMap, HashSet};

use super::{Derivation, Id, SharedWriter};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::reason::Reason;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

const DELETIONS_PER_LINE: usize = 16;
const UNITS_PER_LINE: usize = 32;

/// It deletes only constraints that it wrote for a row of its own, never one that others may cite.
pub(crate) struct Log {
    pub(super) writer: SharedWriter,
    pub(super) search: usize,
    /// Constraints up to this one were there before it.
    last_input: Id,
    /// By variable.
    units: Vec<Id>,
    /// That all those hold, as one constraint.
    all_units: Option<Id>,
    /// A clause that has been written, and is about to be stored.
    fresh: Option<Id>,
    /// How much of the root has been written.
    written_units: usize,
    binaries: HashMap<(Lit, Lit), Id>,
    rows: HashMap<Reason, Id>,
    /// While the store is rebuilt, its rows as they were.
    reduced: HashMap<Reason, Id>,
    transients: Vec<Id>,
    obsolete: Vec<Id>,
}

fn key(reason: Reason) -> Reason {
    if let Reason::Cardinality(id) = reason { Reason::Clause(id) } else { reason }
}

fn at_least(lits: &[Lit], count: usize) -> (impl Iterator<Item = (i64, Lit)>, i64) {
    (lits.iter().map(|&lit| (1, lit)), count as i64)
}

impl Log {
    pub(crate) fn new(writer: &SharedWriter) -> Self {
        let mut own = writer.lock();
        own.searches += 1;
        Self {
            search: own.searches,
            last_input: own.last_id,
            writer: writer.clone(),
            units: Vec::new(),
            written_units: 0,
            all_units: None,
            fresh: None,
            binaries: HashMap::new(),
            rows: HashMap::new(),
            reduced: HashMap::new(),
            transients: Vec::new(),
            obsolete: Vec::new(),
        }
    }

    /// A row of the linear problem.
    pub(crate) fn input(&self, index: usize) -> Derivation {
        self.writer.lock().input(index)
    }

    /// The constraint that the cost is below the cutoff.
    pub(crate) fn cutoff(&self) -> Id {
        self.writer.lock().cutoff()
    }

    /// A stored row.
    pub(crate) fn id_of(&self, reason: Reason) -> Id {
        match reason {
            Reason::Binary(first, second) => self.binaries[&(first.min(second), first.max(second))],
            Reason::Transient(id) => self.transients[id.depth()],
            _ => self.rows[&key(reason)],
        }
    }

    /// Writes the values that have been fixed since the last call, while their reasons are there.
    pub(crate) fn write_units(&mut self, trail: &Trail) {
        self.write_units_by(None, trail);
    }

    /// Those without a reason come from the constraint `source`.
    fn write_units_by(&mut self, source: Option<Id>, trail: &Trail) {
        for lits in trail.lits()[self.written_units..trail.end_of(0)].chunks(UNITS_PER_LINE) {
            let reasons = lits.iter().map(|lit| trail.reason_of(lit.var()));
            let mut hints: Vec<Id> = self.all_units.into_iter().chain(source).collect();
            hints.extend(
                reasons.filter(|&reason| reason != Reason::None).map(|reason| self.id_of(reason)),
            );
            hints.dedup();
            let mut writer = self.writer.lock();
            let together = writer.confirm(at_least(lits, lits.len()), hints, self.search);
            self.units.resize(trail.variables(), 0);
            for &lit in lits {
                let id = writer.confirm(at_least(&[lit], 1), [together], self.search);
                self.units[lit.var().index()] = id;
                if lit.var().index() < writer.view.variables.len() {
                    writer.units.insert(lit, id);
                }
            }
            let mut all = Derivation::of(together);
            self.all_units.iter().for_each(|&earlier| all.add_cited(earlier, &1i64));
            self.obsolete.extend(self.all_units.replace(writer.derive(&all, &[], self.search)));
            self.obsolete.push(together);
        }
        self.written_units = trail.end_of(0);
    }

    /// A literal that another search has fixed.
    pub(crate) fn shared_unit(&self, lit: Lit) -> Derivation {
        self.writer.lock().unit(lit)
    }

    /// Writes a clause that propagating `hints` confirms, at the root's values.
    pub(crate) fn confirm(&mut self, clause: &[Lit], hints: &[Id], trail: &Trail) -> Derivation {
        self.write_units(trail);
        let hints = self.all_units.into_iter().chain(hints.iter().copied());
        let id = self.writer.lock().confirm(at_least(clause, 1), hints, self.search);
        self.fresh = Some(id);
        Derivation::of(id)
    }

    pub(crate) fn derive(&mut self, derivation: &Derivation, trail: &Trail) -> Id {
        self.write_units(trail);
        self.writer.lock().derive(derivation, &self.units, self.search)
    }

    /// Makes the row a constraint of the proof, unless it is one that was given.
    pub(crate) fn write<C: Int>(&mut self, row: &Row<C>, trail: &Trail) -> Id {
        self.write_units(trail);
        let fresh = self.fresh.take();
        // In a reduction, a row that has not changed hands its constraint on to itself.
        let reusable =
            |&id: &Id| Some(id) == fresh || self.is_input(id) || !self.reduced.is_empty();
        let cited = row.derivation.citation().filter(reusable);
        cited.unwrap_or_else(|| self.derive(&row.derivation, trail))
    }

    /// Writes a row for good, so that its later uses only cite it.
    pub(crate) fn keep<C: Int>(&mut self, row: &mut Row<C>, trail: &Trail) -> Id {
        let id = self.write(row, trail);
        row.derivation = Derivation::of(id);
        id
    }

    /// Notes where a row that was just written is stored.
    pub(crate) fn file(&mut self, reason: Reason, id: Id, trail: &Trail) {
        match reason {
            Reason::None => self.write_units_by(Some(id), trail),
            Reason::Binary(first, second) => {
                _ = self.binaries.insert((first.min(second), first.max(second)), id)
            }
            _ => _ = self.rows.insert(key(reason), id),
        }
    }

    /// Writes the reason for a transient row, which takes the place of those from `depth` on.
    pub(crate) fn push_transient(&mut self, depth: usize, sum: &Derivation, trail: &Trail) {
        self.write_units(trail);
        self.obsolete.extend(self.transients.drain(depth..));
        self.delete_obsolete(DELETIONS_PER_LINE, trail);
        let id = self.derive(sum, trail);
        self.transients.push(id);
    }

    pub(crate) fn forget(&mut self, reason: Reason, trail: &Trail) {
        self.write_units(trail);
        let id = self.rows.remove(&key(reason)).expect("the row is stored");
        self.discard(id);
        self.delete_obsolete(1, trail);
    }

    /// The constraint stays until the next deletion, which never comes in the middle of a conflict.
    pub(crate) fn discard(&mut self, id: Id) {
        if !self.is_input(id) {
            self.obsolete.push(id);
        }
    }

    pub(crate) fn begin_reduce(&mut self, trail: &Trail) {
        self.write_units(trail);
        self.reduced = std::mem::take(&mut self.rows);
    }

    /// A row as it was stored before the reduction.
    pub(crate) fn before_reduce(&self, reason: Reason) -> Derivation {
        self.reduced.get(&reason).map_or_else(Derivation::default, |&id| Derivation::of(id))
    }

    pub(crate) fn end_reduce(&mut self, trail: &Trail) {
        self.write_units(trail);
        let kept: HashSet<Id> = self.rows.values().copied().collect();
        for id in std::mem::take(&mut self.reduced).into_values().filter(|id| !kept.contains(id)) {
            self.discard(id);
        }
        self.obsolete.sort_unstable();
        self.delete_obsolete(1, trail);
    }

    /// Notes a constraint that implies `cost >= bound`.
    pub(crate) fn prove_bound(&mut self, bound: &impl Int, by: &Derivation, trail: &Trail) {
        let id = self.derive(by, trail);
        self.writer.lock().offer_bound(bound.to_big(), id);
    }

    /// Proves `cost >= bound` by contradiction: the root violates the sum of `rows` and `factor`
    /// times `cost < bound`.
    pub(crate) fn refute_lower_cost<C: Int>(
        &mut self,
        (cost, bound): (&[Term<C>], &C),
        mut rows: Derivation,
        factor: &impl Int,
        trail: &Trail,
    ) {
        self.write_units(trail);
        let mut writer = self.writer.lock();
        let terms = cost.iter().map(|term| (term.weight.clone(), term.lit));
        writer.word("pbc").inequality(terms, bound, self.search).word(": subproof");
        let lower_cost = writer.next_id();
        if !factor.is_zero() {
            rows.add_cited(lower_cost, factor);
        }
        let sum = writer.derive(&rows, &self.units, self.search);
        writer.confirm(at_least(&[], 1), self.all_units.into_iter().chain([sum]), self.search);
        let id = writer.word("qed : -1").end_constraint();
        writer.offer_bound(bound.to_big(), id);
    }

    /// The constraints that propagate the trail from its decisions, in order.
    pub(crate) fn reasons(&mut self, trail: &Trail) -> Vec<Id> {
        self.write_units(trail);
        let reasons = trail.lits()[trail.end_of(0)..].iter().map(|lit| trail.reason_of(lit.var()));
        let forcing = reasons.filter(|&reason| reason != Reason::None);
        let mut ids: Vec<Id> =
            self.all_units.into_iter().chain(forcing.map(|reason| self.id_of(reason))).collect();
        ids.dedup();
        ids
    }

    /// For each of `lits`, that `condition` implies it, as propagating `hints` shows.
    pub(crate) fn confirm_implied(
        &mut self,
        condition: Lit,
        lits: &[Lit],
        hints: &[Id],
    ) -> Vec<Id> {
        self.writer.lock().confirm_each(Some(condition), lits, hints, self.search)
    }

    /// Proves `row`, which differs from the row `loose` only where some literal is true. Its negation
    /// and `loose` force that literal, and propagating `hints` then satisfies it.
    pub(crate) fn prove_tightened<C: Int>(
        &mut self,
        row: &Row<C>,
        mut loose: Derivation,
        hints: &[Id],
    ) -> Derivation {
        let mut writer = self.writer.lock();
        let terms = row.terms.iter().map(|term| (term.weight.clone(), term.lit));
        writer.word("pbc").inequality(terms, &row.degree, self.search).word(": subproof");
        let negation = writer.next_id();
        loose.add_cited(negation, &C::ONE);
        let forcing = writer.derive(&loose, &[], self.search);
        let hints = [forcing].into_iter().chain(hints.iter().copied()).chain([negation]);
        writer.confirm(at_least(&[], 1), hints, self.search);
        Derivation::of(writer.word("qed : -1").end_constraint())
    }

    /// Proves the cut `r T + S >= r (q + 1)` from `δ T + S >= q δ + r` and `S >= 0`. Its negation and
    /// the first give `T > q` by a division, and then `S < 0`.
    pub(crate) fn prove_rounding<W: Int>(
        &mut self,
        cut: &Row<W>,
        [whole, rest]: [&Derivation; 2],
        divisor: &W,
        r: &W,
    ) -> Id {
        let mut writer = self.writer.lock();
        let terms = cut.terms.iter().map(|term| (term.weight.clone(), term.lit));
        writer.word("pbc").inequality(terms, &cut.degree, self.search).word(": subproof");
        let negation = writer.next_id();
        let mut contradiction = Derivation::of(negation);
        contradiction.add(whole, &W::ONE);
        contradiction.divide(&divisor.minus(r));
        contradiction.multiply(r);
        contradiction.add_cited(negation, &W::ONE);
        contradiction.add(rest, &W::ONE);
        writer.derive(&contradiction, &[], self.search);
        writer.word("qed : -1").end_constraint()
    }

    fn is_input(&self, id: Id) -> bool {
        id <= self.last_input
    }

    fn delete_obsolete(&mut self, at_least: usize, trail: &Trail) {
        if self.obsolete.len() >= at_least {
            self.write_units(trail);
            self.writer.lock().delete(&self.obsolete);
            self.obsolete.clear();
        }
    }
}
