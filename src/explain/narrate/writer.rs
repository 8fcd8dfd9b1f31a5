//! Phrases that all steps use, and the shortening of what is long.

use std::cell::Cell;

use dashu_int::IBig;

use crate::canonical::{Cost, Proposition, Weighted};
use crate::explain::document::{Block, EQUALS, Line, Node, Piece, Sign, Table, fits_a_map, say};
use crate::explain::method::ExplainOptions;
use crate::problem::{ConstraintRef, Expansion, Flat, Lit, Monomial, Notation, Number, Sense};

/// How many items of a list, and terms of a formula, are shown unless all are asked for.
pub(super) const SHOWN: usize = 12;
const SHOWN_TERMS: usize = 24;
pub(super) const SHOWN_NODES: usize = 60;

pub(super) struct Writer<'a> {
    pub(super) problem: &'a Flat,
    /// What the problem was given as, if that is a Boolean formula.
    pub(super) formula: Option<Proposition>,
    pub(super) notation: Notation,
    pub(super) full: bool,
    pub(super) brief: bool,
    pub(super) is_condensed: bool,
    pub(super) measure: Cell<Measure>,
    has_map: bool,
    /// How many more items the document may have; `None` once it has outgrown that.
    room: Cell<Option<usize>>,
}

/// What a method makes of a problem, for one who sets exercises.
#[derive(Clone, Copy, Default)]
pub(in crate::explain) struct Measure {
    /// What a student repeats: covers, cases, nodes, prime implicants, paths or conflicts.
    pub(in crate::explain) steps: usize,
    /// The problem passes by the method's point, or has several answers.
    pub(in crate::explain) is_poor: bool,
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
    pub(super) fn new(
        (problem, notation): (&'a Flat, Notation),
        &ExplainOptions { full, brief, .. }: &ExplainOptions,
        is_condensed: bool,
        room: usize,
    ) -> Self {
        let named = problem.named_variables();
        let has_map =
            fits_a_map(named.len()) && named.enumerate().all(|(place, var)| var.index() == place);
        let (formula, measure, room) =
            (Proposition::of(problem, notation), Cell::default(), Cell::new(Some(room)));
        Self { problem, formula, notation, full, brief, is_condensed, measure, has_map, room }
    }

    /// The first of these letters that is not the name of a variable.
    pub(super) fn spare(&self, letters: &str) -> String {
        let is_free = |letter: &String| self.problem.declared_names().all(|name| name != letter);
        letters.chars().map(String::from).find(is_free).unwrap_or_else(|| letters.to_owned())
    }

    pub(super) fn count_steps(&self, count: usize) {
        self.measure.update(|measure| Measure { steps: measure.steps + count, ..measure });
    }

    pub(super) fn mark_poor_if(&self, is_poor: bool) {
        self.measure.update(|measure| Measure { is_poor: measure.is_poor || is_poor, ..measure });
    }

    /// A formula with no more brackets than it needs.
    pub(super) fn proposition(&self, formula: &Proposition) -> Line {
        let part = |part: &Proposition| match part {
            Proposition::Any(parts) if !parts.is_empty() => in_brackets(self.proposition(part)),
            Proposition::Xor(_) => in_brackets(self.proposition(part)),
            _ => self.proposition(part),
        };
        let as_lit =
            |part: &Proposition| if let Proposition::Lit(lit) = part { Some(*lit) } else { None };
        match formula {
            Proposition::Lit(lit) => say![*lit],
            Proposition::Any(parts) => union_of(self.list(SHOWN_TERMS, parts, part)),
            Proposition::All(parts) => match parts.iter().map(as_lit).collect::<Option<Vec<_>>>() {
                Some(lits) => say![Piece::Term(lits)],
                None => self.list(SHOWN_TERMS, parts, part).into_joined(Line::default()),
            },
            Proposition::Xor(parts) => say![part(&parts[0]), Sign::Xor, part(&parts[1])],
            Proposition::Not(inner) => say![Sign::NotOpen, self.proposition(inner), Sign::NotClose],
        }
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
                    "At best, with every term that helps, the objective is",
                    self.constants(parts),
                    EQUALS,
                    &best,
                    "."
                ]));
            }
        }
        let unit = if cost.unit == Number::ONE { Line::default() } else { say![&cost.unit] };
        let start = match sense {
            Sense::Minimize if best.is_zero() => Line::default(),
            Sense::Minimize => say![&best, Sign::Plus],
            Sense::Maximize if best.is_zero() => say![Sign::Minus],
            Sense::Maximize => say![&best, Sign::Minus],
        };
        blocks.push(Block::Paragraph(say![
            "The objective is",
            start,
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

/// The tree, and a word on the nodes that it lacks.
pub(super) fn tree_blocks(nodes: Shortlist<Node>, block: fn(Vec<Node>) -> Block) -> Vec<Block> {
    let more = (nodes.omitted > 0).then(|| {
        Block::Paragraph(say![
            Sign::Dots,
            format!("and {}.", counted(nodes.omitted, "more node", "more nodes"))
        ])
    });
    [block(nodes.items)].into_iter().chain(more).collect()
}

pub(super) fn in_brackets(line: Line) -> Line {
    say![Sign::Open, line, Sign::Close]
}

/// A sum as a factor or a summand: in brackets, unless it is one term without a sign.
pub(super) fn operand(sum: Line) -> Line {
    match &sum.0[..] {
        [Piece::Number(text) | Piece::Monomial(text, _)] if !text.starts_with('-') => sum,
        _ => in_brackets(sum),
    }
}

/// `15/4`, where the number itself prints as `3.75`.
pub(super) fn fraction(number: &Number) -> Line {
    match number.is_integer() {
        true => say![number],
        false => say![Piece::Number(format!("{}/{}", number.numerator(), number.denominator()))],
    }
}

/// What follows a fraction: `= 3.75`, or `(about 3.33)`.
pub(super) fn in_decimals(number: &Number) -> Line {
    let hundredths = (&(number * &200.into()) + &Number::ONE)
        .checked_div(&2.into())
        .unwrap_or_default()
        .rounded_down();
    match hundredths.checked_div(&100.into()).unwrap_or_default() {
        decimal if decimal == *number => say![EQUALS, &decimal],
        decimal => say![format!("(about {decimal})")],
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
