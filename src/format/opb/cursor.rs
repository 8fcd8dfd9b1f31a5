//! A position in an OPB text: it skips blanks and comments, counts lines, and words errors.

use super::token::{self, Token};
use crate::format::failure::{Parse, fail};
use crate::problem::Number;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    pub(super) rest: &'a [u8],
    pub(super) line: u32,
    /// Where the last token ended. A missing token is reported there, not lines further on.
    pub(super) token_end: usize,
    /// Whether a line has ended since the last token.
    pub(super) new_line: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, rest: text.as_bytes(), line: 1, token_end: 0, new_line: true }
    }

    pub(super) fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    pub(super) fn at_name(&self) -> bool {
        self.peek().is_some_and(token::starts_name)
    }

    pub(super) fn at_literal(&self) -> bool {
        self.at_name() || self.peek() == Some(b'~')
    }

    pub(super) fn rest_of_line(&self) -> &'a [u8] {
        &self.rest[..memchr::memchr(b'\n', self.rest).unwrap_or(self.rest.len())]
    }

    /// Consumes a token of `length` bytes.
    #[inline]
    pub(super) fn advance(&mut self, length: usize) {
        self.rest = &self.rest[length..];
        self.token_end = self.offset();
        self.new_line = false;
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        if found {
            self.advance(1);
        }
        found
    }

    #[inline]
    pub(super) fn take<T>(&mut self, parser: impl Fn(&'a [u8]) -> Token<'a, T>) -> Option<T> {
        let (rest, token) = parser(self.rest).ok()?;
        self.advance(self.rest.len() - rest.len());
        Some(token)
    }

    /// Takes a token as text; `skipped` bytes at its start are not part of the text.
    #[inline]
    pub(super) fn take_text(
        &mut self,
        skipped: usize,
        parser: impl Fn(&'a [u8]) -> Token<'a, &'a [u8]>,
    ) -> Option<&'a str> {
        let start = self.offset() + skipped;
        self.take(parser).map(|token| &self.text[start..start + token.len()])
    }

    /// An unsigned number, where one starts here.
    #[inline]
    pub(super) fn number(&mut self) -> Parse<Option<Number>> {
        if !token::starts_number(self.rest) {
            return Ok(None);
        }
        let start = self.offset();
        let Some(text) = self.take_text(0, token::number) else { return Ok(None) };
        match self.rest {
            [b',', b'0'..=b'9', ..] => {
                return fail(
                    self.offset(),
                    "a comma in a number is ambiguous; expected a decimal point, and no \
                     separator between thousands",
                );
            }
            [b'.', ..] => return fail(self.offset(), "expected the number to end before this `.`"),
            _ => {}
        }
        if let Ok(small) = text.parse::<u32>() {
            return Ok(Some(small.into()));
        }
        match text.parse() {
            Ok(number) => Ok(Some(number)),
            Err(error) => fail(start, format!("{error}")),
        }
    }

    /// The text from `start` to the end of the last token.
    pub(super) fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.token_end]
    }

    /// Skips blanks and comments, and calls `on_star` at each line that starts with `*`.
    #[inline]
    pub(super) fn skip(&mut self, on_star: impl Fn(&Self) -> Parse<()>) -> Parse<()> {
        loop {
            match self.rest {
                [b' ' | b'\t' | b'\r', rest @ ..] => self.rest = rest,
                [b'\n', rest @ ..] => {
                    self.rest = rest;
                    self.line += 1;
                    self.new_line = true;
                }
                [0x0b | 0x0c, rest @ ..] => self.rest = rest,
                [b'*', ..] if self.new_line => {
                    on_star(self)?;
                    self.skip_line();
                }
                [b'#' | b'%', ..] | [b'/', b'/', ..] if self.at_comment() => self.skip_line(),
                [b'/', b'*', ..] => self.skip_block_comment()?,
                _ => return Ok(()),
            }
        }
    }

    /// Skips blanks and comments where a `*` cannot be a multiplication.
    #[inline]
    pub(super) fn skip_blanks(&mut self) -> Parse<()> {
        self.skip(|_| Ok(()))
    }

    /// Inside a statement, `x1 % 2 >= 1;` is a stray operator rather than a comment.
    fn at_comment(&self) -> bool {
        let stands_apart = self.offset() > self.token_end;
        self.new_line || stands_apart && !self.rest_of_line().trim_ascii_end().ends_with(b";")
    }

    pub(super) fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest_of_line().len()..];
    }

    #[cold]
    fn skip_block_comment(&mut self) -> Parse<()> {
        let Some(length) = memchr::memmem::find(&self.rest[2..], b"*/") else {
            return fail(self.offset(), "this comment never ends; expected `*/`");
        };
        let (comment, rest) = self.rest.split_at(length + 4);
        let lines = memchr::memchr_iter(b'\n', comment).count();
        self.line += lines as u32;
        self.new_line |= lines > 0;
        self.rest = rest;
        Ok(())
    }

    /// Fails here, naming what was wanted and what stands in its place.
    #[cold]
    pub(super) fn expected<T>(&self, wanted: &str) -> Parse<T> {
        let rest = &self.text[self.offset()..];
        let Some(first) = rest.chars().next() else {
            let message = format!("expected {wanted}, found the end of the file; is it cut short?");
            return fail(self.token_end, message);
        };
        let found = if first.is_control() || !first.is_ascii() && !first.is_alphanumeric() {
            format!("the character U+{:04X}", u32::from(first))
        } else if first.is_alphanumeric() {
            let word = rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_');
            format!("`{}`", word.take(30).collect::<String>())
        } else {
            format!("`{first}`")
        };
        fail(self.offset(), format!("expected {wanted}, found {found}"))
    }
}
