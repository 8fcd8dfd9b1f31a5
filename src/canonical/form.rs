//! The canonical form (Natesan 1973, section 4.2): positive integer coefficients in falling order.
//!
//! Products become variables of their own, decimals are scaled to integers, repeated variables
//! are merged, and a negative term `-a x` becomes `a ~x - a`.

use dashu_base::{Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::products::{Product, Products};
use crate::problem::{ConstraintRef, Lit, Monomial, Number, Relation, Sense};

/// A positive multiple of a literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Weighted {
    pub(crate) weight: IBig,
    pub(crate) lit: Lit,
}

/// The relations that are left once `>=`, `>` and `<` have been turned into `<=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    AtMost,
    Equal,
    NotEqual,
}

/// `Σ weight · lit  comparison  bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Canonical {
    pub(crate) terms: Vec<Weighted>,
    pub(crate) comparison: Comparison,
    pub(crate) bound: IBig,
}

impl Canonical {
    pub(crate) fn of(constraint: ConstraintRef<'_>, products: &mut Products) -> Self {
        let (sum, right_side) = (constraint.monomials(), constraint.right_side());
        Self::new(sum, constraint.relation(), &right_side, products)
    }

    pub(crate) fn new<'a>(
        sum: impl Iterator<Item = Monomial<'a>> + Clone,
        relation: Relation,
        right_side: &Number,
        products: &mut Products,
    ) -> Self {
        let (sign, comparison, strict) = match relation {
            Relation::AtMost => (Sign::Positive, Comparison::AtMost, false),
            Relation::Less => (Sign::Positive, Comparison::AtMost, true),
            Relation::AtLeast => (Sign::Negative, Comparison::AtMost, false),
            Relation::Greater => (Sign::Negative, Comparison::AtMost, true),
            Relation::Equal => (Sign::Positive, Comparison::Equal, false),
            Relation::NotEqual => (Sign::Positive, Comparison::NotEqual, false),
        };
        let scale = sign * common_denominator(sum.clone(), right_side.denominator());
        let (terms, constant) = positive_sum(sum, &scale, products);
        let bound = scaled(right_side, &scale) - constant - u8::from(strict);
        Self { terms, comparison, bound }
    }

    pub(crate) fn total(&self) -> IBig {
        self.terms.iter().map(|term| &term.weight).sum()
    }

    /// `sum <= bound`, for any bound.
    pub(crate) fn at_most(&self, bound: IBig) -> Self {
        Self { terms: self.terms.clone(), comparison: Comparison::AtMost, bound }
    }

    /// `sum >= bound`, written over the complements.
    pub(crate) fn at_least(&self, bound: &IBig) -> Self {
        let mut flipped = self.at_most(self.total() - bound);
        flipped.terms.iter_mut().for_each(|term| term.lit = !term.lit);
        flipped
    }
}

/// A cost to minimise: `offset + unit · Σ weight · lit`, where the weights have no common factor.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    pub(crate) terms: Vec<Weighted>,
    pub(crate) offset: Number,
    pub(crate) unit: Number,
}

impl Cost {
    /// The cost of an objective and of `penalties`, which are paid when their literals are true.
    pub(crate) fn new<'a>(
        objective: impl Iterator<Item = Monomial<'a>> + Clone,
        sense: Sense,
        penalties: impl Iterator<Item = Monomial<'a>> + Clone,
        products: &mut Products,
    ) -> Self {
        let oriented = move |m: Monomial<'a>| Monomial { coefficient: sense.orient(m.coefficient), ..m };
        let sum = objective.map(oriented).chain(penalties);
        let scale = common_denominator(sum.clone(), UBig::ONE);
        let (mut terms, constant) = positive_sum(sum, &scale.clone().into(), products);
        let divisor = common_divisor(terms.iter().map(|term| &term.weight));
        terms.iter_mut().for_each(|term| term.weight /= &divisor);
        let offset = Number::from_ratio(constant, scale.clone());
        Self { terms, offset, unit: Number::from_ratio(divisor, scale) }
    }

    /// The cost where the weights of the true literals add up to `units`.
    pub(crate) fn of_units(&self, units: IBig) -> Number {
        &self.offset + &(&self.unit * &Number::from_big(units))
    }

    /// The inverse of [`Self::of_units`], for a cost that some point has.
    pub(crate) fn to_units(&self, cost: &Number) -> IBig {
        let units = (cost - &self.offset).checked_div(&self.unit).expect("the unit is positive");
        debug_assert!(units.is_integer());
        units.numerator()
    }
}

/// The greatest common divisor of positive numbers; one where there are none.
pub(super) fn common_divisor<'a>(mut weights: impl Iterator<Item = &'a IBig>) -> IBig {
    let mut divisor = weights.next().cloned().unwrap_or(IBig::ONE);
    for weight in weights {
        if divisor.is_one() {
            break;
        }
        divisor = divisor.gcd(weight).into();
    }
    divisor
}

fn common_denominator<'a>(sum: impl Iterator<Item = Monomial<'a>>, start: UBig) -> UBig {
    sum.filter(|monomial| !monomial.coefficient.is_integer()).fold(start, |multiple, monomial| {
        let denominator = monomial.coefficient.denominator();
        &denominator / (&multiple).gcd(&denominator) * multiple
    })
}

#[inline]
fn scaled(number: &Number, scale: &IBig) -> IBig {
    let product = number.numerator() * scale;
    if number.is_integer() { product } else { product / number.denominator() }
}

/// Writes `scale · sum` as positive terms, largest first, and a constant.
fn positive_sum<'a>(
    sum: impl Iterator<Item = Monomial<'a>>,
    scale: &IBig,
    products: &mut Products,
) -> (Vec<Weighted>, IBig) {
    let mut constant = IBig::ZERO;
    let mut terms = Vec::with_capacity(sum.size_hint().0);
    for monomial in sum {
        let weight = scaled(&monomial.coefficient, scale);
        match products.substitute(monomial.factors) {
            Product::Constant(false) => {}
            Product::Constant(true) => constant += weight,
            Product::Literal(lit) if lit.is_positive() => terms.push(Weighted { weight, lit }),
            Product::Literal(lit) => {
                constant += &weight;
                terms.push(Weighted { weight: -weight, lit: !lit });
            }
        }
    }
    terms.sort_unstable_by_key(|term| term.lit);
    terms.dedup_by(|next, kept| {
        let same = next.lit == kept.lit;
        if same {
            kept.weight += &next.weight;
        }
        same
    });
    terms.retain(|term| !term.weight.is_zero());
    for term in terms.iter_mut().filter(|term| term.weight.sign() == Sign::Negative) {
        constant += &term.weight;
        *term = Weighted { weight: (&term.weight).unsigned_abs().into(), lit: !term.lit };
    }
    terms.sort_unstable_by(|a, b| b.weight.cmp(&a.weight).then(a.lit.cmp(&b.lit)));
    (terms, constant)
}
