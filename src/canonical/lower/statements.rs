//! Turns each statement into rows, an objective, or something to show.

use super::state::Lowering;
use super::value::Value;
use crate::problem::{
    Claim, Expression, Fallible, Heading, MixedSum, Number, NumericPart, NumericTerms, Objective,
    Op, Operand, Place, Role, Statement,
};

impl<'a> Lowering<'a> {
    /// `step` is that of its expression.
    pub(super) fn statement(
        &mut self,
        statement: &'a Statement,
        step: Option<u32>,
    ) -> Fallible<()> {
        self.declare_until(statement.declared as usize)?;
        (self.place, self.meter.is_off) = (statement.place(), statement.line == 0);
        let end = step.map_or(0, |step| step as usize + 1);
        let ratio = statement.expr.as_node().filter(|node| matches!(node.op, Op::Ratio));
        (self.slots.next()..end).try_for_each(|step| self.lower_step(step))?;
        self.site = (statement.offset, "");
        let claim = match &statement.role {
            Role::Definition => Claim::Nothing,
            role => {
                let value = self.take(Operand::of(&statement.expr, step))?;
                self.apply_role(role, statement.label.as_deref(), value, ratio.is_some())?
            }
        };
        self.origin.statements.push((step, claim));
        self.refusal.take().map_or(Ok(()), Err)?;
        self.refuse_hazards()?;
        self.spend(1)
    }

    fn parts_of(&mut self, value: Value) -> Fallible<(Expression, NumericTerms)> {
        let Value::Mixed(sum) = value else { return Ok((self.expression(value)?, Vec::new())) };
        let MixedSum { bits, numeric } = sum.merged();
        Ok((self.expression(Value::Sum(bits))?, numeric))
    }

    fn apply_role(
        &mut self,
        role: &Role,
        label: Option<&str>,
        value: Value,
        is_ratio: bool,
    ) -> Fallible<Claim> {
        let mut is_soft = false;
        match role {
            Role::Condition(weight) => {
                let formula = self.condition(value)?;
                self.require(formula, weight.clone());
                is_soft = weight.is_some();
            }
            &Role::Comparison(relation) => {
                let formula = self.relate(value, relation, true)?;
                self.require(formula, None);
            }
            Role::Row(relation, right_side, weight) => {
                if let Value::Mixed(sum) = &value {
                    self.check_closed(sum, *relation)?;
                }
                let ((left_side, terms), Place { label, line }) =
                    (self.parts_of(value)?, self.place);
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
                let (expression, terms) = match value {
                    Value::Product(parts) if is_ratio => {
                        let [above, below] =
                            parts.factors.try_into().expect("a ratio has two parts");
                        (Expression::ratio(above.into(), below.into()), Vec::new())
                    }
                    value => self.parts_of(value)?,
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
                self.held += 4 + value.size();
                let expression = self.parts_of(value)?;
                let name = label.unwrap_or_default().to_owned();
                self.flat.show(name, expression.clone(), names.as_deref().cloned());
                return Ok(Claim::Equals(Box::new(expression)));
            }
            Role::Definition => {}
        }
        Ok(if is_soft { Claim::Soft(self.flat.constraints().len() - 1) } else { Claim::Nothing })
    }
}
