//! Typed variables, constraints and objectives, added to a [`Problem`] as they are said.

use std::sync::{Arc, OnceLock};

use super::error::MAX_OBJECTIVES;
use super::{
    Assignment, BuildError, Domain, Encoding, Expr, Flat, Handle, Lit, Model, Node, Number, Op,
    Place, Problem, Relation, Role, Sense, Unknown, Values,
};

/// The values that a variable can take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// 0 or 1.
    Binary,
    /// Those of a domain. Without an encoding it gets the one that suits its uses.
    Finite(Domain, Option<Encoding>),
    /// The whole numbers between two bounds, either of which may be missing. Without both, it can stand
    /// only where a [`Real`](Self::Real) can, and in strict comparisons.
    Integer(Option<Number>, Option<Number>),
    /// Any number between two bounds, either of which may be missing. It can stand in sums, in `<=`, `>=` and
    /// `=` that are not negated, in `min`, `max` and `if`, and in products with variables of finitely many values.
    Real(Option<Number>, Option<Number>),
}

/// A constraint on its way to [`Problem::require`].
#[derive(Clone, Debug)]
pub struct Rule {
    pub(crate) expr: Expr,
    /// Present for a row.
    pub(crate) comparison: Option<(Relation, Number)>,
    label: Option<String>,
    pub(crate) weight: Option<Number>,
}

impl Rule {
    /// That a condition holds.
    pub fn new(condition: impl Into<Expr>) -> Self {
        Self { expr: condition.into(), comparison: None, label: None, weight: None }
    }

    /// That `left_side relation right_side`. It is always one of [`Problem::constraints`], where a
    /// condition may become several.
    pub fn row(
        left_side: impl Into<Expr>,
        relation: Relation,
        right_side: impl Into<Number>,
    ) -> Self {
        Self { comparison: Some((relation, right_side.into())), ..Self::new(left_side) }
    }

    /// Names the constraint, for messages.
    #[must_use]
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Makes the constraint soft: it may be violated, at this cost.
    #[must_use]
    pub fn soft(self, weight: impl Into<Number>) -> Self {
        Self { weight: Some(weight.into()), ..self }
    }

    /// The literals that are all true just where it holds, if it only gives a variable of the problem a value.
    pub(crate) fn as_literals(&self, problem: &Flat) -> Option<Vec<Lit>> {
        let (variable, value) = match (&self.comparison, self.expr.as_node()) {
            (Some((Relation::Equal, value)), None) => (&self.expr, value.clone()),
            (None, None) => (&self.expr, Number::ONE),
            (None, Some(Node { op: Op::Not, operands, .. })) => (&operands[0], Number::ZERO),
            _ => return None,
        };
        let unknown = problem.unknown_for(&variable.0).filter(|_| self.weight.is_none())?;
        (self.comparison.is_some() || matches!(unknown, Unknown::Bit(_))).then_some(())?;
        problem.lits_for_number(unknown, &value)
    }

    pub(crate) fn with_expr(&self, expr: Expr) -> Self {
        Self { expr, ..self.clone() }
    }

    pub(crate) fn holds_at(&self, problem: &Flat, point: &Assignment) -> bool {
        problem.value_of_expr(&self.expr, point).is_some_and(|value| match &self.comparison {
            Some((relation, right_side)) => relation.holds(&value, right_side),
            None => value == Number::ONE,
        })
    }
}

impl Problem {
    /// Adds a variable, whose name must be new.
    pub fn declare(&mut self, name: &str, kind: Kind) -> Result<Expr, BuildError> {
        let base = &self.base;
        if self.model.names.find(name).is_some()
            || base.find_variable(name).is_some()
            || base.find_integer(name).is_some()
        {
            return Err(BuildError::NameTaken);
        }
        let values = match kind {
            Kind::Binary => Values::binary(),
            Kind::Finite(domain, encoding) => {
                domain.check()?;
                Values { encoding, ..Values::finite(domain) }
            }
            Kind::Integer(lower, upper) => {
                Values { bounds: [lower, upper], is_integer: true, ..Values::default() }
            }
            Kind::Real(lower, upper) => Values { bounds: [lower, upper], ..Values::default() },
        };
        Ok(self.edit().declare(name, values, 0))
    }

    /// The variable of this name, however it was made or read. A member of a set counts as its place.
    pub fn find(&self, name: &str) -> Option<Expr> {
        let declared = self.model.names.find(name).map(|var| Expr::variable(var.index()));
        declared.or_else(|| self.base.find_unknown(name).map(|unknown| Expr(Handle::Base(unknown))))
    }

    /// Adds a constraint over this problem's variables.
    pub fn require(&mut self, rule: Rule) -> Result<(), BuildError> {
        let Rule { expr, comparison, label, weight } = rule;
        if weight.as_ref().is_some_and(Number::is_negative) {
            return Err(BuildError::NegativeWeight);
        }
        let (expr, role) = match (comparison, expr.as_node().map(|node| (&node.op, &node.operands)))
        {
            (Some((relation, right_side)), _) => (expr, Role::Row(relation, right_side, weight)),
            (None, Some((&Op::Compare(relation), operands))) if weight.is_none() => {
                (operands[0].clone(), Role::Comparison(relation))
            }
            (None, _) => (expr, Role::Condition(weight)),
        };
        self.state(expr, role, label.as_deref());
        Ok(())
    }

    /// Sets the objective, in place of any earlier ones. The label is for plots.
    pub fn optimize(
        &mut self,
        sense: Sense,
        objective: impl Into<Expr>,
        label: Option<&str>,
    ) -> Result<(), BuildError> {
        if !self.base.objectives().is_empty() {
            Arc::make_mut(&mut self.base).clear_objectives();
        }
        let (lowered, model) = (self.lowered_statements(), self.edit());
        model.matrix.goals.clear();
        let is_objective = |role: &Role| matches!(role, Role::Objective(_));
        for mut old in model.statements.split_off(lowered) {
            // A text's objective stays as a definition, so that its integers keep their encodings.
            if is_objective(&old.role) && old.line > 0 {
                (old.role, old.label) = (Role::Definition, None);
            }
            model.statements.extend((!is_objective(&old.role)).then_some(old));
        }
        self.then_optimize(sense, objective, label)
    }

    /// Adds an objective, of lower priority than those before it.
    pub fn then_optimize(
        &mut self,
        sense: Sense,
        objective: impl Into<Expr>,
        label: Option<&str>,
    ) -> Result<(), BuildError> {
        if self.objective_senses().count() == MAX_OBJECTIVES {
            return Err(BuildError::TooManyObjectives);
        }
        self.state(objective.into(), Role::Objective(sense), label);
        Ok(())
    }

    /// Has [`Self::shown`] give the value of an expression under this name.
    pub fn show(&mut self, name: &str, expr: impl Into<Expr>) {
        self.state(expr.into(), Role::Shown(None), Some(name));
    }

    /// Of each objective, in order, without lowering.
    pub(crate) fn objective_senses(&self) -> impl Iterator<Item = Sense> {
        let goals = self.model.matrix.goals.iter().filter(|_| self.base.origin.is_none());
        let said = self.model.statements[self.lowered_statements()..].iter();
        let said =
            said.filter_map(
                |one| if let Role::Objective(sense) = one.role { Some(sense) } else { None },
            );
        let lowered = self.base.objectives().iter().map(|one| one.sense());
        lowered.chain(goals.map(|goal| goal.sense)).chain(said)
    }

    /// Whether the base has all of the model.
    pub(crate) fn is_lowered(&self) -> bool {
        let variables = self.base.origin.as_ref().map_or(0, |origin| origin.images.len());
        let Model { matrix, statements, .. } = &*self.model;
        (self.model.variables.len(), statements.len()) == (variables, self.lowered_statements())
            && (self.base.origin.is_some() || matrix.rows.is_empty() && matrix.goals.is_empty())
    }

    fn lowered_statements(&self) -> usize {
        self.base.origin.as_ref().map_or(0, |origin| origin.statements.len())
    }

    fn state(&mut self, expr: Expr, role: Role, label: Option<&str>) {
        self.edit().state(expr, role, Place { label, line: 0 }, 0);
    }

    pub(crate) fn edit(&mut self) -> &mut Model {
        // First, since the view shares the model, which would then be copied.
        self.view = OnceLock::new();
        Arc::make_mut(&mut self.model)
    }
}
