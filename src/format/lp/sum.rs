//! Numbers, and sums of terms.

use super::{Reader, token};
use crate::format::cursor::{decimal, starts_number};
use crate::format::failure::{Parse, fail};
use crate::format::mip::{BATCH, Term};
use crate::problem::Number;

/// A number, or infinity with its sign.
#[derive(Clone)]
pub(super) enum Limit {
    Finite(Number),
    Infinite { is_negative: bool },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Objective,
    Row,
}

impl Reader<'_> {
    /// Reads any signs, and tells whether they make a minus.
    #[inline]
    pub(super) fn signs(&mut self) -> Option<bool> {
        let mut is_negative = None;
        while let Some(sign @ (b'+' | b'-')) = self.cursor.peek() {
            self.eat(sign);
            is_negative = Some(is_negative.unwrap_or(false) ^ (sign == b'-'));
        }
        is_negative
    }

    /// An unsigned number, where one starts here.
    #[inline]
    pub(super) fn number(&mut self) -> Parse<Option<Number>> {
        if !starts_number(self.cursor.rest) {
            return Ok(None);
        }
        let start = self.cursor.offset();
        let text = self.cursor.take_text(0, decimal).unwrap_or_default();
        if matches!(self.cursor.peek(), Some(b',' | b'.' | b'/')) {
            return self.cursor.expected(
                "the number to end; it may have one decimal point, and no comma or fraction",
            );
        }
        self.skip();
        text.parse().map(Some).or_else(|error| fail(start, format!("{error}")))
    }

    pub(super) fn signed_number(&mut self, wanted: &str) -> Parse<Number> {
        let is_negative = self.signs() == Some(true);
        match self.number()? {
            Some(number) => Ok(if is_negative { -number } else { number }),
            None => self.cursor.expected(wanted),
        }
    }

    pub(super) fn limit(&mut self, wanted: &str) -> Parse<Limit> {
        let is_negative = self.signs() == Some(true);
        if !starts_number(self.cursor.rest) && self.cursor.take(token::infinity).is_some() {
            self.skip();
            return Ok(Limit::Infinite { is_negative });
        }
        self.signed_number(wanted).map(|size| Limit::Finite(if is_negative { -size } else { size }))
    }

    /// Adds the terms of a sum to the program's, and returns its constant.
    pub(super) fn sum(&mut self, part: Part) -> Parse<Number> {
        let constant = self.summands(part)?;
        self.look_up_names().map(|()| constant)
    }

    fn look_up_names(&mut self) -> Parse<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let found = self.program.names.find_all(self.waiting.iter().map(|(_, (name, _))| *name));
        for ((coefficient, (name, offset)), found) in self.waiting.drain(..).zip(found) {
            let column = found
                .map_or_else(|| self.program.column(name, offset), |column| Ok(column as usize))?;
            self.program.terms.push(Term::new(coefficient, column, None));
        }
        Ok(())
    }

    fn summands(&mut self, part: Part) -> Parse<Number> {
        let (mut constant, start) = (Number::ZERO, self.cursor.offset());
        loop {
            let (is_first, sign) = (self.cursor.offset() == start, self.signs());
            if sign.is_none()
                && (!is_first && self.cursor.peek() != Some(b'[') || self.ends_objective(part))
            {
                return Ok(constant);
            }
            if self.cursor.peek() == Some(b'[') {
                self.bracket(sign == Some(true), part)?;
                continue;
            }
            let number = self.number()?;
            let has_variable = match number {
                Some(_) => {
                    self.eat(b'*')
                        || token::starts_name(self.cursor.rest) && !self.ends_objective(part)
                }
                None if sign.is_none() && !token::starts_name(self.cursor.rest) => {
                    return Ok(constant);
                }
                None => true,
            };
            let size = number.unwrap_or(Number::ONE);
            let coefficient = if sign == Some(true) { -size } else { size };
            if has_variable { self.term(coefficient)? } else { constant += &coefficient }
        }
    }

    /// Whether what could be a variable is a heading, or the label of another objective.
    #[inline]
    fn ends_objective(&self, part: Part) -> bool {
        part == Part::Objective
            && (self.at_heading_after_sum(true)
                || self.cursor.new_line && token::label(self.cursor.rest).is_ok())
    }

    /// A variable, a square, or a product of two.
    #[inline]
    fn term(&mut self, coefficient: Number) -> Parse<()> {
        let (name, offset) = self.name()?;
        if !matches!(self.cursor.peek(), Some(b'*' | b'^')) {
            self.waiting.push((coefficient, (name, offset)));
            return if self.waiting.len() == BATCH { self.look_up_names() } else { Ok(()) };
        }
        self.look_up_names()?;
        let column = self.program.column(name, offset)?;
        let other = match self.eat(b'^') {
            true => self.two("`2`, the only power in this format").map(|()| column)?,
            false => {
                self.eat(b'*');
                self.column()?
            }
        };
        if matches!(self.cursor.peek(), Some(b'*' | b'^')) {
            return fail(self.cursor.offset(), "a term of this format has at most two factors");
        }
        self.program.terms.push(Term::new(coefficient, column, Some(other)));
        Ok(())
    }

    fn two(&mut self, wanted: &str) -> Parse<()> {
        let before = self.cursor.clone();
        if self.number()? == Some(2.into()) { Ok(()) } else { before.expected(wanted) }
    }

    /// `[ x^2 + 4 x * y ]`, with `/ 2` in an objective.
    fn bracket(&mut self, is_negative: bool, part: Part) -> Parse<()> {
        self.eat(b'[');
        self.look_up_names()?;
        let first = self.program.terms.len();
        while !self.eat(b']') {
            let sign = self.signs();
            if sign.is_none() && self.program.terms.len() > first {
                return self.cursor.expected("a sign or `]`");
            }
            let size = self.number()?.unwrap_or(Number::ONE);
            self.eat(b'*');
            self.term(if (sign == Some(true)) != is_negative { -size } else { size })?;
            self.look_up_names()?;
        }
        if self.eat(b'/') {
            self.two("`2` after `] /`")?;
            for term in &mut self.program.terms[first..] {
                term.coefficient = term.coefficient.checked_div(&2.into()).unwrap_or_default();
            }
        } else if part == Part::Objective {
            let message =
                "an objective's bracket usually has `/ 2` after it; this one is not halved";
            self.program.reading.warn(self.cursor.token_end, message);
        }
        Ok(())
    }
}
