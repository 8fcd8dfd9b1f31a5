//! What `solve --duals` adds to the answer.

use resolvent::{Dual, Options, Outcome, Problem, SolveError};
use serde_json::{Map, Value, json};

use super::failure::Failure;
use super::output::printable;
use super::report::Shared;

/// The lines leave out what is zero.
pub(super) fn tell(
    problem: &Problem,
    outcome: &Outcome,
    options: &Options,
    report: &Shared,
) -> Result<(), Failure> {
    let solution = outcome.solution.as_ref().filter(|_| !outcome.is_unbounded);
    let duals =
        match solution.map(|solution| resolvent::duals(problem, &solution.assignment, options)) {
            Some(Ok(duals)) => duals,
            Some(Err(error @ SolveError::Internal(_))) => return Err(error.into()),
            failed => {
                let cause = failed
                    .and_then(Result::err)
                    .map_or("there is no optimum".to_owned(), |error| error.to_string());
                report.explain(&[format!("no duals: {cause}")], "duals", Value::Null);
                return Ok(());
            }
        };
    let zero = 0.into();
    let line = |(number, Dual { label, line, value, .. }): (usize, &Dual)| {
        let name = label
            .clone()
            .or(line.map(|line| format!("line {line}")))
            .unwrap_or(format!("constraint {number}"));
        (*value != zero).then(|| printable(&format!("dual of {name}: {value}")))
    };
    let entry = |dual: &Dual| json!({ "label": dual.label, "line": dual.line, "dual": dual.value.to_string() });
    let lines: Vec<_> = (1..).zip(&duals.constraints).filter_map(line).collect();
    report.explain(&lines, "duals", duals.constraints.iter().map(entry).collect());
    let costly = duals.reduced_costs.iter().filter(|(_, cost)| *cost != zero);
    let lines: Vec<_> =
        costly.map(|(name, cost)| printable(&format!("reduced cost of {name}: {cost}"))).collect();
    let costs: Map<_, _> = duals
        .reduced_costs
        .iter()
        .map(|(name, cost)| (name.clone(), cost.to_string().into()))
        .collect();
    report.explain(&lines, "reduced_costs", costs.into());
    Ok(())
}
