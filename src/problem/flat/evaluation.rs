//! Points, and what a problem says of one. Every answer is checked here.

use super::{ConstraintRef, Flat, Lit, Number, Sense};

/// A value for each variable of a problem.
///
/// Its own methods give those of the 0–1 variables. [`Problem::values`](crate::Problem::values) and
/// [`Problem::value`](crate::Problem::value) give integers and continuous variables too.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Assignment(pub(crate) Vec<bool>, pub(crate) Vec<Number>);

impl std::fmt::Debug for Assignment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut tuple = f.debug_tuple("Assignment");
        if self.1.is_empty() { tuple.field(&self.0) } else { tuple.field(&self.0).field(&self.1) }
            .finish()
    }
}

impl Assignment {
    /// Whether a variable or a literal is true.
    ///
    /// # Panics
    ///
    /// If the assignment has no such variable.
    pub fn value(&self, literal: impl Into<Lit>) -> bool {
        literal.into().holds(&self.0)
    }

    /// The values, in the order of [`Problem::variables`](crate::Problem::variables).
    pub fn values(&self) -> &[bool] {
        &self.0
    }

    /// The value of a numeric variable. A point that was made of bits alone has them all at 0.
    pub(crate) fn number(&self, index: u32) -> Number {
        self.1.get(index as usize).cloned().unwrap_or_default()
    }

    pub(crate) fn sum_of(&self, terms: &[(u32, Number)]) -> Number {
        let values =
            terms.iter().filter_map(|(index, own)| Some((own, self.1.get(*index as usize)?)));
        values
            .filter(|(_, value)| !value.is_zero())
            .fold(Number::ZERO, |sum, (own, value)| sum + own * value)
    }
}

impl From<Vec<bool>> for Assignment {
    fn from(values: Vec<bool>) -> Self {
        Self(values, Vec::new())
    }
}

/// A constraint that does not hold at a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation<'a> {
    /// The constraint, hard or soft.
    pub constraint: ConstraintRef<'a>,
    /// The value of its left-hand side.
    pub left_side: Number,
}

/// What [`Problem::evaluate`](crate::Problem::evaluate) finds at a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation<'a> {
    /// The objective, worsened by the penalty; `None` where nothing is optimised.
    pub value: Option<Number>,
    /// The values of the objectives after the first.
    pub later_values: Vec<Number>,
    /// The total weight of the violated soft constraints.
    pub penalty: Number,
    /// Whether the penalty reaches the top cost, which makes the point infeasible.
    pub reaches_top_cost: bool,
    /// The violated constraints, hard and soft, in the problem's order.
    pub violations: Vec<Violation<'a>>,
}

impl Evaluation<'_> {
    /// The value of each objective, in order of priority.
    pub fn values(&self) -> impl Iterator<Item = &Number> {
        self.value.iter().chain(&self.later_values)
    }

    /// Whether every hard constraint holds and the penalty is below the top cost.
    pub fn is_feasible(&self) -> bool {
        !self.reaches_top_cost && self.violations.iter().all(|v| v.constraint.weight().is_some())
    }
}

impl Flat {
    /// The literals that a hard row of one term makes true.
    pub(crate) fn unit_literals(&self) -> impl Iterator<Item = Lit> {
        let plain = |row: &ConstraintRef<'_>| {
            row.weight().is_none() && row.expression().is_none() && row.numeric_part().is_none()
        };
        self.constraints().filter(plain).filter_map(|row| {
            let only = (row.monomials().len() == 1).then(|| row.monomials().next())??;
            let &[lit] = only.factors else { return None };
            let holds = |value: &Number| row.relation().holds(value, &row.right_side());
            (holds(&only.coefficient) != holds(&Number::ZERO))
                .then(|| if holds(&Number::ZERO) { !lit } else { lit })
        })
    }

    pub(crate) fn evaluate(&self, assignment: &Assignment) -> Evaluation<'_> {
        self.evaluate_rows(assignment, 0..self.constraints().len())
    }

    /// The same, where all other constraints are known to hold.
    pub(crate) fn evaluate_rows(
        &self,
        assignment: &Assignment,
        rows: impl Iterator<Item = usize>,
    ) -> Evaluation<'_> {
        let values = &assignment.0[..self.variables().len()];
        let mut penalty = Number::ZERO;
        let mut violations = Vec::new();
        for constraint in rows.map(|row| self.constraint(row)) {
            if let Some(left_side) = constraint.violation_at(assignment) {
                penalty += &constraint.weight().unwrap_or_default();
                violations.push(Violation { constraint, left_side });
            }
        }
        let mut objectives = self
            .objectives
            .iter()
            .map(|one| one.expression.at(values) + assignment.sum_of(&one.numeric));
        let objective = objectives.next();
        let value = self.sense().map(|sense| match sense {
            Sense::Minimize => &objective.unwrap_or_default() + &penalty,
            Sense::Maximize => &objective.unwrap_or_default() - &penalty,
        });
        let reaches_top_cost = self.top_cost().is_some_and(|top| penalty >= *top);
        Evaluation {
            value,
            later_values: objectives.collect(),
            penalty,
            reaches_top_cost,
            violations,
        }
    }
}
