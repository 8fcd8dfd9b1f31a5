//! Tells lp_solve's format from OPB as people type it. Many texts are both, but in OPB a variable
//! is 0 or 1, and in lp_solve it goes from 0 up. OPB holds unless the text can only be lp_solve's.

use super::Reader;
use super::token::{self, Section};
use crate::format::failure::Failure;
use crate::format::mip::{LOWER, Program, Row, UPPER};
use crate::format::text::Source;
use crate::format::{Format, Parsed, ReadError, lp};
use crate::problem::Number;

/// How much a text with some mark of lp_solve's format is like it.
pub(in crate::format) enum Likeness {
    /// It has a declaration, but breaks the grammar here.
    Faulty(Box<Failure>),
    /// It may be OPB just as well. `is_doubtful` asks for a warning that says so.
    Possible { is_doubtful: bool },
    /// Variables of 0 or 1 cannot be meant.
    Certain,
}

/// `None` for a text that has nothing to do with lp_solve. `name` is that of its file.
pub(in crate::format) fn likeness(text: &str, name: &str) -> Option<Likeness> {
    if text.trim_start().starts_with('*') || !text.contains(';') || text.contains("#variable") {
        return None;
    }
    let (mut has_list, mut has_bits) = (false, false);
    for start in memchr::memchr2_iter(b';', b'\n', text.as_bytes()) {
        if let Ok((_, section)) = token::section(text.as_bytes()[start + 1..].trim_ascii_start()) {
            *if section == Section::Binary { &mut has_bits } else { &mut has_list } = true;
        }
    }
    let has_name = Format::of_name(name) == Some(Format::Lp);
    let has_comment = text.contains("/*");
    if !(has_list || has_bits || has_name || has_comment) {
        return None;
    }
    let mut reader = Reader::new(text);
    if let Err(fault) = reader.file() {
        let is_meant = reader.has_sense && (has_list || has_name) && !lp::recognises(text);
        return is_meant.then_some(Likeness::Faulty(fault));
    }
    if reader.has_adjacent_names {
        return None;
    }
    let program = &reader.program;
    if program.columns.iter().all(|column| column.is_bit()) {
        let likeness = Likeness::Possible { is_doubtful: reader.has_strict_relation && !has_list };
        return (has_list || has_name || has_comment).then_some(likeness);
    }
    let hints = [has_name, has_comment, has_bits].into_iter().filter(|&hint| hint).count();
    let is_unlike_bits = is_unlike_bits(program);
    let is_certain = text.trim_start().starts_with("/* Objective function */")
        || has_list && (has_name || has_comment || is_unlike_bits)
        || hints > 1 && is_unlike_bits;
    match is_certain {
        true => Some(Likeness::Certain),
        // An `int` list has its own warning.
        false if has_list => Some(Likeness::Possible { is_doubtful: false }),
        false if has_name || is_unlike_bits => Some(Likeness::Possible { is_doubtful: true }),
        // A comment alone, or a `bin` list that leaves variables out, is usual in OPB.
        false => None,
    }
}

/// Whether nobody would write these bounds and rows for variables of 0 or 1: a bound is outside
/// that range, or a row cannot hold within it, or at least half of the rows have room to spare at every point.
fn is_unlike_bits(program: &Program<'_>) -> bool {
    let is_outside = |end: &Option<Number>| {
        end.as_ref().is_none_or(|end| end.is_negative() || *end > Number::ONE)
    };
    let has_wide_bound = program.columns.iter().any(|column| {
        [LOWER, UPPER]
            .into_iter()
            .any(|side| column.is_stated[side] && is_outside(&column.bounds[side]))
    });
    let (mut idle, mut impossible) = (0, 0);
    for row in program.rows.iter().filter(|row| has_wide_column(program, row)) {
        let (mut least, mut most) = (Number::ZERO, Number::ZERO);
        for term in &program.terms[row.span()] {
            *if term.coefficient.is_negative() { &mut least } else { &mut most } +=
                &term.coefficient;
        }
        let [lower, upper] = row.sides.each_ref().map(Option::as_ref);
        impossible += usize::from(
            lower.is_some_and(|lower| *lower > most) || upper.is_some_and(|upper| *upper < least),
        );
        idle += usize::from(
            lower.is_none_or(|lower| *lower < least) && upper.is_none_or(|upper| *upper > most),
        );
    }
    has_wide_bound || impossible > 0 || idle > 0 && 2 * idle >= program.rows.len()
}

fn has_wide_column(program: &Program<'_>, row: &Row<'_>) -> bool {
    program.terms[row.span()].iter().any(|term| !program.columns[term.column()].is_bit())
}

impl Likeness {
    /// Reads the text as one of the two formats, and says so where the other would do as well.
    pub(in crate::format) fn settle(
        self,
        source: &Source,
        read: impl Fn(Format) -> Result<Parsed, ReadError>,
    ) -> Result<Parsed, ReadError> {
        let noting = |mut parsed: Parsed, note: &str| {
            parsed.warnings.insert(0, source.about_all(note));
            parsed
        };
        match (self, read(Format::Opb)) {
            (Self::Faulty(fault), Err(ReadError::Invalid(error))) => {
                Err(source.about(fault.offset, fault.message).or_later(error).into())
            }
            (Self::Faulty(_), as_opb) | (Self::Possible { is_doubtful: false }, as_opb @ Ok(_)) => {
                as_opb
            }
            (Self::Possible { .. }, Ok(parsed)) => Ok(noting(
                parsed,
                "this is read as OPB, where every variable is 0 or 1 and `<` is strict; \
                 `--from lp-solve` reads it as lp_solve does",
            )),
            (Self::Certain, Ok(_)) => {
                let note = "this is read in lp_solve's format, where a variable goes from 0 up; \
                            `--from opb` makes every variable 0 or 1";
                match read(Format::LpSolve) {
                    Err(ReadError::Invalid(error)) => Err(error.with_note(note).into()),
                    parsed => Ok(noting(parsed?, note)),
                }
            }
            (Self::Possible { is_doubtful: true }, Err(_)) => {
                let note = "this is not OPB, and is read in lp_solve's format, where a variable goes \
                            from 0 up and `<` allows equality";
                Ok(noting(read(Format::LpSolve)?, note))
            }
            (_, Err(_)) => read(Format::LpSolve),
        }
    }
}
