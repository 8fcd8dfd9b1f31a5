//! Sums of monomials.

use super::variables::competition_number;
use super::{Reader, token};
use crate::format::cursor::Cursor;
use crate::format::failure::{Parse, fail};
use crate::problem::{Flat, Number, Var};

impl Reader<'_> {
    /// Reads the next monomial of a sum: its coefficient, and its literals into `self.factors`.
    /// The sum ends at byte `end` at the latest. Blanks are skipped before the call and by it.
    #[inline]
    pub(super) fn monomial(&mut self, end: usize) -> Parse<Option<Number>> {
        let start = self.cursor.offset();
        if start >= end {
            return Ok(None);
        }
        let negative = self.signs()?;
        let number_start = self.cursor.offset();
        let number = self.cursor.number()?;
        self.factors.clear();
        let mut has_exponent = false;
        if number.is_some() {
            let written = self.cursor.since(number_start);
            has_exponent = written.bytes().any(|byte| byte.eq_ignore_ascii_case(&b'e'));
            if has_exponent && self.cursor.at_name() {
                return ambiguous_exponent(number_start, written);
            }
            self.skip_to_factor()?;
        } else if !self.cursor.at_literal() {
            return match negative {
                Some(_) => self.cursor.expected("a coefficient or a variable after the sign"),
                None => Ok(None),
            };
        }
        while self.cursor.at_literal() && self.cursor.offset() < end {
            self.literal()?;
            self.skip_to_factor()?;
        }
        if self.factors.is_empty() {
            if has_exponent {
                return ambiguous_exponent(number_start, self.cursor.since(number_start));
            }
            if token::starts_number(self.cursor.rest) && self.cursor.offset() < end {
                return self.cursor.expected("a variable after the coefficient");
            }
        }
        self.is_strict &= negative.is_some() && number.is_some() && !self.factors.is_empty();
        self.lacks_coefficient |= number.is_none() && !self.at_arrow();
        let magnitude = number.unwrap_or(Number::ONE);
        Ok(Some(if negative == Some(true) { -magnitude } else { magnitude }))
    }

    /// Reads a monomial that is not the first of its sum, where a lone number needs a sign.
    #[inline]
    pub(super) fn later_monomial(&mut self, end: usize) -> Parse<Option<Number>> {
        let (start, unsigned) = (self.cursor.offset(), token::starts_number(self.cursor.rest));
        let coefficient = self.monomial(end)?;
        if unsigned && coefficient.is_some() && self.factors.is_empty() {
            return fail(
                start,
                "expected a sign or a relation before this number, or a variable after it",
            );
        }
        Ok(coefficient)
    }

    /// Reads `+`, `-` or a pair such as `+ -`, and tells whether they make a minus.
    #[inline]
    pub(super) fn signs(&mut self) -> Parse<Option<bool>> {
        let Some(first @ (b'+' | b'-')) = self.cursor.peek() else { return Ok(None) };
        self.cursor.advance(1);
        if self.cursor.peek() == Some(first) {
            // `--` is also how TeX spells a dash.
            return self.cursor.expected("a number or a variable after the sign");
        }
        self.cursor.skip_blanks()?;
        let Some(second @ (b'+' | b'-')) = self.cursor.peek() else {
            return Ok(Some(first == b'-'));
        };
        self.cursor.advance(1);
        self.cursor.skip_blanks()?;
        Ok(Some(first != second))
    }

    #[inline]
    fn literal(&mut self) -> Parse<()> {
        let positive = !self.cursor.eat(b'~');
        if !positive {
            self.cursor.skip_blanks()?;
        }
        let var = self.variable()?;
        self.factors.push(var.lit(positive));
        Ok(())
    }

    #[inline]
    pub(super) fn variable(&mut self) -> Parse<Var> {
        let offset = self.cursor.offset();
        let name = match self.takes_hyphens {
            _ if !self.cursor.at_name() => None,
            true => self.cursor.take_text(0, token::hyphenated_name),
            false => self.cursor.take_text(0, token::name),
        };
        let Some(name) = name else { return self.cursor.expected("a variable") };
        if self.cursor.peek() == Some(b'-') {
            self.hyphen.get_or_insert(self.cursor.offset());
        }
        self.variables.provisional(&mut self.problem, name, offset)
    }

    /// Skips blanks and one `*`, which must lead to another factor.
    #[inline]
    fn skip_to_factor(&mut self) -> Parse<()> {
        let (problem, in_objective) = (&self.problem, self.in_objective);
        self.cursor.skip(|cursor| refuse_wrapped_product(cursor, problem, in_objective))?;
        if self.cursor.eat(b'*') {
            self.cursor.skip_blanks()?;
            if !self.cursor.at_literal() {
                return self.cursor.expected("a variable after `*`");
            }
        }
        Ok(())
    }
}

#[cold]
fn ambiguous_exponent<T>(offset: usize, written: &str) -> Parse<T> {
    let message = format!(
        "`{written}` may be one number, or a coefficient and a variable; expected a space before \
         the variable"
    );
    fail(offset, message)
}

/// A line that starts with `*` is a comment, but `* x2 >= 1` in the middle of a monomial may as
/// well be the rest of a wrapped product. An objective has no relation, so there it is a comment.
#[cold]
fn refuse_wrapped_product(cursor: &Cursor<'_>, problem: &Flat, in_objective: bool) -> Parse<()> {
    let comment = cursor.rest_of_line()[1..].trim_ascii_start();
    if in_objective && comment.iter().any(|byte| b"<>=".contains(byte)) {
        return Ok(());
    }
    let comment = comment.strip_prefix(b"~").unwrap_or(comment);
    let Ok((after, word)) = token::name(comment) else { return Ok(()) };
    let word = String::from_utf8_lossy(word);
    let after = after.trim_ascii_start();
    let is_variable =
        |word: &str| problem.find_variable(word).is_some() || competition_number(word).is_some();
    let formula_follows = match token::name(after) {
        Ok((_, next)) => token::starts_number(next) || is_variable(&String::from_utf8_lossy(next)),
        Err(_) => after.first().is_none_or(|byte| b"*+-~;<>=!".contains(byte)),
    };
    let ends_statement = token::starts_relation(after) || after.starts_with(b";");
    if token::starts_name(comment[0]) && (ends_statement || is_variable(&word) && formula_follows) {
        return fail(
            cursor.offset(),
            "this `*` may start a comment or continue a product; expected a product's `*` at the \
             end of the line before, or the statement to end before the comment",
        );
    }
    Ok(())
}
