//! Objectives, in order of priority, and the problems that hold some of them to a value.

use std::borrow::Cow;

use super::{
    BuildError, Constraint, Expansion, Expression, Flat, Number, NumericPart, NumericTerms, Place,
    Polynomial, Product, ProductTooLarge, Relation, Sense,
};
use crate::problem::error::MAX_OBJECTIVES;
use crate::problem::{Circuit, Gate};

/// An expression, and the direction in which it is optimised.
#[derive(Clone, Debug)]
pub struct Objective {
    pub(super) sense: Sense,
    pub(super) expression: Expression,
    pub(crate) numeric: NumericTerms,
    label: Option<String>,
}

impl Objective {
    /// Without a label.
    pub fn new(sense: Sense, expression: impl Into<Expression>) -> Self {
        Self { sense, expression: expression.into(), numeric: Vec::new(), label: None }
    }

    /// Names the objective, for plots.
    #[must_use]
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(crate) fn with_numeric(self, numeric: NumericTerms) -> Self {
        Self { numeric, ..self }
    }

    /// Its direction.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// What is optimised.
    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    /// Its label, if it has one.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    pub(crate) fn product(&self) -> Option<&Product> {
        self.expression.as_product()
    }
}

impl Flat {
    pub(crate) fn set_objective(
        &mut self,
        sense: Sense,
        sum: Polynomial,
    ) -> Result<(), BuildError> {
        self.check_variables(&sum)?;
        self.objectives = vec![Objective::new(sense, sum)];
        Ok(())
    }

    pub(crate) fn add_objective(&mut self, objective: Objective) -> Result<(), BuildError> {
        objective.expression.parts().iter().try_for_each(|sum| self.check_variables(sum))?;
        self.add_objective_unchecked(objective)
    }

    /// For a reader whose literals are provisional until it calls [`Self::renumber`].
    pub(crate) fn add_objective_unchecked(
        &mut self,
        objective: Objective,
    ) -> Result<(), BuildError> {
        if self.objectives.len() == MAX_OBJECTIVES {
            return Err(BuildError::TooManyObjectives);
        }
        self.objectives.push(objective);
        Ok(())
    }

    pub(crate) fn objective(&self) -> Option<&Polynomial> {
        self.objectives.first()?.expression.polynomial()
    }

    pub(crate) fn objectives(&self) -> &[Objective] {
        &self.objectives
    }

    pub(crate) fn sense(&self) -> Option<Sense> {
        let first = self.objectives.first().map(Objective::sense);
        first.or(self.has_penalty().then_some(Sense::Minimize))
    }

    pub(crate) fn multiply_out_objective(&self, index: usize) -> Result<(), ProductTooLarge> {
        let place = match self.objectives.len() {
            1 => "the objective".to_owned(),
            _ => format!("objective {}", index + 1),
        };
        let expression = &self.objectives[index].expression;
        let is_ratio = expression.as_ratio().is_some();
        expression.polynomial().map(drop).ok_or(ProductTooLarge { place, is_ratio })
    }

    pub(crate) fn has_penalty(&self) -> bool {
        self.weights.len() > 0 || self.top_cost.is_some()
    }

    /// Makes each soft constraint free to violate.
    pub(crate) fn waive_penalty(&mut self) {
        let count = std::mem::take(&mut self.weights).len();
        (0..count).for_each(|_| self.weights.push(Number::ZERO));
    }

    /// The direction of each of a solution's values.
    pub(crate) fn senses(&self) -> impl Iterator<Item = Sense> {
        self.sense().into_iter().chain(self.objectives.iter().skip(1).map(Objective::sense))
    }

    pub(crate) fn clear_objectives(&mut self) {
        self.keep_objective(None);
    }

    /// Keeps only the objective at `index`, if any.
    pub(crate) fn keep_objective(&mut self, index: Option<usize>) {
        self.objectives = Vec::from_iter(index.map(|index| self.objectives[index].clone()));
    }

    /// Demands that an objective is as good as `value`, or better. There must be no penalty.
    pub(crate) fn demand(&mut self, objective: &Objective, value: Number, is_strict: bool) {
        let relation = match (objective.sense, is_strict) {
            (Sense::Minimize, false) => Relation::AtMost,
            (Sense::Minimize, true) => Relation::Less,
            (Sense::Maximize, false) => Relation::AtLeast,
            (Sense::Maximize, true) => Relation::Greater,
        };
        let constraint = Constraint::of_expression(objective.expression.clone(), relation, value);
        self.push_numeric_part(NumericPart { terms: objective.numeric.clone(), condition: None });
        self.add_unchecked(constraint).expect("it is hard");
    }

    /// The same points without soft constraints, and their penalty, by auxiliary variables after all others.
    pub(crate) fn with_penalty_apart(&self) -> Result<(Self, Expansion), ProductTooLarge> {
        let soft = || self.constraints().filter(|row| row.weight().is_some());
        soft().try_for_each(|row| row.multiply_out())?;
        let mut hard = self.with_rows(|row| row.weight().map(|_| Constraint::always()));
        let mut penalty = Expansion::default();
        for row in soft() {
            let fails = !hard.switch_for(row);
            penalty.0.extend(row.weight().map(|weight| (weight, vec![fails])));
        }
        if let Some(top) = hard.top_cost.take() {
            let excess = penalty.clone().plus(Expansion::constant(-top));
            hard.push_row(excess, Relation::Less, None, Place::default());
        }
        Ok((hard, penalty))
    }

    /// The same points and values without soft constraints: their penalty is part of the first
    /// objective, by auxiliary variables after all others.
    pub(crate) fn hardened(&self) -> Result<Cow<'_, Self>, ProductTooLarge> {
        let Some(sense) = self.sense().filter(|_| self.has_penalty()) else {
            return Ok(Cow::Borrowed(self));
        };
        let (mut hard, penalty) = self.with_penalty_apart()?;
        let mut value = penalty.scaled(&sense.orient(Number::ONE));
        if hard.objectives.is_empty() {
            hard.objectives.push(Objective::new(sense, Polynomial::new()));
        }
        hard.multiply_out_objective(0)?;
        value =
            value.plus(Expansion::of(hard.objective().into_iter().flat_map(Polynomial::monomials)));
        hard.objectives[0].expression = Polynomial::from(value).into();
        Ok(Cow::Owned(hard))
    }

    /// The same for the questions that take shapes: an objective that has one keeps it, and is not multiplied out.
    pub(crate) fn hardened_in_shape(&self) -> Result<Cow<'_, Self>, ProductTooLarge> {
        let first =
            self.objectives.first().filter(|first| self.has_penalty() && first.numeric.is_empty());
        let Some((first, shape)) = first.and_then(|first| Some((first, first.expression.shape()?)))
        else {
            return self.hardened();
        };
        let ((mut hard, penalty), mut circuit) =
            (self.with_penalty_apart()?, Circuit::clone(&shape));
        let terms = vec![
            (Number::ONE, circuit.top()),
            (first.sense.orient(Number::ONE), circuit.push_leaf(penalty.into())),
        ];
        circuit.push(Gate::Sum(Number::ZERO, terms));
        hard.objectives[0].expression = Expression::deferred(circuit.into());
        Ok(Cow::Owned(hard))
    }
}
