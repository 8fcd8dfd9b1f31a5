//! What stands before the objective. CPLEX and SCIP skip any text there.

use super::Reader;
use super::token::{self, Section};

/// The bytes before the first line that opens an objective. `None` if rows come first, since a
/// misspelt `Maximize` must not cost the objective.
fn length(text: &str) -> Option<usize> {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        match token::heading(line.trim_start().as_bytes()) {
            Ok(([] | [b':' | b'\\' | 0..=b' ', ..], Section::Objective(_))) => return Some(start),
            Ok((_, Section::Constraints)) => return None,
            _ => start += line.len(),
        }
    }
    None
}

/// Whether a preamble is a `Problem` heading with its name, or has the marks of comments.
fn is_known(preamble: &str) -> bool {
    let is_comment = |line: &str| line.starts_with(['\\', '*', '#', '/', '%']);
    let is_block = |open, close| preamble.starts_with(open) && preamble.trim_end().ends_with(close);
    let mut lines =
        preamble.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let is_heading = |line: &str| {
        ["problem", "prob"].iter().any(|word| token::phrase(line.as_bytes(), word).is_ok())
    };
    is_block(r"\*", r"*\")
        || is_block("/*", "*/")
        || lines.next().is_none_or(is_heading) && lines.nth(1).is_none()
}

/// The length of a preamble that could be nothing else, or 0.
pub(super) fn known_length(text: &str) -> usize {
    // Formats without any heading are not searched to their end.
    const MOST: usize = 10_000;
    let start =
        &text[..(0..=MOST.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)];
    length(start)
        .filter(|&length| !text.starts_with('\\') && is_known(&text[..length]))
        .unwrap_or(0)
}

impl Reader<'_> {
    pub(super) fn skip_preamble(&mut self) {
        self.skip();
        let start = self.cursor.offset();
        if let Ok((_, Section::Objective(_))) = token::heading(self.cursor.rest) {
            return;
        }
        let Some(end) = length(self.text).filter(|&end| end > start) else { return };
        if !is_known(self.text[..end].trim_start()) {
            self.program.reading.warn(start, "this stands before the objective, and is not read");
        }
        while self.cursor.offset() < end {
            self.cursor.skip_line();
            self.skip();
        }
    }
}
