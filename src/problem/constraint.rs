//! Constraints: as they are built, and as a problem stores them.

use std::fmt;
use std::ops::Range;

use super::{Monomial, Number, Polynomial, Problem};

/// How a constraint compares its sum with its right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `>=`
    AtLeast,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `>`
    Greater,
    /// `<`
    Less,
    /// `!=`
    NotEqual,
}

impl Relation {
    pub(crate) fn holds<T: Ord>(self, left: &T, right: &T) -> bool {
        match self {
            Self::AtLeast => left >= right,
            Self::AtMost => left <= right,
            Self::Equal => left == right,
            Self::Greater => left > right,
            Self::Less => left < right,
            Self::NotEqual => left != right,
        }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::AtLeast => ">=",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::Greater => ">",
            Self::Less => "<",
            Self::NotEqual => "!=",
        })
    }
}

/// A constraint on its way to [`Problem::add`].
#[derive(Clone, Debug)]
pub struct Constraint {
    pub(super) sum: Polynomial,
    pub(super) relation: Relation,
    pub(super) right_side: Number,
    pub(super) label: Option<String>,
    pub(super) weight: Option<Number>,
}

impl Constraint {
    /// The hard constraint `sum relation right_side`.
    pub fn new(sum: Polynomial, relation: Relation, right_side: impl Into<Number>) -> Self {
        Self { sum, relation, right_side: right_side.into(), label: None, weight: None }
    }

    /// Names the constraint, for messages.
    #[must_use]
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Makes the constraint soft: it may be violated, at this cost.
    #[must_use]
    pub fn soft(self, weight: impl Into<Number>) -> Self {
        Self { weight: Some(weight.into()), ..self }
    }
}

/// All of a constraint but its sum.
pub(crate) struct Heading<'a> {
    pub(crate) relation: Relation,
    pub(crate) right_side: Number,
    pub(crate) label: Option<&'a str>,
    pub(crate) weight: Option<Number>,
    /// Zero where the constraint is not from a file.
    pub(crate) line: u32,
}

#[derive(Clone, Debug)]
pub(super) struct StoredConstraint {
    pub(super) sum_end: u32,
    pub(super) line: u32,
    pub(super) label: u32,
    pub(super) weight: u32,
    pub(super) relation: Relation,
}

/// In place of the position of a label or a weight.
pub(super) const ABSENT: u32 = u32::MAX;

/// A constraint of a [`Problem`].
///
/// It prints as messages name it: `constraint 3 (budget, line 7)`.
#[derive(Clone, Copy)]
pub struct ConstraintRef<'a> {
    pub(super) problem: &'a Problem,
    pub(super) index: usize,
}

impl<'a> ConstraintRef<'a> {
    /// Its position in [`Problem::constraints`], from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// The monomials of its left-hand side.
    pub fn monomials(self) -> impl ExactSizeIterator<Item = Monomial<'a>> + Clone {
        self.problem.sums.slice(self.span())
    }

    /// How the two sides compare.
    pub fn relation(self) -> Relation {
        self.stored().relation
    }

    /// Its right-hand side.
    pub fn right_side(self) -> Number {
        self.problem.right_sides.get(self.index)
    }

    /// The cost of violating it; `None` for a hard constraint.
    pub fn weight(self) -> Option<Number> {
        let place = self.stored().weight;
        (place != ABSENT).then(|| self.problem.weights.get(place as usize))
    }

    /// Its label, if it has one.
    pub fn label(self) -> Option<&'a str> {
        let place = self.stored().label;
        (place != ABSENT).then(|| self.problem.labels.get(place as usize))
    }

    /// The line on which it starts, from 1, if it was read from a text.
    pub fn line(self) -> Option<usize> {
        Some(self.stored().line as usize).filter(|&line| line > 0)
    }

    pub(crate) fn problem(self) -> &'a Problem {
        self.problem
    }

    pub(crate) fn holds(self, values: &[bool]) -> bool {
        self.relation().holds(&self.left_side(values), &self.right_side())
    }

    pub(crate) fn left_side(self, values: &[bool]) -> Number {
        self.problem.sums.value(self.span(), values)
    }

    /// Where its monomials are among those of all constraints.
    fn span(self) -> Range<usize> {
        let before = self.index.checked_sub(1);
        let start = before.map_or(0, |before| self.problem.constraints[before].sum_end);
        start as usize..self.stored().sum_end as usize
    }

    fn stored(self) -> &'a StoredConstraint {
        &self.problem.constraints[self.index]
    }
}

impl fmt::Display for ConstraintRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "constraint {}", self.index + 1)?;
        match (self.label(), self.line()) {
            (Some(label), Some(line)) => write!(f, " ({label}, line {line})"),
            (Some(label), None) => write!(f, " ({label})"),
            (None, Some(line)) => write!(f, " (line {line})"),
            (None, None) => Ok(()),
        }
    }
}

impl fmt::Debug for ConstraintRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
