//! Makes a problem's constraints linear, one by one.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Linear, Origin};
use crate::canonical::rows::Rows;
use crate::canonical::{Canonical, Comparison, Cost, Products, Signed, Weighted, decisive};
use crate::engine::{Budget, Stopped};
use crate::problem::{ConstraintRef, Lit, Polynomial, Problem, Sense};

pub(super) struct Builder<'a> {
    pub(super) problem: &'a Problem,
    /// Whether each auxiliary variable must be a function of the problem's own.
    pub(super) determined: bool,
    pub(super) one_sided: bool,
    pub(super) shortens: bool,
    pub(super) products: Products,
    pub(super) rows: Rows,
    pub(super) penalties: Polynomial,
    /// Each distinct soft constraint: its hash, its index, and the literal that excuses it.
    pub(super) relaxed: HashTable<(u64, u32, Lit)>,
    pub(super) hasher: DefaultHashBuilder,
    pub(super) switches: Vec<(Lit, Range<usize>)>,
    pub(super) origins: Option<&'a mut Vec<Origin>>,
    pub(super) all_costs: Option<&'a mut Vec<Cost>>,
    /// After each constraint, the number of rows.
    pub(super) ends: Option<&'a mut Vec<usize>>,
    pub(super) inequalities: u64,
}

impl<'a> Builder<'a> {
    pub(super) fn new(problem: &'a Problem, determined: bool) -> Self {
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
            ends: None,
            inequalities: 0,
        }
    }

    /// Without a `sense` the result has no cost.
    pub(super) fn build(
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
            self.ends.iter_mut().for_each(|ends| ends.push(self.rows.len()));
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
            rows_before_ceiling: 0,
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

    pub(super) fn enforce(&mut self, form: Canonical, excuse: Option<Lit>) {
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
