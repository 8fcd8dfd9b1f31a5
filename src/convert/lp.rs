//! CPLEX LP. Its readers hold numbers as floats, so a number that they would round is refused.

use super::ConvertError;
use super::program::{Program, check_width};
use crate::problem::{Expansion, Lit, Number, Sense};

const FLOAT_BITS: usize = 53;
/// A decimal of this many digits survives the way through a float and back.
const FLOAT_DIGITS: usize = 15;
const TERMS_PER_LINE: usize = 8;

pub(super) fn write(program: &Program<'_>) -> Result<String, ConvertError> {
    let whole = program.objective.clone().unwrap_or_default();
    let mut original = whole.clone().scaled(&program.scale);
    original.0.extend(Expansion::constant(program.offset.clone()).0);
    let is_short = |(number, _): &(Number, _)| {
        let text = number.to_string();
        !text.contains('/')
            && text.trim_start_matches(['-', '0', '.']).replace('.', "").len() <= FLOAT_DIGITS
            && text.len() < 100
    };
    let keeps_value = original.0.iter().all(is_short);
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
        whole
            .0
            .iter()
            .try_for_each(|(coefficient, _)| check_width(coefficient, "lp", FLOAT_BITS))?;
    }
    text += if sense == Some(Sense::Maximize) { "Maximize\n" } else { "Minimize\n" };
    text += &format!(" obj:{}\nSubject To\n", sum(if keeps_value { &original } else { &whole }));
    for (number, row) in (1..).zip(&program.rows) {
        row.sum
            .0
            .iter()
            .map(|term| &term.0)
            .chain([&row.right_side])
            .try_for_each(|value| check_width(value, "lp", FLOAT_BITS))?;
        text += &format!(
            " c{number}:{} {} {}\n",
            sum(&row.sum),
            if row.is_equation { "=" } else { ">=" },
            row.right_side
        );
    }
    // Some readers know only the variables that have occurred before `Binary`.
    text += "Bounds\n";
    text.extend((1..=program.variables).map(|number| format!(" 0 <= x{number} <= 1\n")));
    text += "Binary\n";
    text.extend((1..=program.variables).map(|number| format!(" x{number}\n")));
    Ok(text + "End\n")
}

fn sum(sum: &Expansion) -> String {
    let term = |(index, (coefficient, factors)): (usize, &(Number, Vec<Lit>))| {
        let start = if index > 0 && index % TERMS_PER_LINE == 0 { "\n   " } else { " " };
        let name =
            factors.first().map_or(String::new(), |lit| format!(" x{}", lit.var().index() + 1));
        format!("{start}{coefficient:+}{name}")
    };
    let filler = if sum.size() == 0 { " 0 x1" } else { "" };
    filler.to_owned() + &sum.0.iter().enumerate().map(term).collect::<String>()
}
