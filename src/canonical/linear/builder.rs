//! Makes a problem's constraints linear, one by one.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Costs, Linear, Map, Origin, Shape};
use crate::canonical::rows::Rows;
use crate::canonical::{Canonical, Comparison, Cost, Products, Signed, Weighted, decisive};
use crate::engine::{Budget, Stopped};
use crate::problem::{ConstraintRef, Flat, Lit, Polynomial, Sense};
use crate::technique::Technique;

pub(super) struct Builder<'a> {
    problem: &'a Flat,
    shape: Shape<'a>,
    one_sided: bool,
    shortens: bool,
    products: Products,
    rows: Rows,
    penalties: Polynomial,
    /// Each distinct soft constraint: its hash, its index, and its selector.
    relaxed: HashTable<(u64, u32, Lit)>,
    hasher: DefaultHashBuilder,
    switches: Vec<(Lit, Range<usize>)>,
    map: Map,
    inequalities: u64,
}

impl<'a> Builder<'a> {
    pub(super) fn new(problem: &'a Flat, shape: Shape<'a>) -> Self {
        Self {
            problem,
            shape,
            one_sided: shape.has(Technique::OneSided),
            shortens: shape.has(Technique::Presolve),
            products: Products::new(problem.variables().len()),
            rows: Rows::default(),
            penalties: Polynomial::new(),
            relaxed: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            switches: Vec::new(),
            map: Map::default(),
            inequalities: 0,
        }
    }

    pub(super) fn build(mut self, budget: &Budget) -> Result<Linear, Stopped> {
        let Self { problem, shape, .. } = self;
        let sense = problem.sense().or(shape.each_point_once.then_some(Sense::Minimize));
        let sense = sense.filter(|_| matches!(shape.costs, Costs::First | Costs::Penalty));
        let soft_matters = sense.is_some() || problem.top_cost().is_some();
        for place in 0..shape.part.map_or(problem.constraints().len(), <[usize]>::len) {
            if place % 256 == 0 {
                budget.check()?;
            }
            let constraint = problem.constraint(shape.part.map_or(place, |part| part[place]));
            let is_optional = shape.optional.get(constraint.index());
            let selector =
                (is_optional == Some(&true)).then(|| self.products.fresh_variable().into());
            self.map.selectors.extend(is_optional.map(|_| selector));
            if soft_matters || constraint.weight().is_none() {
                self.add(constraint, selector);
            }
            self.map.ends.extend(shape.traces_rows.then_some(self.rows.len()));
        }
        let Self { mut products, mut rows, penalties, switches, one_sided, mut map, .. } = self;
        if let Some(top) = problem.top_cost() {
            rows.add(Canonical::below_top(&penalties, top, &mut products), &[]);
        }
        let mut cost_of = |sum: Option<&Polynomial>, sense| {
            let terms = sum.into_iter().flat_map(Polynomial::monomials);
            Cost::new(terms, sense, penalties.monomials(), &mut products)
        };
        let objective = (shape.costs == Costs::First).then(|| problem.objective()).flatten();
        let cost = sense.map(|sense| cost_of(objective, sense));
        if shape.costs == Costs::Each {
            let objectives = problem.objectives().iter();
            map.costs
                .extend(objectives.map(|one| cost_of(one.expression().polynomial(), one.sense())));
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
            cutoff: None,
            rows_before_cutoff: 0,
            switches,
            map,
            separation: None,
        };
        let wanted = (one_sided && variables > own_variables).then(|| linear.wanted());
        linear.rows.define(&linear.products, |lit| {
            wanted.as_ref().is_none_or(|wanted| wanted[lit.code()])
        });
        Ok(linear)
    }

    fn add(&mut self, constraint: ConstraintRef<'_>, selector: Option<Lit>) {
        let form = form_of(constraint, self.shortens, &mut self.products);
        let Some(weight) = constraint.weight() else { return self.enforce(form, selector) };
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
        let selector = match twin {
            Some(&(_, _, selector)) => selector,
            None => {
                let selector = Lit::from(self.products.fresh_variable());
                let entry = (hash, constraint.index() as u32, selector);
                self.relaxed.insert_unique(hash, entry, |entry| entry.0);
                if self.shape.each_point_once {
                    self.enforce(form.negation(), Some(!selector));
                }
                let first = self.rows.len();
                self.enforce(form, Some(selector));
                self.switches.push((!selector, first..self.rows.len()));
                selector
            }
        };
        self.penalties.push(weight, [selector]);
    }

    fn add_inequality(&mut self, form: Canonical, selector: Option<Lit>) {
        self.inequalities += 1;
        let divisor = self.rows.add(form, selector.as_slice());
        if self.shape.traces_rows && self.map.origins.len() < self.rows.len() {
            self.map.origins.push(Origin { inequality: self.inequalities, divisor });
        }
    }

    fn enforce(&mut self, form: Canonical, selector: Option<Lit>) {
        match form.comparison {
            Comparison::AtMost => self.add_inequality(form, selector),
            Comparison::Equal => {
                self.add_inequality(form.at_least(&form.bound), selector);
                self.add_inequality(form, selector);
            }
            Comparison::NotEqual => {
                let above = Lit::from(self.products.fresh_variable());
                let first = self.rows.len();
                self.rows.add(form.at_least(&(&form.bound + 1)), &[!above]);
                self.switches.push((above, first..self.rows.len()));
                self.rows
                    .add(form.at_most(&form.bound - 1), &[&[above], selector.as_slice()].concat());
                if self.shape.each_point_once && selector.is_some() {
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
