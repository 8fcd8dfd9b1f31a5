//! What `solve` says where a file's rounded decimals cost a solution.

use std::time::Duration;

use resolvent::{
    Assignment, Format, Options, Outcome, ParsedSolution, Problem, SolveError, Violation,
};
use serde_json::{Value, json};

use super::arguments::Common;
use super::failure::tell;
use super::output::{json_heading, json_numbers, printable};
use super::report::Shared;

/// Nobody asked for the second search, so it may take only this, and as long again as the first.
const TIME: Duration = Duration::from_secs(2);
/// For a better answer it gets this part of that, unless a decimal looks like a fraction.
const SMALL_PART: u32 = 20;
const MAX_NAMED: usize = 3;

/// Replaces the point of a `.sol` file, whose continuous values are rounded, by the feasible one that it stands for.
pub(super) fn undo(problem: &Problem, parsed: &mut ParsedSolution, common: &Common) {
    let is_rounded = parsed.is_sol_file && !problem.evaluate(&parsed.assignment).is_feasible();
    if let Some(Ok(Some(exact))) = is_rounded
        .then(|| resolvent::feasible_nearby(problem, &parsed.assignment, &Options::default()))
    {
        parsed.assignment = exact;
        if !common.quiet {
            tell(format_args!(
                "warning: the continuous values are rounded, and are read as those of a feasible point within 0.00001 of them"
            ));
        }
    }
}

/// `spent` is the time that it took to prove `outcome`.
pub(super) fn blame(
    (problem, format): (&Problem, Format),
    (outcome, spent): (&Outcome, Duration),
    options: &Options,
    common: &Common,
    report: &Shared,
) {
    // A better answer is told only in a warning or in JSON.
    if outcome.solution.is_some() && common.quiet && !common.json {
        return;
    }
    let fraction = resolvent::rounded_fraction(problem);
    // Programs write these, and round what they write.
    if fraction.is_none() && !matches!(format, Format::Lp | Format::Mps | Format::LpSolve) {
        return;
    }
    let advice = fraction
        .as_ref()
        .map(|(decimal, fraction)| format!("`--fractions` reads {decimal} as {fraction}"));
    let mut options = options.clone();
    (options.time_limit, options.start) = (Some(TIME + spent), None);
    let Some(best) = &outcome.solution else {
        let Ok(Some(point)) = resolvent::feasible_within_rounding(problem, &options) else {
            return;
        };
        let heading = "there is no solution only because decimals are rounded, and a solver with a tolerance may find one:";
        let (misses, constraints) = misses(problem, &point, None);
        let lines = [vec![heading.to_owned()], misses, Vec::from_iter(advice)].concat();
        return report.explain(&lines, "missed_by_rounding", constraints);
    };
    options.time_limit = Some((TIME + spent) / if fraction.is_some() { 1 } else { SMALL_PART });
    let lines = match resolvent::better_within_rounding(problem, best, &options) {
        Ok(Some(better)) => {
            let (misses, constraints) = misses(problem, &better.assignment, Some(&best.assignment));
            let values = json_numbers(better.values());
            report.explain(
                &[],
                "better_within_rounding",
                json!({ "objectives": values, "constraints": constraints }),
            );
            let values = better.values().map(ToString::to_string).collect::<Vec<_>>().join(" ");
            let heading = format!(
                "the value {values} is missed only because decimals are rounded, and a solver with a tolerance may report it:"
            );
            [vec![heading], misses].concat()
        }
        Err(SolveError::Interrupted) if advice.is_some() => {
            vec![
                "decimals look rounded, and it was not ruled out that this costs a better answer"
                    .to_owned(),
            ]
        }
        _ => return,
    };
    if !common.quiet {
        tell(format_args!("warning: {}", [lines, Vec::from_iter(advice)].concat().join("\n")));
    }
}

/// The constraints that `point` violates and `best` does not: the first few in words, and all in JSON.
fn misses(
    problem: &Problem,
    point: &Assignment,
    best: Option<&Assignment>,
) -> (Vec<String>, Value) {
    let excused = best.map(|best| problem.evaluate(best).violations).unwrap_or_default();
    let mut violations = problem.evaluate(point).violations;
    violations.retain(|one| {
        excused.binary_search_by_key(&one.constraint.index(), |old| old.constraint.index()).is_err()
    });
    let line = |Violation { constraint, left_side, .. }: &Violation<'_>| {
        printable(&format!(
            "  a point has {left_side} for {} in {constraint}",
            constraint.right_side()
        ))
    };
    let lines = violations.iter().take(MAX_NAMED).map(line).collect();
    (lines, violations.iter().map(|violation| json_heading(violation.constraint)).collect())
}
