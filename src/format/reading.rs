//! What a reader has made of a text, before its messages are given their lines.

use super::failure::{Parse, fail};
use super::text::Source;
use super::{Diagnostic, Format, Parsed};
use crate::problem::{Lit, Objective, Problem};

/// Each costs a search for its line, and nobody reads more.
const MAX_WARNINGS: usize = 20;

#[derive(Default)]
pub(super) struct Reading {
    pub(super) problem: Problem,
    /// Each with its byte.
    pub(super) warnings: Vec<(usize, String)>,
    /// Variables whose bounds or values rest on rows.
    pub(super) inferred: Vec<String>,
    pub(super) echo: Vec<String>,
    pub(super) dont_cares: Vec<Vec<Lit>>,
}

impl Reading {
    /// Says each thing once.
    pub(super) fn warn(&mut self, offset: usize, message: impl Into<String>) {
        let message = message.into();
        if self.warnings.len() < MAX_WARNINGS && self.warnings.iter().all(|old| old.1 != message) {
            self.warnings.push((offset, message));
        }
    }

    /// Warns where a header at `offset` promised another number of `things`.
    pub(super) fn compare_count(
        &mut self,
        things: &str,
        promised: usize,
        found: usize,
        offset: usize,
    ) {
        if promised != found {
            let doubt = if promised > found { "; is it cut short?" } else { "" };
            self.warn(
                offset,
                format!("the header's count of {things} is wrong: the file has {found}{doubt}"),
            );
        }
    }

    pub(super) fn add_objective(&mut self, objective: Objective, offset: usize) -> Parse<()> {
        self.problem
            .add_objective_unchecked(objective)
            .or_else(|error| fail(offset, error.to_string()))
    }
}

impl Parsed {
    /// Gives each message of a reading its line.
    pub(super) fn of_reading(
        reading: Parse<Reading>,
        source: &Source,
        format: Format,
    ) -> Result<Self, Diagnostic> {
        let reading = reading.map_err(|failure| source.about(failure.offset, failure.message))?;
        let warnings = reading.warnings.into_iter().map(|(at, message)| source.about(at, message));
        let warnings = warnings.chain(source.guessed_names(&reading.problem)).collect();
        let Reading { problem, inferred, echo, dont_cares, .. } = reading;
        Ok(Self { warnings, inferred, echo, dont_cares, ..Self::new(problem, format) })
    }
}

/// Adds `x1` to `xN`.
pub(super) fn number_variables(problem: &mut Problem, count: usize) {
    let (mut name, mut digits) = (String::from("x"), itoa::Buffer::new());
    for number in 1..=count {
        name.replace_range(1.., digits.format(number));
        problem.new_variable(&name);
    }
}
