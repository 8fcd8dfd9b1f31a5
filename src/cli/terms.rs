//! Terms, as they are printed and as they are typed.

use resolvent::{Lit, NormalForm, Number, Parsed, Problem};
use serde_json::Value;

use super::arguments::{Function, GivenFunction};
use super::failure::Failure;
use super::input::split_outside_brackets;

pub(super) fn literal(lit: Lit, problem: &Problem) -> String {
    format!("{}{}", if lit.is_positive() { "" } else { "~" }, problem.name(lit.var()))
}

/// `x1 ~x2`; `1` for the empty term.
pub(super) fn term(lits: &[Lit], problem: &Problem) -> String {
    if lits.is_empty() {
        "1".to_owned()
    } else {
        lits.iter().map(|&lit| literal(lit, problem)).collect::<Vec<_>>().join(" ")
    }
}

/// `x1 ~x2 | x3`; `0` for no terms.
pub(super) fn union(terms: &[Vec<Lit>], problem: &Problem) -> String {
    if terms.is_empty() {
        "0".to_owned()
    } else {
        terms.iter().map(|lits| term(lits, problem)).collect::<Vec<_>>().join(" | ")
    }
}

/// `1 - x1 + 2 x1 x2`; `0` for no terms.
pub(super) fn sum(
    monomials: impl Iterator<Item = (Number, Vec<Lit>)>,
    problem: &Problem,
) -> String {
    let mut text = String::new();
    for (coefficient, lits) in monomials {
        let (sign, size) =
            if coefficient < Number::ZERO { ("-", -coefficient) } else { ("+", coefficient) };
        text += &if text.is_empty() { sign.replace('+', "") } else { format!(" {sign} ") };
        text += &match (size == Number::ONE, lits.is_empty()) {
            (true, _) => term(&lits, problem),
            (false, true) => size.to_string(),
            (false, false) => format!("{size} {}", term(&lits, problem)),
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

pub(super) fn json_terms(terms: &[Vec<Lit>], problem: &Problem) -> Value {
    terms
        .iter()
        .map(|lits| lits.iter().map(|&lit| literal(lit, problem)).collect::<Value>())
        .collect()
}

pub(super) fn normal_form(function: &Function, parsed: &Parsed) -> Result<NormalForm, Failure> {
    let (mut form, problem) = (NormalForm::default(), &parsed.problem);
    (form.feasible, form.dont_cares) = (function.feasible, parsed.dont_cares.clone());
    for text in function
        .dont_care
        .iter()
        .flat_map(|list| split_outside_brackets(list, |c| "|,∨∪".contains(c)))
    {
        form.dont_cares.push(
            read_term(text.trim(), problem)
                .map_err(|cause| Failure::Names("--dont-care", cause))?,
        );
    }
    Ok(form)
}

pub(super) fn given_function(
    function: &GivenFunction,
    parsed: &Parsed,
) -> Result<NormalForm, Failure> {
    let mut form = normal_form(&function.chosen, parsed)?;
    form.feasible |= !function.resolvent && NormalForm::as_given(&parsed.problem).feasible;
    Ok(form)
}

/// Literals, or the number of a point.
fn read_term(text: &str, problem: &Problem) -> Result<Vec<Lit>, String> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) && problem.find_variable(text).is_none() {
        let count = problem.named_variables().len() as u32;
        let number = text.parse::<u128>().ok().filter(|number| {
            number.unbounded_shr(count) == 0 && (text == "0" || !text.starts_with('0'))
        });
        let number = number.ok_or_else(|| format!("expected a term, or the number of a point in decimals and below 2^{count}, found `{text}`"))?;
        let bits = (0..count).rev().map(|bit| number.unbounded_shr(bit) & 1 == 1);
        return Ok(problem
            .named_variables()
            .zip(bits)
            .map(|(var, value)| var.lit(value))
            .collect());
    }
    let read = |word: &str| {
        let complement = || Some(!problem.find_variable(word.strip_prefix(['~', '-', '!'])?)?);
        problem.find_variable(word).map(Lit::from).or_else(complement).ok_or_else(|| {
            format!("the problem has no 0–1 variable `{word}`; expected terms such as `a ~b | c`, or numbers of points such as `3,7`")
        })
    };
    split_outside_brackets(text, char::is_whitespace).map(read).collect()
}
