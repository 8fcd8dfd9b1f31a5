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
use super::{Canonical, Comparison, Cost, Products};
use crate::engine::{Budget, Stopped};
use crate::problem::{Lit, Number, Problem, Sense};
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
    pub(crate) ceiling: Option<IBig>,
    rows_before_ceiling: usize,
    /// For each auxiliary variable that is no product: a literal that is best true, and the rows
    /// that may forbid it.
    switches: Vec<(Lit, Range<usize>)>,
}

/// Where a row comes from.
pub(crate) struct Origin {
    /// The number of an inequality of the problem, from 1. An equation is `>=` and then `<=`.
    pub(crate) inequality: u64,
    /// Present where the row is the inequality saturated, and then divided by this.
    pub(crate) divisor: Option<IBig>,
}

impl Linear {
    pub(crate) fn for_solving(problem: &Problem, budget: &Budget) -> Result<Self, Stopped> {
        Builder::new(problem, false).build(problem.constraints(), problem.sense(), budget)
    }

    /// As [`Self::for_solving`], in the form that is fastest to search. A product's variable may then
    /// differ from the product, but only in the direction that does no good.
    pub(crate) fn for_search(
        problem: &Problem,
        techniques: Techniques,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let builder = Builder {
            one_sided: techniques.has(Technique::OneSided),
            shortens: techniques.has(Technique::Presolve),
            ..Builder::new(problem, false)
        };
        let mut linear = builder.build(problem.constraints(), problem.sense(), budget)?;
        if techniques.has(Technique::Xor) {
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
            ceiling: None,
            rows_before_ceiling: 0,
            switches: Vec::new(),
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

    /// For a problem with only hard linear inequalities and equations.
    pub(crate) fn with_origins(
        problem: &Problem,
        budget: &Budget,
    ) -> Result<(Self, Vec<Origin>), Stopped> {
        let mut origins = Vec::new();
        let builder = Builder { origins: Some(&mut origins), ..Builder::new(problem, false) };
        Ok((builder.build(problem.constraints(), problem.sense(), budget)?, origins))
    }

    /// As [`Self::for_solving`], and for each constraint where its rows end.
    pub(crate) fn by_constraint(
        problem: &Problem,
        budget: &Budget,
    ) -> Result<(Self, Vec<usize>), Stopped> {
        let mut ends = Vec::new();
        let builder = Builder { ends: Some(&mut ends), ..Builder::new(problem, false) };
        Ok((builder.build(problem.constraints(), problem.sense(), budget)?, ends))
    }

    /// The decision problem, and the cost of each objective. There must be no penalty.
    pub(crate) fn with_all_costs(
        problem: &Problem,
        budget: &Budget,
    ) -> Result<(Self, Vec<Cost>), Stopped> {
        let mut costs = Vec::new();
        let builder = Builder { all_costs: Some(&mut costs), ..Builder::new(problem, true) };
        Ok((builder.build(problem.constraints(), None, budget)?, costs))
    }

    /// The decision problem of some of the constraints, and of the top cost.
    pub(crate) fn of_part(
        problem: &Problem,
        indices: impl Iterator<Item = usize>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        Builder::new(problem, false).build(
            indices.map(|index| problem.constraint(index)),
            None,
            budget,
        )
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

    /// Has one solution for each feasible point whose cost is at most `max_cost`.
    pub(crate) fn of_points(
        problem: &Problem,
        max_cost: Option<&Number>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let Some(max_cost) = max_cost else {
            return Builder::new(problem, true).build(problem.constraints(), None, budget);
        };
        let mut linear = Self::of_points_with_cost(problem, budget)?;
        linear
            .cost
            .as_ref()
            .map(|cost| cost.to_units(max_cost))
            .into_iter()
            .for_each(|units| linear.hold_cost_to(units));
        Ok(linear)
    }

    /// Has one solution for each feasible point, with that point's cost.
    pub(crate) fn of_points_with_cost(problem: &Problem, budget: &Budget) -> Result<Self, Stopped> {
        let sense = problem.sense().unwrap_or(Sense::Minimize);
        Builder::new(problem, true).build(problem.constraints(), Some(sense), budget)
    }

    /// Takes out what [`Self::hold_cost_to`] added, and all later rows.
    pub(crate) fn lift_ceiling(&mut self) {
        if self.ceiling.take().is_some() {
            self.rows.truncate(self.rows_before_ceiling);
        }
    }

    /// Adds the row that the cost has at most so many units.
    pub(crate) fn hold_cost_to(&mut self, units: IBig) {
        self.rows_before_ceiling = self.rows.len();
        let terms = self.cost.as_ref().map(|cost| cost.terms.clone()).unwrap_or_default();
        let form = Canonical { terms, comparison: Comparison::AtMost, bound: units };
        self.ceiling = Some(form.bound.clone().clamp(-IBig::ONE, form.total()) + 1);
        self.rows.add(form, &[]);
    }

    /// The decision problem of the hard constraints, and for each that `is_optional` a literal that excuses it.
    pub(crate) fn with_excuses(
        problem: &Problem,
        is_optional: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<(Self, Vec<Option<Lit>>), Stopped> {
        let (mut builder, mut excuses) = (Builder::new(problem, false), Vec::new());
        for constraint in problem.constraints() {
            budget.check()?;
            let excuse =
                is_optional(constraint.index()).then(|| builder.products.fresh_variable().into());
            if constraint.weight().is_none() {
                let form = Canonical::of(constraint, &mut builder.products);
                builder.enforce(form, excuse);
            }
            excuses.push(excuse);
        }
        Ok((builder.build(std::iter::empty(), None, budget)?, excuses))
    }

    /// The number of bits in the largest weight of any row or of the cost.
    pub(crate) fn widest_weight(&self) -> usize {
        let largest_cost = self.cost.as_ref().and_then(|cost| cost.terms.first());
        self.rows.widest_weight.max(largest_cost.map_or(0, |term| term.weight.bit_len()))
    }
}
