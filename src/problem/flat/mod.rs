//! A problem in 0–1 variables and polynomial rows, as the engines take it.

mod confirmation;
mod constraint;
mod copies;
mod definition;
mod evaluation;
mod integer;
mod logic;
mod naming;
mod narrowed;
mod numeric;
mod objective;
mod origin;
mod projection;
mod range;
mod support;
mod tour;
mod weights;

use std::sync::Arc;

pub(crate) use confirmation::Confirmation;
use constraint::{ABSENT, StoredConstraint};
pub use constraint::{Constraint, ConstraintRef, Relation};
pub(crate) use constraint::{Heading, Place};
pub(crate) use definition::Definition;
pub use evaluation::{Assignment, Evaluation, Violation};
pub(crate) use integer::{Encoded, Unknown};
pub use integer::{Encoding, Integer};
pub(crate) use naming::OtherBit;
use numeric::Numerics;
pub(crate) use numeric::{MixedSum, NumericPart, NumericTerms, merge_terms};
pub use objective::Objective;
pub(crate) use origin::{Claim, Image, Origin};
pub use projection::{NameError, Projection};
pub(crate) use tour::{Leg, Tour};
pub use weights::Weights;

use super::expression::Form;
use super::{
    BuildError, Circuit, Column, Domain, Expansion, Expression, Lit, Monomial, Names, Number,
    Polynomial, Product, ProductTooLarge, Sense, Strings, Value, Var,
};

/// The methods that [`Problem`](super::Problem) has too are documented there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flat {
    names: Names,
    /// The left-hand sides of all constraints, end to end.
    sums: Polynomial,
    constraints: Vec<StoredConstraint>,
    right_sides: Column,
    weights: Column,
    labels: Strings,
    /// The constraints whose left-hand sides are products, in order.
    products: Vec<(usize, Expression)>,
    /// The constraints that have a shape, in order, each with what its circuit is compared with.
    shapes: Vec<(usize, Arc<Circuit>, Option<Number>)>,
    objectives: Vec<Objective>,
    top_cost: Option<Number>,
    integers: Vec<Encoded>,
    integer_names: Names,
    /// Each integer after the index at which its bits end, in order.
    integers_in_order: Vec<(usize, Integer)>,
    /// In order.
    auxiliaries: Vec<Var>,
    /// Each depends only on those before it.
    definitions: Vec<Definition>,
    structural: Vec<usize>,
    /// Those whose rows it has, all and unchanged.
    pub(crate) tours: Vec<Tour>,
    pub(crate) numerics: Numerics,
    /// With the names that its values stand for, if any.
    shown: Vec<(String, (Expression, NumericTerms), Option<Domain>)>,
    /// Variables of a file that are fixed, or that an equation gives in terms of the others.
    dependents: Vec<(String, Expression)>,
    /// The variables of a file that have only the values that an optimum needs. Sorted.
    pub(crate) narrowed: Vec<String>,
    /// Variables that were fixed for one run, each after its constraint. A numeric one is `None`.
    assumptions: Vec<(usize, Option<Unknown>)>,
    /// The model that it was lowered from. A copy with other rows has none.
    pub(crate) origin: Option<Arc<Origin>>,
}

impl Flat {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    pub(crate) fn variable(&mut self, name: &str) -> Var {
        self.names.find(name).unwrap_or_else(|| self.names.insert(name))
    }

    pub(crate) fn find_variable(&self, name: &str) -> Option<Var> {
        self.names.find(name)
    }

    pub(crate) fn name(&self, var: Var) -> &str {
        self.names.get(var)
    }

    pub(crate) fn variables(
        &self,
    ) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + use<> {
        (0..self.names.len()).map(Var::new)
    }

    pub(crate) fn add(&mut self, constraint: Constraint) -> Result<(), BuildError> {
        constraint.left_side.parts().iter().try_for_each(|sum| self.check_variables(sum))?;
        self.add_unchecked(constraint)
    }

    /// For a constraint on one of the problem's own objectives, which may have narrowed variables.
    fn add_unchecked(&mut self, constraint: Constraint) -> Result<(), BuildError> {
        let Constraint { left_side, relation, right_side, label, weight } = constraint;
        if weight.as_ref().is_some_and(Number::is_negative) {
            return Err(BuildError::NegativeWeight);
        }
        let (left_side, right_side) = match left_side.excess_of_ratio(&right_side) {
            Some(excess) => (excess.into(), Number::ZERO),
            None => (left_side, right_side),
        };
        self.push_left_side(left_side);
        let label = label.as_deref();
        self.close_constraint(Heading { relation, right_side, label, weight, line: 0 });
        Ok(())
    }

    pub(crate) fn constraints(&self) -> impl ExactSizeIterator<Item = ConstraintRef<'_>> + Clone {
        (0..self.constraints.len()).map(|index| self.constraint(index))
    }

    pub(crate) fn set_top_cost(&mut self, top: impl Into<Number>) {
        self.top_cost = Some(top.into());
    }

    pub(crate) fn top_cost(&self) -> Option<&Number> {
        self.top_cost.as_ref()
    }

    pub(crate) fn multiply_out(&self) -> Result<(), ProductTooLarge> {
        self.multiply_out_constraints()?;
        (0..self.objectives.len()).try_for_each(|index| self.multiply_out_objective(index))
    }

    pub(crate) fn multiply_out_constraints(&self) -> Result<(), ProductTooLarge> {
        self.products.iter().try_for_each(|&(index, _)| self.constraint(index).multiply_out())
    }

    pub(crate) fn shown<'a>(
        &'a self,
        point: &'a Assignment,
    ) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.shown.iter().map(|(name, (expression, terms), names)| {
            let number = expression.at(point.values()) + point.sum_of(terms);
            let value = names
                .as_ref()
                .map(|names| names.value(&number.floor().clamp(0.into(), names.count() - 1)));
            (&name[..], value.unwrap_or(Value::Number(number)))
        })
    }

    /// With `names`, the expression gives a place among them.
    pub(crate) fn show(
        &mut self,
        name: String,
        value: (Expression, NumericTerms),
        names: Option<Domain>,
    ) {
        self.shown.push((name, value, names));
    }

    /// Adds that the bits of a variable are these.
    pub(crate) fn push_assumption(&mut self, unknown: Unknown, lits: &[Lit]) {
        let mut values = vec![false; lits.last().map_or(0, |last| last.var().index() + 1)];
        lits.iter().for_each(|lit| values[lit.var().index()] = lit.is_positive());
        let label = match (self.name_of(unknown), self.value_at(unknown, &values.into())) {
            (name, Value::Bit(value)) => format!("assumed {}{name}", if value { "" } else { "~" }),
            (name, value) => format!("assumed {name}={value}"),
        };
        self.assumptions.push((self.constraints.len(), Some(unknown)));
        lits.iter().for_each(|&lit| self.push_monomial(Number::ONE, &[lit]));
        self.close_constraint(Heading {
            right_side: lits.len().into(),
            label: Some(&label),
            ..Heading::of_clause(None, 0)
        });
    }

    pub(crate) fn assumptions(&self) -> impl Iterator<Item = (usize, Unknown)> {
        self.assumptions.iter().filter_map(|&(row, unknown)| Some((row, unknown?)))
    }

    pub(crate) fn assumed_rows(&self) -> impl Iterator<Item = usize> {
        self.assumptions.iter().map(|one| one.0)
    }

    /// Or a ratio: anything that does not count as a polynomial.
    pub(crate) fn has_products(&self) -> bool {
        self.has_product_rows() || self.objectives.iter().any(|one| !one.expression.is_polynomial())
    }

    pub(crate) fn has_product_rows(&self) -> bool {
        self.products.iter().any(|row| !row.1.is_polynomial())
    }

    pub(crate) fn constraint(&self, index: usize) -> ConstraintRef<'_> {
        ConstraintRef { problem: self, index }
    }

    /// Adds a variable whose name the caller knows to be new.
    pub(crate) fn new_variable(&mut self, name: &str) -> Var {
        self.names.insert(name)
    }

    /// The number of literals in all sums.
    pub(crate) fn size(&self) -> usize {
        let others = self.objectives.iter().map(Objective::expression);
        let others = others.chain(self.products.iter().map(|(_, product)| product));
        let sums = others.flat_map(Expression::parts).chain([&self.sums]);
        sums.map(|sum| sum.factors.len()).sum()
    }

    /// The monomials in all constraints, and a few for each constraint and for long products.
    pub(crate) fn terms(&self) -> usize {
        2 * self.constraints.len() + self.sums.len() + self.sums.factors.len() / 4
    }

    /// Starts the constraint that [`Self::close_constraint`] will end.
    pub(crate) fn push_left_side(&mut self, left_side: Expression) {
        self.shapes
            .extend(left_side.1.clone().map(|circuit| (self.constraints.len(), circuit, None)));
        match &left_side.0 {
            Form::Sum(sum) => {
                sum.monomials().for_each(|m| self.push_monomial(m.coefficient, m.factors))
            }
            Form::Product(_) | Form::Deferred(_) => {
                self.products.push((self.constraints.len(), left_side))
            }
            Form::Ratio(_) => unreachable!("a constraint has its denominator multiplied across"),
        }
    }

    /// Notes that the last constraint says the same as this circuit, in its relation to 0.
    pub(crate) fn shape_last_row(&mut self, circuit: Arc<Circuit>) {
        let row = self.constraints.len() - 1;
        self.shapes.pop_if(|last| last.0 == row);
        self.shapes.push((row, circuit, Some(Number::ZERO)));
    }

    /// Whether a constraint or an objective has a [shape](Expression::shape).
    pub(crate) fn has_shapes(&self) -> bool {
        let has_one = |one: &Objective| {
            one.expression.1.is_some() || matches!(one.expression.0, Form::Product(_))
        };
        !self.shapes.is_empty() || !self.products.is_empty() || self.objectives.iter().any(has_one)
    }

    /// The terms that multiplying out would make of what is deferred.
    pub(crate) fn deferred_terms(&self) -> usize {
        let all = self
            .products
            .iter()
            .map(|row| &row.1)
            .chain(self.objectives.iter().map(Objective::expression));
        let circuits = all.filter(|one| one.is_deferred()).filter_map(Expression::shape);
        circuits.fold(0, |all, circuit| all.saturating_add(circuit.terms()))
    }

    /// Makes a long product or a polynomial of all that is deferred.
    pub(crate) fn resolve_deferred(&self) -> Result<(), ProductTooLarge> {
        let is_open = |one: &Expression| one.is_deferred() && one.as_product().is_none();
        for (index, _) in self.products.iter().filter(|row| is_open(&row.1)) {
            self.constraint(*index).multiply_out()?;
        }
        let mut open =
            (0..self.objectives.len()).filter(|&index| is_open(&self.objectives[index].expression));
        open.try_for_each(|index| self.multiply_out_objective(index))
    }

    /// Extends the sum of the constraint that [`Self::close_constraint`] will end.
    #[inline]
    pub(crate) fn push_monomial(&mut self, coefficient: Number, factors: &[Lit]) {
        self.sums.push(coefficient, factors.iter().copied());
    }

    pub(crate) fn close_constraint(&mut self, heading: Heading<'_>) {
        let label = heading.label.map_or(ABSENT, |label| self.labels.push(label));
        let weight = heading.weight.map_or(ABSENT, |weight| {
            self.weights.push(weight);
            self.weights.len() as u32 - 1
        });
        self.right_sides.push(heading.right_side);
        self.constraints.push(StoredConstraint {
            sum_end: self.sums.len().try_into().expect("too many monomials"),
            line: heading.line,
            label,
            weight,
            relation: heading.relation,
            is_product: self.products.last().is_some_and(|last| last.0 == self.constraints.len()),
        });
    }

    /// Makes `order[i]` the `i`th variable, and passes the variable of each literal through `real`.
    pub(crate) fn renumber(&mut self, order: &[Var], real: impl Fn(Var) -> Var + Copy) {
        self.names.reorder(order);
        self.sums.renumber(real);
        self.tours.iter_mut().for_each(|tour| tour.renumber(real));
        self.shapes.iter_mut().for_each(|shape| Arc::make_mut(&mut shape.1).renumber(real));
        let conditions = self.numerics.rows.iter_mut().flat_map(|row| &mut row.1.condition);
        conditions.for_each(|lit| *lit = real(lit.var()).lit(lit.is_positive()));
        let objectives = self.objectives.iter_mut().map(|objective| &mut objective.expression);
        let products = self.products.iter_mut().map(|(_, product)| product);
        let shown = self.shown.iter_mut().map(|(_, (expression, _), _)| expression);
        let dependents = self.dependents.iter_mut().map(|(_, expression)| expression);
        let all = objectives.chain(products).chain(shown).chain(dependents);
        all.for_each(|expression| expression.renumber(real));
    }

    fn check_variables(&self, sum: &Polynomial) -> Result<(), BuildError> {
        let known = sum.factors.iter().all(|lit| lit.var().index() < self.names.len());
        known.then_some(()).ok_or(BuildError::ForeignVariable)?;
        if self.has_narrowed(sum) { Err(BuildError::Narrowed) } else { Ok(()) }
    }
}
