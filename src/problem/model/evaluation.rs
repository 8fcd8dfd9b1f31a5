//! The value of an expression at a point, straight from the graph. It knows nothing of bits or rows,
//! so it can check what lowering and the engines have made of a model.

use hashbrown::HashSet;

use super::{Expr, Handle, Op, Operand, Tape, nodes_of};
use crate::problem::Number;

impl Tape {
    /// `None` stands for no value, as after a division by 0.
    #[inline]
    pub(crate) fn value_of_step(
        &self,
        step: usize,
        operand: impl Fn(Operand<'_>) -> Option<Number>,
    ) -> Option<Number> {
        apply(&self.node(step).op, self.operands(step).map(operand))
    }

    /// The value of `root`, where `variable` gives those of the variables.
    pub(super) fn evaluate(
        &self,
        root: Operand<'_>,
        variable: &dyn Fn(&Handle) -> Option<Number>,
    ) -> Option<Number> {
        let mut steps = Vec::with_capacity(self.len());
        for step in 0..self.len() {
            steps.push(self.value_of_step(step, |operand| operand.value(&steps, variable)));
        }
        root.value(&steps, variable)
    }
}

impl Expr {
    pub(crate) fn at(&self, variable: &dyn Fn(&Handle) -> Option<Number>) -> Option<Number> {
        let mut tape = Tape::default();
        let step = tape.push(self);
        tape.evaluate(Operand::of(self, step), variable)
    }
}

impl Operand<'_> {
    #[inline]
    pub(crate) fn value(
        self,
        steps: &[Option<Number>],
        variable: impl Fn(&Handle) -> Option<Number>,
    ) -> Option<Number> {
        match self {
            Self::Step(step) => steps[step].clone(),
            Self::Leaf(Handle::Number(number)) => Some(number.clone()),
            Self::Leaf(Handle::Literals(literals)) => {
                let holds = literals.holds(|index| truth(variable(&Handle::Variable(index))));
                holds.map(|holds| u8::from(holds).into())
            }
            Self::Leaf(leaf) => variable(leaf),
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
        Op::Tour(arcs) => is_tour(arcs, &operands.map(truth).collect::<Option<Vec<_>>>()?),
    };
    Some(u8::from(holds).into())
}

fn is_tour(arcs: &[[u32; 2]], is_taken: &[bool]) -> bool {
    let taken = || arcs.iter().zip(is_taken).filter(|arc| *arc.1).map(|arc| arc.0);
    let mut next = vec![None; nodes_of(arcs)];
    taken().for_each(|&[from, to]| next[from as usize] = Some(to as usize));
    // Each arc is used up as it is passed, so a subtour ends the walk early.
    let end = (0..next.len()).try_fold(0, |node, _| next[node].take());
    end == Some(0) && taken().count() == next.len()
}
