//! Tries both values of each variable, and keeps what follows either way (Savelsbergh 1994).
//!
//! A value that propagates to a conflict is excluded. A literal that both values force is fixed, and
//! one that follows the variable is replaced by it. A row that a value satisfies with something to
//! spare is tightened by that much.

use super::draft::{Draft, Occurrences};
use crate::engine::Budget;
use crate::lazy::integer::Int;
use crate::lazy::record::End;
use crate::lazy::row::Row;
use crate::lazy::store::{Reason, Refuted, Store, Usage};
use crate::lazy::trail::Trail;
use crate::problem::{Lit, Var};

/// The ticks that it may spend: for each term, and more for each success.
const TICKS_PER_TERM: u64 = 10;
const TICKS_PER_SUCCESS: u64 = 1000;
const MAX_TIGHTENED_LENGTH: usize = 200;

struct Prober<'a, C: Int> {
    draft: &'a mut Draft<C>,
    occurrences: Occurrences,
    store: Store<C>,
    trail: Trail,
    /// By literal, the last variable whose truth forced it.
    forced_by: Vec<Option<Var>>,
}

pub(super) fn probe<C: Int>(draft: &mut Draft<C>, budget: &Budget) -> Result<(), End> {
    let (mut store, mut trail, mut copy) = (Store::new(), Trail::new(), Row::default());
    trail.grow(draft.variables());
    store.grow(draft.variables());
    for row in draft.rows.iter().filter(|row| row.terms[0].weight.bits() <= C::STORED_BITS) {
        copy.set(row.terms.iter().map(|term| (term.weight.clone(), term.lit)), row.degree.clone());
        store.add(&mut copy, Usage::PERMANENT, &mut trail)?;
    }
    let size = draft.size() as u64;
    draft.ticks += 15 * size;
    let (limit, changes) = (draft.ticks + 20_000 + TICKS_PER_TERM * size, draft.changes);
    let forced_by = vec![None; 2 * draft.variables()];
    let mut prober = Prober { occurrences: Occurrences::of(draft), draft, store, trail, forced_by };
    prober.settle_from(0)?;
    let mut order: Vec<Var> = (0..prober.draft.variables())
        .map(Var::new)
        .filter(|&var| prober.draft.is_open(var))
        .collect();
    let count = |lit: Lit| prober.occurrences.get(lit).len();
    order.sort_by_cached_key(|&var| std::cmp::Reverse((count(var.into()) + 1) * (count(!var) + 1)));
    for (tried, var) in order.into_iter().enumerate() {
        if prober.draft.ticks > limit + TICKS_PER_SUCCESS * (prober.draft.changes - changes) as u64
        {
            break;
        }
        if tried % 64 == 0 {
            budget.check()?;
        }
        if prober.draft.is_open(var) && prober.trail.is_open(var.into()) {
            prober.try_both_values(var)?;
        }
    }
    Ok(())
}

impl<C: Int> Prober<'_, C> {
    /// Propagates the root, and fixes what it has from `position` on.
    fn settle_from(&mut self, position: usize) -> Result<(), Refuted> {
        self.store.propagate(&mut self.trail, &mut self.draft.ticks).map_err(|_| Refuted)?;
        self.trail.lits()[position..].iter().try_for_each(|&lit| self.draft.fix(lit))
    }

    fn try_both_values(&mut self, var: Var) -> Result<(), Refuted> {
        let root = self.trail.lits().len();
        let (mut units, mut equals) = (Vec::new(), Vec::new());
        for lit in [var.into(), !var] {
            self.trail.open_level();
            self.trail.assign(lit, Reason::None);
            let failed = self.store.propagate(&mut self.trail, &mut self.draft.ticks).is_err();
            self.draft.ticks += 10 + 3 * (self.trail.lits().len() - root) as u64;
            if !failed {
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
            }
            self.store.undo_to(0, &mut self.trail);
            if failed {
                units.push(!lit);
                break;
            }
        }
        equals.into_iter().try_for_each(|equal| self.draft.equate(equal, var.into()))?;
        units.into_iter().for_each(|unit| self.trail.assign(unit, Reason::None));
        self.settle_from(root)
    }

    /// Where `lit`, which is true now, leaves a row a surplus `s`, adds `s · ~lit` to both its sides.
    fn tighten_rows(&mut self, lit: Lit) -> Result<(), Refuted> {
        for &(index, _) in [lit, !lit].iter().flat_map(|&lit| self.occurrences.get(lit)) {
            let row = &self.draft.rows[index as usize];
            let is_general = row.terms.first().is_some_and(|term| term.weight > C::ONE);
            if !is_general || row.terms.len() > MAX_TIGHTENED_LENGTH {
                continue;
            }
            self.draft.ticks += row.terms.len() as u64;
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
            let mut row = std::mem::take(&mut self.draft.rows[index as usize]);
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
            self.draft.tighten(&mut row, true)?;
            self.draft.rows[index as usize] = row;
            self.draft.changes += 1;
        }
        Ok(())
    }
}
