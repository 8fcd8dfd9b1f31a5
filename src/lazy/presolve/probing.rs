//! Tries both values of each variable, and keeps what follows either way (Savelsbergh 1994).
//!
//! A value that propagates to a conflict is excluded. A literal that both values force is fixed, and
//! one that follows the variable is replaced by it. A row that a value satisfies with something to
//! spare is tightened by that much.

use super::model::{Occurrences, PresolveModel};
use crate::engine::Budget;
use crate::lazy::kernel::end::End;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, Log};
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Reason, Refuted, Store, Usage};
use crate::lazy::kernel::trail::Trail;
use crate::problem::{Lit, Var};

/// The ticks that it may spend: for each term, and more for each success.
const TICKS_PER_TERM: u64 = 10;
const TICKS_PER_SUCCESS: u64 = 1000;
const MAX_TIGHTENED_LENGTH: usize = 200;

struct Prober<'a, C: Int> {
    model: &'a mut PresolveModel<C>,
    occurrences: Occurrences,
    store: Store<C>,
    trail: Trail,
    /// By literal, the last variable whose truth forced it.
    forced_by: Vec<Option<Var>>,
}

pub(super) fn probe<C: Int>(model: &mut PresolveModel<C>, budget: &Budget) -> Result<(), End> {
    let (mut store, mut trail, mut copy) = (Store::new(), Trail::new(), Row::default());
    trail.grow(model.variables());
    store.grow(model.variables());
    if let Some(log) = &model.log {
        model.rows.iter_mut().for_each(|row| _ = log.keep(&mut row.derivation));
        store.log = Some(Log::new(&log.writer));
    }
    for row in model.rows.iter().filter(|row| row.terms[0].weight.bits() <= C::STORED_BITS) {
        copy.set(row.terms.iter().map(|term| (term.weight.clone(), term.lit)), row.degree.clone());
        copy.derivation.clone_from(&row.derivation);
        store.add(&mut copy, Usage::PERMANENT, &mut trail)?;
    }
    let size = model.size() as u64;
    model.ticks += 15 * size;
    let (limit, changes) = (model.ticks + 20_000 + TICKS_PER_TERM * size, model.changes);
    let forced_by = vec![None; 2 * model.variables()];
    let mut prober = Prober { occurrences: Occurrences::of(model), model, store, trail, forced_by };
    prober.settle_from(0)?;
    let mut order: Vec<Var> = (0..prober.model.variables())
        .map(Var::new)
        .filter(|&var| prober.model.is_open(var))
        .collect();
    let count = |lit: Lit| prober.occurrences.get(lit).len();
    order.sort_by_cached_key(|&var| std::cmp::Reverse((count(var.into()) + 1) * (count(!var) + 1)));
    for (tried, var) in order.into_iter().enumerate() {
        if prober.model.ticks > limit + TICKS_PER_SUCCESS * (prober.model.changes - changes) as u64
        {
            break;
        }
        if tried % 64 == 0 {
            budget.check()?;
        }
        if prober.model.is_open(var) && prober.trail.is_open(var.into()) {
            prober.try_both_values(var)?;
        }
    }
    Ok(())
}

impl<C: Int> Prober<'_, C> {
    /// Propagates the root, and fixes what it has from `position` on.
    fn settle_from(&mut self, position: usize) -> Result<(), Refuted> {
        self.store.propagate(&mut self.trail, &mut self.model.ticks).map_err(|_| Refuted)?;
        self.store.log.iter_mut().for_each(|log| log.write_units(&self.trail));
        let why = |lit| self.store.log.as_ref().map(|log| log.shared_unit(lit)).unwrap_or_default();
        self.trail.lits()[position..].iter().try_for_each(|&lit| self.model.fix(lit, why(lit)))
    }

    /// Makes `lit` true on a level of its own.
    fn assume(&mut self, lit: Lit) -> Result<(), Reason> {
        self.trail.open_level();
        self.trail.assign(lit, Reason::None);
        let outcome = self.store.propagate(&mut self.trail, &mut self.model.ticks);
        self.model.ticks += 10 + 3 * (self.trail.lits().len() - self.trail.end_of(0)) as u64;
        outcome
    }

    fn try_both_values(&mut self, var: Var) -> Result<(), Refuted> {
        let root = self.trail.lits().len();
        let (mut units, mut equals) = (Vec::new(), Vec::new());
        for lit in [var.into(), !var] {
            if let Err(conflict) = self.assume(lit) {
                self.exclude(lit, conflict)?;
                return self.settle_from(root);
            }
            for &forced in &self.trail.lits()[root + 1..] {
                if lit.is_positive() {
                    self.forced_by[forced.code()] = Some(var);
                } else if self.forced_by[forced.code()] == Some(var) {
                    units.push(forced);
                } else if self.forced_by[(!forced).code()] == Some(var) {
                    equals.push(!forced);
                }
            }
            self.tighten_rows(lit)?;
            self.store.undo_to(0, &mut self.trail);
        }
        let opposites: Vec<Lit> = equals.iter().map(|&equal| !equal).collect();
        let mut if_true = self.implications(var.into(), &[&equals[..], &units].concat());
        let mut if_false = self.implications(!var, &[&opposites[..], &units].concat());
        let mut next = || [&mut if_false, &mut if_true].map(|all| all.next().unwrap_or_default());
        for equal in equals {
            self.model.equate((equal, var.into()), next())?;
        }
        for unit in units {
            let [mut either_way, other_way] = next();
            either_way.add(&other_way, &C::ONE);
            either_way.divide(&2i64);
            self.add_unit(unit, either_way)?;
        }
        self.settle_from(root)
    }

    /// Returns to the root from `lit`, which has led to `conflict`, and makes it false.
    fn exclude(&mut self, lit: Lit, conflict: Reason) -> Result<(), Refuted> {
        let why = self.store.log.as_mut().map(|log| {
            let mut hints = log.reasons(&self.trail);
            hints.push(log.id_of(conflict));
            log.confirm(&[!lit], &hints, &self.trail)
        });
        self.store.undo_to(0, &mut self.trail);
        self.add_unit(!lit, why.unwrap_or_default())
    }

    fn add_unit(&mut self, unit: Lit, derivation: Derivation) -> Result<(), Refuted> {
        let mut row = Row { derivation, ..Row::cardinality([unit], 1) };
        self.store.add(&mut row, Usage::PERMANENT, &mut self.trail)
    }

    /// Where a proof is written, that `lit` implies each of `forced`.
    fn implications(&mut self, lit: Lit, forced: &[Lit]) -> std::vec::IntoIter<Derivation> {
        let mut ids = Vec::new();
        if self.store.log.is_some() && !forced.is_empty() {
            let conflict = self.assume(lit).err();
            let log = self.store.log.as_mut().expect("it was there");
            let mut hints = log.reasons(&self.trail);
            hints.extend(conflict.map(|conflict| log.id_of(conflict)));
            ids = log.confirm_implied(lit, forced, &hints);
            self.store.undo_to(0, &mut self.trail);
        }
        ids.into_iter().map(Derivation::of).collect::<Vec<_>>().into_iter()
    }

    /// Where `lit`, which is true now, leaves a row a surplus `s`, adds `s · ~lit` to both its sides.
    fn tighten_rows(&mut self, lit: Lit) -> Result<(), Refuted> {
        for &(index, _) in [lit, !lit].iter().flat_map(|&lit| self.occurrences.get(lit)) {
            let row = &self.model.rows[index as usize];
            let is_general = row.terms.first().is_some_and(|term| term.weight > C::ONE);
            if !is_general || row.terms.len() > MAX_TIGHTENED_LENGTH {
                continue;
            }
            self.model.ticks += row.terms.len() as u64;
            let mut surplus = C::ZERO.minus(&row.degree);
            row.terms
                .iter()
                .filter(|term| self.trail.is_true(term.lit))
                .for_each(|term| surplus += &term.weight);
            let Some(place) = row.lits().position(|other| other.var() == lit.var()) else {
                continue;
            };
            if surplus <= C::ZERO || row.terms[place].weight.plus(&surplus).bits() > C::STORED_BITS
            {
                continue;
            }
            let mut row = std::mem::take(&mut self.model.rows[index as usize]);
            let term = &mut row.terms[place];
            row.degree += &surplus;
            if term.lit == lit {
                row.degree -= (&term.weight).min(&surplus);
                (term.weight, term.lit) = match term.weight > surplus {
                    true => (term.weight.minus(&surplus), lit),
                    false => (surplus.minus(&term.weight), !lit),
                };
            } else {
                term.weight += &surplus;
            }
            row.terms.retain(|term| !term.weight.is_zero());
            if let Some(log) = &mut self.store.log {
                let (loose, hints) =
                    (std::mem::take(&mut row.derivation), log.reasons(&self.trail));
                row.derivation = log.prove_tightened(&row, loose, &hints);
            }
            self.model.tighten(&mut row, true)?;
            self.model.rows[index as usize] = row;
            self.model.changes += 1;
        }
        Ok(())
    }
}
