//! What `solve` says of a problem that has no solution.

use std::time::Duration;

use resolvent::{Conflict, Options, Problem, SolveError, Violation};
use serde_json::{Value, json};

use super::failure::Failure;
use super::output::{json_heading, printable};
use super::report::Shared;

/// Nobody asked for the second search, so it may take only this, and as long again as the first.
const ROUNDING_TIME: Duration = Duration::from_secs(2);
const MAX_NAMED: usize = 3;

/// Says so if only rounded decimals stand in the way.
pub(super) fn blame_rounding(
    problem: &Problem,
    options: &Options,
    spent: Duration,
    report: &Shared,
) {
    let mut options = options.clone();
    (options.time_limit, options.start) = (Some(ROUNDING_TIME + spent), None);
    let Ok(Some(point)) = resolvent::feasible_within_rounding(problem, &options) else { return };
    let violations = problem.evaluate(&point).violations;
    let mut lines = vec![
        "there is no solution only because decimals are rounded, and a solver with a tolerance may find one:".to_owned(),
    ];
    lines.extend(violations.iter().take(MAX_NAMED).map(
        |Violation { constraint, left_side, .. }| {
            printable(&format!(
                "  a point has {left_side} for {} in {constraint}",
                constraint.right_side()
            ))
        },
    ));
    let constraints = violations.iter().map(|violation| json_heading(violation.constraint));
    report.explain(&lines, "missed_by_rounding", constraints.collect());
}

/// `inferred` are the variables whose values rest on constraints that the conflict may lack.
pub(super) fn name_conflict(
    problem: &Problem,
    options: &Options,
    inferred: &[String],
    report: &Shared,
) -> Result<(), Failure> {
    let conflict = match resolvent::minimal_conflict(problem, options) {
        Ok(Some(conflict)) => conflict,
        Ok(None) => return Err(SolveError::Internal("two searches disagree").into()),
        Err(_) => {
            report.remark("stopped before a conflict was found");
            return Ok(());
        }
    };
    let mut lines = describe(&conflict, problem);
    let Conflict { constraints, top_cost, is_minimal, .. } = conflict;
    let constraints: Value = constraints.into_iter().map(json_heading).collect();
    let mut value =
        json!({ "constraints": constraints, "top_cost": top_cost, "minimal": is_minimal });
    if !inferred.is_empty() {
        let more = if inferred.len() > MAX_NAMED { ", ..." } else { "" };
        let names = inferred[..inferred.len().min(MAX_NAMED)].join(", ");
        lines.push(printable(&format!(
            "given the bounds and values that the file's rows imply for {names}{more}"
        )));
        value["inferred"] = inferred.into();
    }
    report.explain(&lines, "conflict", value);
    Ok(())
}

fn describe(conflict: &Conflict<'_>, problem: &Problem) -> Vec<String> {
    let heading = match conflict.is_minimal {
        true => "no point satisfies all of these, and each is needed for that:",
        false => "no point satisfies all of these; stopped before each was shown to be needed:",
    };
    let constraints = conflict.constraints.iter().map(|constraint| {
        let kind = if constraint.weight().is_some() { "soft " } else { "" };
        printable(&format!("  {kind}{constraint}"))
    });
    let top =
        problem.top_cost().filter(|_| conflict.top_cost).map(|top| format!("  the top cost {top}"));
    [heading.to_owned()].into_iter().chain(constraints).chain(top).collect()
}
