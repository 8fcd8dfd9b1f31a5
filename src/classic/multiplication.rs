//! A formula multiplied out into terms, by De Morgan's laws and the distributive law.

use super::absorption::Dnf;
use super::consensus::add_products;
use super::effort::{Effort, Halt};
use super::term::Term;
use crate::canonical::Proposition;

/// Terms that are 1 just where the formula has this value. Those of a disjunction keep their order.
pub(crate) fn multiply_out(
    formula: &Proposition,
    value: bool,
    variables: usize,
    effort: &mut Effort<'_>,
) -> Result<Vec<Term>, Halt> {
    effort.spend(20 + variables / 16)?;
    match (formula, value) {
        (&Proposition::Lit(lit), _) => {
            Ok(vec![Term::of([if value { lit } else { !lit }], variables)])
        }
        (Proposition::Not(inner), _) => multiply_out(inner, !value, variables, effort),
        (Proposition::Any(parts), true) | (Proposition::All(parts), false) => {
            let mut terms = Vec::new();
            for part in parts {
                terms.extend(multiply_out(part, value, variables, effort)?);
                effort.hold(terms.len())?;
            }
            Ok(terms)
        }
        (Proposition::All(parts), true) | (Proposition::Any(parts), false) => {
            product(parts.iter().map(|part| (part, value)), variables, effort)
        }
        (Proposition::Xor(parts), _) => {
            let case = |first: bool| [(&parts[0], first), (&parts[1], first != value)].into_iter();
            Ok([product(case(true), variables, effort)?, product(case(false), variables, effort)?]
                .concat())
        }
    }
}

fn product<'p>(
    factors: impl Iterator<Item = (&'p Proposition, bool)>,
    variables: usize,
    effort: &mut Effort<'_>,
) -> Result<Vec<Term>, Halt> {
    let mut terms = vec![Term::one(variables)];
    for (factor, value) in factors {
        let (own, mut product) =
            (multiply_out(factor, value, variables, effort)?, Dnf::zero(variables));
        effort.spend(100 + 10 * variables)?;
        add_products(&terms, &own, &mut product, effort)?;
        terms = product.terms().cloned().collect();
    }
    Ok(terms)
}
