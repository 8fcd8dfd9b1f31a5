//! CPLEX LP. Its readers hold numbers as floats, so an integer that they would round is refused.
//! A problem that was written in long decimals stays in decimals.

use super::ConvertError;
use super::program::{Program, check_width};
use super::rounding::{
    FLOAT_BITS, FLOAT_DIGITS, decimal_exponent, decimal_places, most_decimal_places,
};
use crate::problem::{Expansion, Lit, Number, Sense};

/// HiGHS refuses a coefficient of this size or more.
const HIGHS_LIMIT: i64 = 1_000_000_000_000_000;
/// A variable that is fixed to 1, for the objective's constant. Gurobi takes a bare number there for
/// the name of a variable.
const ONE: &str = "constant";
const TERMS_PER_LINE: usize = 8;

pub(super) fn write(
    program: &Program<'_>,
    warnings: &mut Vec<String>,
) -> Result<String, ConvertError> {
    let whole = program.objective.clone().unwrap_or_default();
    let mut original = whole.clone().scaled(&program.scale);
    original.0.extend(Expansion::constant(program.offset.clone()).0);
    let is_short = |(number, _): &(Number, _)| {
        let text = number.to_string();
        !text.contains('/')
            && text.trim_start_matches(['-', '0', '.']).replace('.', "").len() <= FLOAT_DIGITS
            && text.len() < 100
    };
    let check =
        |sum: &Expansion| sum.0.iter().try_for_each(|term| check_width(&term.0, "lp", FLOAT_BITS));
    let is_plain = original.0.iter().all(is_short);
    let mut has_long_decimals = !is_plain
        && check(&whole).is_err()
        && check(&original).is_ok()
        && original.0.iter().all(|term| decimal_places(&term.0).is_some());
    let keeps_value = is_plain || has_long_decimals;
    let objective = if keeps_value { &original } else { &whole };
    let largest = |sum: &Expansion| sum.0.iter().map(|term| term.0.abs()).max().unwrap_or_default();
    let (mut widest, places) = (largest(objective), most_decimal_places(program.problem));
    let sense = program.problem.sense().filter(|_| keeps_value);
    let (offset, scale) = if keeps_value {
        (Number::ZERO, Number::ONE)
    } else {
        (program.offset.clone(), program.scale.clone())
    };
    let described = Program {
        objective: None,
        rows: Vec::new(),
        soft: None,
        feasible_up_to: None,
        offset,
        scale,
        ..*program
    };
    let mut text = described.comments("\\", |index| format!("x{}", index + 1));
    if !keeps_value {
        check(&whole)?;
    }
    text += if sense == Some(Sense::Maximize) { "Maximize\n" } else { "Minimize\n" };
    text += &format!(" obj:{}\nSubject To\n", sum(objective));
    for (number, row) in (1..).zip(&program.rows) {
        let (mut left, mut right) = (row.sum.clone(), row.right_side.clone());
        let size = largest(&left).max(right.abs());
        if size >= HIGHS_LIMIT.into() && places > 0 {
            let shift = Number::power_of_ten(-decimal_exponent(&size).min(places as isize));
            (left, right, has_long_decimals) = (left.scaled(&shift), &right * &shift, true);
        }
        check(&left).and_then(|()| check_width(&right, "lp", FLOAT_BITS))?;
        widest = widest.max(largest(&left));
        let relation = if row.is_equation { "=" } else { ">=" };
        text += &format!(" c{number}:{} {relation} {right}\n", sum(&left));
    }
    if has_long_decimals {
        warnings.push(
            "the decimals are exact, but a solver rounds them to floats, and within its tolerance \
             may accept a point that misses a constraint or the optimum"
                .to_owned(),
        );
    }
    if widest >= HIGHS_LIMIT.into() {
        warnings.push(format!(
            "a coefficient is as large as {widest}; HiGHS refuses a constraint with one of 1e15 or more"
        ));
    }
    // Some readers know only the variables that have occurred before `Binary`.
    text += "Bounds\n";
    text.extend((1..=program.variables).map(|number| format!(" 0 <= x{number} <= 1\n")));
    if objective.0.iter().any(|(_, factors)| factors.is_empty()) {
        text += &format!(" {ONE} = 1\n");
    }
    text += "Binary\n";
    text.extend((1..=program.variables).map(|number| format!(" x{number}\n")));
    Ok(text + "End\n")
}

fn sum(sum: &Expansion) -> String {
    let term = |(index, (coefficient, factors)): (usize, &(Number, Vec<Lit>))| {
        let start = if index > 0 && index % TERMS_PER_LINE == 0 { "\n   " } else { " " };
        let name =
            factors.first().map_or(format!(" {ONE}"), |lit| format!(" x{}", lit.var().index() + 1));
        format!("{start}{coefficient:+}{name}")
    };
    let filler = if sum.size() == 0 { " 0 x1" } else { "" };
    filler.to_owned() + &sum.0.iter().enumerate().map(term).collect::<String>()
}
