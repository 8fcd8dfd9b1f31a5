//! A problem as the rows that the method of families works on, and their state under fixed values.
//!
//! A product is a variable of its own, and so is the violation of a soft constraint where a top
//! cost makes it matter. Once such a variable is fixed, the row that says what it means applies.

use dashu_int::IBig;

use crate::canonical::{Canonical, Comparison, Products, Weighted};
use crate::classic::cases::{Remainder, Shape, Source};
use crate::classic::effort::Effort;
use crate::classic::resolvent::canonical_form;
use crate::classic::trace::Event;
use crate::problem::{Flat, Lit, Polynomial, Var};

struct Row {
    whole: Remainder,
    /// The row applies only once this is true.
    guard: Option<Lit>,
}

pub(super) struct System {
    rows: Vec<Row>,
    products: Products,
    pub(super) values: Vec<Option<bool>>,
    /// The rows that nothing more can violate.
    settled: Vec<bool>,
    changes: Vec<Change>,
}

enum Change {
    Fixed(Var),
    Settled(usize),
}

impl System {
    pub(super) fn of(problem: &Flat, effort: &mut Effort<'_>) -> Self {
        let mut products = Products::new(problem.variables().len());
        let (mut rows, mut penalties) = (Vec::new(), Polynomial::new());
        let mut add = |form: Canonical, source, guard| {
            let (shape, Canonical { terms, bound, .. }) = match form.comparison {
                Comparison::AtMost => (Shape::Inequality, form.at_least(&form.bound)),
                Comparison::Equal => (Shape::Equation, form),
                Comparison::NotEqual => (Shape::Disequation, form),
            };
            rows.push(Row { whole: Remainder { source, shape, terms, right_side: bound }, guard });
        };
        for constraint in
            problem.constraints().filter(|c| c.weight().is_none() || problem.top_cost().is_some())
        {
            let form = canonical_form(constraint, &mut products, effort);
            let violated = constraint.weight().map(|weight| {
                let violated = Lit::from(products.fresh_variable());
                penalties.push(weight, [violated]);
                add(form.negation(), Source::Violation(constraint.index()), Some(violated));
                violated
            });
            add(form, Source::Constraint(constraint.index()), violated.map(|lit| !lit));
        }
        if let Some(top) = problem.top_cost() {
            add(Canonical::below_top(&penalties, top, &mut products), Source::TopCost, None);
        }
        for product in products.auxiliaries().filter(|&var| !products.factors(var).is_empty()) {
            let terms: Vec<_> = products
                .factors(product)
                .iter()
                .map(|&lit| Weighted { weight: IBig::ONE, lit })
                .collect();
            let not_all = Canonical {
                bound: IBig::from(terms.len() - 1),
                terms,
                comparison: Comparison::AtMost,
            };
            add(not_all, Source::FalseProduct(product), Some(!product));
        }
        rows.iter()
            .filter(|row| row.guard.is_none())
            .for_each(|row| effort.note(Event::Row(&row.whole)));
        let (values, settled) = (vec![None; products.variables()], vec![false; rows.len()]);
        Self { rows, products, values, settled, changes: Vec::new() }
    }

    /// The work of one look at every row.
    pub(super) fn size(&self) -> usize {
        self.rows.iter().map(|row| 10 + 4 * row.whole.terms.len()).sum::<usize>()
            + self.values.len()
    }

    /// The rows that apply and are not settled.
    pub(super) fn remainders(&self) -> impl Iterator<Item = (usize, Remainder)> {
        let applies = |&(index, row): &(usize, &Row)| {
            !self.settled[index] && row.guard.is_none_or(|guard| self.value(guard) == Some(true))
        };
        self.rows.iter().enumerate().filter(applies).map(move |(index, Row { whole, .. })| {
            let with = |value| whole.terms.iter().filter(move |term| self.value(term.lit) == value);
            let right_side =
                &whole.right_side - with(Some(true)).map(|term| &term.weight).sum::<IBig>();
            (index, Remainder { terms: with(None).cloned().collect(), right_side, ..*whole })
        })
    }

    pub(super) fn settle(&mut self, row: usize) {
        self.settled[row] = true;
        self.changes.push(Change::Settled(row));
    }

    /// Makes the literals true, with all that follows for products; false if that is contradictory.
    pub(super) fn fix(&mut self, lits: &[Lit]) -> bool {
        let mut consistent = lits.iter().all(|&lit| self.set(lit));
        for product in self.products.auxiliaries() {
            if self.values[product.index()] == Some(true) {
                consistent &= self
                    .products
                    .factors(product)
                    .to_vec()
                    .into_iter()
                    .all(|factor| self.set(factor));
            }
        }
        for product in self.products.auxiliaries() {
            let factors = self.products.factors(product);
            if factors.iter().any(|&factor| self.value(factor) == Some(false)) {
                consistent &= self.set(!product);
            } else if !factors.is_empty()
                && factors.iter().all(|&factor| self.value(factor) == Some(true))
            {
                consistent &= self.set(product.into());
            }
        }
        consistent
    }

    pub(super) fn mark(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn undo_to(&mut self, mark: usize) {
        for change in self.changes.drain(mark..) {
            match change {
                Change::Fixed(var) => self.values[var.index()] = None,
                Change::Settled(row) => self.settled[row] = false,
            }
        }
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.var().index()].map(|value| value == lit.is_positive())
    }

    fn set(&mut self, lit: Lit) -> bool {
        self.value(lit).unwrap_or_else(|| {
            self.values[lit.var().index()] = Some(lit.is_positive());
            self.changes.push(Change::Fixed(lit.var()));
            true
        })
    }
}
