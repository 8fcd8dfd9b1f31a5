//! Multilinear polynomials: merged, and without complements. Each function has exactly one.

use super::effort::{Effort, Halt};
use crate::problem::{Expansion, Lit, Number, Relation, Var};

/// The steps that it takes to copy and sort a monomial.
const STEPS_PER_MONOMIAL: usize = 100;

fn pay_for(sum: &Expansion, effort: &mut Effort<'_>) -> Result<(), Halt> {
    effort.hold(sum.0.len())?;
    effort.spend(STEPS_PER_MONOMIAL * (sum.0.len() + 1) + sum.size())
}

pub(crate) fn multilinear(sum: &Expansion, effort: &mut Effort<'_>) -> Result<Expansion, Halt> {
    let mut all = Expansion::default();
    for (coefficient, factors) in &sum.0 {
        let plain = factors.iter().copied().filter(|lit| lit.is_positive()).collect();
        let mut product = Expansion::monomial(coefficient.clone(), plain);
        for lit in factors.iter().filter(|lit| !lit.is_positive()) {
            product = times(product.clone(), lit.var()).scaled(&-Number::ONE).plus(product);
            pay_for(&product, effort)?;
        }
        all = all.plus(product);
        effort.hold(all.0.len())?;
    }
    pay_for(&all, effort)?;
    Ok(all.merged())
}

/// The polynomial of a disjunction: 1 where one of the terms is true, and 0 elsewhere.
pub(crate) fn of_disjunction(
    terms: &[Vec<Lit>],
    effort: &mut Effort<'_>,
) -> Result<Expansion, Halt> {
    let mut none = Expansion::constant(Number::ONE);
    for term in terms {
        let with_term = |(coefficient, factors): &(Number, Vec<Lit>)| {
            Expansion::monomial(-coefficient, [&factors[..], term].concat()).0
        };
        let excluded = Expansion(none.0.iter().flat_map(with_term).collect());
        none = multilinear(&none.plus(excluded), effort)?;
    }
    Ok(none.complement().merged())
}

/// `sum` must not have the variable.
fn times(mut sum: Expansion, var: Var) -> Expansion {
    for (_, factors) in &mut sum.0 {
        factors.insert(factors.partition_point(|lit| lit.var() < var), var.into());
    }
    sum
}

/// `g` and `h` such that the sum is `var · g + h`.
pub(super) fn split(sum: Expansion, var: Var) -> [Expansion; 2] {
    let (mut with, without): (Vec<_>, _) =
        sum.0.into_iter().partition(|(_, factors)| factors.contains(&var.into()));
    with.iter_mut().for_each(|(_, factors)| factors.retain(|lit| lit.var() != var));
    [Expansion(with).merged(), Expansion(without)]
}

/// Says what a function of a polynomial is where some literals are true, if what is left of the
/// polynomial there shows it. It must do so for a constant.
pub(super) type Piece<'p> =
    dyn FnMut(&[Lit], &Expansion, &mut Effort<'_>) -> Option<Expansion> + 'p;

/// The polynomial of a function of `sum`, case by case.
pub(super) fn piecewise(
    sum: Expansion,
    piece: &mut Piece<'_>,
    effort: &mut Effort<'_>,
) -> Result<Expansion, Halt> {
    by_cases(sum, &mut Vec::new(), 0, piece, effort)
}

/// The cases above hold `held` literals.
fn by_cases(
    sum: Expansion,
    case: &mut Vec<Lit>,
    held: usize,
    piece: &mut Piece<'_>,
    effort: &mut Effort<'_>,
) -> Result<Expansion, Halt> {
    pay_for(&sum, effort)?;
    if let Some(result) = piece(case, &sum, effort) {
        return Ok(result);
    }
    let held = held + sum.size();
    effort.hold(held)?;
    let monomials = sum.0.iter().rev().filter(|(_, factors)| !factors.is_empty());
    let heaviest = monomials.max_by_key(|(coefficient, _)| coefficient.abs());
    let var = heaviest.expect("a constant has its piece").1[0].var();
    let [derivative, rest] = split(sum, var);
    let mut at = |value: bool, sum: Expansion| {
        case.push(var.lit(value));
        let result = by_cases(sum, case, held, piece, effort);
        case.pop();
        result
    };
    let (low, high) = (at(false, rest.clone())?, at(true, derivative.plus(rest).merged())?);
    let result = times(high.plus(low.clone().scaled(&-Number::ONE)), var).plus(low);
    pay_for(&result, effort)?;
    Ok(result.merged())
}

/// 1 where `sum relation 0` holds, and 0 elsewhere.
pub(super) fn indicator(
    sum: &Expansion,
    relation: Relation,
    effort: &mut Effort<'_>,
) -> Result<Expansion, Halt> {
    let mut piece = |_: &[Lit], sum: &Expansion, _: &mut Effort<'_>| {
        let (least, most) = sum.range();
        let nearest = Number::ZERO.clamp(least.clone(), most.clone());
        let [low, middle, high] =
            [least, nearest, most].map(|end| relation.holds(&end, &Number::ZERO));
        (low == middle && middle == high).then(|| Expansion::constant(u8::from(low).into()))
    };
    piecewise(multilinear(sum, effort)?, &mut piece, effort)
}
