//! An energy made quadratic (Rosenberg 1975), as lines of `i j coefficient`.

use std::collections::BTreeMap;

use super::ConvertError;
use super::program::{Program, check_width};
use super::rounding::{FLOAT_BITS, at_most, decimal_places, most_decimal_places};
use crate::canonical::{Substitution, reduce_degree};
use crate::problem::{Expansion, Lit, Number};

/// In decimals, all entries together may be at most ten to this power times the largest cost. Past
/// that, penalties drown the costs in a reader's floats.
const MAX_SPREAD_DIGITS: isize = 7;

pub(super) fn write(
    mut program: Program<'_>,
    warnings: &mut Vec<String>,
) -> Result<String, ConvertError> {
    let mut matrix: BTreeMap<[usize; 2], Number> = BTreeMap::new();
    let mut constant = Number::ZERO;
    let energy = program.objective.take().unwrap_or_default();
    let (quadratic, substitutions) = reduce_degree(energy, &mut program.variables);
    for (coefficient, factors) in
        substitutions.iter().map(Substitution::charge).fold(quadratic, Expansion::plus).0
    {
        let plain = |lit: Lit| {
            if lit.is_positive() { lit.into() } else { Expansion::from(!lit).complement() }
        };
        for (value, factors) in factors
            .into_iter()
            .try_fold(Expansion::constant(coefficient), |product, lit| product.times(&plain(lit)))?
            .0
        {
            match factors.first().zip(factors.last()) {
                Some((first, last)) => {
                    *matrix.entry([first, last].map(|lit| lit.var().index())).or_default() += &value
                }
                None => constant += &value,
            }
        }
    }
    // A reader learns of a variable only from a line.
    (0..program.variables).for_each(|index| _ = matrix.entry([index; 2]).or_default());
    program.offset += &(&program.scale * &constant);
    program.feasible_up_to = program.feasible_up_to.map(|most| most - constant);
    let size = matrix.values().fold(Number::ZERO, |size, value| size + value.abs());
    if let Err(error) = check_width(&size, "qubo", FLOAT_BITS) {
        let unit = program.scale.abs();
        let size = &size * &unit;
        if !suits_decimals(&program, &size) {
            return Err(error);
        }
        matrix.values_mut().for_each(|value| *value = &*value * &unit);
        program.feasible_up_to = program.feasible_up_to.map(|most| &most * &unit);
        program.scale = program.scale.checked_div(&unit).expect("it is not zero");
        let error = size.checked_div(&(1u64 << FLOAT_BITS).into()).expect("it is not zero");
        warnings.push(format!(
            "the decimals are exact, but rounding them to floats moves an energy by up to {}",
            at_most(&error)
        ));
    }
    let mut text =
        "# vartype=BINARY\n".to_owned() + &program.comments("#", |index| index.to_string());
    text.extend(
        matrix
            .iter()
            .filter(|([i, j], value)| i == j || !value.is_zero())
            .map(|([i, j], value)| format!("{i} {j} {value}\n")),
    );
    Ok(text)
}

/// Whether it is only the problem's own long decimals that make the integers too large.
fn suits_decimals(program: &Program<'_>, size: &Number) -> bool {
    let problem = program.problem;
    let objective = problem.objective().into_iter().flat_map(|sum| sum.monomials());
    let weights = problem.constraints().filter_map(|constraint| constraint.weight());
    let costs = objective.filter(|term| !term.factors.is_empty()).map(|term| term.coefficient);
    let largest = costs.chain(weights).map(|cost| cost.abs()).max().unwrap_or_default();
    most_decimal_places(problem) > 0
        && decimal_places(&program.scale).is_some()
        && check_width(size, "qubo", FLOAT_BITS).is_ok()
        && *size <= largest * Number::power_of_ten(MAX_SPREAD_DIGITS)
}
