//! Presolve's part of the proof: what each variable that it removes is replaced by.
//!
//! All that it derives is implied, so the formula stays as it is. The simplified problem becomes the
//! writer's [`View`].

use dashu_int::IBig;

use super::view::{Link, View};
use super::{Derivation, Id, SharedWriter};
use crate::canonical::{Cost, Origin};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::problem::{Lit, Var};

/// Presolve has no variables of its own, so any search's number will do.
const NO_SEARCH: usize = 0;

pub(crate) struct Substitutions {
    pub(crate) writer: SharedWriter,
    /// By literal of a removed variable: that it implies its replacement, unless that is "true".
    implications: Vec<Option<Id>>,
    /// That the cost as it was is at least what has been paid, plus the cost as it is.
    payments: Derivation,
}

impl Substitutions {
    pub(crate) fn new(writer: &SharedWriter, variables: usize) -> Self {
        let implications = vec![None; 2 * variables];
        Self { writer: writer.clone(), implications, payments: Derivation::default() }
    }

    /// Makes the derivation a constraint, which it only cites from then on.
    pub(crate) fn keep(&self, derivation: &mut Derivation) -> Id {
        let written = derivation.citation();
        let id = written.unwrap_or_else(|| self.writer.lock().derive(derivation, &[], NO_SEARCH));
        *derivation = Derivation::of(id);
        id
    }

    /// One constraint for each of `lits`, which propagating `hints` makes true.
    pub(crate) fn confirm_units(&self, lits: &[Lit], hints: &[Id]) -> Vec<Id> {
        self.writer.lock().confirm_each(None, lits, hints, NO_SEARCH)
    }

    pub(crate) fn confirm_clique(&self, members: &[(Lit, Vec<Id>)]) -> Derivation {
        Derivation::of(self.writer.lock().confirm_clique(members, NO_SEARCH))
    }

    /// Notes that `lit` implies its replacement, as `why` shows.
    pub(crate) fn replace(&mut self, lit: Lit, mut why: Derivation) {
        self.implications[lit.code()] = Some(self.keep(&mut why));
    }

    /// Puts the replacement of `lit` in its place, in a sum where it has this weight.
    pub(crate) fn apply(&self, lit: Lit, weight: &impl Int, sum: &mut Derivation) {
        match self.implications[lit.code()] {
            Some(id) => sum.add_cited(id, weight),
            None => sum.add_axiom(!lit, weight),
        }
    }

    /// Notes that the cost of `lit`, which has been replaced, is now its replacement's.
    pub(crate) fn pass_cost(&mut self, lit: Lit, cost: &impl Int) {
        if !cost.is_zero() {
            let mut payments = std::mem::take(&mut self.payments);
            self.apply(!lit, cost, &mut payments);
            self.payments = payments;
        }
    }

    /// From now on the proof takes the variables `kept` and these rows for the problem. With a cost
    /// come what has been paid, and the cost before and after.
    pub(crate) fn adopt<C: Int>(
        mut self,
        kept: &[Var],
        rows: &mut [Row<C>],
        costs: Option<(IBig, &Cost, &Cost)>,
    ) {
        let origin =
            |row: &mut Row<C>| Origin { inequality: self.keep(&mut row.derivation), divisor: None };
        let origins = rows.iter_mut().map(origin).collect();
        let payments = std::mem::take(&mut self.payments);
        let mut writer = self.writer.lock();
        let link = costs.map(|(paid, before, after)| {
            let (mut sum, paid_before, scale) = match writer.view.link.take() {
                Some(link) => (Derivation::of(link.id), link.paid, link.scale),
                None => (Derivation::of(writer.tautology()), IBig::ZERO, IBig::ONE),
            };
            sum.add(&payments, &scale);
            let divisor = after.unit.checked_div(&before.unit).expect("a unit is positive");
            Link {
                id: writer.derive(&sum, &[], NO_SEARCH),
                paid: paid_before + &scale * paid,
                scale: scale * divisor.numerator(),
                cost: after.terms.clone(),
            }
        });
        let variables = kept.iter().map(|var| writer.view.variables[var.index()]).collect();
        writer.look_at(View { variables, origins, link });
    }
}
