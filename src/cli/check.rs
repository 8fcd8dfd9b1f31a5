//! `resolvent check`.

use std::fs::File;
use std::io::{self, Write};

use resolvent::{
    Assignment, Evaluation, Number, Parsed, Problem, ReadError, ReadOptions, Violation,
};
use serde_json::{Value, json};

use super::arguments::{Check, usage_error};
use super::failure::{Failure, tell};
use super::input::{STANDARD_INPUT, is_standard_input, read, warn};
use super::output::{
    json_heading, json_number, json_numbers, json_penalties, json_text, printable, readable,
    standard_output,
};

const MAX_INTEGERS_NAMED: usize = 12;

pub(super) fn run(arguments: &Check) -> Result<u8, Failure> {
    let Check { common, solution } = arguments;
    if is_standard_input(&common.file) && is_standard_input(solution) {
        usage_error("the problem and the solution cannot both come from standard input");
    }
    let Parsed { problem, original_scale, .. } = read(common)?;
    let options = ReadOptions::default();
    let (mut parsed, problem) = if is_standard_input(solution) {
        options.read_point(io::stdin().lock(), STANDARD_INPUT, &problem)?
    } else {
        let name = solution.display().to_string();
        let file =
            File::open(solution).map_err(|error| ReadError::Io { name: name.clone(), error })?;
        options.read_point(file, &name, &problem)?
    };
    warn(&parsed.warnings, common);
    super::rounding::undo(&problem, &mut parsed, common);
    let evaluation = problem.evaluate(&parsed.assignment);
    if let (Some(claimed), Some(value)) = (&parsed.claimed_value, &evaluation.value)
        && claimed != value
        && !(parsed.is_sol_file && is_same_float(claimed, value))
        && !common.quiet
    {
        let speaker = if parsed.is_sol_file { "the file" } else { "the last `o` line" };
        tell(format_args!("warning: {speaker} says {claimed}, but the value is {value}"));
    }
    let original =
        original_scale.zip(evaluation.value.as_ref()).map(|(scale, value)| scale.apply(value));
    let mut out = standard_output();
    let written = match common.json {
        true => writeln!(out, "{}", as_json(&problem, &evaluation, original, &parsed.assignment)),
        false => write_text(&mut out, &problem, &evaluation, original, &parsed.assignment),
    };
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(if evaluation.is_feasible() { 0 } else { 1 }),
    }
}

/// Whether a claim may be how a solver that works in floats prints the value.
fn is_same_float(claimed: &Number, value: &Number) -> bool {
    let (near, exact) = (claimed.to_f64(), value.to_f64());
    (near - exact).abs() <= 1e-8 * exact.abs().max(1.0)
}

fn write_text(
    out: &mut impl Write,
    problem: &Problem,
    evaluation: &Evaluation<'_>,
    original: Option<Number>,
    point: &Assignment,
) -> io::Result<()> {
    writeln!(out, "{}", if evaluation.is_feasible() { "feasible" } else { "infeasible" })?;
    if evaluation.value.is_some() {
        writeln!(
            out,
            "{}",
            evaluation.values().fold("value".to_owned(), |line, value| format!("{line} {value}"))
        )?;
    }
    if let Some(original) = original {
        writeln!(out, "original value {original}")?;
    }
    for (name, value) in problem.shown(point) {
        writeln!(out, "shown: {} = {}", printable(name), readable(&value))?;
    }
    for Violation { constraint, left_side, .. } in &evaluation.violations {
        let (relation, right_side) = (constraint.relation(), constraint.right_side());
        let kind = if constraint.weight().is_some() { "soft " } else { "" };
        write!(out, "violated: {kind}{constraint}: {left_side} {relation} {right_side} is false")?;
        let integers = constraint.integer_values(point);
        for (index, (name, value)) in integers.iter().enumerate().take(MAX_INTEGERS_NAMED) {
            write!(out, "{} {name}={value}", if index == 0 { " at" } else { "" })?;
        }
        write!(out, "{}", if integers.len() > MAX_INTEGERS_NAMED { " ..." } else { "" })?;
        match constraint.weight() {
            Some(weight) => writeln!(out, ", which costs {weight}")?,
            None => writeln!(out)?,
        }
    }
    match problem.top_cost().filter(|_| evaluation.reaches_top_cost) {
        Some(top) => writeln!(
            out,
            "violated: the cost {} is not below the top cost {top}",
            evaluation.penalty
        ),
        None => Ok(()),
    }
}

fn as_json(
    problem: &Problem,
    evaluation: &Evaluation<'_>,
    original: Option<Number>,
    point: &Assignment,
) -> Value {
    let violation = |Violation { constraint, left_side, .. }: &Violation<'_>| {
        let mut entry = json_heading(*constraint);
        entry["left"] = left_side.to_string().into();
        entry["relation"] = constraint.relation().to_string().into();
        entry["right"] = constraint.right_side().to_string().into();
        for (name, value) in constraint.integer_values(point) {
            entry["integers"][name] = json_text(&value);
        }
        entry
    };
    let mut report = json!({
        "feasible": evaluation.is_feasible(),
        "objective": json_number(evaluation.value.as_ref()),
        "penalty": evaluation.penalty.to_string(),
        "reaches_top_cost": evaluation.reaches_top_cost,
        "violated": evaluation.violations.iter().map(violation).collect::<Vec<_>>(),
    });
    if !evaluation.later_values.is_empty() {
        report["objectives"] = json_numbers(evaluation.values());
    }
    if let Some(totals) = json_penalties(problem, point) {
        report["penalties"] = totals;
    }
    if let Some(original) = original {
        report["original_objective"] = original.to_string().into();
    }
    report
}
