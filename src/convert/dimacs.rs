//! DIMACS CNF, and weighted CNF.

use std::fmt::Write;

use super::ConvertError;
use super::clauses::Clauses;
use super::program::{Program, check_width, linear_form, whole_multiplier};
use crate::problem::{Flat, Lit, Number, Sense, Var};

/// The MaxSAT evaluations keep the sum of all weights below 2⁶³.
const WEIGHT_BITS: usize = 62;

/// How hard clauses are told from soft ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Plain,
    TopWeight,
    MarkedHard,
}

pub(super) fn write(problem: &Flat, dialect: Dialect) -> Result<String, ConvertError> {
    let linear = linear_form(problem);
    let mut clauses = Clauses { variables: linear.variables.max(1), list: Vec::new() };
    (0..linear.rows.len()).for_each(|row| clauses.add(&linear.rows.form(row, false)));
    if clauses.list.iter().any(Vec::is_empty) {
        // Not every reader takes an empty clause.
        clauses.list = [true, false].map(|value| vec![Var::new(0).lit(value)]).to_vec();
    }
    let mut program = Program::minimizing(problem, clauses.variables, None);
    let mut soft = Vec::new();
    if let Some(cost) = &linear.cost {
        let mut multiplier = whole_multiplier([&cost.unit].into_iter());
        let total = Number::from_big(cost.terms.iter().map(|term| &term.weight).sum());
        if check_width(&(&(&total * &cost.unit) * &multiplier), "wcnf", WEIGHT_BITS).is_err() {
            multiplier = Number::ONE.checked_div(&cost.unit).expect("it is positive");
        }
        let unit = &cost.unit * &multiplier;
        soft.extend(
            cost.terms
                .iter()
                .map(|term| (&Number::from_big(term.weight.clone()) * &unit, !term.lit)),
        );
        let sense = problem.sense().unwrap_or(Sense::Minimize);
        program.offset = sense.orient(cost.offset.clone());
        program.scale = sense.orient(Number::ONE.checked_div(&multiplier).expect("it is positive"));
    }
    let top = soft.iter().fold(Number::ONE, |top, (weight, _)| &top + weight);
    check_width(&top, "wcnf", WEIGHT_BITS)?;
    let mut text = program.comments("c", |index| (index + 1).to_string());
    let sizes = format!("{} {}", clauses.variables, clauses.list.len() + soft.len());
    let (heading, hard) = match dialect {
        Dialect::Plain => (format!("p cnf {sizes}\n"), String::new()),
        Dialect::TopWeight => (format!("p wcnf {sizes} {top}\n"), format!("{top} ")),
        Dialect::MarkedHard => (String::new(), "h ".to_owned()),
    };
    text += &heading;
    if dialect == Dialect::MarkedHard {
        // Without a `p` line, a reader learns of the last variable only from a clause.
        let last = Var::new(clauses.variables - 1);
        let lits = clauses.list.iter().flatten().chain(soft.iter().map(|(_, lit)| lit));
        if !lits.into_iter().any(|lit| lit.var() == last) {
            clauses.list.push(vec![last.lit(true), last.lit(false)]);
        }
    }
    let mut push = |weight: &str, lits: &[Lit]| {
        text += weight;
        lits.iter().for_each(|lit| {
            _ = write!(
                text,
                "{}{} ",
                if lit.is_positive() { "" } else { "-" },
                lit.var().index() + 1
            )
        });
        text += "0\n";
    };
    clauses.list.iter().for_each(|clause| push(&hard, clause));
    soft.iter().for_each(|(weight, lit)| push(&format!("{weight} "), &[*lit]));
    Ok(text)
}
