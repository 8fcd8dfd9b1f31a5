//! The lines of the sections that solvers have added: products and indicators.

use super::Reader;
use super::line::Line;
use super::sections::Form;
use crate::format::failure::{Parse, fail};
use crate::format::mip::Term;

impl<'a> Reader<'a> {
    pub(super) fn product(&mut self, line: &Line<'a>, row: Option<usize>, form: Form) -> Parse<()> {
        let (first, pairs) = line.fields().split_at(1);
        if !matches!(pairs.len(), 2 | 4) {
            return line.expected("two columns and a number, or the heading of a section");
        }
        let column = self.known_column(line, first[0])?;
        for pair in pairs.chunks(2) {
            let other = self.known_column(line, pair[0])?;
            let is_halved = form == Form::Halved || form == Form::Triangle && column == other;
            let coefficient = line.number(pair[1])?.checked_div(&(1 + u8::from(is_halved)).into());
            let term = Term::new(coefficient.unwrap_or_default(), column, Some(other));
            match row {
                Some(row) => self.entries.push((row as u32, term)),
                None => self.products.push(term),
            }
        }
        Ok(())
    }

    pub(super) fn indicator(&mut self, line: &Line<'a>) -> Parse<()> {
        let (name, column, value) = match *line.fields() {
            [word, row, column, value] if word.eq_ignore_ascii_case("IF") => (row, column, value),
            _ => {
                return line
                    .expected("`IF`, a row, a column, and 0 or 1; or the heading of a section");
            }
        };
        let (row, column) = (self.known_row(line, name)?, self.known_column(line, column)?);
        let Some(bit @ (0 | 1)) = line.number(value)?.to_i64() else {
            return fail(line.offset(value), "expected 0 or 1");
        };
        let earlier = self.program.rows[row].indicator.replace((column as u32, bit == 1));
        match earlier.is_some() || self.drafts[row].kind == b'N' {
            true => fail(line.offset(name), "expected a constraint that has no indicator yet"),
            false => Ok(()),
        }
    }
}
