//! A whole problem as linear rows and a linear cost.
//!
//! A product's variable equals the product. For solving, a soft constraint's variable is forced
//! true where the constraint is violated and is free elsewhere, so the linear cost of a point may
//! exceed its true cost, and the two have the same minimum. For counting and listing points, every
//! auxiliary variable is fully determined.

mod builder;

use std::ops::Range;

use builder::Builder;
use dashu_base::BitTest;
use dashu_int::IBig;

use super::rows::Rows;
use super::{Canonical, Comparison, Cost, Products, Separation};
use crate::engine::{Budget, Stopped};
use crate::problem::{Flat, Lit, Number};
use crate::technique::{Technique, Techniques};

pub(crate) struct Linear {
    /// The problem's own variables come first.
    pub(crate) own_variables: usize,
    pub(crate) variables: usize,
    pub(crate) rows: Rows,
    /// The rows before those that define the products.
    pub(crate) stated_rows: usize,
    pub(crate) products: Products,
    /// `None` where any solution is as good as another.
    pub(crate) cost: Option<Cost>,
    /// The rows are known to keep the cost's units below this.
    pub(crate) cutoff: Option<IBig>,
    rows_before_cutoff: usize,
    /// For each auxiliary variable that is no product: a literal that is best true, and the rows
    /// that may forbid it.
    switches: Vec<(Lit, Range<usize>)>,
    pub(crate) map: Map,
    /// Further rows, which a search gets by showing its points. With any, no reduction may drop a solution.
    pub(crate) separation: Option<Separation>,
}

/// The linear problem that a question needs.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    /// One solution for each feasible point, with that point's cost. Otherwise just the minimum is kept.
    pub(crate) each_point_once: bool,
    pub(crate) costs: Costs,
    /// Those that may make it faster to search. A product's variable may then differ from the product, but
    /// only in the direction that does no good.
    pub(crate) techniques: Option<Techniques>,
    /// Only these constraints, and the top cost.
    pub(crate) part: Option<&'a [usize]>,
    /// By constraint, whether it gets a selector: a literal that switches it off.
    pub(crate) optional: &'a [bool],
    /// Whether the map says where each row comes from.
    pub(crate) traces_rows: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Costs {
    None,
    /// Of the first objective and the penalty.
    First,
    /// Of the penalty alone.
    Penalty,
    /// Of each objective, in the map. There must be no penalty.
    Each,
}

impl Shape<'_> {
    pub(crate) const OPTIMUM: Self = Self {
        each_point_once: false,
        costs: Costs::First,
        techniques: None,
        part: None,
        optional: &[],
        traces_rows: false,
    };
    pub(crate) const DECISION: Self = Self { costs: Costs::None, ..Self::OPTIMUM };
    pub(crate) const POINTS: Self = Self { each_point_once: true, ..Self::DECISION };
    pub(crate) const COSTED_POINTS: Self = Self { each_point_once: true, ..Self::OPTIMUM };

    pub(crate) fn search(techniques: Techniques) -> Self {
        Self { techniques: Some(techniques), ..Self::OPTIMUM }
    }

    fn has(self, technique: Technique) -> bool {
        self.techniques.is_some_and(|techniques| techniques.has(technique))
    }
}

/// The way back to the problem, as far as its [`Shape`] asked for one.
#[derive(Clone, Default)]
pub(crate) struct Map {
    /// By row, for a problem with only hard linear inequalities and equations.
    pub(crate) origins: Vec<Origin>,
    /// By constraint, where its rows end.
    pub(crate) ends: Vec<usize>,
    /// By constraint.
    pub(crate) selectors: Vec<Option<Lit>>,
    pub(crate) costs: Vec<Cost>,
}

/// Where a row comes from.
#[derive(Clone)]
pub(crate) struct Origin {
    /// The number of an inequality of the problem, from 1. An equation is `>=` and then `<=`.
    pub(crate) inequality: u64,
    /// Present where the row is the inequality saturated, and then divided by this.
    pub(crate) divisor: Option<IBig>,
}

impl Linear {
    pub(crate) fn of(problem: &Flat, shape: Shape<'_>, budget: &Budget) -> Result<Self, Stopped> {
        let mut linear = Builder::new(problem, shape).build(budget)?;
        if shape.has(Technique::Xor) {
            super::parities::add_rows(&mut linear);
        }
        Ok(linear)
    }

    /// Rows and a cost that stand for nothing else.
    pub(crate) fn plain(variables: usize, rows: Rows, cost: Option<Cost>) -> Self {
        Self {
            own_variables: variables,
            variables,
            stated_rows: rows.len(),
            rows,
            products: Products::new(variables),
            cost,
            cutoff: None,
            rows_before_cutoff: 0,
            switches: Vec::new(),
            map: Map::default(),
            separation: None,
        }
    }

    /// By literal, whether some stated row or the cost is better off with it true.
    fn wanted(&self) -> Vec<bool> {
        let mut wanted = vec![false; 2 * self.variables];
        let in_rows = (0..self.stated_rows).flat_map(|row| self.rows.lits(row)).copied();
        let in_cost = self.cost.iter().flat_map(|cost| &cost.terms).map(|term| !term.lit);
        in_rows.chain(in_cost).for_each(|lit| wanted[lit.code()] = true);
        wanted
    }

    /// Whether a point that satisfies the rows also satisfies those that are yet to be made.
    pub(crate) fn accepts(&self, values: &[bool]) -> Result<bool, Stopped> {
        self.separation.as_ref().map_or(Ok(true), |more| Ok(more.at_point(values)?.len() == 0))
    }

    /// The linear cost at a point of all variables; zero for a decision problem.
    pub(crate) fn cost_at(&self, values: &[bool]) -> Number {
        self.cost.as_ref().map_or(Number::ZERO, |cost| {
            cost.of_units(
                cost.terms
                    .iter()
                    .filter(|term| term.lit.holds(values))
                    .map(|term| &term.weight)
                    .sum(),
            )
        })
    }

    /// Gives the auxiliary variables their cheapest values at a point of the problem's own.
    pub(crate) fn complete(&self, point: &[bool]) -> Vec<bool> {
        let mut values = point[..self.own_variables].to_vec();
        let product = |var| self.products.factors(var).iter().all(|lit| lit.holds(point));
        values.extend(self.products.auxiliaries().map(product));
        for (lit, rows) in &self.switches {
            values[lit.var().index()] = lit.is_positive();
            values[lit.var().index()] ^= !self.rows.hold_at(rows.clone(), &values);
        }
        values
    }

    /// Takes out what [`Self::hold_cost_to`] added, and all later rows.
    pub(crate) fn lift_cutoff(&mut self) {
        if self.cutoff.take().is_some() {
            self.rows.truncate(self.rows_before_cutoff);
        }
    }

    /// Adds the row that the cost has at most so many units.
    pub(crate) fn hold_cost_to(&mut self, units: IBig) {
        self.rows_before_cutoff = self.rows.len();
        let terms = self.cost.as_ref().map(|cost| cost.terms.clone()).unwrap_or_default();
        let form = Canonical { terms, comparison: Comparison::AtMost, bound: units };
        self.cutoff = Some(form.bound.clone().clamp(-IBig::ONE, form.total()) + 1);
        self.rows.add(form, &[]);
    }

    /// The number of bits in the largest weight of any row or of the cost.
    pub(crate) fn widest_weight(&self) -> usize {
        let largest_cost = self.cost.as_ref().and_then(|cost| cost.terms.first());
        self.rows.widest_weight.max(largest_cost.map_or(0, |term| term.weight.bit_len()))
    }
}
