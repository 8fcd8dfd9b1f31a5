//! Solutions: the `v` lines of a solver's output, and the files of mixed-integer solvers.

mod assumption;
mod export;
mod names;
mod point;
mod sheet;
mod table;
mod xml;

use std::io::Read;

pub(crate) use assumption::assume;
pub(crate) use export::solution_sol;
use names::in_fitting_typography;
pub(crate) use point::Mode;
use point::Point;
pub use sheet::{CsvForm, csv_row};
pub(crate) use sheet::{numbered_indices, solution_csv};

use super::text::Source;
use super::{Diagnostic, ReadError};
use crate::problem::{Assignment, Flat, Number};

/// A point that was read from a solver's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParsedSolution {
    /// The value of every variable.
    pub assignment: Assignment,
    /// The number on the last `o` line, or the value that a `.sol` file states.
    pub claimed_value: Option<Number>,
    /// Whether it is from a `.sol` file, whose writer may have rounded the claimed value.
    pub is_sol_file: bool,
    /// What the user may want to know, such as a name that the problem does not have.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn read_solution(
    input: impl Read,
    name: &str,
    problem: &Flat,
    mode: Mode<'_>,
) -> Result<ParsedSolution, ReadError> {
    let source = Source::read(input, name)?;
    if xml::recognises(source.text()) {
        return read_xml(source.verbatim().as_ref().unwrap_or(&source), problem, mode);
    }
    in_fitting_typography(&source, problem, |source| read_lines(source, problem, mode))
}

fn read_xml(source: &Source, problem: &Flat, mode: Mode<'_>) -> Result<ParsedSolution, ReadError> {
    let xml::Solution { table, names, count } = xml::read(source.text())
        .map_err(|failure| source.about(failure.offset, failure.message))?;
    let (mut point, mut has_values) = (Point::new(source, problem, mode), false);
    for (&(spelt, value), name) in table.entries.iter().zip(names) {
        let named = point.names.find(&name).or_else(|| point.names.find(&xml::repaired(&name)?));
        has_values |= point.take_entry(spelt, named, value)?;
    }
    if !has_values && (!table.entries.is_empty() || table.claimed_value.is_none()) {
        return Err(source
            .about_all("no solution here; expected values for the problem's variables")
            .into());
    }
    point.fill_with_zeros();
    let (assignment, mut warnings) =
        point.finish("expected an element for each variable that cannot be 0")?;
    if count > 1 {
        warnings.push(
            source.about_all(format!("the file has {count} solutions, and the first is read")),
        );
    }
    Ok(ParsedSolution {
        assignment,
        claimed_value: table.claimed_value,
        is_sol_file: true,
        warnings,
    })
}

fn read_lines(
    source: &Source,
    problem: &Flat,
    mode: Mode<'_>,
) -> Result<ParsedSolution, ReadError> {
    let (text, mut point) = (source.text(), Point::new(source, problem, mode));
    let (v_lines, mut claimed_value) = last_solution(text);
    let is_name = |name: &str| point.names.find(name).is_some();
    let is_entry = |line: &str| table::split_last(line).is_some_and(|(name, _)| is_name(name));
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    // A variable may be called `v`.
    let is_table = table::has_heading(text)
        || if v_lines.is_empty() {
            lines.any(is_entry)
        } else {
            lines.all(|line| {
                is_entry(line) && line.ends_with(char::is_numeric) && !line.contains('=')
            })
        };
    let mut has_values = !v_lines.is_empty();
    if is_table {
        let table = table::read(text, is_name)
            .map_err(|failure| source.about(failure.offset, failure.message))?;
        has_values = table.entries.is_empty() && table.claimed_value.is_some();
        for (name, value) in table.entries {
            has_values |= point.take_entry(name, point.names.find(name), value)?;
        }
        point.fill_with_zeros();
        claimed_value = table.claimed_value;
    } else if let Some(bits) = bit_string(&v_lines, problem) {
        point.set(problem.variables().zip(bits));
    } else {
        v_lines.iter().flat_map(|line| words(line)).try_for_each(|word| point.take_word(word))?;
    }
    if !has_values {
        let message = "no solution here; expected lines such as `v x1 -x2`, or `x1 1` for the problem's variables";
        return Err(source.about_all(message).into());
    }
    let (assignment, warnings) = point.finish(match is_table {
        true => "expected a line for each variable that cannot be 0",
        false => "expected every variable on a `v` line",
    })?;
    Ok(ParsedSolution { assignment, claimed_value, is_sol_file: is_table, warnings })
}

/// The values of `x1` to `xN`, if the lines are just a digit for each.
fn bit_string(v_lines: &[&str], problem: &Flat) -> Option<Vec<bool>> {
    let digits = v_lines.iter().flat_map(|line| line.trim().bytes());
    let bits: Vec<_> = digits
        .map(|digit| b"01".contains(&digit).then_some(digit == b'1'))
        .collect::<Option<_>>()?;
    let is_numbered =
        problem.declared_names().zip(1..).all(|(name, number)| name == format!("x{number}"));
    (is_numbered && !problem.has_integers() && bits.len() == problem.declared_names().count())
        .then_some(bits)
}

/// The `v` lines of the last solution, without their `v`, and the last `o` line's number.
fn last_solution(text: &str) -> (Vec<&str>, Option<Number>) {
    let (mut v_lines, mut claimed_value, mut superseded) = (Vec::new(), None, false);
    // MiniSat writes a word, and then the literals without a `v`.
    if let Some(("SAT", literals)) = text.split_once('\n').map(|(first, rest)| (first.trim(), rest))
        && literals.trim_start().starts_with(|c: char| c == '-' || c.is_ascii_digit())
    {
        return (literals.lines().collect(), None);
    }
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

/// Parted by blanks, but for those in a text between quotation marks.
pub(crate) fn words(line: &str) -> impl Iterator<Item = &str> {
    let (has_texts, mut is_quoted) = (line.matches('"').count().is_multiple_of(2), false);
    let parts = line.split(move |c: char| {
        is_quoted ^= has_texts && c == '"';
        c.is_ascii_whitespace() && !is_quoted
    });
    parts.filter(|word| !word.is_empty())
}
