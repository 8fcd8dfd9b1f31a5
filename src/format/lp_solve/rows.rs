//! The objective, constraints, and bounds.

use super::sum::Sum;
use super::{Reader, token};
use crate::format::failure::{Parse, fail};
use crate::format::lp::{mirrored, relation, sides_of, starts_relation};
use crate::format::mip::{Goal, Interval, LOWER, Row, Term, UPPER};
use crate::problem::{Number, Relation, Sense};

impl<'a> Reader<'a> {
    pub(super) fn objective(&mut self) -> Parse<()> {
        let offset = self.cursor.offset();
        let sense = self.cursor.take(token::sense);
        self.has_sense = sense.is_some();
        self.skip()?;
        let Sum { terms, constant } = self.sum()?;
        if sense.is_none() && self.cursor.peek() != Some(b';') {
            return fail(
                offset,
                "expected the objective first, as in `max: 3 x + 2 y;`, or `min: ;` for none",
            );
        }
        self.end_statement("another term")?;
        if sense.is_none() && !terms.is_empty() {
            let message =
                "without `min:` or `max:` the objective is maximised, as in lp_solve 5.5.2.5";
            self.program.reading.warn(offset, message);
        }
        let sense = sense.unwrap_or(Sense::Maximize);
        self.program.goals.push(Goal { label: None, offset, sense, terms, constant, rank: None });
        Ok(())
    }

    fn relation(&mut self) -> Parse<Relation> {
        let start = self.cursor.offset();
        let Some(relation) = self.cursor.take(relation) else {
            return self.cursor.expected("another term or a relation (<=, >=, =)");
        };
        self.has_strict_relation |= matches!(self.cursor.since(start), "<" | ">");
        self.skip().map(|()| relation)
    }

    pub(super) fn constraint(&mut self) -> Parse<()> {
        let (offset, line) = (self.cursor.offset(), self.cursor.line);
        if token::sense(self.cursor.rest).is_ok() {
            return fail(offset, "a second objective; this format has only one");
        }
        let label = self.label()?;
        if let Some(label) = label.filter(|_| starts_relation(self.cursor.rest)) {
            return self.range(label, offset);
        }
        let (terms, sides) = self.comparison()?;
        self.end_statement("another term")?;
        match &terms[..] {
            [term] if label.is_none() && !term.coefficient.is_zero() => self.bound(term, sides),
            _ => {
                let first = self.program.terms.len() as u32;
                self.program.terms.extend(terms);
                let terms = first..self.program.terms.len() as u32;
                if let Some(label) = label {
                    self.labels.entry(label).or_insert(self.program.rows.len());
                }
                self.program.rows.push(Row { label, line, terms, sides, indicator: None });
            }
        }
        Ok(())
    }

    /// `sum <= sum` or `1 <= sum <= 3`, as the terms on one side and the ends of their sum.
    fn comparison(&mut self) -> Parse<(Vec<Term>, Interval)> {
        let (left, first, right) = (self.side()?, self.relation()?, self.side()?);
        let mut sides = Interval::default();
        let mut limit = |relation, value: Number| {
            sides_of(relation).iter().for_each(|&side| sides[side] = Some(value.clone()));
        };
        if !left.terms.is_empty() {
            if starts_relation(self.cursor.rest) {
                return self
                    .cursor
                    .expected("`;`, since only numbers may stand at the ends of a range");
            }
            limit(first, right.constant - left.constant);
            let moved = right.terms.iter().map(|term| term.times(&-Number::ONE));
            return Ok((left.terms.into_iter().chain(moved).collect(), sides));
        }
        limit(mirrored(first), &left.constant - &right.constant);
        if starts_relation(self.cursor.rest) {
            let offset = self.cursor.offset();
            if self.relation()? != first || first == Relation::Equal {
                return fail(offset, "expected both relations of a range to be `<=`, or both `>=`");
            }
            limit(first, self.end_of_range()? - right.constant);
        }
        Ok((right.terms, sides))
    }

    fn end_of_range(&mut self) -> Parse<Number> {
        let (offset, end) = (self.cursor.offset(), self.side()?);
        match end.terms.is_empty() {
            true => Ok(end.constant),
            false => fail(offset, "expected only numbers at the end of a range"),
        }
    }

    /// `label: <= 6;` gives an earlier row its other end.
    fn range(&mut self, label: &str, offset: usize) -> Parse<()> {
        let Some(&row) = self.labels.get(label) else {
            return fail(
                offset,
                format!("no earlier row is called `{label}`; expected terms before the relation"),
            );
        };
        let (relation, end) = (self.relation()?, self.end_of_range()?);
        let sides = &mut self.program.rows[row].sides;
        match *sides_of(relation) {
            [side] if sides[side].is_none() => sides[side] = Some(end),
            _ => return fail(offset, format!("`{label}` already has a limit on this side")),
        }
        self.end_statement("a number")
    }

    /// A relation on one variable, without a label. It replaces the default bound, so it can make the
    /// variable negative. Of several bounds on one side, the tightest holds.
    fn bound(&mut self, term: &Term, sides: Interval) {
        let column = &mut self.program.columns[term.column()];
        let order = if term.coefficient.is_negative() { [UPPER, LOWER] } else { [LOWER, UPPER] };
        for (side, end) in order.into_iter().zip(sides) {
            let Some(bound) = end.and_then(|end| end.checked_div(&term.coefficient)) else {
                continue;
            };
            column.tighten(side, bound);
        }
    }
}
