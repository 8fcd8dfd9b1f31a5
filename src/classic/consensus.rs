//! Consensus: `a x ∪ b ~x` implies the term `a b`.

use super::absorption::Dnf;
use super::effort::{Effort, Halt};
use super::term::Term;
use super::trace::Event;
use super::{Failure, Stage};
use crate::problem::Var;

/// Makes the terms exactly the prime implicants. One round over the variables is enough if each
/// takes the consensus of all pairs that disagree on it (Tison 1967).
pub(crate) fn add_all_primes(dnf: &mut Dnf, effort: &mut Effort<'_>) -> Result<(), Failure> {
    for var in (0..dnf.variables()).map(Var::new) {
        effort.note(Event::Consensus(var));
        add_products(&dnf.cofactors(var.into()), &dnf.cofactors(!var), dnf, effort)
            .map_err(|halt| Failure { halt, stage: Stage::Consensus(var) })?;
        effort.note(Event::Resolvent(dnf));
    }
    Ok(())
}

/// Adds the product of each of `first` with each of `second`.
pub(super) fn add_products(
    first: &[Term],
    second: &[Term],
    dnf: &mut Dnf,
    effort: &mut Effort<'_>,
) -> Result<(), Halt> {
    let mut product = Term::one(dnf.variables());
    for a in first {
        for b in second {
            effort.spend(8 + product.words())?;
            product.set_to_product(a, b);
            effort.note(Event::Product { a, b, product: &product });
            if !product.is_zero() {
                dnf.insert(&product, effort)?;
            }
        }
    }
    Ok(())
}
