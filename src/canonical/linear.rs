//! A whole problem as linear rows `Σ weight · lit >= degree` and a linear cost.
//!
//! A product's variable equals the product. A soft constraint's variable is forced true where the
//! constraint is violated, and is free elsewhere; so the linear cost of a point may exceed its
//! true cost, and the two have the same minimum.

use std::hash::BuildHasher;

use dashu_base::BitTest;
use dashu_int::IBig;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::form::common_divisor;
use super::products::span;
use super::{Canonical, Comparison, Cost, Products, Weighted};
use crate::engine::{Budget, Stopped};
use crate::problem::{Column, ConstraintRef, Lit, Number, Polynomial, Problem, Relation};

pub(crate) struct Linear {
    /// The problem's own variables come first.
    pub(crate) own_variables: usize,
    pub(crate) variables: usize,
    pub(crate) rows: Rows,
    /// `None` for a decision problem.
    pub(crate) cost: Option<Cost>,
}

impl Linear {
    pub(crate) fn of(problem: &Problem, budget: &Budget) -> Result<Self, Stopped> {
        let own_variables = problem.variables().len();
        let mut builder = Builder {
            problem,
            products: Products::new(own_variables),
            rows: Rows::default(),
            penalties: Polynomial::new(),
            relaxed: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        };
        for constraint in problem.constraints() {
            if constraint.index() % 256 == 0 {
                budget.check()?;
            }
            builder.add(constraint);
        }
        let Builder { mut products, mut rows, penalties, .. } = builder;
        if let Some(top) = problem.top_cost() {
            let below_top = Canonical::new(penalties.monomials(), Relation::Less, top, &mut products);
            rows.add(below_top, &[]);
        }
        let cost = problem.sense().map(|sense| {
            let objective = problem.objective().into_iter().flat_map(Polynomial::monomials);
            Cost::new(objective, sense, penalties.monomials(), &mut products)
        });
        rows.define(&products);
        Ok(Self { own_variables, variables: products.variables(), rows, cost })
    }

    /// The number of bits in the largest weight of any row or of the cost.
    pub(crate) fn widest_weight(&self) -> usize {
        let largest_cost = self.cost.as_ref().and_then(|cost| cost.terms.first());
        self.rows.widest_weight.max(largest_cost.map_or(0, |term| term.weight.bit_len()))
    }
}

struct Builder<'a> {
    problem: &'a Problem,
    products: Products,
    rows: Rows,
    penalties: Polynomial,
    /// Each distinct soft constraint: its hash, its index, and the literal that excuses it.
    relaxed: HashTable<(u64, u32, Lit)>,
    hasher: DefaultHashBuilder,
}

impl Builder<'_> {
    fn add(&mut self, constraint: ConstraintRef<'_>) {
        let form = Canonical::of(constraint, &mut self.products);
        let Some(weight) = constraint.weight() else { return self.enforce(form, None) };
        if let ([term], Comparison::AtMost) = (&form.terms[..], form.comparison)
            && (IBig::ZERO..term.weight.clone()).contains(&form.bound)
        {
            return self.penalties.push(weight, [term.lit]);
        }
        let hash = self.hasher.hash_one(&form);
        let twin = self.relaxed.find(hash, |&(other_hash, other, _)| {
            let other = self.problem.constraint(other as usize);
            other_hash == hash && Canonical::of(other, &mut self.products) == form
        });
        let excuse = match twin {
            Some(&(_, _, excuse)) => excuse,
            None => {
                let excuse = self.products.fresh_variable().into();
                let entry = (hash, constraint.index() as u32, excuse);
                self.relaxed.insert_unique(hash, entry, |entry| entry.0);
                self.enforce(form, Some(excuse));
                excuse
            }
        };
        self.penalties.push(weight, [excuse]);
    }

    fn enforce(&mut self, form: Canonical, excuse: Option<Lit>) {
        match form.comparison {
            Comparison::AtMost => self.rows.add(form, excuse.as_slice()),
            Comparison::Equal => {
                self.rows.add(form.at_least(&form.bound), excuse.as_slice());
                self.rows.add(form, excuse.as_slice());
            }
            Comparison::NotEqual => {
                let above = Lit::from(self.products.fresh_variable());
                let excuses = |side| excuse.into_iter().chain([side]).collect::<Vec<_>>();
                self.rows.add(form.at_least(&(&form.bound + 1)), &excuses(!above));
                self.rows.add(form.at_most(&form.bound - 1), &excuses(above));
            }
        }
    }
}

/// Rows whose weights fall, are at most the degree, and have no common factor.
#[derive(Default)]
pub(crate) struct Rows {
    weights: Column,
    lits: Vec<Lit>,
    ends: Vec<u32>,
    degrees: Column,
    widest_weight: usize,
}

impl Rows {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of terms in all rows.
    pub(crate) fn size(&self) -> usize {
        self.lits.len()
    }

    /// A row's terms and its degree.
    pub(crate) fn get(&self, index: usize) -> (impl Iterator<Item = (Number, Lit)>, Number) {
        let terms = span(&self.ends, index).map(|at| (self.weights.get(at), self.lits[at]));
        (terms, self.degrees.get(index))
    }

    /// Adds the row "`form` is at most its bound, or one of `excuses` is true".
    fn add(&mut self, mut form: Canonical, excuses: &[Lit]) {
        if form.bound < IBig::ZERO {
            return self.add_clause(excuses.iter().copied());
        }
        let mut degree = form.total() - &form.bound;
        if degree <= IBig::ZERO {
            return;
        }
        for term in form.terms.iter_mut().take_while(|term| term.weight > degree) {
            term.weight = degree.clone();
        }
        let divisor = common_divisor(form.terms.iter().map(|term| &term.weight));
        if !divisor.is_one() {
            form.terms.iter_mut().for_each(|term| term.weight /= &divisor);
            degree = (degree + &divisor - 1) / divisor;
        }
        let excuses = excuses.iter().map(|&lit| Weighted { weight: degree.clone(), lit: !lit });
        for Weighted { weight, lit } in excuses.chain(form.terms) {
            self.widest_weight = self.widest_weight.max(weight.bit_len());
            self.weights.push(Number::from_big(weight));
            self.lits.push(!lit);
        }
        self.close(Number::from_big(degree));
    }

    fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            self.weights.push(Number::ONE);
            self.lits.push(lit);
        }
        self.close(Number::ONE);
    }

    fn close(&mut self, degree: Number) {
        self.degrees.push(degree);
        self.ends.push(self.lits.len().try_into().expect("too many terms"));
    }

    fn define(&mut self, products: &Products) {
        for product in products.auxiliaries() {
            let factors = products.factors(product);
            if !factors.is_empty() {
                factors.iter().for_each(|&factor| self.add_clause([!product, factor]));
                self.add_clause(factors.iter().map(|&factor| !factor).chain([product.into()]));
            }
        }
    }
}
