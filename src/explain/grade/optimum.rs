//! Marks a best point, its value, or the claim that there is no solution.

use super::{GradeError, Verdict};
use crate::canonical::Program;
use crate::explain::document::say;
use crate::format::{Claim, ReadError, ReadOptions, read_claim};
use crate::problem::{Assignment, Flat, Number, Objective, Problem, Sense, Unknown, Value};
use crate::questions::optimum;
use crate::solve::{Options, Solution, SolveError};

pub(super) fn mark(
    problem: &Problem,
    answer: (&[u8], &str),
    options: &Options,
) -> Result<Verdict, GradeError> {
    let (flat, options) =
        (problem.flat(), &options.for_another_problem().within(&options.budget()));
    let has_names = |unknown| matches!(unknown, Unknown::Integer(integer) if flat.integer(integer).domain.has_names());
    if flat.unknowns().any(has_names) {
        return Err(SolveError::Unsupported("an answer gives numbers, and a variable of this problem has names as its values; `check` takes those").into());
    }
    let Claim { point, value, is_either } = read_claim(answer, flat)?;
    let best = optimum(flat, options, &options.budget())?;
    let best_value = best.as_ref().and_then(|best| best.value.clone());
    if value.is_some() && value == best_value && (point.is_none() || is_either) {
        return Ok(Verdict::right(say!["That is the optimal value."]));
    }
    let value = value.filter(|_| !is_either);
    let point: Option<Vec<_>> =
        point.map(|point| flat.declared_names().map(str::to_owned).zip(point).collect());
    // Spelt out, in case the student has listed the values in another order.
    let yours =
        point.as_deref().map(|point| say!["Your point", super::in_words(point), "is feasible"]);
    let reached = match point.map(|point| value_at(problem, point)).transpose()? {
        Some(Err(fault)) => return Ok(fault),
        Some(Ok(Some(reached))) if value.as_ref().is_some_and(|value| *value != reached) => {
            return Ok(Verdict::wrong(say![
                yours.unwrap_or_default(),
                ", but its value is",
                &reached,
                "."
            ]));
        }
        Some(Ok(None)) => return Ok(Verdict::right(say!["That point meets every constraint."])),
        Some(Ok(reached)) => reached,
        None => value,
    };
    let is_better = |one: &Number, other: &Number| {
        flat.sense().is_some_and(|sense| sense.orient(one - other).is_negative())
    };
    Ok(match (&reached, &best, &best_value) {
        (None, None, _) => Verdict::right(say!["There is indeed no solution."]),
        (None, Some(best), _) => {
            let point = next_better(flat, None, options)?.unwrap_or(best.clone());
            Verdict::wrong_at(values(flat, &point.assignment), |point| {
                say!["There are solutions. One is", point, "."]
            })
        }
        (Some(reached), _, Some(best)) if reached == best => {
            Verdict::right(say!["That point is optimal."])
        }
        (Some(reached), Some(solution), Some(best)) if is_better(best, reached) => {
            let better = next_better(flat, Some(reached), options)?.unwrap_or(solution.clone());
            let start = yours.map_or(say!["That value can be beaten:"], |yours| {
                say![yours, ", with the value", reached, ". But"]
            });
            Verdict::wrong_at(values(flat, &better.assignment), |point| {
                say![start, point, "is feasible, and better. It need not be the best."]
            })
        }
        (Some(_), ..) if flat.sense().is_none() => Verdict::wrong(say![
            "The problem has no objective, so the answer is a point and not a value."
        ]),
        (Some(reached), ..) => {
            Verdict::wrong(say!["No feasible point is as good as", reached, "."])
        }
    })
}

/// The value of a point that has these values, or else what is wrong with it.
fn value_at(
    problem: &Problem,
    pairs: Vec<(String, Number)>,
) -> Result<Result<Option<Number>, Verdict>, GradeError> {
    if let Some(judged) =
        Program::as_stated(problem.flat()).and_then(|own| value_as_stated(&own, &pairs))
    {
        return Ok(judged);
    }
    let line =
        pairs.iter().fold("v".to_owned(), |line, (name, value)| format!("{line} {name}={value}"));
    let (parsed, problem) = match ReadOptions::default().read_point(line.as_bytes(), "", problem) {
        Err(ReadError::Invalid(fault)) => {
            return Ok(Err(Verdict::wrong(say![
                "That is no point of the problem:",
                fault.message(),
                "."
            ])));
        }
        other => other?,
    };
    let evaluation = problem.flat().evaluate(&parsed.assignment);
    let violation = evaluation.violations.iter().find(|one| one.constraint.weight().is_none());
    Ok(match violation {
        Some(violation) => Err(Verdict::wrong_at(pairs, |point| {
            let row = violation.constraint;
            say![
                point,
                format!("violates {row}:"),
                &violation.left_side,
                row.relation(),
                &row.right_side(),
                "is false."
            ]
        })),
        None if evaluation.reaches_top_cost => Err(Verdict::wrong_at(pairs, |point| {
            say!["At", point, "the penalties reach the top cost."]
        })),
        None => Ok(evaluation.value),
    })
}

/// The bits of an integer have bounds that the student has not seen, so the stated rows judge where they can.
fn value_as_stated(
    program: &Program,
    pairs: &[(String, Number)],
) -> Option<Result<Option<Number>, Verdict>> {
    let value_of = |name: &str| pairs.iter().find(|pair| pair.0 == name).map(|pair| pair.1.clone());
    let point: Vec<Number> =
        program.columns.iter().map(|column| value_of(&column.name)).collect::<Option<_>>()?;
    if program.is_solved_by(&point) {
        return Some(Ok(program.sense.map(|_| program.value_at(&point))));
    }
    let row = program
        .rows
        .iter()
        .find(|row| !row.relation.holds(&row.left_side(&point), &row.right_side))?;
    Some(Err(Verdict::wrong_at(pairs.to_vec(), |words| {
        say![
            words,
            "violates a constraint:",
            &row.left_side(&point),
            row.relation,
            &row.right_side,
            "is false."
        ]
    })))
}

/// The worst solution that beats `value`, as it gives the least away.
fn next_better(
    problem: &Flat,
    value: Option<&Number>,
    options: &Options,
) -> Result<Option<Solution>, SolveError> {
    let mut reversed = problem.hardened()?.into_owned();
    let Some(objective) = reversed.objectives().first().cloned() else { return Ok(None) };
    value.iter().for_each(|&value| reversed.demand(&objective, value.clone(), true));
    reversed.clear_objectives();
    let sense =
        if objective.sense() == Sense::Minimize { Sense::Maximize } else { Sense::Minimize };
    let added =
        reversed.add_objective_unchecked(Objective::new(sense, objective.expression().clone()));
    added.map_err(|_| SolveError::Internal("a problem has no room for one objective"))?;
    optimum(&reversed, options, &options.budget())
}

fn values(problem: &Flat, point: &Assignment) -> Vec<(String, Number)> {
    let number = |value: Value<'_>| match value {
        Value::Bit(bit) => Some(u8::from(bit).into()),
        Value::Number(number) => Some(number),
        _ => None,
    };
    problem
        .values(point)
        .filter_map(|(name, value)| Some((name.to_owned(), number(value)?)))
        .collect()
}
