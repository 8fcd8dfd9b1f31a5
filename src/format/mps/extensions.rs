//! The lines of the sections that solvers have added: products, indicators and ordered sets.

use super::Reader;
use super::line::Line;
use super::sections::Form;
use crate::format::failure::{Parse, fail};
use crate::format::mip::{OrderedSet, Term};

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

    /// `S1 SOS name` starts a set, and `column weight` goes on with it.
    pub(super) fn ordered_set(&mut self, line: &Line<'a>) -> Parse<()> {
        let fields = line.fields();
        let width = ["S1", "S2"].iter().position(|kind| kind.eq_ignore_ascii_case(fields[0]));
        let is_member = self.program.names.find(fields[0]).is_some()
            && fields.len() == 2
            && line.number(fields[1]).is_ok();
        if let Some(width) = width.filter(|_| !is_member) {
            let label = fields[1..].iter().copied().find(|&name| name != "SOS");
            self.program.sets.push(OrderedSet {
                label,
                line: line.number,
                width: width + 1,
                members: Vec::new(),
            });
            return Ok(());
        }
        let member = match *fields {
            [name, weight] | [_, name, weight] => Some((name, weight)),
            [joined] => joined.rsplit_once(':'),
            _ => None,
        };
        let Some((name, weight)) = member.filter(|_| !self.program.sets.is_empty()) else {
            return line.expected("`S1` or `S2`, or after it a column and its weight");
        };
        let member = (line.number(weight)?, self.known_column(line, name)?);
        self.program.sets.last_mut().expect("there is one").members.push(member);
        Ok(())
    }
}
