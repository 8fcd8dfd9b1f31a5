//! Whether a problem has no solution only because its decimals were rounded.

use super::error::SolveError;
use super::options::Options;
use super::run::Run;
use crate::problem::{
    Assignment, Constraint, ConstraintRef, Number, Polynomial, Problem, Relation,
};

/// A decimal with fewer digits is taken to be meant as it stands.
const MIN_DIGITS: usize = 5;
/// Longer ones carry the errors of a calculation in floats.
const MAX_DIGITS: usize = 10;

/// A point that would be feasible if each long decimal were free to move within its rounding, as
/// `a = b = c = 1` for `0.333333 a + 0.333333 b + 0.333333 c = 1`. Solvers that work in floats accept
/// such points. `None` if there is none, if there is no such decimal, or if the search was stopped.
pub fn feasible_within_rounding(
    problem: &Problem,
    options: &Options,
) -> Result<Option<Assignment>, SolveError> {
    let mut upper_halves = Vec::new();
    let mut has_doubts = false;
    let mut loose = problem.with_rows(|row| {
        let doubt = Some(doubt(row)).filter(|doubt| !doubt.is_zero() && row.weight().is_none())?;
        let mut sum = Polynomial::new();
        row.monomials().for_each(|term| sum.push(term.coefficient, term.factors.iter().copied()));
        let at_least = Constraint::new(sum.clone(), Relation::AtLeast, &row.right_side() - &doubt);
        let at_most = Constraint::new(sum, Relation::AtMost, row.right_side() + doubt);
        let loosened = match row.relation() {
            Relation::AtLeast => at_least,
            Relation::AtMost => at_most,
            Relation::Equal => {
                upper_halves.push(at_most);
                at_least
            }
            _ => return None,
        };
        has_doubts = true;
        Some(loosened)
    });
    if !has_doubts {
        return Ok(None);
    }
    upper_halves
        .into_iter()
        .for_each(|half| loose.add(half).expect("it is over the same variables"));
    loose.keep_objective(None);
    Ok(Run::new(options).solve(&loose, None, &mut ())?.solution.map(|solution| solution.assignment))
}

/// How far a row's sum may be from the one that was meant.
fn doubt(row: ConstraintRef<'_>) -> Number {
    let numbers = row.monomials().map(|term| term.coefficient).chain([row.right_side()]);
    numbers.filter(|number| !number.is_integer()).fold(Number::ZERO, |doubt, number| {
        let text = number.to_string();
        let digits = text.trim_start_matches(['-', '0', '.']).replace('.', "").len();
        let parts = Number::from(2 * 10u64.pow(digits.clamp(1, MAX_DIGITS) as u32 - 1));
        let is_rounded = digits >= MIN_DIGITS && !text.contains('/');
        doubt + number.abs().checked_div(&parts).filter(|_| is_rounded).unwrap_or_default()
    })
}
