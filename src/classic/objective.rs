//! The objective as `Σ aᵢ Yᵢ`, with positive weights and Boolean functions (Natesan 1973, 5.2).
//!
//! A negative multiple of a product becomes a positive multiple of its complement, and a soft
//! constraint is its weight times its own resolvent.

use hashbrown::HashMap;

use super::effort::Effort;
use super::resolvent::SoftResolvents;
use super::results::{Charge, Objective};
use super::substitution::substitute_back;
use super::trace::Event;
use super::{Failure, Stage};
use crate::canonical::{Canonical, Cost, Products};
use crate::problem::{Flat, Polynomial, Sense};

impl Objective {
    pub(crate) fn of(
        problem: &Flat,
        products: &mut Products,
        effort: &mut Effort<'_>,
    ) -> Result<Self, Failure> {
        let SoftResolvents { penalties, mut violations, mut held } =
            SoftResolvents::of(problem, products, effort)?;
        let below = |top| Canonical::below_top(&penalties, top, products);
        let top = problem.top_cost().map(below);
        let top_terms = top.iter().flat_map(|top| &top.terms);
        let mut penalty_of: HashMap<_, _> = top_terms.map(|t| (t.lit, t.weight.clone())).collect();

        let sum = problem.objective().into_iter().flat_map(Polynomial::monomials);
        let cost = Cost::new(
            sum,
            problem.sense().unwrap_or(Sense::Minimize),
            penalties.monomials(),
            products,
        );
        let mut charges = Vec::new();
        for summand in &cost.terms {
            let mut terms = Vec::new();
            match violations.remove(&summand.lit.var()) {
                Some(resolvent) => terms = resolvent,
                None => substitute_back(&[summand.lit], products, effort, |term, effort| {
                    terms.push(term);
                    held += 1;
                    effort.hold(held)
                })
                .map_err(|halt| Failure { halt, stage: Stage::Objective })?,
            }
            let penalty = penalty_of.remove(&summand.lit).unwrap_or_default();
            charges.push(Charge { weight: summand.weight.clone(), penalty, terms });
        }
        let objective = Self { cost, charges, max_penalty: top.map(|top| top.bound) };
        effort.note(Event::Objective(&objective));
        Ok(objective)
    }
}
