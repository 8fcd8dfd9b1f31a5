//! Phrases that all steps use, and the shortening of what is long.

use std::cell::Cell;

use dashu_int::IBig;

use crate::canonical::{Cost, Weighted};
use crate::explain::document::{Block, EQUALS, Line, Piece, Sign, Table, fits_a_map, say};
use crate::problem::{ConstraintRef, Expansion, Flat, Lit, Monomial, Number, Sense};

/// How many items of a list, and terms of a formula, are shown unless all are asked for.
pub(super) const SHOWN: usize = 12;
const SHOWN_TERMS: usize = 24;

pub(super) struct Writer<'a> {
    pub(super) problem: &'a Flat,
    pub(super) full: bool,
    has_map: bool,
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

    /// On one line, with commas.
    pub(super) fn into_series(self) -> Line {
        let more = (self.omitted > 0).then(|| say![format!("and {} more", self.omitted)]);
        Line::joined(self.items.into_iter().chain(more), ",")
    }

    /// On one line, with dots for those that are left out.
    pub(super) fn into_joined(self, between: impl Into<Line>) -> Line {
        let more = (self.omitted > 0).then(|| say![Sign::Dots]);
        Line::joined(self.items.into_iter().chain(more), between)
    }

    /// The list after a sentence that introduces it; nothing if it is empty.
    pub(super) fn under(self, heading: Line) -> Vec<Block> {
        if self.len() == 0 { vec![] } else { vec![Block::Paragraph(heading), self.into_block()] }
    }
}

impl Shortlist<Vec<Line>> {
    /// Nothing if it has no rows.
    pub(super) fn into_table(self, head: impl IntoIterator<Item = impl Into<Line>>) -> Vec<Block> {
        let table = (self.len() > 0).then(|| {
            Block::Table(Table {
                head: head.into_iter().map(Into::into).collect(),
                rows: self.items,
            })
        });
        let more = (self.omitted > 0)
            .then(|| Block::Paragraph(say![Sign::Dots, format!("and {} more.", self.omitted)]));
        table.into_iter().chain(more).collect()
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(problem: &'a Flat, full: bool, room: usize) -> Self {
        let named = problem.named_variables();
        let has_map =
            fits_a_map(named.len()) && named.enumerate().all(|(place, var)| var.index() == place);
        Self { problem, full, has_map, room: Cell::new(Some(room)) }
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

    pub(super) fn list<T, U>(
        &self,
        most: usize,
        items: impl IntoIterator<Item = T>,
        line: impl Fn(T) -> U,
    ) -> Shortlist<U> {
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
        self.series(
            lits.into_iter().map(|lit| say![lit.var(), EQUALS, usize::from(lit.is_positive())]),
        )
    }

    /// `a, b, c`.
    pub(super) fn series<T: Into<Line>>(&self, items: impl IntoIterator<Item = T>) -> Line {
        self.list(SHOWN_TERMS, items, T::into).into_series()
    }

    pub(super) fn expansion(&self, sum: &Expansion) -> Line {
        self.sum(sum.0.iter().cloned())
    }

    /// `3 + 5 - 1`.
    pub(super) fn constants(&self, numbers: impl IntoIterator<Item = Number>) -> Line {
        self.sum(numbers.into_iter().map(|number| (number, Vec::new())))
    }

    /// `3 + 5 = 8`, or only the total where there is nothing to add.
    pub(super) fn addition(&self, numbers: Vec<Number>) -> Line {
        let total = numbers.iter().fold(Number::ZERO, |total, number| &total + number);
        if numbers.len() > 1 { say![self.constants(numbers), EQUALS, &total] } else { say![&total] }
    }

    /// The problem's value by a cost `S`, and where its constant comes from. The caller goes on to say what `S` is.
    pub(super) fn value_by_cost(&self, cost: &Cost) -> Vec<Block> {
        let sense = self.problem.sense().unwrap_or(Sense::Minimize);
        let (mut blocks, best) = (Vec::new(), sense.orient(cost.offset.clone()));
        if let Some(written) = self.problem.objective() {
            let collected = Expansion::of(written.monomials()).merged();
            if collected.0.len() < written.monomials().len() {
                blocks.push(Block::Paragraph(say!["With like terms collected, the objective is"]));
                blocks.push(Block::Formula(self.expansion(&collected)));
            }
            let counts = |(weight, factors): &(Number, Vec<Lit>)| {
                factors.is_empty() || sense.orient(weight.clone()).is_negative()
            };
            let parts: Vec<Number> =
                collected.0.into_iter().filter(counts).map(|(weight, _)| weight).collect();
            if parts.len() > 1 && parts.iter().fold(Number::ZERO, |sum, part| &sum + part) == best {
                blocks.push(Block::Paragraph(say![
                    "Any constant and all the terms that help make",
                    self.constants(parts),
                    EQUALS,
                    &best,
                    "."
                ]));
            }
        }
        let sign = if sense == Sense::Minimize { Sign::Plus } else { Sign::Minus };
        let unit = if cost.unit == Number::ONE { Line::default() } else { say![&cost.unit] };
        blocks.push(Block::Paragraph(say![
            "The value is",
            &best,
            sign,
            unit,
            symbol("S"),
            ", where"
        ]));
        blocks
    }

    /// Whether a function of the named variables is drawn as a Karnaugh map. They must come first.
    pub(super) fn has_map(&self) -> bool {
        self.has_map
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

pub(super) fn function() -> Line {
    symbol("f").into()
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
