//! The value of an expression at a point, straight from the graph. This shares nothing with lowering,
//! so it can check what lowering and the engines have made of a model.

use hashbrown::HashSet;

use super::{Expr, Handle, Op, Operand, Tape};
use crate::problem::Number;

/// The values of a tape's steps at one point. `None` stands for no value, as after a division by 0.
pub(crate) struct Evaluated<'a> {
    steps: Vec<Option<Number>>,
    variable: &'a dyn Fn(&Handle) -> Option<Number>,
}

impl Tape {
    pub(crate) fn evaluate<'a>(
        &self,
        variable: &'a dyn Fn(&Handle) -> Option<Number>,
    ) -> Evaluated<'a> {
        let mut values = Evaluated { steps: Vec::with_capacity(self.len()), variable };
        for step in 0..self.len() {
            let operands = self.operands(step).map(|operand| values.of(operand));
            let value = apply(&self.node(step).op, operands);
            values.steps.push(value);
        }
        values
    }
}

impl Expr {
    /// Its value, where `variable` gives those of the variables.
    pub(crate) fn at(&self, variable: &dyn Fn(&Handle) -> Option<Number>) -> Option<Number> {
        let mut tape = Tape::default();
        let step = tape.push(self);
        tape.evaluate(variable).of(Operand::of(self, step))
    }
}

impl Evaluated<'_> {
    #[inline]
    pub(crate) fn of(&self, operand: Operand<'_>) -> Option<Number> {
        match operand {
            Operand::Step(step) => self.steps[step].clone(),
            Operand::Leaf(Handle::Number(number)) => Some(number.clone()),
            Operand::Leaf(Handle::Literals(literals)) => {
                let holds =
                    literals.holds(|index| truth((self.variable)(&Handle::Variable(index))));
                holds.map(|holds| u8::from(holds).into())
            }
            Operand::Leaf(variable) => (self.variable)(variable),
        }
    }
}

fn truth(value: Option<Number>) -> Option<bool> {
    value?.to_i64().filter(|bit| matches!(bit, 0 | 1)).map(|bit| bit == 1)
}

fn apply(op: &Op, mut operands: impl ExactSizeIterator<Item = Option<Number>>) -> Option<Number> {
    let holds = match op {
        Op::Sum(weights) => {
            return operands.zip(weights).try_fold(Number::ZERO, |sum, (value, weight)| {
                value.map(|value| if value.is_zero() { sum } else { sum + &value * weight })
            });
        }
        Op::Product => {
            return Some(Number::product(operands.collect::<Option<Vec<_>>>()?.into_iter()));
        }
        Op::Binary(operator) => return operator.on(&operands.next()??, &operands.next()??).ok(),
        Op::Ratio => return operands.next()??.checked_div(&operands.next()??),
        Op::SignOfDivisor => {
            return operands.next()?.and_then(|value| value.abs().checked_div(&value));
        }
        Op::Max => return operands.collect::<Option<Vec<_>>>()?.into_iter().max(),
        Op::Min => return operands.min()?,
        Op::If => {
            while operands.len() > 1 {
                let (condition, value) = (truth(operands.next()?)?, operands.next()?);
                if condition {
                    return value;
                }
            }
            return operands.next()?;
        }
        Op::Element { keys, .. } | Op::Test(keys) => {
            let place = keys.binary_search(&operands.next()??).ok()?;
            return operands.nth(place)?;
        }
        Op::Undefined(_) => return None,
        Op::Compare(relation) => relation.holds(&operands.next()??, &Number::ZERO),
        Op::Within(first, last) => {
            operands.next()??.to_i64().is_some_and(|value| (*first..=*last).contains(&value))
        }
        Op::Truth => truth(operands.next()?)?,
        Op::Not => !truth(operands.next()?)?,
        Op::Xor => truth(operands.next()?)? != truth(operands.next()?)?,
        Op::All | Op::Any => {
            // The first operand that decides it guards the later ones, which need have no value.
            let neutral = Some(matches!(op, Op::All));
            operands.map(truth).find(|part| *part != neutral).unwrap_or(neutral)?
        }
        Op::AllDifferent => {
            let count = operands.len();
            operands.collect::<Option<HashSet<_>>>()?.len() == count
        }
    };
    Some(u8::from(holds).into())
}
