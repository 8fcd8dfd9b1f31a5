//! From the bytes of a file, however it was saved, to plain text. Every reader starts here.

mod compression;
mod encoding;
mod typography;

use std::io::Read;

pub(crate) use compression::read_all;
use unicode_normalization::UnicodeNormalization;

use super::decimals::Decimals;
use super::{Diagnostic, ReadError};
use crate::problem::Flat;

/// The one form of all texts that differ only in typography, or in how accents are composed.
pub(super) fn plain_form(text: &str) -> String {
    typography::make_plain(text).map_or_else(|| text.to_owned(), |plain| plain.nfc().collect())
}

/// A decoded input. Its lines end in `\n` or `\r\n`.
pub(super) struct Source {
    name: String,
    written: String,
    /// The text with typographic characters made plain, where that changes anything.
    plain: Option<String>,
    /// Whether the encoding had to be guessed.
    guessed_encoding: bool,
    pub(super) decimals: Decimals,
}

impl Source {
    pub(super) fn read(input: impl Read, name: &str) -> Result<Self, ReadError> {
        let bytes = read_all(input, name)?;
        let decoded = encoding::decode(bytes).map_err(|message| Diagnostic::new(name, message))?;
        let written = typography::unify_line_ends(decoded.text);
        let plain = typography::make_plain(&written);
        Ok(Self {
            name: name.to_owned(),
            written,
            plain,
            guessed_encoding: decoded.guessed,
            decimals: Decimals::Exact,
        })
    }

    /// The text to parse.
    pub(super) fn text(&self) -> &str {
        self.plain.as_ref().unwrap_or(&self.written)
    }

    /// The text with its typography as it was.
    pub(super) fn written(&self) -> &str {
        &self.written
    }

    /// The same source, to be parsed with its typography, if that makes a difference.
    pub(super) fn verbatim(&self) -> Option<Self> {
        self.plain.as_ref().filter(|plain| **plain != self.written).map(|_| Self {
            name: self.name.clone(),
            written: self.written.clone(),
            plain: None,
            ..*self
        })
    }

    pub(super) fn guessed_encoding(&self) -> bool {
        self.guessed_encoding
    }

    /// Warns where a problem's names rest on a guess at the encoding.
    pub(super) fn guessed_names(&self, problem: &Flat) -> Option<Diagnostic> {
        (self.guessed_encoding && problem.variables().any(|var| !problem.name(var).is_ascii()))
            .then(|| self.about_all("the file is not UTF-8; its names are read as Windows-1252"))
    }

    /// Warns of a statement that an editor may show on a line of its own, and that is in a comment.
    pub(super) fn hidden_statement(&self) -> Option<Diagnostic> {
        self.plain.as_ref()?;
        self.written.lines().zip(1..).find_map(|(line, number)| {
            let (before, after) = line.split_at(line.find(typography::RARE_ENDS)?);
            let is_comment = before.trim_start().starts_with(['*', '#', '%', '/']);
            let message = "this separator does not end the line, so the rest is comment too";
            (is_comment && after.contains(['=', ';']))
                .then(|| self.about_all(message).at(number, before, after))
        })
    }

    pub(super) fn about_all(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.name, message)
    }

    /// A message about byte `offset` of [`Self::text`], shown on the line as it was written.
    pub(super) fn about(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        let earlier = &self.text().as_bytes()[..offset];
        let lines_before = memchr::memchr_iter(b'\n', earlier).count();
        let line_start = memchr::memrchr(b'\n', earlier).map_or(0, |end| end + 1);
        let line = self.written.lines().nth(lines_before).unwrap_or_default();
        let (before, after) = line.split_at(match self.plain {
            Some(_) => typography::written_offset(line, offset - line_start),
            None => line.len().min(offset - line_start),
        });
        self.about_all(message).at(lines_before + 1, before, after)
    }
}
