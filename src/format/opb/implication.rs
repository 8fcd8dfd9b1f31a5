//! VeriPB's `a b ==> constraint`, `a <== constraint` and `a <==> constraint`.

use super::Reader;
use crate::format::failure::{Parse, fail};
use crate::problem::{Expansion, Lit, Place, Relation};

impl Reader<'_> {
    pub(super) fn at_arrow(&self) -> bool {
        matches!(self.cursor.rest, [b'=', b'=', b'>', ..] | [b'<', b'=', b'=', ..])
    }

    /// The literals before the arrow are in `self.factors`.
    pub(super) fn implication(&mut self, place: Place<'_>) -> Parse<()> {
        let (arrow, conditions): (_, Vec<Lit>) = (self.cursor.offset(), self.factors.clone());
        let goes_left = self.cursor.eat(b'<');
        self.cursor.advance(2);
        let goes_right = self.cursor.eat(b'>');
        self.cursor.skip_blanks()?;
        let (mut sum, mut next) = (Expansion::default(), self.monomial(usize::MAX)?);
        while let Some(coefficient) = next {
            sum.0.extend(Expansion::monomial(coefficient, self.factors.clone()).0);
            next = self.later_monomial(usize::MAX)?;
        }
        let (relation, right_side) =
            self.comparison("another term or a relation (>=, <=, =, >, <)")?;
        let sum = sum.plus(Expansion::constant(-right_side));
        if relation == Relation::NotEqual
            || goes_left && (relation == Relation::Equal || conditions.len() > 1)
        {
            return fail(
                arrow,
                "expected an inequality and one literal around `<==`, and no `!=` after `==>`",
            );
        }
        if goes_right {
            self.problem.push_implied(&conditions, &sum, relation, place);
        }
        if goes_left {
            self.problem.push_implied(&[!conditions[0]], &sum, relation.opposite(), place);
        }
        Ok(())
    }
}
