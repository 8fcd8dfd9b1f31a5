//! Turns each statement into rows, an objective, or something to show.

use super::state::Lowering;
use super::value::Value;
use crate::problem::{
    Claim, Expression, Fallible, Heading, Number, Objective, Op, Operand, Place, Role, Statement,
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
        self.refuse_hazards()?;
        self.spend(1)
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
                let (left_side, Place { label, line }) = (self.expression(value)?, self.place);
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
                let expression = match value {
                    Value::Product(parts) if is_ratio => {
                        let [above, below] =
                            parts.factors.try_into().expect("a ratio has two parts");
                        Expression::ratio(above.into(), below.into())
                    }
                    value => self.expression(value)?,
                };
                let objective = Objective::new(sense, expression.clone());
                let added = self.flat.add_objective_unchecked(
                    label.into_iter().fold(objective, Objective::labelled),
                );
                added.or_else(|error| self.fail(error.to_string()))?;
                return Ok(Claim::Equals(Box::new(expression)));
            }
            Role::Shown(names) => {
                self.held += 4 + value.size();
                let expression = self.expression(value)?;
                let name = label.unwrap_or_default().to_owned();
                self.flat.show(name, expression.clone(), names.as_deref().cloned());
                return Ok(Claim::Equals(Box::new(expression)));
            }
            Role::Definition => {}
        }
        Ok(if is_soft { Claim::Soft(self.flat.constraints().len() - 1) } else { Claim::Nothing })
    }
}
