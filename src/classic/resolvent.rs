//! The resolvent (Natesan 1973, sections 4.3 to 4.5): the union of all minimal covers.
//! The feasible points are exactly its zeros.

use super::absorption::Dnf;
use super::complement::complement;
use super::consensus::add_products;
use super::covers::for_each_cover;
use super::effort::{Effort, Halt};
use super::elimination::eliminate;
use super::substitution::substitute_back;
use super::term::Term;
use super::trace::Event;
use super::{Failure, Stage};
use crate::canonical::{Canonical, Products, Signed};
use crate::problem::{ConstraintRef, Flat, Polynomial, Var};
use crate::sorting::CompactSort;

/// The resolvent of the hard constraints.
pub(super) fn of_system(
    problem: &Flat,
    products: &mut Products,
    effort: &mut Effort<'_>,
) -> Result<Dnf, Failure> {
    let mut terms = Vec::new();
    for constraint in problem.constraints().filter(|constraint| constraint.weight().is_none()) {
        for_each_term(constraint, products, effort, |term, effort| {
            terms.push((term.len(), constraint.index(), term));
            effort.hold(terms.len())
        })?;
    }
    // Shortest first, so that no term absorbs an earlier one.
    terms.compact_sort_by_key(|&(length, ..)| length);
    effort.note(Event::Joining);
    let mut resolvent = Dnf::zero(problem.variables().len());
    for (_, index, term) in terms {
        resolvent
            .insert(&term, effort)
            .map_err(|halt| Failure { halt, stage: Stage::Constraint(index) })?;
    }
    effort.note(Event::Resolvent(&resolvent));
    Ok(resolvent)
}

/// True exactly at the infeasible points, and free of a model's auxiliary variables.
pub(crate) fn of_feasible_points(problem: &Flat, effort: &mut Effort<'_>) -> Result<Dnf, Failure> {
    let mut resolvent = with_top_cost(problem, effort)?;
    for var in problem.variables().rev().filter(|&var| problem.is_auxiliary(var)) {
        eliminate(var, &mut resolvent, effort)
            .map_err(|halt| Failure { halt, stage: Stage::Elimination(var) })?;
    }
    Ok(resolvent)
}

/// The resolvent, or with `feasible` its complement, and then the don't-cares.
pub(crate) fn function_of(
    problem: &Flat,
    feasible: bool,
    dont_cares: &[Term],
    effort: &mut Effort<'_>,
) -> Result<Dnf, Failure> {
    let blame = |halt| Failure { halt, stage: Stage::Complement };
    let mut dnf = of_feasible_points(problem, effort)?;
    effort.note(Event::Function(&dnf));
    if feasible {
        dnf = complement(&dnf, effort).map_err(blame)?;
        effort.note(Event::Function(&dnf));
    }
    dont_cares.iter().try_for_each(|term| dnf.insert(term, effort)).map_err(blame)?;
    Ok(dnf)
}

/// The resolvent of the hard constraints and the top cost. A cover of the top cost is a set of soft
/// constraints that cannot all be violated, so it gives the product of their resolvents.
fn with_top_cost(problem: &Flat, effort: &mut Effort<'_>) -> Result<Dnf, Failure> {
    let variables = problem.variables().len();
    let mut products = Products::new(variables);
    let mut resolvent = of_system(problem, &mut products, effort)?;
    let Some(top) = problem.top_cost() else { return Ok(resolvent) };
    let soft = SoftResolvents::of(problem, &mut products, effort)?;
    let form = Canonical::below_top(&soft.penalties, top, &mut products);
    for_each_cover(&form, effort, |cover, effort| {
        let mut terms = vec![Term::one(variables)];
        for lit in cover {
            let mut product = Dnf::zero(variables);
            effort.spend(100 + 10 * variables)?;
            add_products(&terms, &soft.violations[&lit.var()], &mut product, effort)?;
            terms = product.terms().cloned().collect();
        }
        terms.iter().try_for_each(|term| resolvent.insert(term, effort))
    })
    .map_err(|halt| Failure { halt, stage: Stage::TopCost })?;
    Ok(resolvent)
}

/// Each soft constraint as a fresh variable that stands for its resolvent.
pub(super) struct SoftResolvents {
    pub(super) penalties: Polynomial,
    pub(super) violations: hashbrown::HashMap<Var, Vec<Term>>,
    /// The number of terms in all.
    pub(super) held: usize,
}

impl SoftResolvents {
    pub(super) fn of(
        problem: &Flat,
        products: &mut Products,
        effort: &mut Effort<'_>,
    ) -> Result<Self, Failure> {
        let mut soft =
            Self { penalties: Polynomial::new(), violations: Default::default(), held: 0 };
        for constraint in problem.constraints() {
            let Some(weight) = constraint.weight() else { continue };
            let mut terms = Vec::new();
            for_each_term(constraint, products, effort, |term, effort| {
                terms.push(term);
                effort.hold(soft.held + terms.len())
            })?;
            let violated = products.fresh_variable();
            soft.held += terms.len();
            soft.penalties.push(weight, [violated.into()]);
            soft.violations.insert(violated, terms);
        }
        Ok(soft)
    }
}

pub(super) fn canonical_form(
    constraint: ConstraintRef<'_>,
    products: &mut Products,
    effort: &mut Effort<'_>,
) -> Canonical {
    let signed = Signed::of(constraint, products);
    effort.note(Event::Constraint { index: constraint.index(), signed: &signed, products });
    let form = signed.complement(|term, bound| effort.note(Event::Complemented { term, bound }));
    effort.note(Event::Canonical(&form));
    form
}

/// Calls `visit` with each term of one constraint's resolvent, before absorption.
fn for_each_term(
    constraint: ConstraintRef<'_>,
    products: &mut Products,
    effort: &mut Effort<'_>,
    mut visit: impl FnMut(Term, &mut Effort<'_>) -> Result<(), Halt>,
) -> Result<(), Failure> {
    let form = canonical_form(constraint, products, effort);
    for_each_cover(&form, effort, |cover, effort| {
        effort.note(Event::Cover(cover));
        substitute_back(cover, products, effort, |term, effort| {
            effort.note(Event::Term(&term));
            visit(term, effort)
        })
    })
    .map_err(|halt| Failure { halt, stage: Stage::Constraint(constraint.index()) })
}
