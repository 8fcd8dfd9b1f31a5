//! A polynomial made quadratic (Rosenberg 1975).

use std::collections::BTreeMap;

use crate::problem::{Expansion, Lit, Number, Var};
use crate::sorting::CompactSort;

/// A new variable for the product of two literals.
pub(crate) struct Substitution {
    pub(crate) product: Var,
    pub(crate) factors: [Lit; 2],
    /// More than all the terms that rest on the variable could gain by its being wrong.
    pub(crate) level: Number,
}

impl Substitution {
    /// Zero where the variable equals its product, and at least the level elsewhere.
    pub(crate) fn charge(&self) -> Expansion {
        let ([a, b], y) = (self.factors, self.product.into());
        let terms = [(1, vec![a, b]), (-2, vec![a, y]), (-2, vec![b, y]), (3, vec![y])];
        Expansion(terms.map(|(multiple, lits)| (&self.level * &multiple.into(), lits)).into())
    }
}

/// Replaces pairs of literals by new variables, from `variables` on, until no product has more than two
/// factors. With the substitutions' charges added, the result has the same minima.
pub(crate) fn reduce_degree(
    sum: Expansion,
    variables: &mut usize,
) -> (Expansion, Vec<Substitution>) {
    let mut pairs: BTreeMap<[Lit; 2], Substitution> = BTreeMap::new();
    let mut terms = Vec::new();
    for (coefficient, factors) in sum.0 {
        let [first, middle @ .., last] = &factors[..] else {
            terms.push((coefficient, factors));
            continue;
        };
        let head = middle.iter().fold(*first, |head, &next| {
            let pair = pairs.entry([head, next]).or_insert_with(|| {
                *variables += 1;
                Substitution {
                    product: Var::new(*variables - 1),
                    factors: [head, next],
                    level: Number::ONE,
                }
            });
            pair.level += &coefficient.abs();
            pair.product.into()
        });
        terms.push((coefficient, vec![head, *last]));
    }
    let mut substitutions: Vec<_> = pairs.into_values().collect();
    substitutions.compact_sort_by_key(|one| one.product);
    (Expansion(terms), substitutions)
}
