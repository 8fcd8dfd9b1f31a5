//! Products substituted back (Natesan 1973, section 4.4).
//!
//! A cover speaks of products as single variables. A true product brings all its factors into the
//! term; a false one brings the complement of any one factor, so the term splits.

use super::effort::{Effort, Halt};
use super::term::Term;
use crate::canonical::Products;
use crate::problem::Lit;

/// Calls `visit` with terms over the problem's own variables whose union is the cover.
pub(crate) fn substitute_back(
    cover: &[Lit],
    products: &Products,
    effort: &mut Effort<'_>,
    mut visit: impl FnMut(Term, &mut Effort<'_>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut certain = Term::one(products.own_variables());
    let mut false_products = Vec::new();
    for &lit in cover {
        match products.factors(lit.var()) {
            [] => certain.insert(lit),
            factors if lit.is_positive() => {
                factors.iter().for_each(|&factor| certain.insert(factor))
            }
            factors => false_products.push(factors),
        }
    }
    effort.spend(cover.len() + certain.words())?;
    let mut pending = Vec::from_iter((!certain.is_zero()).then_some((certain, 0)));
    while let Some((term, done)) = pending.pop() {
        effort.spend(20 + term.words())?;
        match false_products.get(done) {
            None => visit(term, effort)?,
            Some(factors) if factors.iter().any(|&factor| term.contains(!factor)) => {
                pending.push((term, done + 1));
            }
            Some(factors) => {
                for &factor in factors.iter().rev().filter(|&&factor| !term.contains(factor)) {
                    let mut branch = term.clone();
                    branch.insert(!factor);
                    pending.push((branch, done + 1));
                }
            }
        }
    }
    Ok(())
}
