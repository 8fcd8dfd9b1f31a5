//! Turns each statement into rows, an objective, or something to show.

use std::sync::Arc;

use super::state::Lowering;
use super::value::Value;
use crate::problem::{
    Circuit, Claim, Expression, Fallible, Flat, Heading, MixedSum, Number, NumericPart,
    NumericTerms, Objective, Op, Operand, Place, Relation, Role, Statement,
};

/// What a statement's expression comes to.
struct Whole {
    value: Value,
    circuit: Option<Arc<Circuit>>,
    /// It stands in for the value.
    deferred: Option<Expression>,
}

impl<'a> Lowering<'a> {
    /// `step` is that of its expression.
    pub(super) fn statement(
        &mut self,
        statement: &'a Statement,
        step: Option<u32>,
    ) -> Fallible<()> {
        self.declare_until(statement.declared as usize)?;
        (self.place, self.meter.is_off) = (statement.place(), statement.line == 0);
        self.required = step.filter(|_| matches!(statement.role, Role::Condition(None)));
        let end = step.map_or(0, |step| step as usize + 1);
        let ratio = statement.expr.as_node().filter(|node| matches!(node.op, Op::Ratio));
        (self.slots.next()..end).try_for_each(|step| self.lower_step(step))?;
        self.site = (statement.offset, "");
        let claim = match &statement.role {
            Role::Definition => Claim::Nothing,
            role => {
                let operand = Operand::of(&statement.expr, step);
                let (shape, value) = (self.shape_of(operand), self.take(operand)?);
                let (circuit, deferred) =
                    shape.map(|shape| self.circuit_of(&value, shape)).transpose()?.unzip();
                let whole = Whole { value, circuit, deferred: deferred.flatten() };
                self.apply_role(role, statement.label.as_deref(), whole, ratio.is_some())?
            }
        };
        self.origin.statements.push((step, claim));
        self.refusal.take().map_or(Ok(()), Err)?;
        self.refuse_hazards()?;
        self.spend(1)
    }

    fn parts_of(&mut self, whole: Whole) -> Fallible<(Expression, NumericTerms)> {
        let sum = match (whole.deferred, whole.value) {
            (Some(expression), _) => return Ok((expression, Vec::new())),
            (_, Value::Mixed(sum)) => sum,
            (_, value) => {
                return Ok((self.expression(value)?.with_shape(whole.circuit), Vec::new()));
            }
        };
        let MixedSum { bits, numeric } = sum.merged();
        Ok((self.expression(Value::Sum(bits))?, numeric))
    }

    fn require_comparison(&mut self, whole: Whole, relation: Relation) -> Fallible<()> {
        if let Some(expression) = whole.deferred {
            self.require_expression(expression, relation, Number::ZERO);
            return Ok(());
        }
        let sizes = |flat: &Flat| (flat.constraints().len(), flat.variables().len());
        let (rows, variables) = sizes(&self.flat);
        let formula = self.relate(whole.value, relation, true)?;
        self.require(formula, None);
        // An equation may have become two halves, or logic on its cases.
        if sizes(&self.flat) == (rows + 1, variables)
            && self.flat.constraint(rows).relation() == relation
        {
            whole.circuit.into_iter().for_each(|circuit| self.flat.shape_last_row(circuit));
        }
        Ok(())
    }

    fn apply_role(
        &mut self,
        role: &Role,
        label: Option<&str>,
        whole: Whole,
        is_ratio: bool,
    ) -> Fallible<Claim> {
        let mut is_soft = false;
        match role {
            Role::Condition(weight) => {
                let formula = self.condition(whole.value)?;
                self.require(formula, weight.clone());
                is_soft = weight.is_some();
            }
            &Role::Comparison(relation) => {
                self.require_comparison(whole, relation)?;
            }
            Role::Row(relation, right_side, weight) => {
                if let Value::Mixed(sum) = &whole.value {
                    self.check_closed(sum, *relation)?;
                }
                let ((left_side, terms), Place { label, line }) =
                    (self.parts_of(whole)?, self.place);
                self.flat.push_numeric_part(NumericPart { terms, condition: None });
                self.flat.push_left_side(left_side);
                let (relation, right_side) = (*relation, Number::clone(right_side));
                self.flat.close_constraint(Heading {
                    relation,
                    right_side,
                    label,
                    weight: weight.clone(),
                    line,
                });
                is_soft = weight.is_some();
            }
            &Role::Objective(sense) => {
                let (expression, terms) = match whole.value {
                    Value::Product(parts) if is_ratio => {
                        let [above, below] =
                            parts.factors.try_into().expect("a ratio has two parts");
                        (Expression::ratio(above.into(), below.into()), Vec::new())
                    }
                    _ => self.parts_of(whole)?,
                };
                let objective =
                    Objective::new(sense, expression.clone()).with_numeric(terms.clone());
                let added = self.flat.add_objective_unchecked(
                    label.into_iter().fold(objective, Objective::labelled),
                );
                added.or_else(|error| self.fail(error.to_string()))?;
                return Ok(Claim::Equals(Box::new((expression, terms))));
            }
            Role::Shown(names) => {
                self.held += 4 + whole.value.size();
                let expression = self.parts_of(Whole { circuit: None, ..whole })?;
                let name = label.unwrap_or_default().to_owned();
                self.flat.show(name, expression.clone(), names.as_deref().cloned());
                return Ok(Claim::Equals(Box::new(expression)));
            }
            Role::Definition => {}
        }
        Ok(if is_soft { Claim::Soft(self.flat.constraints().len() - 1) } else { Claim::Nothing })
    }
}
