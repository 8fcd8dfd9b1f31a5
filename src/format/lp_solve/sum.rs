//! Numbers, and sums of terms.

use super::{Reader, token};
use crate::format::cursor::{decimal, starts_number};
use crate::format::failure::{Parse, fail};
use crate::format::mip::Term;
use crate::problem::Number;

/// What lp_solve takes for infinity.
const INFINITY: &str = "1e30";

#[derive(Default)]
pub(super) struct Sum {
    /// As written: a variable may have several.
    pub(super) terms: Vec<Term>,
    pub(super) constant: Number,
}

impl<'a> Reader<'a> {
    /// An unsigned number, where one starts here.
    pub(super) fn number(&mut self) -> Parse<Option<Number>> {
        if !starts_number(self.cursor.rest) {
            return Ok(None);
        }
        let start = self.cursor.offset();
        let text = self.cursor.take_text(0, decimal).unwrap_or_default();
        if self.cursor.peek() == Some(b'.') {
            return self.cursor.expected("the number to end; it may have one decimal point");
        }
        self.skip()?;
        self.exponents.extend(text.find(['e', 'E']).map(|at| (&text[at..], start + at)));
        text.parse().map(Some).or_else(|error| fail(start, format!("{error}")))
    }

    /// Reads any signs, and tells whether they make a minus.
    fn signs(&mut self) -> Parse<Option<bool>> {
        let mut is_negative = None;
        while let Some(sign @ (b'+' | b'-')) = self.cursor.peek() {
            self.eat(sign)?;
            *is_negative.get_or_insert(false) ^= sign == b'-';
        }
        Ok(is_negative)
    }

    /// `inf` is a number where it is all of one side of a relation, and no variable has that name.
    fn infinity(&mut self) -> Parse<Option<Number>> {
        let before = self.cursor.clone();
        let is_negative = self.signs()? == Some(true);
        let word = self.cursor.take_text(0, token::infinity);
        self.skip()?;
        if word.is_some_and(|word| self.program.names.find(word).is_none())
            && matches!(self.cursor.peek(), Some(b';' | b'<' | b'>' | b'='))
        {
            return Ok(INFINITY
                .parse()
                .ok()
                .map(|size: Number| if is_negative { -size } else { size }));
        }
        self.cursor = before;
        Ok(None)
    }

    /// One side of a relation, which must not be empty.
    pub(super) fn side(&mut self) -> Parse<Sum> {
        if let Some(constant) = self.infinity()? {
            return Ok(Sum { constant, ..Sum::default() });
        }
        let start = self.cursor.offset();
        let sum = self.sum()?;
        if self.cursor.offset() == start {
            self.cursor.expected("a number or a variable")
        } else {
            Ok(sum)
        }
    }

    /// A plus sign may be left out, so `2 x 3 y` and `2 x y` are sums.
    pub(super) fn sum(&mut self) -> Parse<Sum> {
        let (mut sum, mut follows_name) = (Sum::default(), false);
        loop {
            let (sign, number) = (self.signs()?, self.number()?);
            let has_star = number.is_some() && self.eat(b'*')?;
            let name = self.name()?;
            match (sign, &number, name) {
                (None, None, None) => return Ok(sum),
                (_, None, None) => return self.cursor.expected("a number or a variable"),
                (_, _, None) if has_star => return self.cursor.expected("a variable"),
                (None, None, Some((_, offset))) if follows_name => {
                    self.has_adjacent_names = true;
                    let message = "no sign stands before this variable; as in lp_solve it is added, not multiplied";
                    self.program.reading.warn(offset, message);
                }
                _ => {}
            }
            let size = number.unwrap_or(Number::ONE);
            let coefficient = if sign == Some(true) { -size } else { size };
            match name {
                Some((name, offset)) => {
                    sum.terms.push(Term::new(coefficient, self.column(name, offset)?, None))
                }
                None => sum.constant += &coefficient,
            }
            follows_name = name.is_some();
        }
    }

    fn column(&mut self, name: &'a str, offset: usize) -> Parse<usize> {
        let operand = name.rsplit_once(['/', '^']).map(|(_, operand)| operand.as_bytes());
        if operand.is_some_and(starts_number) {
            self.program
                .reading
                .warn(offset, format!("as in lp_solve, all of `{name}` is one name"));
        }
        self.program.column(name, offset)
    }
}
