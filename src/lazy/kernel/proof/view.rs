//! The problem that is being searched, in the terms of the formula that the proof is of.

use dashu_int::IBig;

use super::{Derivation, Id};
use crate::canonical::{Origin, Weighted};
use crate::problem::Var;

pub(super) struct View {
    /// For each variable, the formula's.
    pub(super) variables: Vec<Var>,
    pub(super) origins: Vec<Origin>,
    /// `None` while the cost is the formula's own.
    pub(super) link: Option<Link>,
}

/// The constraint `id` says that the formula's cost is at least `paid + scale · cost`.
pub(super) struct Link {
    pub(super) id: Id,
    pub(super) paid: IBig,
    pub(super) scale: IBig,
    pub(super) cost: Vec<Weighted>,
}

impl Link {
    /// The constraint `id` says that the formula's cost is below `cutoff`. Derives the same demand on this cost.
    pub(super) fn cutoff(&self, id: Id, cutoff: &IBig) -> Derivation {
        let total: IBig = self.cost.iter().map(|term| &term.weight).sum();
        let mut derivation = Derivation::default();
        if *cutoff > &self.paid + &self.scale * total {
            // The search then demands no more than the total, which the sum below would fall short of.
            self.cost.iter().for_each(|term| derivation.add_axiom(!term.lit, &term.weight));
        }
        if derivation.is_empty() {
            derivation.add_cited(id, &1i64);
            derivation.add_cited(self.id, &1i64);
            derivation.divide(&self.scale);
        }
        derivation
    }

    /// The constraint `id` says that this cost is at least `bound`. Derives a bound on the formula's.
    pub(super) fn bound(&self, bound: &IBig, id: Id) -> (IBig, Derivation) {
        let mut derivation = Derivation::of(self.id);
        derivation.add_cited(id, &self.scale);
        (&self.paid + &self.scale * bound, derivation)
    }
}
