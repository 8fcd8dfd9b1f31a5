//! What the stages hand to each other, and show to the trace.

use dashu_int::IBig;

use super::term::Term;
use crate::canonical::Cost;
use crate::problem::Var;

/// A disjunction, however its terms are held.
pub(crate) trait Union {
    fn len(&self) -> usize;

    fn terms(&self) -> Box<dyn Iterator<Item = &Term> + '_>;
}

/// Shortest terms first, and then by variable.
pub(crate) fn sorted(dnf: &dyn Union) -> Vec<Term> {
    let mut terms: Vec<Term> = dnf.terms().cloned().collect();
    terms.sort_by_cached_key(|term| (term.len(), term.lits().collect::<Vec<_>>()));
    terms
}

/// One step of the chain. Its terms speak only of its variable and of those eliminated later.
pub(crate) struct Link {
    pub(crate) var: Var,
    /// `B` and `A`: where one of `forbidding[v]` is true, the variable cannot have value `v`.
    pub(crate) forbidding: [Vec<Term>; 2],
}

/// One summand: it is paid as soon as one of its terms is true.
pub(crate) struct Charge {
    pub(crate) weight: IBig,
    /// What it counts towards the top cost.
    pub(crate) penalty: IBig,
    pub(crate) terms: Vec<Term>,
}

pub(crate) struct Objective {
    /// Turns a sum of weights into a cost.
    pub(crate) cost: Cost,
    pub(crate) charges: Vec<Charge>,
    /// The largest sum of penalties that stays below the top cost.
    pub(crate) max_penalty: Option<IBig>,
}
