//! Objectives and constraints.

use super::sum::{Limit, Part};
use super::{Reader, token};
use crate::format::failure::{Parse, fail};
use crate::format::mip::{Goal, Interval, LOWER, Rank, Row, UPPER};
use crate::problem::{Number, Relation, Sense};

/// The ends of `sum relation limit` that it states, each with its value.
pub(super) fn stated(
    relation: Relation,
    limit: &Limit,
    offset: usize,
) -> Parse<impl Iterator<Item = (usize, Option<Number>)> + use<>> {
    let sides = sides_of(relation);
    let value = match limit {
        Limit::Finite(number) => Some(number.clone()),
        Limit::Infinite { is_negative } if sides == [usize::from(!is_negative)] => None,
        Limit::Infinite { .. } => return fail(offset, "no number can meet this infinite limit"),
    };
    Ok(sides.iter().map(move |&side| (side, value.clone())))
}

/// The ends of a sum's range that `sum relation number` states.
pub(in crate::format) fn sides_of(relation: Relation) -> &'static [usize] {
    match relation {
        Relation::AtLeast => &[LOWER],
        Relation::AtMost => &[UPPER],
        _ => &[LOWER, UPPER],
    }
}

/// The relation as it reads from the right.
pub(in crate::format) fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::AtLeast => Relation::AtMost,
        Relation::AtMost => Relation::AtLeast,
        other => other,
    }
}

impl Reader<'_> {
    pub(super) fn objectives(&mut self, sense: Sense) -> Parse<()> {
        loop {
            let (offset, first) = (self.cursor.offset(), self.program.terms.len());
            let label = if self.at_heading_after_sum(true) { None } else { self.label() };
            let mut rank = self.rank()?;
            if rank.is_none() && !self.program.goals.is_empty() {
                self.program.reading.warn(offset, match self.has_priorities {
                    true => "this objective has no priority, so it has 0, and is added to the others that have 0",
                    false => "other readers need `multi-objectives` and priorities for a further objective",
                });
            }
            if self.has_priorities {
                rank.get_or_insert_default();
            }
            let constant = self.sum(Part::Objective)?;
            let terms = self.program.terms.split_off(first);
            self.program.goals.push(Goal { label, offset, sense, terms, constant, rank });
            if self.at_heading_after_sum(false) {
                return Ok(());
            }
            if !self.cursor.new_line || token::label(self.cursor.rest).is_err() {
                return self.cursor.expected("a sign before the next term, or `Subject To`");
            }
        }
    }

    fn rank(&mut self) -> Parse<Option<Rank>> {
        let mut rank = None;
        while let Some(place) = self.cursor.take(token::attribute) {
            let Rank { priority, weight, tolerances: [absolute, relative] } =
                rank.get_or_insert_default();
            *[priority, weight, absolute, relative][place] = self.signed_number("a number")?;
        }
        Ok(rank)
    }

    pub(super) fn relation(&mut self, wanted: &str) -> Parse<Relation> {
        let Some(relation) = self.cursor.take(token::relation) else {
            return self.cursor.expected(wanted);
        };
        self.skip();
        Ok(relation)
    }

    /// Whether a number or infinity is next, and then a relation.
    pub(super) fn at_limit_on_the_left(&mut self) -> bool {
        let before = self.cursor.clone();
        let is_variable = token::infinity(before.rest).is_ok()
            && token::name(before.rest).is_ok_and(|(_, name)| {
                self.program.names.find(&String::from_utf8_lossy(name)).is_some()
            });
        let found = !is_variable
            && self.at_limit()
            && self.limit("").is_ok()
            && token::starts_relation(self.cursor.rest);
        self.cursor = before;
        found
    }

    /// Spares the wording of an error for each row that starts with a variable.
    fn at_limit(&mut self) -> bool {
        let before = self.cursor.clone();
        self.signs();
        let found =
            !token::starts_name(self.cursor.rest) || token::infinity(self.cursor.rest).is_ok();
        self.cursor = before;
        found
    }

    pub(super) fn constraint(&mut self) -> Parse<()> {
        self.note_indent();
        let (line, label) = (self.cursor.line, self.label());
        let (start, mut first) = (self.cursor.offset(), self.program.terms.len());
        let (mut sides, mut indicator) = (self.comparison()?, None);
        if self.cursor.rest.starts_with(b"->") {
            let condition = self.program.terms.split_off(first);
            let value = [Number::ZERO, Number::ONE]
                .into_iter()
                .position(|bit| sides == [Some(bit.clone()), Some(bit)]);
            let ([term], Some(value)) =
                (&condition[..], value.filter(|_| condition.iter().all(|term| term.is_bare())))
            else {
                return fail(start, "expected `name = 0` or `name = 1` before `->`");
            };
            self.cursor.advance(2);
            self.skip();
            (indicator, first) =
                (Some((term.column() as u32, value == 1)), self.program.terms.len());
            sides = self.comparison()?;
        }
        if self.cursor.rest.starts_with(b"<-") {
            return fail(
                self.cursor.offset(),
                "indicators with `<-` or `<->` are not supported; expected `->`",
            );
        }
        self.skip_semicolon();
        if !self.cursor.has_left_line()
            && token::label(self.cursor.rest).is_err()
            && !self.at_heading_before_statement()
        {
            return self
                .cursor
                .expected("the line to end after the right-hand side (variables go on the left)");
        }
        let terms = first as u32..self.program.terms.len() as u32;
        self.program.rows.push(Row { label, line, terms, sides, indicator });
        Ok(())
    }

    /// `sum <= 3`, `3 >= sum` or `1 <= sum <= 3`.
    fn comparison(&mut self) -> Parse<Interval> {
        let (mut limits, mut first) = ([None, None], None);
        if self.at_limit_on_the_left() {
            let (offset, limit) = (self.cursor.offset(), self.limit("a number")?);
            let relation = self.relation("a relation")?;
            // Some writers give an empty row as `0 >= 1`.
            if self.at_lone_limit() {
                let Limit::Finite(constant) = limit else {
                    return fail(offset, "expected a variable");
                };
                let limit = self.limit("a number")?;
                return sides([Some((relation, limit, offset)), None], &constant);
            }
            (limits[0], first) = (Some((mirrored(relation), limit, offset)), Some(relation));
        }
        let constant = self.sum(Part::Row)?;
        if first.is_none() || token::starts_relation(self.cursor.rest) {
            let offset = self.cursor.offset();
            let relation =
                self.relation("a sign before the next term, or a relation (<=, >=, =)")?;
            if first.is_some_and(|first| first != relation || first == Relation::Equal) {
                return fail(offset, "expected both relations of a range to be `<=`, or both `>=`");
            }
            self.refuse_function()?;
            limits[1] = Some((
                relation,
                self.limit("a number on the right-hand side (variables go on the left)")?,
                offset,
            ));
        }
        sides(limits, &constant)
    }

    /// Whether a number is next, and nothing after it on its line.
    fn at_lone_limit(&mut self) -> bool {
        let before = self.cursor.clone();
        let found = self.at_limit() && self.limit("").is_ok() && self.cursor.has_left_line();
        // A wrapped range goes on with a variable and then a sign or a relation.
        let goes_on =
            token::label(self.cursor.rest).is_err() && !self.at_heading_before_statement();
        self.cursor = before;
        found && !goes_on
    }

    fn refuse_function(&self) -> Parse<()> {
        let Ok((rest, name)) = token::name(self.cursor.rest) else { return Ok(()) };
        if token::starts_name(name) && rest.trim_ascii_start().starts_with(b"(") {
            let name = String::from_utf8_lossy(name);
            return fail(
                self.cursor.offset(),
                format!(
                    "general constraints such as `{name}` are not supported; expected linear or quadratic rows"
                ),
            );
        }
        Ok(())
    }
}

/// The ends of a sum without its constant.
fn sides(limits: [Option<(Relation, Limit, usize)>; 2], constant: &Number) -> Parse<Interval> {
    let mut sides = Interval::default();
    for (relation, limit, offset) in limits.into_iter().flatten() {
        for (side, value) in stated(relation, &limit, offset)? {
            sides[side] = value.map(|value| &value - constant);
        }
    }
    Ok(sides)
}
