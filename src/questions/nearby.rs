//! A point from a solver that works in floats misses its equations by a little. This finds the exact one that it
//! stands for.

use crate::canonical::{Needs, gate};
use crate::problem::{Assignment, Expansion, Number, Place, Problem, Relation};
use crate::solve::{Options, Run, SolveError, Status};

/// The radii that are tried, as powers of ten.
const RADII: [isize; 3] = [-13, -9, -5];

/// A feasible point that differs from `point` only in its continuous variables, and there by at most 0.00001,
/// or that part of a value above 1. `None` if there is none, or if the problem has no variable that stays
/// continuous when it is lowered.
pub fn feasible_nearby(
    problem: &Problem,
    point: &Assignment,
    options: &Options,
) -> Result<Option<Assignment>, SolveError> {
    let flat = gate(problem, Needs::MIXED)?;
    let (point, options) = (flat.adopt_point(point), options.for_another_problem());
    let mut run = Run::new(&options);
    for radius in RADII.map(Number::power_of_ten).iter().filter(|_| flat.has_numerics()) {
        let mut near = flat.clone();
        let differences =
            flat.named_variables().map(|var| (Number::ONE, vec![var.lit(!point.value(var))]));
        near.push_row(Expansion(differences.collect()), Relation::AtMost, None, Place::default());
        for index in flat.declared_numerics() {
            let (value, own) = (point.number(index), &mut near.numerics.variables[index as usize]);
            let reach = if own.values.is_integer {
                Number::ZERO
            } else {
                radius * &value.abs().max(Number::ONE)
            };
            own.values.bounds =
                [&value - &reach, &value + &reach].map(|end| Some(own.nearest_value(&end)));
        }
        let outcome = run.solve(&near, None, &mut ())?;
        match (outcome.solution, outcome.status) {
            (Some(solution), _) => return Ok(Some(solution.assignment)),
            (None, Status::Unknown) => return Err(SolveError::Interrupted),
            (None, _) => {}
        }
    }
    Ok(None)
}
