//! A position in a text: it takes tokens, counts lines, and words errors.

use nom::branch::alt;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::{IResult, Parser};

use super::decimals::Decimals;
use super::failure::{Parse, fail};
use crate::problem::Number;

pub(super) type Token<'a, T> = IResult<&'a [u8], T, ()>;

pub(super) fn starts_number(input: &[u8]) -> bool {
    matches!(input, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

/// Digits, perhaps with a decimal point.
pub(super) fn mantissa(input: &[u8]) -> Token<'_, &[u8]> {
    alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))))
        .parse(input)
}

pub(super) fn exponent(input: &[u8]) -> Token<'_, &[u8]> {
    recognize((one_of("eE"), opt(one_of("+-")), digit1)).parse(input)
}

/// An unsigned decimal, perhaps with an exponent.
#[inline]
pub(super) fn decimal(input: &[u8]) -> Token<'_, &[u8]> {
    match digit1::<_, ()>(input) {
        whole @ Ok(([b' ' | b'\n', ..], _)) => whole,
        _ => recognize((mantissa, opt(exponent))).parse(input),
    }
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    pub(super) rest: &'a [u8],
    pub(super) line: u32,
    /// Where the last token ended. A missing token is reported there, not lines further on.
    pub(super) token_end: usize,
    /// Whether a line has ended since the last token.
    pub(super) new_line: bool,
    pub(super) decimals: Decimals,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            text,
            rest: text.as_bytes(),
            line: 1,
            token_end: 0,
            new_line: true,
            decimals: Decimals::Exact,
        }
    }

    pub(super) fn reading(self, decimals: Decimals) -> Self {
        Self { decimals, ..self }
    }

    pub(super) fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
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

    /// The text from `start` to the end of the last token.
    pub(super) fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.token_end]
    }

    /// Skips blanks and line ends.
    #[inline]
    pub(super) fn skip_space(&mut self) {
        while let [byte @ (b' ' | b'\t'..=b'\r'), rest @ ..] = self.rest {
            self.rest = rest;
            self.line += u32::from(*byte == b'\n');
            self.new_line |= *byte == b'\n';
        }
    }

    /// Whether a blank, a line end or the end of the text is next.
    #[inline]
    pub(super) fn at_space(&self) -> bool {
        matches!(self.rest, [] | [b' ' | b'\t'..=b'\r', ..])
    }

    /// A decimal with its sign, and the space after it.
    #[inline]
    pub(super) fn lone_number(&mut self, wanted: &str) -> Parse<Number> {
        let start = self.offset();
        let signed = |input| recognize((opt(one_of("+-")), decimal)).parse(input);
        let Some(text) = self.take_text(0, signed) else { return self.expected(wanted) };
        self.end_word()?;
        text.parse()
            .map(|number| self.decimals.read(number))
            .or_else(|error| fail(start, format!("{error}")))
    }

    /// A whole number without a sign, and the space after it. It stops growing at `usize::MAX`.
    #[inline]
    pub(super) fn lone_count(&mut self, wanted: &str) -> Parse<usize> {
        let Some(digits) = self.take(digit1) else { return self.expected(wanted) };
        self.end_word()?;
        let append = |count: usize, digit: &u8| {
            count.saturating_mul(10).saturating_add(usize::from(digit - b'0'))
        };
        Ok(digits.iter().fold(0, append))
    }

    #[inline]
    fn end_word(&mut self) -> Parse<()> {
        if !self.at_space() {
            return self.expected("a blank after the number");
        }
        self.skip_space();
        Ok(())
    }

    /// Whether the line of the last token has no other, once space is skipped.
    pub(super) fn has_left_line(&self) -> bool {
        self.new_line || self.rest.is_empty()
    }

    pub(super) fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest_of_line().len()..];
    }

    /// The text goes on with `/*`.
    #[cold]
    pub(super) fn skip_block_comment(&mut self) -> Parse<()> {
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
