//! What a cursor does in OPB alone: it knows its numbers and comments.

use super::token;
use crate::format::cursor::Cursor;
use crate::format::failure::{Parse, fail};
use crate::problem::Number;

impl Cursor<'_> {
    pub(super) fn at_name(&self) -> bool {
        self.peek().is_some_and(|byte| token::starts_name(byte) || byte == b'"')
    }

    pub(super) fn at_literal(&self) -> bool {
        self.at_name() || self.peek() == Some(b'~')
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
            Ok(number) => Ok(Some(self.decimals.read(number))),
            Err(error) => fail(start, format!("{error}")),
        }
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
}
