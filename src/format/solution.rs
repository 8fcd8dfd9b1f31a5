//! The `v` lines of a solver's output.

use std::io::Read;

use unicode_normalization::UnicodeNormalization;

use super::text::Source;
use super::{Diagnostic, ReadError};
use crate::problem::{Assignment, Number, Problem, Var};

/// A point that was read from a solver's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParsedSolution {
    /// The value of every variable.
    pub assignment: Assignment,
    /// The number on the last `o` line, if there is one.
    pub claimed_value: Option<Number>,
    /// What the user may want to know, such as a name that the problem does not have.
    pub warnings: Vec<Diagnostic>,
}

/// Reads a point of `problem` from competition output. Messages call the stream `name`.
///
/// A `v` line lists variables, with `-` or `~` before a false one; a bare number `3` stands for
/// `x3`. Every variable needs a value. Where `o` lines part several solutions, the last one counts.
pub fn read_solution(
    input: impl Read,
    name: &str,
    problem: &Problem,
) -> Result<ParsedSolution, ReadError> {
    read(input, name, problem, false)
}

pub(super) fn read(
    input: impl Read,
    name: &str,
    problem: &Problem,
    partial: bool,
) -> Result<ParsedSolution, ReadError> {
    let source = Source::read(input, name)?;
    let (v_lines, claimed_value) = last_solution(source.text());
    if v_lines.is_empty() {
        return Err(source.about_all("no solution here; expected lines such as `v x1 -x2`").into());
    }
    let offset = |word: &str| word.as_ptr().addr() - source.text().as_ptr().addr();
    let mut values = vec![None; problem.variables().len()];
    let mut warnings = Vec::new();
    for word in v_lines.iter().flat_map(|line| line.split_ascii_whitespace()) {
        let name = word.strip_prefix(['-', '~', '+']).unwrap_or(word);
        let value = !word.starts_with(['-', '~']);
        match find(problem, name) {
            Some(var) if values[var.index()].replace(value) == Some(!value) => {
                let message = format!("`{name}` is given as both true and false");
                return Err(source.about(offset(word), message).into());
            }
            None if warnings.is_empty() && word != "0" => {
                let message = format!("the problem has no `{name}`; such names are ignored");
                warnings.push(source.about(offset(word), message));
            }
            _ => {}
        }
    }
    let mut missing = problem.named_variables().filter(|var| values[var.index()].is_none());
    if let Some(first) = missing.next() {
        let others = match missing.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let name = problem.name(first);
        let remedy =
            if partial { "false is taken" } else { "expected every variable on a `v` line" };
        let diagnostic = source.about_all(format!("no value for `{name}`{others}; {remedy}"));
        if !partial {
            return Err(diagnostic.into());
        }
        warnings.push(diagnostic);
    }
    let assignment = problem.complete(&values);
    Ok(ParsedSolution { assignment, claimed_value, warnings })
}

/// The `v` lines of the last solution, without their `v`, and the last `o` line's number.
fn last_solution(text: &str) -> (Vec<&str>, Option<Number>) {
    let (mut v_lines, mut claimed_value, mut superseded) = (Vec::new(), None, false);
    for line in text.lines().map(str::trim) {
        let (kind, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        match kind {
            "o" | "O" => {
                claimed_value = rest.split_ascii_whitespace().next().and_then(|o| o.parse().ok());
                superseded = true;
            }
            "v" | "V" => {
                if std::mem::take(&mut superseded) {
                    v_lines.clear();
                }
                v_lines.push(rest);
            }
            _ => {}
        }
    }
    (v_lines, claimed_value)
}

fn find(problem: &Problem, name: &str) -> Option<Var> {
    problem.find_variable(name).or_else(|| match name.parse::<u64>() {
        Ok(0) => None,
        Ok(number) => problem.find_variable(&format!("x{number}")),
        Err(_) => problem.find_variable(&name.nfc().collect::<String>()),
    })
}
