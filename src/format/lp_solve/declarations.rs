//! The lists that give variables their kinds, and ordered sets.

use super::Reader;
use super::token::{self, Section};
use crate::format::cursor::starts_number;
use crate::format::failure::{Parse, fail};
use crate::format::lp::starts_relation;
use crate::format::mip::{LOWER, OrderedSet, UPPER};
use crate::problem::Number;

impl<'a> Reader<'a> {
    /// What follows the keyword of a section.
    pub(super) fn declarations(&mut self, section: Section) -> Parse<()> {
        if let Section::Sets(width) = section {
            while !self.cursor.rest.is_empty() && token::section(self.cursor.rest).is_err() {
                self.ordered_set(width)?;
            }
            return Ok(());
        }
        while let Some((name, offset)) = self.name()? {
            if let Some(column) = self.known_column(name, offset) {
                self.declare(section, column, offset)?;
            }
            self.eat(b',')?;
        }
        self.end_statement("a variable")
    }

    fn known_column(&mut self, name: &str, offset: usize) -> Option<usize> {
        let column = self.program.names.find(name);
        if column.is_none() {
            let message =
                format!("no earlier statement has `{name}`, so as in lp_solve it is left out here");
            self.program.reading.warn(offset, message);
        }
        column
    }

    /// In lp_solve `bin` and `free` replace the bounds that a variable has.
    fn declare(&mut self, section: Section, index: usize, offset: usize) -> Parse<()> {
        let (name, column) = (self.program.names.name(index), &mut self.program.columns[index]);
        let (is_binary, is_free) = (section == Section::Binary, section == Section::Free);
        let was_free = column.bounds == [None, None];
        if is_free && column.is_binary || is_binary && (was_free || column.is_integer) {
            let other = if column.is_integer && is_binary { "int" } else { "free" };
            let message = format!(
                "`{name}` is both `bin` and `{other}`, and lp_solve then lets it pass 1; expected only one"
            );
            return fail(offset, message);
        }
        column.is_integer |=
            matches!(section, Section::Integer | Section::SemiInteger) && !column.is_binary;
        column.is_semi |= matches!(section, Section::SemiContinuous | Section::SemiInteger);
        column.is_binary |= is_binary;
        if is_binary || is_free {
            let ends = if is_free { [None, None] } else { [Some(Number::ZERO), Some(Number::ONE)] };
            if [LOWER, UPPER]
                .into_iter()
                .any(|side| column.is_stated[side] && column.bounds[side] != ends[side])
            {
                let message = format!(
                    "as in lp_solve, this replaces the bounds of `{name}`; a bound with a label would hold"
                );
                self.program.reading.warn(offset, message);
            }
            (column.bounds, column.is_stated) = (ends, [true; 2]);
        }
        Ok(())
    }

    /// `name: x:5, y:9;`, with `<= 2` before the semicolon unless the keyword has given the `width`.
    fn ordered_set(&mut self, width: Option<usize>) -> Parse<()> {
        let line = self.cursor.line;
        let is_member = token::label(self.cursor.rest)
            .is_ok_and(|(rest, _)| starts_number(rest.trim_ascii_start()));
        let label = if is_member { None } else { self.label()? };
        let mut set = OrderedSet { label, line, width: 0, members: Vec::new() };
        self.eat(b',')?;
        while let Some((name, offset)) = self.name()? {
            let weight = self.number_after_colon("the member's weight")?;
            match (self.known_column(name, offset), weight) {
                (Some(column), Some(weight)) => set.members.push((weight, column)),
                (Some(column), None) => set.push_next(column),
                (None, _) => {}
            }
            self.eat(b',')?;
        }
        set.width = match width {
            Some(_) if starts_relation(self.cursor.rest) => {
                return self.cursor.expected("`;`, since the keyword has given the set's type");
            }
            Some(width) => width,
            None => self.set_type()?,
        };
        self.program.sets.push(set);
        self.end_statement("a variable")
    }

    /// `<= 2`, perhaps with a priority for branching, which changes no answer.
    fn set_type(&mut self) -> Parse<usize> {
        if !self.eat(b'<')? {
            return self.cursor.expected("a variable, or `<=` and the set's type");
        }
        self.eat(b'=')?;
        let offset = self.cursor.offset();
        let Some(width @ (1 | 2)) = self.number()?.and_then(|number| number.to_i64()) else {
            return fail(offset, "expected 1 or 2; sets of other types are not supported");
        };
        self.number_after_colon("the set's priority")?;
        Ok(width as usize)
    }

    fn number_after_colon(&mut self, wanted: &str) -> Parse<Option<Number>> {
        if !self.eat(b':')? {
            return Ok(None);
        }
        self.number()?.map_or_else(|| self.cursor.expected(wanted), |number| Ok(Some(number)))
    }
}
