//! What was read, or where the text went wrong.

use std::time::Duration;

use resolvent::{Diagnostic, ExplainMethod, ExplainOptions, Problem, ReadError, SolveError};
use serde_json::{Map, Value, json};

use crate::question::{Fallible, Request, options};

/// A method that does not suit a problem says so at once. Past this size that is not tried as one types.
const MAX_TRIED_VARIABLES: usize = 200;
const TRIAL: Duration = Duration::from_millis(15);

/// In a page no file can be opened, so a table that the model names must have been given.
pub fn message(error: &dyn std::fmt::Display) -> String {
    error.to_string().replace(
        "operation not supported on this platform",
        "it has not been opened; open or drop it beside the model",
    )
}

fn remark(diagnostic: &Diagnostic, request: &Request) -> Value {
    let is_in_problem = diagnostic.to_string().starts_with(&format!("{}:", request.problem.name));
    match diagnostic.line().filter(|_| is_in_problem) {
        Some(line) => {
            json!({ "message": message(&diagnostic.message()), "line": line, "column": diagnostic.column() })
        }
        None if is_in_problem => json!({ "message": message(&diagnostic.message()) }),
        None => json!({ "message": message(diagnostic) }),
    }
}

pub fn reading(request: &Request) -> Fallible<Value> {
    let parsed = match request.read() {
        Err(ReadError::Invalid(fault)) => return Ok(json!({ "fault": remark(&fault, request) })),
        other => other?,
    };
    Ok(json!({
        "format": parsed.format.name(),
        "html": resolvent::typeset(&parsed.problem)?,
        "warnings": parsed.warnings.iter().map(|warning| remark(warning, request)).collect::<Value>(),
        "unsuited": unsuited(&parsed.problem),
    }))
}

/// The methods that refuse the problem, each with its reason.
fn unsuited(problem: &Problem) -> Map<String, Value> {
    let (mut style, mut options) = (ExplainOptions::default(), options());
    (style.full, options.time_limit, options.max_terms) = (true, Some(TRIAL), 1_000);
    let refusal = |&method: &ExplainMethod| {
        style.method = method;
        match resolvent::explain(problem, &style, &options).err()? {
            error @ (SolveError::Unsupported(_)
            | SolveError::NotMonotone { .. }
            | SolveError::Product(_)) => Some((method.name().to_owned(), error.to_string().into())),
            _ => None,
        }
    };
    ExplainMethod::ALL
        .iter()
        .filter(|_| problem.variables().len() <= MAX_TRIED_VARIABLES)
        .filter_map(refusal)
        .collect()
}
