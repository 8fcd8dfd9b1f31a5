//! The resolvent (Natesan 1973, sections 4.3 to 4.5): the union of all minimal covers.
//! The feasible points are exactly its zeros.

use super::absorption::Dnf;
use super::covers::for_each_cover;
use super::effort::{Effort, Halt};
use super::substitution::substitute_back;
use super::term::Term;
use super::{Failure, Stage};
use crate::canonical::{Canonical, Products};
use crate::problem::{ConstraintRef, Problem};

/// The resolvent of the hard constraints.
pub(crate) fn of_system(problem: &Problem, products: &mut Products, effort: &mut Effort<'_>) -> Result<Dnf, Failure> {
    let mut resolvent = Dnf::zero(problem.variables().len());
    for constraint in problem.constraints().filter(|constraint| constraint.weight().is_none()) {
        for_each_term(constraint, products, effort, |term, effort| resolvent.insert(&term, effort))?;
    }
    Ok(resolvent)
}

/// Calls `visit` with each term of one constraint's resolvent, before absorption.
pub(crate) fn for_each_term(
    constraint: ConstraintRef<'_>,
    products: &mut Products,
    effort: &mut Effort<'_>,
    mut visit: impl FnMut(Term, &mut Effort<'_>) -> Result<(), Halt>,
) -> Result<(), Failure> {
    let form = Canonical::of(constraint, products);
    let blame = |halt| Failure { halt, stage: Stage::Constraint(constraint.index()) };
    // A dry run refuses a hopeless row at once, before any term is made.
    let mut covers = 0;
    for_each_cover(&form, effort, |_, effort| {
        covers += 1;
        effort.hold(covers)
    })
    .map_err(blame)?;
    for_each_cover(&form, effort, |cover, effort| substitute_back(cover, products, effort, &mut visit))
        .map_err(blame)
}
