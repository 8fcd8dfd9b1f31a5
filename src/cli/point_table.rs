//! `--csv` for several points: a row for each, and a column for each objective and variable.

use std::io::{self, Write};
use std::path::Path;

use resolvent::{Problem, Projection, Solution, Value, csv_row};

use super::arguments::{Common, usage_error};
use super::input::{is_standard_input, on_disk};
use crate::files::is_same_file;

/// For an option that names a file to write.
pub(super) fn refuse_to_overwrite(option: &str, path: Option<&Path>, common: &Common) {
    match path {
        Some(path) if is_standard_input(path) => {
            usage_error(&format!("`{option}` needs a file; standard output has the answer"))
        }
        Some(path) if is_same_file(path, &on_disk(&common.file)) => {
            usage_error(&format!("`{option}` would overwrite the problem"))
        }
        _ => {}
    }
}

pub(super) struct PointTable<'a> {
    pub(super) problem: &'a Problem,
    pub(super) projection: Option<&'a Projection>,
    pub(super) has_values: bool,
    /// The heading of a column that says yes or no of each point.
    pub(super) flag: Option<&'static str>,
}

impl PointTable<'_> {
    fn entries<'p>(&'p self, point: &'p resolvent::Assignment) -> Vec<(&'p str, Value<'p>)> {
        match self.projection {
            Some(shown) => shown.values(self.problem, point).collect(),
            None => self.problem.values(point).chain(self.problem.shown(point)).collect(),
        }
    }

    pub(super) fn write_heading(&self, out: &mut impl Write) -> io::Result<()> {
        let (problem, objectives) = (self.problem, self.problem.objectives());
        let title = |place: usize| match objectives.get(place).and_then(|one| one.label()) {
            Some(label) => label.to_owned(),
            None if objectives.len() > 1 => format!("objective{}", place + 1),
            None => "objective".to_owned(),
        };
        let count = if self.has_values {
            objectives.len().max(problem.sense().is_some().into())
        } else {
            0
        };
        let (titles, point) =
            (Vec::from_iter((0..count).map(title)), problem.point([]).map_err(io::Error::other)?);
        let names = self.entries(&point).into_iter().map(|(name, _)| name);
        let line = csv_row(
            titles.iter().map(String::as_str).chain(self.flag).chain(names).map(Value::Text),
        );
        // Without the mark, Excel takes UTF-8 for its own code page. Names of members may come in any row.
        let is_plain =
            line.is_ascii() && problem.named_variables().all(|var| problem.name(var).is_ascii());
        write!(out, "{}{line}", if is_plain { "" } else { "\u{feff}" })
    }

    pub(super) fn write_row(
        &self,
        out: &mut impl Write,
        solution: &Solution,
        flag: bool,
    ) -> io::Result<()> {
        let values = solution.values().filter(|_| self.has_values).cloned().map(Value::Number);
        let entries = self.entries(&solution.assignment).into_iter().map(|(_, value)| value);
        out.write_all(
            csv_row(values.chain(self.flag.map(|_| Value::Bit(flag))).chain(entries)).as_bytes(),
        )
    }
}
