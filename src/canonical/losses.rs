//! A product as a sum of logarithms.
//!
//! Each case of a factor falls short of that factor's best case by some ratio, whose logarithm is
//! its loss. Losses are rounded down, so a row over them keeps every point that the product allows.
//! With enough bits it keeps no other, since two products of short fractions cannot be very close.

use std::collections::BTreeMap;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::factors::Tabulator;
use crate::engine::{Budget, Stopped};
use crate::problem::logarithm::{exp, ln, magnitude_of_ln};
use crate::problem::{Expansion, Flat, Lit, Number, Place, Product, Relation, Sense};

/// Logarithms that tell longer fractions apart take too long.
const MAX_RATIO_BITS: usize = 200_000;
/// The significant digits of a bound.
const BOUND_DIGITS: usize = 17;
const MAX_LOSS_IN_BOUND: u16 = 1000;
/// Ratios are compared with the powers of this many smaller ones.
const MAX_ROOTS_TRIED: usize = 32;

struct Case {
    lits: Vec<Lit>,
    /// At least 1; `None` where the factor is zero.
    ratio: Option<Number>,
}

pub(crate) struct Losses {
    factors: Vec<Vec<Case>>,
    offset: Number,
    scale: Number,
    /// Whether the product of the factors is wanted large, or small.
    is_raised: bool,
    /// The product of the best cases that are not zero.
    ideal: Number,
}

/// What the product must reach, or with `is_strict` beat.
#[derive(Clone)]
pub(crate) struct Goal {
    pub(crate) value: Number,
    pub(crate) is_strict: bool,
}

/// `sum <= most` wherever the goal is met.
pub(crate) struct LossRow {
    pub(crate) sum: Expansion,
    pub(crate) most: Number,
    /// Where the weights are logarithms, their bits after the point.
    bits: Option<usize>,
}

impl LossRow {
    /// To be at most zero.
    pub(crate) fn excess(self) -> Expansion {
        self.sum.plus(Expansion::constant(-self.most))
    }
}

fn length(number: &Number) -> usize {
    number.numerator().bit_len()
}

fn quotient(above: &Number, below: &Number) -> Number {
    above.checked_div(below).expect("it is not zero")
}

impl Losses {
    /// For a product that is better the more it goes in this `sense`. `None` if a factor may be
    /// negative, or has too many cases.
    pub(crate) fn of(
        product: &Product,
        sense: Sense,
        tabulator: &mut Tabulator<'_>,
    ) -> Option<Self> {
        let is_raised = (sense == Sense::Maximize) != product.scale.is_negative();
        let (mut factors, mut bests) = (Vec::new(), Vec::new());
        for factor in &product.factors {
            let cases = tabulator
                .cases(factor)
                .filter(|cases| cases.iter().all(|case| !case.value.is_negative()))?;
            let values = cases.iter().map(|case| &case.value).filter(|value| !value.is_zero());
            let best =
                if is_raised { values.max() } else { values.min() }.cloned().unwrap_or(Number::ONE);
            let ratio = |value: Number| {
                if is_raised {
                    best.checked_div(&value)
                } else {
                    Some(quotient(&value, &best)).filter(|ratio| !ratio.is_zero())
                }
            };
            factors.push(
                cases
                    .into_iter()
                    .map(|case| Case { lits: case.lits, ratio: ratio(case.value) })
                    .collect(),
            );
            bests.push(best);
        }
        let (offset, scale) = (product.offset.clone(), product.scale.clone());
        let losses =
            Self { factors, offset, scale, is_raised, ideal: Number::product(bests.into_iter()) };
        (losses.ratio_bits() <= MAX_RATIO_BITS).then_some(losses)
    }

    /// Each way in which a relation bounds its left-hand side, with whether it is strict. `!=` needs
    /// only one of its two.
    pub(crate) fn sides(relation: Relation) -> &'static [(Sense, bool)] {
        match relation {
            Relation::AtLeast => &[(Sense::Maximize, false)],
            Relation::Greater => &[(Sense::Maximize, true)],
            Relation::AtMost => &[(Sense::Minimize, false)],
            Relation::Less => &[(Sense::Minimize, true)],
            Relation::Equal => &[(Sense::Maximize, false), (Sense::Minimize, false)],
            Relation::NotEqual => &[(Sense::Maximize, true), (Sense::Minimize, true)],
        }
    }

    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.factors.iter().flatten()
    }

    /// No product of one ratio from each factor has a longer numerator.
    fn ratio_bits(&self) -> usize {
        let longest = |cases: &Vec<Case>| {
            cases.iter().flat_map(|case| &case.ratio).map(length).max().unwrap_or(0)
        };
        self.factors.iter().map(longest).sum()
    }

    /// Adds that each factor is in one case. That follows from the rows, but not from their relaxation.
    pub(crate) fn state_cases(&self, problem: &mut Flat) {
        for cases in
            self.factors.iter().filter(|cases| cases.iter().any(|case| case.lits.len() > 1))
        {
            let terms =
                cases.iter().flat_map(|case| Expansion::monomial(Number::ONE, case.lits.clone()).0);
            let excess = Expansion(terms.collect()).plus(Expansion::constant(-Number::ONE));
            problem.push_structural(excess, Relation::Equal, Place::default());
        }
    }

    /// A row with weights of about `precision` bits, which is exact if that is enough. Without a goal
    /// it always holds.
    pub(crate) fn row(
        &self,
        goal: Option<&Goal>,
        precision: usize,
        budget: &Budget,
    ) -> Result<LossRow, Stopped> {
        let count = self.factors.len();
        let bits_for = |ratio: &Number| precision.saturating_add_signed(-magnitude_of_ln(ratio));
        let target =
            goal.map(|goal| (quotient(&(&goal.value - &self.offset), &self.scale), goal.is_strict));
        let zeros_only = |most: i8| self.weighted(None, most.into(), None, budget, |_| IBig::ZERO);
        let (target, is_strict) = match target {
            Some((target, is_strict)) if target > Number::ZERO => (target, is_strict),
            Some((target, is_strict)) if target.is_zero() && is_strict == self.is_raised => {
                return zeros_only(if self.is_raised { 0 } else { -1 });
            }
            Some(_) => {
                let most = if self.is_raised { Number::ZERO } else { -Number::ONE };
                return Ok(LossRow { sum: Expansion::default(), most, bits: None });
            }
            None => {
                let worst = self
                    .cases()
                    .flat_map(|case| &case.ratio)
                    .max()
                    .filter(|&worst| *worst > Number::ONE);
                let bits = worst.map_or(0, bits_for);
                let heaviest = IBig::from(worst.map_or(UBig::ZERO, |worst| ln(worst, bits)));
                let zero = (heaviest + 2) * (count + 1);
                let most = &zero * count;
                return self.weighted(Some(zero), most, Some(bits), budget, |ratio| {
                    ln(ratio, bits).into()
                });
            }
        };
        let room = if self.is_raised {
            quotient(&self.ideal, &target)
        } else {
            quotient(&target, &self.ideal)
        };
        if room < Number::ONE || room == Number::ONE && is_strict {
            return zeros_only(-1);
        }
        if room == Number::ONE {
            return self
                .weighted(None, IBig::ZERO, None, budget, |ratio| u8::from(*ratio != room).into());
        }
        // Equal products differ here by less than 2 for each rounding, and unequal ones by more.
        let exact_bits = self.ratio_bits() + length(&room) + (2 * count + 2).bit_len();
        let bits = bits_for(&room).min(exact_bits);
        let limit = IBig::from(ln(&room, bits));
        let most = if is_strict && bits == exact_bits { limit - 2 * count } else { limit + 1 };
        let too_much = &most + IBig::ONE;
        self.weighted(None, most, Some(bits), budget, |ratio| match *ratio > room {
            true => too_much.clone(),
            false => IBig::from(ln(ratio, bits)).min(too_much.clone()),
        })
    }

    /// A factor of zero decides the row, unless it is given a weight.
    fn weighted(
        &self,
        zero: Option<IBig>,
        most: IBig,
        bits: Option<usize>,
        budget: &Budget,
        loss: impl Fn(&Number) -> IBig,
    ) -> Result<LossRow, Stopped> {
        let decisive = (most.clone().max(IBig::ZERO) + 2)
            * if self.is_raised { 1 } else { self.factors.len() };
        let zero = zero.unwrap_or(decisive) * if self.is_raised { 1 } else { -1 };
        let mut sum = Expansion::default();
        for Case { lits, ratio } in self.cases() {
            budget.check()?;
            let weight = ratio.as_ref().map_or_else(|| IBig::clone(&zero), &loss);
            sum.0.extend(Expansion::monomial(Number::from_big(weight), lits.clone()).0);
        }
        Ok(LossRow { sum, most: Number::from_big(most), bits })
    }

    /// The best value that the product can have where the row's sum is at least `least`, as a short decimal.
    pub(crate) fn bound(&self, row: &LossRow, least: &Number) -> Option<Number> {
        let may_vanish = !self.is_raised && self.cases().any(|case| case.ratio.is_none());
        let bits = row.bits.filter(|_| !may_vanish)?;
        let ratio = exp(
            &least.floor().clamp(IBig::ZERO, IBig::from(MAX_LOSS_IN_BOUND) << bits).unsigned_abs(),
            bits,
        );
        let product =
            if self.is_raised { quotient(&self.ideal, &ratio) } else { &self.ideal * &ratio };
        let zeros = product.denominator().bit_len().saturating_sub(length(&product)) * 3 / 10;
        let unit = Number::from_ratio(IBig::ONE, UBig::from(10u8).pow(BOUND_DIGITS + zeros));
        let outward = if self.is_raised { -unit } else { unit };
        let rounded = Number::from_big(quotient(&product, &outward).floor()) * outward;
        Some(&self.offset + &(&self.scale * &rounded))
    }

    /// Rules out `point` with all that have each of its losses as often. Those are no better, and among
    /// equal factors they are very many. A product of zero is left alone, since every row is exact for it.
    pub(crate) fn exclude(&self, point: &[bool], problem: &mut Flat) {
        if self
            .cases()
            .any(|case| case.ratio.is_none() && case.lits.iter().all(|lit| lit.holds(point)))
        {
            return;
        }
        let (mut escapes, mut by_ratio) =
            (Expansion::constant(-Number::ONE), BTreeMap::<_, Vec<&Case>>::new());
        for case in self.cases() {
            match &case.ratio {
                Some(ratio) if *ratio > Number::ONE => {
                    by_ratio.entry(ratio).or_default().push(case)
                }
                None if !self.is_raised => {
                    escapes.0.extend(Expansion::monomial(Number::ONE, case.lits.clone()).0)
                }
                _ => {}
            }
        }
        let mut roots: Vec<(&Number, Expansion)> = Vec::new();
        for (ratio, cases) in by_ratio {
            let mut tried = roots.iter().take(MAX_ROOTS_TRIED).enumerate();
            let known =
                tried.find_map(|(place, (root, _))| Some((place, exponent_of(ratio, root)?)));
            let (place, exponent) = known.unwrap_or_else(|| {
                roots.push((ratio, Expansion::default()));
                (roots.len() - 1, 1)
            });
            let terms = cases
                .iter()
                .flat_map(|case| Expansion::monomial(exponent.into(), case.lits.clone()).0);
            roots[place].1.0.extend(terms);
        }
        for (_, times) in roots {
            let here = times.at(point);
            escapes = match times.0.len() {
                _ if here.is_zero() => continue,
                1 => escapes.plus(times.complement()),
                _ => escapes.plus(
                    problem
                        .reify(
                            times.plus(Expansion::constant(-here)),
                            Relation::Less,
                            Place::default(),
                        )
                        .into(),
                ),
            };
        }
        problem.push_structural(escapes, Relation::AtLeast, Place::default());
    }
}

fn exponent_of(power: &Number, root: &Number) -> Option<usize> {
    let (above, base) = (power.numerator().unsigned_abs(), root.numerator().unsigned_abs());
    (&above % &base).is_zero().then_some(())?;
    let exponent = above.ilog(&base);
    (base.pow(exponent) == above && root.denominator().pow(exponent) == power.denominator())
        .then_some(exponent)
}
