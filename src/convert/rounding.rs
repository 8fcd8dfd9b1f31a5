//! A problem with fewer digits, for formats whose readers hold numbers as floats.

use dashu_base::UnsignedAbs;

use crate::problem::{Flat, Number};

pub(super) const FLOAT_BITS: usize = 53;
/// A decimal of this many digits survives the way through a float and back.
pub(super) const FLOAT_DIGITS: usize = 15;

/// The `e` with `10^e <= |number| < 10^(e+1)`; 0 for zero.
pub(super) fn decimal_exponent(number: &Number) -> isize {
    let digits = |whole: String| whole.len() as isize;
    let at_most = digits(number.numerator().unsigned_abs().to_string())
        - digits(number.denominator().to_string());
    at_most - isize::from(!number.is_zero() && number.abs() < Number::power_of_ten(at_most))
}

/// The digits after the point, if there is a last one.
pub(super) fn decimal_places(number: &Number) -> Option<usize> {
    let text = number.to_string();
    (!text.contains('/')).then(|| text.split_once('.').map_or(0, |(_, places)| places.len()))
}

/// The most digits after the point that any of the problem's numbers has.
pub(super) fn most_decimal_places(problem: &Flat) -> usize {
    let objective = problem.objective().into_iter().flat_map(|sum| sum.monomials());
    let rows = problem.constraints().flat_map(|constraint| {
        let coefficients = constraint.monomials().map(|monomial| monomial.coefficient);
        coefficients.chain([constraint.right_side()]).chain(constraint.weight())
    });
    let numbers = objective.map(|monomial| monomial.coefficient).chain(rows);
    let fractions = numbers.filter(|number| !number.is_integer());
    fractions.filter_map(|number| decimal_places(&number)).max().unwrap_or(0)
}

/// Three digits, rounded away from zero, so that an error is never understated.
pub(super) fn at_most(error: &Number) -> String {
    let exponent = decimal_exponent(error);
    let hundredths = -(-(error * &Number::power_of_ten(2 - exponent))).floor();
    match error.is_zero() {
        true => "0".to_owned(),
        false => format!("{}e{exponent}", Number::from_big(hundredths) * Number::power_of_ten(-2)),
    }
}

/// The problem with the largest number of each constraint, and of the value, rounded to `digits`
/// digits and the others to the same place; and a sentence on the worst error.
pub(super) fn rounded(problem: &Flat, digits: usize) -> (Flat, String) {
    let (mut in_value, mut in_rows) = (Number::ZERO, Number::ZERO);
    let problem = problem.with_numbers(|numbers, is_value| {
        let largest = numbers.iter().map(Number::abs).max().unwrap_or_default();
        let place = decimal_exponent(&largest) + 1 - digits as isize;
        let (step, per_step) = (Number::power_of_ten(place), Number::power_of_ten(-place));
        let half = Number::from(5) * Number::power_of_ten(-1);
        let mut error = Number::ZERO;
        for number in numbers {
            let nearest = &Number::from_big((&(&*number * &per_step) + &half).floor()) * &step;
            error += &(&nearest - &*number).abs();
            *number = nearest;
        }
        let worst = if is_value { &mut in_value } else { &mut in_rows };
        *worst = error.max(worst.clone());
    });
    let mut sentence = format!(
        "rounded to {digits} digits: a point's value is off by at most {}",
        at_most(&in_value)
    );
    if !in_rows.is_zero() {
        sentence += &format!(
            ", and a constraint by at most {}, so a point that near its limit may change sides",
            at_most(&in_rows)
        );
    }
    (problem, sentence)
}
