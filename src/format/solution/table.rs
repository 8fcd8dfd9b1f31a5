//! The solution files of SCIP, Gurobi, HiGHS and CBC: a line for each variable, with its value.

use crate::format::failure::{Parse, fail};
use crate::problem::Number;

#[derive(Default)]
pub(super) struct Table<'a> {
    /// Names and values.
    pub(super) entries: Vec<(&'a str, &'a str)>,
    pub(super) claimed_value: Option<Number>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// `name value`, perhaps with SCIP's `(obj:3)`.
    Plain,
    /// HiGHS, before its columns.
    Preamble,
    /// HiGHS: `name value index`.
    Sparse,
    /// HiGHS: `index status lower upper value dual kind name`.
    Pretty,
    /// CBC: `index name value cost`.
    Indexed,
}

/// What a line says of the objective's value, if it is such a line.
fn objective(line: &str) -> Option<&str> {
    let keys = ["=obj=", "objective value:", "# Objective value ="];
    keys.iter()
        .find_map(|key| line.strip_prefix(key))
        .or_else(|| Some(line.split_once(" - objective value")?.1))
}

/// Whether the text starts as one of those solvers starts it.
pub(super) fn has_heading(text: &str) -> bool {
    let first = text.trim_start().lines().next().unwrap_or_default().trim_end();
    let starts = [
        "solution status:",
        "no solution available",
        "=infeas=",
        "# Solution for model",
        "# MIP start",
    ];
    objective(first).is_some()
        || ["Model status", "Columns"].contains(&first)
        || starts.iter().any(|start| first.starts_with(start))
}

/// The line without its last word, and that word.
pub(super) fn split_last(line: &str) -> Option<(&str, &str)> {
    line.rsplit_once([' ', '\t']).map(|(rest, last)| (rest.trim_end(), last))
}

/// `is_name` tells a variable from a comment that starts with `#`.
pub(super) fn read(text: &str, is_name: impl Fn(&str) -> bool) -> Parse<Table<'_>> {
    let (mut table, mut layout) = (Table::default(), Layout::Plain);
    for (index, line) in text.lines().map(str::trim).filter(|line| !line.is_empty()).enumerate() {
        let offset = line.as_ptr().addr() - text.as_ptr().addr();
        let claim = objective(line)
            .or(line.strip_prefix("Objective ").filter(|_| layout == Layout::Preamble));
        if let Some(claim) = claim {
            table.claimed_value = claim.trim().parse().ok();
            if line.contains(" - objective value") {
                layout = Layout::Indexed;
            }
            continue;
        }
        let entry = match layout {
            _ if index == 0 && line == "Model status" => {
                layout = Layout::Preamble;
                continue;
            }
            _ if index == 0 && line == "Columns" => {
                layout = Layout::Pretty;
                continue;
            }
            _ if line.starts_with("# Rows") || line.starts_with("# Dual") || line == "Rows" => {
                break;
            }
            Layout::Preamble => {
                if let Some(count) = line.strip_prefix("# Columns ") {
                    layout = if count.starts_with('-') { Layout::Sparse } else { Layout::Plain };
                }
                continue;
            }
            _ if line.starts_with("no solution available") || line == "=infeas=" => {
                return fail(offset, "the file says that there is no solution");
            }
            _ if line.starts_with("solution status:") => continue,
            Layout::Plain => {
                split_last(line.rsplit_once("(obj:").map_or(line, |(start, _)| start.trim_end()))
            }
            Layout::Sparse => split_last(line).and_then(|(rest, _)| split_last(rest)),
            Layout::Pretty if line.starts_with("Index") => continue,
            Layout::Pretty => {
                let mut numbers =
                    line.split_ascii_whitespace().filter(|word| word.parse::<f64>().is_ok());
                split_last(line).map(|(_, name)| name).zip(numbers.nth(3))
            }
            Layout::Indexed => {
                let (number, rest) =
                    line.trim_start_matches(['*', ' ']).split_once(' ').unwrap_or_default();
                // The rows may come first, and then the numbers start again.
                if number == "0" {
                    table.entries.clear();
                }
                split_last(rest.trim_start()).and_then(|(rest, _)| split_last(rest))
            }
        };
        if line.starts_with('#') && !entry.is_some_and(|(name, _)| is_name(name)) {
            continue;
        }
        let Some(entry) = entry else {
            return fail(offset, "expected a variable's name and its value");
        };
        table.entries.push(entry);
    }
    Ok(table)
}
