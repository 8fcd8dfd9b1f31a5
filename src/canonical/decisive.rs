//! A literal that satisfies an inequality alone may be taken for false in its products.
//!
//! `x + ~x y + ~x z >= 1` is the clause `x + y + z >= 1`, and needs no auxiliary variable.

use hashbrown::HashSet;

use crate::problem::{ConstraintRef, Lit, Number, Polynomial, Relation};

/// A left side with the same solutions and shorter products, if there is one.
pub(super) fn shortened(constraint: ConstraintRef<'_>) -> Option<Polynomial> {
    let is_reversed = match constraint.relation() {
        Relation::AtLeast | Relation::Greater => false,
        Relation::AtMost | Relation::Less => true,
        Relation::Equal | Relation::NotEqual => return None,
    };
    constraint.monomials().any(|monomial| monomial.factors.len() > 1).then_some(())?;
    let upright = |number: Number| if is_reversed { -number } else { number };
    let weights = || constraint.monomials().map(|term| (upright(term.coefficient), term.factors));
    let least = weights().fold(Number::ZERO, |sum, (weight, _)| sum + weight.min(Number::ZERO));
    let missing = upright(constraint.right_side()) - least;
    let is_strict = matches!(constraint.relation(), Relation::Greater | Relation::Less);
    let decisive: HashSet<Lit> = weights()
        .filter_map(|(weight, factors)| {
            let &[lit] = factors else { return None };
            let (gain, lit) = if weight < Number::ZERO { (-weight, !lit) } else { (weight, lit) };
            (gain > missing || gain == missing && !is_strict).then_some(lit)
        })
        .collect();
    let is_needless = |factors: &[Lit], lit: Lit| factors.len() > 1 && decisive.contains(&!lit);
    let shortens = |factors: &[Lit]| factors.iter().any(|&lit| is_needless(factors, lit));
    constraint.monomials().any(|monomial| shortens(monomial.factors)).then_some(())?;
    let mut sum = Polynomial::new();
    for monomial in constraint.monomials() {
        let factors = monomial.factors.iter().copied();
        sum.push(monomial.coefficient, factors.filter(|&lit| !is_needless(monomial.factors, lit)));
    }
    Some(sum)
}
