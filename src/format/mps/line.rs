//! The lines of an MPS file, and their fields.

use std::ops::Range;

use nom::Parser;
use nom::bytes::complete::{take_till1, take_while};
use nom::sequence::preceded;

use crate::format::failure::{Parse, fail};
use crate::problem::Number;

/// No line of the format has more.
const MAX_FIELDS: usize = 7;
/// Where the fields of the fixed form are, from 0. A number may run into the gap after it.
const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..39, 39..47, 49..72];
const FIXED_GAPS: [usize; 8] = [0, 3, 12, 13, 22, 23, 47, 48];

#[derive(Clone)]
pub(super) struct Line<'a> {
    pub(super) text: &'a str,
    /// Its first byte in the file.
    start: usize,
    pub(super) number: u32,
    fields: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Line<'a> {
    /// With blanks between its fields.
    #[inline]
    pub(super) fn free(text: &'a str, start: usize, number: u32) -> Self {
        let mut line = Self { text, start, number, fields: [""; MAX_FIELDS], count: 0 };
        let is_blank = |byte: u8| byte <= b' ';
        let mut field = preceded(take_while::<_, _, ()>(is_blank), take_till1(is_blank));
        let mut rest = text.as_bytes();
        while line.count < MAX_FIELDS
            && let Ok((after, found)) = field.parse(rest)
        {
            let end = text.len() - after.len();
            line.fields[line.count] = &text[end - found.len()..end];
            (rest, line.count) = (after, line.count + 1);
        }
        line
    }

    /// Takes the fields by their columns instead, so that a name may hold blanks.
    pub(super) fn make_fixed(&mut self) -> Parse<()> {
        let text = self.text;
        let byte = |column: usize| match text.is_ascii() {
            true => column.min(text.len()),
            false => text.char_indices().nth(column).map_or(text.len(), |(at, _)| at),
        };
        let is_filled = |&at: &usize| text.as_bytes().get(at).is_some_and(|&byte| byte > b' ');
        if let Some(at) = FIXED_GAPS.into_iter().map(byte).find(is_filled) {
            return fail(
                self.start + at,
                "expected a blank here, between two fields of the fixed form",
            );
        }
        self.count = 0;
        for field in FIXED_FIELDS.map(|field| text[byte(field.start)..byte(field.end)].trim()) {
            self.fields[self.count] = field;
            self.count += usize::from(!field.is_empty());
        }
        if self.count == 0 { self.expected("a field within the first 72 columns") } else { Ok(()) }
    }

    /// Those that are not empty.
    pub(super) fn fields(&self) -> &[&'a str] {
        &self.fields[..self.count]
    }

    pub(super) fn offset(&self, field: &str) -> usize {
        self.start + field.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// Fails at the first field.
    pub(super) fn expected<T>(&self, wanted: &str) -> Parse<T> {
        fail(self.offset(self.text.trim_start()), format!("expected {wanted}"))
    }

    /// Old programs write an exponent with `D`.
    #[inline]
    pub(super) fn number(&self, field: &str) -> Parse<Number> {
        field.parse().or_else(|_| field.replace(['D', 'd'], "e").parse()).or_else(|error| {
            fail(
                self.offset(field),
                format!("`{}` is no number: {error}", field.chars().take(30).collect::<String>()),
            )
        })
    }

    /// `None` for infinity, which must have the sign that `may_be` allows.
    pub(super) fn limit(
        &self,
        field: &str,
        may_be: impl Fn(bool) -> bool,
    ) -> Parse<Option<Number>> {
        let size = field.trim_start_matches(['+', '-']);
        if !["inf", "infinity"].iter().any(|word| word.eq_ignore_ascii_case(size)) {
            return self.number(field).map(Some);
        }
        match may_be(field.starts_with('-')) {
            true => Ok(None),
            false => fail(self.offset(field), "no number can meet this infinite limit"),
        }
    }
}
