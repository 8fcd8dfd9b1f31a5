//! Messages about a text, with the place that they point at.

use std::{fmt, io};

use unicode_width::UnicodeWidthStr;

/// Why an input could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The bytes could not be had.
    #[error("cannot read {name}: {error}")]
    #[non_exhaustive]
    Io {
        /// The file or stream.
        name: String,
        /// What the system said.
        error: io::Error,
    },
    /// The input is malformed, ambiguous, cut short or past a limit.
    #[error(transparent)]
    Invalid(Diagnostic),
}

/// An error or a warning about an input.
///
/// It prints as `file:line:column: message`, then the source line with a caret under the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    file: String,
    message: String,
    place: Option<Box<Place>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    /// The source line on either side of the caret, shortened to fit a terminal.
    before: String,
    after: String,
}

const SHOWN_BEFORE: usize = 70;
const SHOWN_AFTER: usize = 30;

impl Diagnostic {
    pub(super) fn new(file: &str, message: impl Into<String>) -> Self {
        Self { file: file.to_owned(), message: printable(&message.into()), place: None }
    }

    /// Points at the seam between `before` and `after`, the two parts of line `line`.
    pub(super) fn at(self, line: usize, before: &str, after: &str) -> Self {
        let length = before.chars().count();
        let hidden = length.saturating_sub(SHOWN_BEFORE);
        let dots = |cut: bool| if cut { "..." } else { "" };
        let head: String = before.chars().skip(hidden).collect();
        let tail: String = after.chars().take(SHOWN_AFTER).collect();
        let place = Place {
            line,
            column: length + 1,
            before: dots(hidden > 0).to_owned() + &printable(&head),
            after: printable(&tail) + dots(tail.len() < after.len()),
        };
        Self { place: Some(Box::new(place)), ..self }
    }

    pub(super) fn with_note(self, note: &str) -> Self {
        Self { message: format!("{} ({note})", self.message), ..self }
    }

    /// Of the faults that two readings of one text have met, that of the one which got further.
    pub(super) fn or_later(self, other: Self) -> Self {
        if (other.line(), other.column()) >= (self.line(), self.column()) { other } else { self }
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line, from 1; `None` where the message is about the whole input.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// The column in characters, from 1; `None` where the message is about the whole input.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.column)
    }
}

/// Keeps a file's control characters away from the terminal.
fn printable(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        c if c.is_control() => '\u{fffd}',
        c => c,
    };
    text.chars().map(shown).collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(place) = &self.place else {
            return write!(f, "{}: {}", self.file, self.message);
        };
        let Place { line, column, before, after } = &**place;
        writeln!(f, "{}:{line}:{column}: {}", self.file, self.message)?;
        writeln!(f, " {line} | {before}{after}")?;
        let margin = " ".repeat(line.to_string().len());
        write!(f, " {margin} | {}^", " ".repeat(before.width()))
    }
}

impl std::error::Error for Diagnostic {}

impl From<Diagnostic> for ReadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(diagnostic)
    }
}
