//! Lowers the graph node by node, operands first, and keeps what is shared from being copied without end.

use super::formula::Formula;
use super::state::Lowering;
use super::tabulation::condition_of;
use super::value::{Factored, Hazard, Slot, Value};
use crate::problem::{Fallible, Number, Op, Operand};

/// A formula is written into those that use it, which makes the strongest rows. Past this depth it gets
/// a variable of its own instead...
const MAX_DEPTH: u32 = 100;
/// ...and past this one if it has several uses, each of which would write it out again.
const MAX_DEPTH_OF_SHARED: u32 = 8;
/// In a text, a running total that is used at each of this many steps gets an integer of its own.
const MAX_CHAIN_OF_SUMS: u32 = 256;

impl Lowering<'_> {
    pub(super) fn lower_step(&mut self, step: usize) -> Fallible<()> {
        let (node, pending) = (self.tape.node(step), self.hazards.len());
        self.site = (node.site.offset, node.site.context.as_deref().unwrap_or_default());
        (self.formula_depth, self.sum_depth) = (0, 0);
        let value = self.node(step)?;
        let shape = self.shapes.latest.take();
        let (value, depth) = self.cut_short(value, self.slots.uses(step) > 1)?;
        // What nothing uses is a named expression. Its hazards count at once.
        let (hazards, size) = match self.slots.uses(step) {
            0 => (Vec::new(), 0),
            _ => (self.hazards.split_off(pending), value.size()),
        };
        self.held += size;
        self.slots.push(Slot { value, shape, hazards, depth, size: size as u32 });
        self.spend(1)
    }

    /// Gives a value a name in bits where its chain has grown too long. Returns the depth that is left.
    fn cut_short(&mut self, value: Value, is_shared: bool) -> Fallible<(Value, u32)> {
        let (depth, most) =
            (self.formula_depth + 1, if is_shared { MAX_DEPTH_OF_SHARED } else { MAX_DEPTH });
        Ok(match value {
            Value::Formula(Formula::Literal(_)) => (value, 0),
            Value::Formula(formula) if depth > most => {
                (Value::Formula(Formula::Literal(self.literal(formula))), 0)
            }
            Value::Formula(_) => (value, depth),
            Value::Sum(sum)
                if is_shared && self.sum_depth >= MAX_CHAIN_OF_SUMS && !self.meter.is_off =>
            {
                (self.integer_for_greatest(vec![sum.merged()])?, 0)
            }
            Value::Sum(_) | Value::Mixed(_) => (value, self.sum_depth + u32::from(is_shared)),
            _ => (value, 0),
        })
    }

    /// An operand's value. Its hazards join [`Self::hazards`].
    pub(super) fn take(&mut self, operand: Operand<'_>) -> Fallible<Value> {
        match self.take_as_it_is(operand)? {
            Value::Cases(cases) => Ok(condition_of(&self.flat, cases).into()),
            value => self.check_denominator(&value).map(|()| value),
        }
    }

    pub(super) fn take_as_it_is(&mut self, operand: Operand<'_>) -> Fallible<Value> {
        let step = match operand {
            Operand::Leaf(leaf) => return self.value_of(leaf),
            Operand::Step(step) => step,
        };
        let Slot { value, hazards, depth, size, .. } = self.slots.take(step);
        match self.slots.uses(step) {
            0 => self.held -= size as usize,
            _ => self.spend(size as usize + hazards.len())?,
        }
        let deepest = if matches!(value, Value::Sum(_) | Value::Mixed(_)) {
            &mut self.sum_depth
        } else {
            &mut self.formula_depth
        };
        *deepest = depth.max(*deepest);
        self.hazards.extend(hazards);
        Ok(value)
    }

    pub(super) fn take_condition(&mut self, operand: Operand<'_>) -> Fallible<Formula> {
        self.take(operand).and_then(|value| self.condition(value))
    }

    /// Lets go of operands that can no longer matter, and of their hazards.
    pub(super) fn skip<'o>(
        &mut self,
        mut operands: impl Iterator<Item = Operand<'o>>,
    ) -> Fallible<()> {
        let pending = self.hazards.len();
        operands.try_for_each(|operand| self.take_as_it_is(operand).map(drop))?;
        self.hazards.truncate(pending);
        Ok(())
    }

    fn node(&mut self, step: usize) -> Fallible<Value> {
        let (node, operands) = (self.tape.node(step), self.tape.operands(step));
        let shapes = self.shapes_under(step);
        match &node.op {
            Op::Sum(_) if !shapes.is_empty() => {
                let values =
                    operands.map(|operand| self.take_as_it_is(operand)).collect::<Fallible<_>>()?;
                return self.shaped(&node.op, values, shapes);
            }
            Op::Sum(weights) => return self.weighted_sum(operands.zip(weights)),
            Op::All | Op::Any => {
                return self.junction(matches!(node.op, Op::All), !node.is_fold, operands);
            }
            Op::If => return self.conditional(operands),
            Op::Element { keys, is_complete } => return self.element(keys, *is_complete, operands),
            Op::Test(keys) => return self.test(keys, operands),
            Op::Tour(arcs) => return self.tour(step, arcs, operands),
            _ => {}
        }
        let values: Vec<_> = operands.map(|operand| self.take(operand)).collect::<Fallible<_>>()?;
        if !shapes.is_empty() || self.starts_shape(step, &values) {
            return self.shaped(&node.op, values, shapes);
        }
        let mut values = values.into_iter();
        let mut next = || values.next().expect("the node has this operand");
        Ok(match node.op {
            Op::Product | Op::Binary(_) => self.arithmetic(&node.op, values.collect())?,
            Op::Ratio => {
                let factors = vec![self.polynomial(next())?, self.polynomial(next())?];
                Value::Product(Box::new(Factored {
                    offset: Number::ZERO,
                    scale: Number::ONE,
                    factors,
                }))
            }
            Op::SignOfDivisor => self.sign_of_divisor(next())?,
            Op::Max => self.extreme(values.collect(), Number::ONE)?,
            Op::Min => self.extreme(values.collect(), -Number::ONE)?,
            Op::Undefined(ref message) => {
                let failure = self.fail::<()>(message).expect_err("it fails");
                self.hazards.push(Hazard { pins: Vec::new(), failure, guards: Vec::new() });
                Value::Number(Number::ZERO)
            }
            Op::Compare(relation) => self.relate(next(), relation, false)?.into(),
            Op::Within(first, last) => self.within(next(), first, last)?.into(),
            Op::Truth => self.condition(next())?.into(),
            Op::Not => self.condition(next())?.negation().into(),
            Op::Xor => self.differ([next(), next()])?.into(),
            Op::AllDifferent => self.all_different(values.collect())?.into(),
            Op::Sum(_)
            | Op::All
            | Op::Any
            | Op::If
            | Op::Element { .. }
            | Op::Test(_)
            | Op::Tour(_) => {
                unreachable!("these take their own operands")
            }
        })
    }
}
