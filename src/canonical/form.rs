//! The canonical form (Natesan 1973, section 4.2): positive integer coefficients in falling order.
//!
//! Products become variables of their own, decimals are scaled to integers, repeated variables
//! are merged, and a negative term `-a x` becomes `a ~x - a`.

use dashu_base::{Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::products::{Product, Products};
use crate::problem::{ConstraintRef, Lit, Monomial, Number, Polynomial, Relation, Sense, Var};

/// A multiple of a literal; a positive one, except in a [`Signed`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Weighted {
    pub(crate) weight: IBig,
    pub(crate) lit: Lit,
}

/// What has become of a literal in another problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Image {
    Constant(bool),
    Literal(Lit),
}

impl Image {
    pub(crate) fn signed(self, is_positive: bool) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(value == is_positive),
            Self::Literal(lit) => Self::Literal(if is_positive { lit } else { !lit }),
        }
    }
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

/// A constraint halfway to its canonical form: scaled and merged, with weights of either sign.
#[derive(Clone, Debug)]
pub(crate) struct Signed {
    /// Both sides were multiplied by this.
    pub(crate) scale: IBig,
    /// In the order of the variables.
    pub(crate) terms: Vec<Weighted>,
    pub(crate) comparison: Comparison,
    pub(crate) bound: IBig,
}

impl Signed {
    pub(crate) fn of(constraint: ConstraintRef<'_>, products: &mut Products) -> Self {
        Self::new(constraint.monomials(), constraint.relation(), &constraint.right_side(), products)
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
        let (terms, constant) = merged_sum(sum, &scale, products);
        let bound = scaled(right_side, &scale) - constant - u8::from(strict);
        Self { scale, terms, comparison, bound }
    }

    pub(crate) fn canonical(self) -> Canonical {
        self.complement(|_, _| ())
    }

    /// Finishes the form. `each` hears of every term that is complemented, and the new bound.
    pub(crate) fn complement(self, mut each: impl FnMut(&Weighted, &IBig)) -> Canonical {
        let Self { mut terms, comparison, mut bound, .. } = self;
        for term in terms.iter_mut().filter(|term| term.weight.sign() == Sign::Negative) {
            *term = Weighted { weight: -&term.weight, lit: !term.lit };
            bound += &term.weight;
            each(term, &bound);
        }
        terms.sort_unstable_by(|a, b| b.weight.cmp(&a.weight).then(a.lit.cmp(&b.lit)));
        Canonical { terms, comparison, bound }
    }
}

impl Comparison {
    pub(crate) fn relation(self) -> Relation {
        match self {
            Self::AtMost => Relation::AtMost,
            Self::Equal => Relation::Equal,
            Self::NotEqual => Relation::NotEqual,
        }
    }
}

impl Canonical {
    pub(crate) fn of(constraint: ConstraintRef<'_>, products: &mut Products) -> Self {
        Signed::of(constraint, products).canonical()
    }

    /// The constraint that `penalties` add up to less than `top`.
    pub(crate) fn below_top(penalties: &Polynomial, top: &Number, products: &mut Products) -> Self {
        Signed::new(penalties.monomials(), Relation::Less, top, products).canonical()
    }

    /// The same constraint in another problem, where `image` tells what has become of each variable.
    pub(crate) fn through(&self, image: impl Fn(Var) -> Image) -> Self {
        let (mut terms, mut constant) = (Vec::new(), IBig::ZERO);
        for Weighted { weight, lit } in &self.terms {
            match image(lit.var()).signed(lit.is_positive()) {
                Image::Constant(false) => {}
                Image::Constant(true) => constant += weight,
                Image::Literal(lit) => terms.push(Weighted { weight: weight.clone(), lit }),
            }
        }
        let (terms, constant) = merged(terms, constant);
        let (comparison, bound) = (self.comparison, &self.bound - constant);
        Signed { scale: IBig::ONE, terms, comparison, bound }.canonical()
    }

    /// The constraint that holds exactly where this one does not.
    pub(crate) fn negation(&self) -> Self {
        match self.comparison {
            Comparison::AtMost => self.at_least(&(&self.bound + 1)),
            Comparison::Equal => Self { comparison: Comparison::NotEqual, ..self.clone() },
            Comparison::NotEqual => Self { comparison: Comparison::Equal, ..self.clone() },
        }
    }

    pub(crate) fn total(&self) -> IBig {
        self.terms.iter().map(|term| &term.weight).sum()
    }

    /// Whether it is violated just where all its literals are true.
    pub(crate) fn is_clause(&self) -> bool {
        let excess = self.total() - &self.bound;
        self.comparison == Comparison::AtMost
            && self.terms.last().is_some_and(|last| excess > IBig::ZERO && excess <= last.weight)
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
        let oriented =
            move |m: Monomial<'a>| Monomial { coefficient: sense.orient(m.coefficient), ..m };
        let sum = objective.map(oriented).chain(penalties);
        let signed = Signed::new(sum, Relation::AtMost, &Number::ZERO, products);
        let scale = (&signed.scale).unsigned_abs();
        let Canonical { mut terms, bound, .. } = signed.canonical();
        let divisor = common_divisor(terms.iter().map(|term| &term.weight));
        terms.iter_mut().for_each(|term| term.weight /= &divisor);
        let offset = Number::from_ratio(-bound, scale.clone());
        Self { terms, offset, unit: Number::from_ratio(divisor, scale) }
    }

    /// What is left of this cost where `paid` units are certain, and `terms` are open.
    pub(crate) fn part(&self, paid: IBig, mut terms: Vec<Weighted>) -> Self {
        let divisor = common_divisor(terms.iter().map(|term| &term.weight));
        terms.iter_mut().for_each(|term| term.weight /= &divisor);
        terms.sort_by(|a, b| b.weight.cmp(&a.weight));
        Self { terms, offset: self.of_units(paid), unit: &self.unit * &Number::from_big(divisor) }
    }

    /// The fewest units that cost at least this much.
    pub(crate) fn units_reaching(&self, cost: &Number) -> IBig {
        -(&self.offset - cost).checked_div(&self.unit).expect("the unit is positive").floor()
    }

    /// The cost where the weights of the true literals add up to `units`.
    pub(crate) fn of_units(&self, units: IBig) -> Number {
        &self.offset + &(&self.unit * &Number::from_big(units))
    }

    /// The inverse of [`Self::of_units`], rounded down.
    pub(crate) fn to_units(&self, cost: &Number) -> IBig {
        (cost - &self.offset).checked_div(&self.unit).expect("the unit is positive").floor()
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

/// Writes `scale · sum` as one term for each variable, and a constant.
fn merged_sum<'a>(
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
            Product::Literal(lit) => terms.push(Weighted { weight, lit }),
        }
    }
    merged(terms, constant)
}

/// The same sum, with one term for each variable.
fn merged(mut terms: Vec<Weighted>, mut constant: IBig) -> (Vec<Weighted>, IBig) {
    terms.sort_unstable_by_key(|term| term.lit);
    terms.dedup_by(|next, kept| {
        if next.lit == kept.lit {
            kept.weight += &next.weight;
        } else if next.lit == !kept.lit {
            kept.weight -= &next.weight;
            constant += &next.weight;
        }
        next.lit.var() == kept.lit.var()
    });
    terms.retain(|term| !term.weight.is_zero());
    (terms, constant)
}
