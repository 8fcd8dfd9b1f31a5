//! A whole problem as linear rows and a linear cost.
//!
//! A product's variable equals the product. For solving, a soft constraint's variable is forced
//! true where the constraint is violated and is free elsewhere, so the linear cost of a point may
//! exceed its true cost, and the two have the same minimum. For counting and listing points, every
//! auxiliary variable is fully determined.

use std::hash::BuildHasher;
use std::ops::Range;

use dashu_base::BitTest;
use dashu_int::IBig;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::rows::Rows;
use super::{Canonical, Comparison, Cost, Products, Signed, Weighted, decisive};
use crate::engine::{Budget, Stopped};
use crate::problem::{ConstraintRef, Lit, Number, Polynomial, Problem, Sense};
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
        let sense = max_cost.map(|_| problem.sense().unwrap_or(Sense::Minimize));
        let mut linear = Builder::new(problem, true).build(problem.constraints(), sense, budget)?;
        if let Some((cost, max_cost)) = linear.cost.as_ref().zip(max_cost) {
            let form = Canonical {
                terms: cost.terms.clone(),
                comparison: Comparison::AtMost,
                bound: cost.to_units(max_cost),
            };
            linear.ceiling = Some(form.bound.clone().clamp(-IBig::ONE, form.total()) + 1);
            linear.rows.add(form, &[]);
        }
        Ok(linear)
    }

    /// The number of bits in the largest weight of any row or of the cost.
    pub(crate) fn widest_weight(&self) -> usize {
        let largest_cost = self.cost.as_ref().and_then(|cost| cost.terms.first());
        self.rows.widest_weight.max(largest_cost.map_or(0, |term| term.weight.bit_len()))
    }
}

struct Builder<'a> {
    problem: &'a Problem,
    /// Whether each auxiliary variable must be a function of the problem's own.
    determined: bool,
    one_sided: bool,
    shortens: bool,
    products: Products,
    rows: Rows,
    penalties: Polynomial,
    /// Each distinct soft constraint: its hash, its index, and the literal that excuses it.
    relaxed: HashTable<(u64, u32, Lit)>,
    hasher: DefaultHashBuilder,
    switches: Vec<(Lit, Range<usize>)>,
    origins: Option<&'a mut Vec<Origin>>,
    all_costs: Option<&'a mut Vec<Cost>>,
    inequalities: u64,
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem, determined: bool) -> Self {
        Self {
            problem,
            determined,
            one_sided: false,
            shortens: false,
            products: Products::new(problem.variables().len()),
            rows: Rows::default(),
            penalties: Polynomial::new(),
            relaxed: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            switches: Vec::new(),
            origins: None,
            all_costs: None,
            inequalities: 0,
        }
    }

    /// Without a `sense` the result has no cost.
    fn build(
        mut self,
        constraints: impl Iterator<Item = ConstraintRef<'a>>,
        sense: Option<Sense>,
        budget: &Budget,
    ) -> Result<Linear, Stopped> {
        let problem = self.problem;
        let soft_matters = sense.is_some() || problem.top_cost().is_some();
        for (count, constraint) in constraints.enumerate() {
            if count % 256 == 0 {
                budget.check()?;
            }
            if soft_matters || constraint.weight().is_none() {
                self.add(constraint);
            }
        }
        let Self { mut products, mut rows, penalties, switches, one_sided, .. } = self;
        if let Some(top) = problem.top_cost() {
            rows.add(Canonical::below_top(&penalties, top, &mut products), &[]);
        }
        let mut cost_of = |sum: Option<&Polynomial>, sense| {
            let terms = sum.into_iter().flat_map(Polynomial::monomials);
            Cost::new(terms, sense, penalties.monomials(), &mut products)
        };
        let cost = sense.map(|sense| cost_of(problem.objective(), sense));
        if let Some(costs) = self.all_costs {
            let objectives = problem.objectives().iter();
            costs.extend(objectives.map(|one| cost_of(one.expression().polynomial(), one.sense())));
        }
        products.close();
        let stated_rows = rows.len();
        let (own_variables, variables) = (products.own_variables(), products.variables());
        let mut linear = Linear {
            own_variables,
            variables,
            rows,
            stated_rows,
            products,
            cost,
            ceiling: None,
            switches,
        };
        let wanted = (one_sided && variables > own_variables).then(|| linear.wanted());
        linear.rows.define(&linear.products, |lit| {
            wanted.as_ref().is_none_or(|wanted| wanted[lit.code()])
        });
        Ok(linear)
    }

    fn add(&mut self, constraint: ConstraintRef<'_>) {
        let form = form_of(constraint, self.shortens, &mut self.products);
        let Some(weight) = constraint.weight() else { return self.enforce(form, None) };
        // A clause costs where the product of its complements is true. Defined one way, that takes
        // the same row, and a pair is then a term of a quadratic objective.
        let is_own = |term: &Weighted| term.lit.var().index() < self.problem.variables().len();
        let is_pair = self.one_sided && form.terms.len() == 2 && form.terms.iter().all(is_own);
        if (form.terms.len() == 1 || is_pair) && form.is_clause() {
            return self.penalties.push(weight, form.terms.iter().map(|term| term.lit));
        }
        let hash = self.hasher.hash_one(&form);
        let twin = self.relaxed.find(hash, |&(other_hash, other, _)| {
            let other = self.problem.constraint(other as usize);
            other_hash == hash && form_of(other, self.shortens, &mut self.products) == form
        });
        let excuse = match twin {
            Some(&(_, _, excuse)) => excuse,
            None => {
                let excuse = Lit::from(self.products.fresh_variable());
                let entry = (hash, constraint.index() as u32, excuse);
                self.relaxed.insert_unique(hash, entry, |entry| entry.0);
                if self.determined {
                    self.enforce(form.negation(), Some(!excuse));
                }
                let first = self.rows.len();
                self.enforce(form, Some(excuse));
                self.switches.push((!excuse, first..self.rows.len()));
                excuse
            }
        };
        self.penalties.push(weight, [excuse]);
    }

    fn add_inequality(&mut self, form: Canonical, excuse: Option<Lit>) {
        self.inequalities += 1;
        let divisor = self.rows.add(form, excuse.as_slice());
        if let Some(origins) =
            self.origins.as_mut().filter(|origins| origins.len() < self.rows.len())
        {
            origins.push(Origin { inequality: self.inequalities, divisor });
        }
    }

    fn enforce(&mut self, form: Canonical, excuse: Option<Lit>) {
        match form.comparison {
            Comparison::AtMost => self.add_inequality(form, excuse),
            Comparison::Equal => {
                self.add_inequality(form.at_least(&form.bound), excuse);
                self.add_inequality(form, excuse);
            }
            Comparison::NotEqual => {
                let above = Lit::from(self.products.fresh_variable());
                let first = self.rows.len();
                self.rows.add(form.at_least(&(&form.bound + 1)), &[!above]);
                self.switches.push((above, first..self.rows.len()));
                self.rows
                    .add(form.at_most(&form.bound - 1), &[&[above], excuse.as_slice()].concat());
                if self.determined && excuse.is_some() {
                    self.rows.add(form.at_most(form.bound.clone()), &[above]);
                }
            }
        }
    }
}

fn form_of(constraint: ConstraintRef<'_>, shortens: bool, products: &mut Products) -> Canonical {
    let Some(sum) = shortens.then(|| decisive::shortened(constraint)).flatten() else {
        return Canonical::of(constraint, products);
    };
    Signed::new(sum.monomials(), constraint.relation(), &constraint.right_side(), products)
        .canonical()
}
