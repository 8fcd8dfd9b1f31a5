//! Phrases that all steps use, and the shortening of what is long.

use std::cell::Cell;

use dashu_int::IBig;

use crate::canonical::Weighted;
use crate::explain::document::{Block, EQUALS, Line, Piece, Sign, say};
use crate::problem::{ConstraintRef, Lit, Monomial, Number, Problem};

/// How many items of a list, and terms of a formula, are shown unless all are asked for.
pub(super) const SHOWN: usize = 12;
const SHOWN_TERMS: usize = 24;

pub(super) struct Writer<'a> {
    pub(super) problem: &'a Problem,
    full: bool,
    /// How many more items the document may have; `None` once it has outgrown that.
    room: Cell<Option<usize>>,
}

/// The first few of many items, and the number of the others.
pub(super) struct Shortlist<T> {
    pub(super) items: Vec<T>,
    pub(super) omitted: usize,
}

impl<T> Default for Shortlist<T> {
    fn default() -> Self {
        Self { items: Vec::new(), omitted: 0 }
    }
}

impl<T> Shortlist<T> {
    pub(super) fn len(&self) -> usize {
        self.items.len() + self.omitted
    }

    /// Tells whether the item is shown. If not, it is not made.
    pub(super) fn add(
        &mut self,
        writer: &Writer<'_>,
        most: usize,
        item: impl FnOnce() -> T,
    ) -> bool {
        let shown = writer.admits(self.len(), most);
        if shown {
            self.items.push(item())
        } else {
            self.omitted += 1
        }
        shown
    }
}

impl Shortlist<Line> {
    pub(super) fn into_block(mut self) -> Block {
        self.items.extend(
            (self.omitted > 0).then(|| say![Sign::Dots, format!("and {} more", self.omitted)]),
        );
        Block::List(self.items)
    }

    /// The list after a sentence that introduces it; nothing if it is empty.
    pub(super) fn under(self, heading: Line) -> Vec<Block> {
        if self.len() == 0 { vec![] } else { vec![Block::Paragraph(heading), self.into_block()] }
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(problem: &'a Problem, full: bool, room: usize) -> Self {
        Self { problem, full, room: Cell::new(Some(room)) }
    }

    pub(super) fn has_overflowed(&self) -> bool {
        self.room.get().is_none()
    }

    /// Whether to show an item that comes after `before` others, of which `most` are shown.
    pub(super) fn admits(&self, before: usize, most: usize) -> bool {
        if self.full {
            self.room.set(self.room.get().and_then(|room| room.checked_sub(1)));
            return !self.has_overflowed();
        }
        before < most
    }

    pub(super) fn list<T>(
        &self,
        most: usize,
        items: impl IntoIterator<Item = T>,
        line: impl Fn(T) -> Line,
    ) -> Shortlist<Line> {
        let mut list = Shortlist::default();
        for item in items {
            list.add(self, most, || line(item));
        }
        list
    }

    /// A union of terms; 0 if there are none.
    pub(super) fn union<T: Into<Line>>(&self, terms: impl IntoIterator<Item = T>) -> Line {
        union_of(self.list(SHOWN_TERMS, terms, Into::into))
    }

    /// A sum of multiples of products; 0 if there are none.
    pub(super) fn sum(&self, monomials: impl IntoIterator<Item = (Number, Vec<Lit>)>) -> Line {
        let summand = |(index, (coefficient, factors)): (usize, (Number, Vec<Lit>))| {
            let (mut line, size) = match index {
                0 => (Line::default(), coefficient),
                _ if coefficient.is_negative() => (say![Sign::Minus], -coefficient),
                _ => (say![Sign::Plus], coefficient),
            };
            line.push(match size.to_i64() {
                _ if factors.is_empty() => Piece::Number(size.to_string()),
                Some(1) => Piece::Monomial(String::new(), factors),
                Some(-1) => Piece::Monomial("-".to_owned(), factors),
                _ => Piece::Monomial(format!("{size} "), factors),
            });
            line
        };
        let list = self.list(SHOWN_TERMS, monomials.into_iter().enumerate(), summand);
        finish_formula(Line::joined(list.items, Line::default()), list.omitted, Sign::Plus)
    }

    pub(super) fn weighted_sum(&self, terms: &[Weighted]) -> Line {
        self.sum(terms.iter().map(|term| (Number::from_big(term.weight.clone()), vec![term.lit])))
    }

    pub(super) fn polynomial<'m>(&self, monomials: impl Iterator<Item = Monomial<'m>>) -> Line {
        self.sum(monomials.map(|monomial| (monomial.coefficient, monomial.factors.to_vec())))
    }

    /// A constraint as the user wrote it.
    pub(super) fn statement(&self, constraint: ConstraintRef<'_>) -> Line {
        say![
            self.polynomial(constraint.monomials()),
            constraint.relation(),
            &constraint.right_side()
        ]
    }

    /// `x = 1, y = 0`.
    pub(super) fn values(&self, lits: impl IntoIterator<Item = Lit>) -> Line {
        let list = self
            .list(SHOWN_TERMS, lits, |lit| say![lit.var(), EQUALS, usize::from(lit.is_positive())]);
        let more = (list.omitted > 0).then(|| say![format!("and {} more", list.omitted)]);
        Line::joined(list.items.into_iter().chain(more), ",")
    }
}

pub(super) fn union_of(terms: Shortlist<Line>) -> Line {
    finish_formula(Line::joined(terms.items, Sign::Union), terms.omitted, Sign::Union)
}

fn finish_formula(shown: Line, omitted: usize, operator: Sign) -> Line {
    match omitted {
        0 if shown.0.is_empty() => say![&IBig::ZERO],
        0 => shown,
        _ => say![shown, operator, Sign::Dots, format!("({omitted} more)")],
    }
}

pub(super) fn symbol(name: impl Into<String>) -> Piece {
    Piece::Symbol(name.into())
}

/// `constraint 3 (budget)`.
pub(super) fn name_of(constraint: ConstraintRef<'_>) -> String {
    let label = constraint.label().map_or(String::new(), |label| format!(" ({label})"));
    format!("constraint {}{label}", constraint.index() + 1)
}

/// `1 cover`, `2 covers`.
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
