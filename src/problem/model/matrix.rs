//! Linear and quadratic rows over a model's variables, which are its *columns*. An LP or MPS file has
//! millions of terms, so these lie end to end, and are not nodes of the graph.

use std::ops::Range;

use crate::problem::{Number, Place, Sense, Strings};

pub(crate) const LOWER: usize = 0;
pub(crate) const UPPER: usize = 1;

/// A lower and an upper end. An infinite one is `None`.
pub(crate) type Interval = [Option<Number>; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    /// So many of the model's first variables came with it.
    pub(crate) columns: usize,
    pub(crate) rows: Vec<Row>,
    /// Those of all rows.
    pub(crate) terms: Vec<Term>,
    pub(crate) goals: Vec<Goal>,
    pub(crate) sets: Vec<OrderedSet>,
    /// Those of rows and sets, which have their numbers.
    pub(crate) labels: Strings,
}

impl Matrix {
    pub(crate) fn terms_of(&self, row: usize) -> &[Term] {
        &self.terms[self.rows[row].span()]
    }

    pub(crate) fn place(&self, label: Option<u32>, line: u32) -> Place<'_> {
        Place { label: label.map(|label| self.labels.get(label as usize)), line }
    }

    /// Where the columns have these values.
    pub(crate) fn row_holds(&self, row: usize, values: &[Number]) -> bool {
        let (sum, row) = (Term::sum(self.terms_of(row), values), &self.rows[row]);
        row.indicator.is_some_and(|(column, on)| values[column as usize].is_zero() == on)
            || row.sides[LOWER].as_ref().is_none_or(|lower| *lower <= sum)
                && row.sides[UPPER].as_ref().is_none_or(|upper| sum <= *upper)
    }

    pub(crate) fn sets_hold(&self, values: &[Number]) -> bool {
        let set_holds = |set: &OrderedSet| {
            let is_on = |member: &(Number, usize)| !values[member.1].is_zero();
            let ends = set.members.iter().position(is_on).zip(set.members.iter().rposition(is_on));
            ends.is_none_or(|(first, last)| last - first < set.width)
        };
        self.sets.iter().all(set_holds)
    }
}

/// A multiple of a column, or of the product of two.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) coefficient: Number,
    column: u32,
    other: u32,
}

impl Term {
    pub(crate) fn new(coefficient: Number, column: usize, other: Option<usize>) -> Self {
        Self {
            coefficient,
            column: column as u32,
            other: other.map_or(u32::MAX, |other| other as u32),
        }
    }

    pub(crate) fn column(&self) -> usize {
        self.column as usize
    }

    /// Whether it is just a column.
    pub(crate) fn is_bare(&self) -> bool {
        self.coefficient == Number::ONE && self.other().is_none()
    }

    pub(crate) fn other(&self) -> Option<usize> {
        (self.other != u32::MAX).then_some(self.other as usize)
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        [self.column()].into_iter().chain(self.other())
    }

    pub(crate) fn sum(terms: &[Self], values: &[Number]) -> Number {
        let value =
            |term: &Self| term.columns().fold(term.coefficient.clone(), |a, x| &a * &values[x]);
        let standing = terms.iter().filter(|term| !values[term.column()].is_zero());
        standing.fold(Number::ZERO, |sum, term| sum + value(term))
    }

    pub(crate) fn times(&self, factor: &Number) -> Self {
        Self { coefficient: &self.coefficient * factor, ..*self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row<Label = u32> {
    pub(crate) label: Option<Label>,
    pub(crate) line: u32,
    pub(crate) terms: Range<u32>,
    pub(crate) sides: Interval,
    /// The row must hold only where this column has this value.
    pub(crate) indicator: Option<(u32, bool)>,
}

impl<Label> Row<Label> {
    pub(crate) fn span(&self) -> Range<usize> {
        self.terms.start as usize..self.terms.end as usize
    }

    /// The right-hand side, if it is an equation that always holds.
    pub(crate) fn equals(&self) -> Option<&Number> {
        self.sides[LOWER]
            .as_ref()
            .filter(|_| self.indicator.is_none() && self.sides[LOWER] == self.sides[UPPER])
    }
}

/// An objective.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) label: Option<String>,
    pub(crate) offset: usize,
    pub(crate) sense: Sense,
    pub(crate) terms: Vec<Term>,
    pub(crate) constant: Number,
}

/// A special ordered set: at most `width` of its members are not zero, and those are neighbours.
#[derive(Clone, Debug)]
pub(crate) struct OrderedSet<Label = u32> {
    pub(crate) label: Option<Label>,
    pub(crate) line: u32,
    pub(crate) width: usize,
    /// Columns, each after the weight that gives it its place. A model has them in that order.
    pub(crate) members: Vec<(Number, usize)>,
}

impl<Label> OrderedSet<Label> {
    /// Adds a member whose weight is its place in the list.
    pub(crate) fn push_next(&mut self, column: usize) {
        self.members.push(((self.members.len() + 1).into(), column));
    }
}
