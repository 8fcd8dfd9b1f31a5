//! What a reader has made of a text, before its messages are given their lines.

use std::mem::take;

use super::failure::{Parse, fail};
use super::text::Source;
use super::{Diagnostic, Format, Lower, Parsed};
use crate::problem::{Complement, Flat, Image, Lit, Model, Notation, Objective, Problem, Unknown};

/// Each costs a search for its line, and nobody reads more.
const MAX_WARNINGS: usize = 20;

#[derive(Default)]
pub(super) struct Reading {
    /// A reader fills one of these two.
    pub(super) problem: Flat,
    pub(super) model: Model,
    /// Each with its byte.
    pub(super) warnings: Vec<(usize, String)>,
    /// What to add to the message if the model cannot be lowered.
    pub(super) reasons: String,
    pub(super) echo: Vec<String>,
    pub(super) notation: Notation,
    /// Terms over the variables of the model, if there is one.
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
    /// Lowers a reading, so that any fault shows now, and gives each message its line.
    pub(super) fn of_reading(
        reading: Parse<Reading>,
        source: &Source,
        format: Format,
        lower: Lower,
    ) -> Result<Self, Diagnostic> {
        let mut reading =
            reading.map_err(|failure| source.about(failure.offset, failure.message))?;
        let mut problem = Problem::of_parts(take(&mut reading.problem), take(&mut reading.model));
        let flat = lower(&problem)
            .map_err(|error| source.about(error.0.offset, error.0.message + &reading.reasons))?;
        let origin = flat.origin.as_deref();
        let of_lowering = origin.into_iter().flat_map(|own| &own.warnings);
        of_lowering.for_each(|(offset, message)| reading.warn(*offset, message));
        let warnings = reading.warnings.into_iter().map(|(at, message)| source.about(at, message));
        let warnings = warnings.chain(source.guessed_names(flat)).collect();
        let inferred = origin.map(|own| own.inferred.clone()).unwrap_or_default();
        let lit = |&lit: &Lit| match origin.map(|own| &own.images[lit.var().index()]) {
            Some(Image::Own(Unknown::Bit(var))) => Some(var.lit(lit.is_positive())),
            image => image.is_none().then_some(lit),
        };
        let dont_cares =
            reading.dont_cares.iter().map(|term| term.iter().filter_map(lit).collect()).collect();
        problem.forget_flat_model();
        problem.notation = reading.notation;
        // The plain form of the text has `~` for it.
        if format == Format::Textbook && source.written().contains('¬') {
            problem.notation.complement = Complement::Hook;
        }
        Ok(Self {
            warnings,
            inferred,
            echo: reading.echo,
            dont_cares,
            ..Self::new(problem, format)
        })
    }
}

/// Adds `x1` to `xN`.
pub(super) fn number_variables(problem: &mut Flat, count: usize) {
    let (mut name, mut digits) = (String::from("x"), itoa::Buffer::new());
    for number in 1..=count {
        name.replace_range(1.., digits.format(number));
        problem.new_variable(&name);
    }
}
