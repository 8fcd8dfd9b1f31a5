//! A mixed-integer program as an LP or MPS file states it.

use super::dictionary::Dictionary;
use crate::format::decimals::Decimals;
use crate::format::failure::{Parse, within_limit};
use crate::format::reading::Reading;
use crate::problem::{self, Interval, LOWER, Number, Sense, Term, Values};

pub(in crate::format) type Row<'a> = problem::Row<&'a str>;
pub(in crate::format) type OrderedSet<'a> = problem::OrderedSet<&'a str>;

#[derive(Default)]
pub(in crate::format) struct Program<'a> {
    pub(in crate::format) names: Dictionary<'a>,
    pub(in crate::format) columns: Vec<Column>,
    pub(in crate::format) rows: Vec<Row<'a>>,
    /// Those of all rows.
    pub(in crate::format) terms: Vec<Term>,
    pub(in crate::format) goals: Vec<Goal<'a>>,
    pub(in crate::format) sets: Vec<OrderedSet<'a>>,
    pub(in crate::format) reading: Reading,
}

pub(in crate::format) struct Column {
    pub(in crate::format) bounds: Interval,
    /// Which of the bounds the file states.
    pub(in crate::format) is_stated: [bool; 2],
    pub(in crate::format) is_integer: bool,
    pub(in crate::format) is_binary: bool,
    /// Whether it may also be 0.
    pub(in crate::format) is_semi: bool,
    /// The byte at which it first stands.
    pub(in crate::format) offset: u32,
}

impl Column {
    /// Whether its declarations leave it no value but 0 and 1.
    pub(in crate::format) fn is_bit(&self) -> bool {
        self.values().is_bit()
    }

    pub(super) fn values(&self) -> Values {
        let Self { is_integer, is_binary, is_semi, .. } = *self;
        let (bounds, is_integer) = (self.bounds.clone(), is_integer || is_binary);
        Values { bounds, is_integer, is_binary, is_semi, ..Values::default() }
    }

    /// Solvers take a bound of 1e20 or more for infinity.
    pub(in crate::format) fn state(&mut self, side: usize, bound: Option<Number>) {
        self.bounds[side] = bound.filter(|bound| !is_infinite(bound, side));
        self.is_stated[side] = true;
    }

    /// States a bound, unless a tighter one has been stated.
    pub(in crate::format) fn tighten(&mut self, side: usize, bound: Number) {
        let earlier = self.bounds[side].as_ref().filter(|_| self.is_stated[side]);
        if earlier.is_none_or(|earlier| (bound > *earlier) == (side == LOWER)) {
            self.state(side, Some(bound));
        }
    }
}

pub(super) fn is_infinite(bound: &Number, side: usize) -> bool {
    bound.to_i64().is_none()
        && bound.is_negative() == (side == LOWER)
        && bound.to_f64().abs() >= 1e20
}

/// An objective.
pub(in crate::format) struct Goal<'a> {
    pub(in crate::format) label: Option<&'a str>,
    pub(in crate::format) offset: usize,
    pub(in crate::format) sense: Sense,
    pub(in crate::format) terms: Vec<Term>,
    pub(in crate::format) constant: Number,
    pub(in crate::format) rank: Option<Rank>,
}

/// How one of several objectives counts.
#[derive(Clone)]
pub(in crate::format) struct Rank {
    pub(in crate::format) priority: Number,
    pub(in crate::format) weight: Number,
    /// By how much, absolutely and relatively, it may get worse for the sake of later ones.
    pub(in crate::format) tolerances: [Number; 2],
}

impl Default for Rank {
    fn default() -> Self {
        Self { priority: Number::ZERO, weight: Number::ONE, tolerances: Default::default() }
    }
}

impl<'a> Program<'a> {
    /// The column of this name. A new one is continuous, from 0 up.
    #[inline]
    pub(in crate::format) fn column(&mut self, name: &'a str, offset: usize) -> Parse<usize> {
        if let Some(known) = self.names.find(name) {
            return Ok(known);
        }
        within_limit(self.columns.len(), offset)?;
        self.columns.push(Column {
            bounds: [Some(Number::ZERO), None],
            is_stated: [false; 2],
            is_integer: false,
            is_binary: false,
            is_semi: false,
            offset: offset as u32,
        });
        Ok(self.names.insert(name))
    }

    pub(in crate::format) fn with(mut self, decimals: Decimals) -> Self {
        if decimals == Decimals::Exact {
            return self;
        }
        let bounds = self.columns.iter_mut().map(|column| &mut column.bounds);
        let ends = bounds.chain(self.rows.iter_mut().map(|row| &mut row.sides)).flatten().flatten();
        let of_goals = self.goals.iter_mut().flat_map(|goal| {
            let weight = goal.rank.as_mut().map(|rank| &mut rank.weight);
            goal.terms
                .iter_mut()
                .map(|term| &mut term.coefficient)
                .chain([&mut goal.constant])
                .chain(weight)
        });
        let all =
            self.terms.iter_mut().map(|term| &mut term.coefficient).chain(ends).chain(of_goals);
        all.for_each(|number| *number = decimals.read(std::mem::take(number)));
        self
    }
}
