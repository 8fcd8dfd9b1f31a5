//! What is said of single variables: bounds, kinds, and ordered sets.

use hashbrown::HashSet;

use super::Reader;
use super::rows::{mirrored, stated};
use super::token::{self, Section};
use crate::format::failure::{Parse, fail};
use crate::format::mip::{Column, LOWER, OrderedSet, UPPER};
use crate::problem::Number;

impl Reader<'_> {
    pub(super) fn bounds(&mut self) -> Parse<()> {
        self.statements(Self::bound)?;
        let is_doubtful = |column: &&Column| {
            !column.is_stated[LOWER]
                && column.bounds[UPPER].as_ref().is_some_and(Number::is_negative)
        };
        if let Some(column) = self.program.columns.iter().find(is_doubtful) {
            let message = "this variable has a negative upper bound and no lower one, which in this format stays 0";
            self.program.reading.warn(column.offset as usize, message);
        }
        Ok(())
    }

    fn bound(&mut self) -> Parse<()> {
        let (start, mut limits) = (self.cursor.offset(), [None, None]);
        if self.at_limit_on_the_left() {
            let limit = self.limit("a number")?;
            limits[0] = Some((mirrored(self.relation("a relation")?), limit));
        }
        let column = self.column()?;
        if limits[0].is_none() && self.cursor.take(|input| token::phrase(input, "free")).is_some() {
            self.skip();
            [LOWER, UPPER].into_iter().for_each(|side| self.state(column, side, None, start));
        } else if limits[0].is_none() || token::starts_relation(self.cursor.rest) {
            let offset = self.cursor.offset();
            let relation = self.relation("a relation or `free`")?;
            if limits[0].as_ref().is_some_and(|first| first.0 != mirrored(relation)) {
                return fail(offset, "expected both relations of a range to be `<=`, or both `>=`");
            }
            limits[1] = Some((relation, self.limit("a number or `inf`")?));
        }
        for (relation, limit) in limits.into_iter().flatten() {
            stated(relation, &limit, start)?
                .for_each(|(side, value)| self.state(column, side, value, start));
        }
        self.skip_semicolon();
        Ok(())
    }

    fn state(&mut self, index: usize, side: usize, bound: Option<Number>, offset: usize) {
        let column = &mut self.program.columns[index];
        let earlier = column.bounds[side].take().filter(|_| column.is_stated[side]);
        column.state(side, bound);
        if earlier.is_some() && earlier != column.bounds[side] {
            let name = self.program.names.name(index);
            let message = format!("this replaces an earlier bound of `{name}`");
            self.program.reading.warn(offset, message);
        }
    }

    pub(super) fn list(&mut self, kind: Section) -> Parse<()> {
        // Only a variable that is spelt like a heading needs remembering.
        let mut listed = HashSet::new();
        while !self.at_heading_in_list(|column| listed.contains(&column)) {
            let (offset, known) = (self.cursor.offset(), self.program.columns.len());
            let is_set_out = self.is_set_out();
            self.note_indent();
            let is_like_heading = token::heading(self.cursor.rest).is_ok();
            let index = self.column()?;
            listed.extend(is_like_heading.then_some(index));
            if index == known && self.program.names.name(index).ends_with([',', ';']) {
                return fail(
                    offset,
                    "no row has this variable; expected only blanks between the names of a list",
                );
            }
            if index == known && is_set_out {
                let message = "this looks like a heading, but is none; it is read as a variable, and the list goes on";
                self.program.reading.warn(offset, message);
            }
            let column = &mut self.program.columns[index];
            column.is_binary |= kind == Section::Binary;
            column.is_semi |= matches!(kind, Section::Semi | Section::SemiInteger);
            column.is_integer |= matches!(kind, Section::General | Section::SemiInteger);
        }
        Ok(())
    }

    /// `name: S1:: x:1 y:2`.
    pub(super) fn ordered_set(&mut self) -> Parse<()> {
        let line = self.cursor.line;
        let label = if token::set_kind(self.cursor.rest).is_ok() { None } else { self.label() };
        let Some(width) = self.cursor.take(token::set_kind) else {
            return self.cursor.expected("`S1::` or `S2::`");
        };
        self.skip();
        let mut members = Vec::new();
        while self.at_member() {
            let column = self.column()?;
            self.eat(b':');
            members.push((self.signed_number("the member's weight")?, column));
        }
        self.program.sets.push(OrderedSet { label, line, width, members });
        Ok(())
    }

    fn at_member(&self) -> bool {
        let after = token::label(self.cursor.rest).map(|(rest, _)| rest.trim_ascii_start());
        matches!(after, Ok([b'0'..=b'9' | b'+' | b'-' | b'.', ..]))
    }
}
