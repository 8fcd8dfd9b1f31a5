//! Which values an expression may take, by interval arithmetic. The answer may have too many, and never
//! too few. A reader needs this to look `cost[n + 1]` up before `n` has any bits.

use std::collections::BTreeSet;

use super::{Expr, Handle, Model, Op, Operand, Tape};
use crate::problem::{Domain, Number, Operator};

/// The most cases for which anything is written out one by one.
pub(crate) const MAX_TABULATED: usize = 65_536;
/// With up to this many values, it does not pay to look for the exact ones.
const FEW_VALUES: usize = 16;
/// A larger expression is not evaluated at each point of its variables.
const MAX_EVALUATED_NODES: usize = 256;

/// The values `least`, `least + step` and so on up to `most`. A constant has the step 0.
#[derive(Clone)]
struct Spread {
    least: Number,
    most: Number,
    step: Number,
}

impl Spread {
    fn constant(value: Number) -> Self {
        Self { least: value.clone(), most: value, step: Number::ZERO }
    }

    fn whole(least: Number, most: Number) -> Self {
        Self { least, most, step: Number::ONE }
    }

    fn plus(self, other: Self) -> Self {
        let step = self.step.gcd(&other.step);
        Self { least: self.least + other.least, most: self.most + other.most, step }
    }

    fn times(&self, other: &Self) -> Self {
        let mut corners = [&self.least, &self.most].map(|a| [a * &other.least, a * &other.most]);
        let corners = corners.as_flattened_mut();
        corners.sort_unstable();
        let step = (&self.least * &other.step).gcd(&(&other.least * &self.step));
        let step = step.gcd(&(&self.step * &other.step));
        Self { least: corners[0].clone(), most: corners[3].clone(), step }
    }

    /// For what is one of the two, with ends that `ends` choose.
    fn either(self, other: Self, ends: [fn(Number, Number) -> Number; 2]) -> Self {
        let step = self.step.gcd(&other.step).gcd(&(&self.least - &other.least));
        Self { least: ends[0](self.least, other.least), most: ends[1](self.most, other.most), step }
    }

    fn domain(self) -> Domain {
        let step = if self.step.is_zero() { Number::ONE } else { self.step };
        Domain::in_steps(self.least, &self.most, step)
    }
}

/// Remembers each node's spread, so that a chain of look-ups takes linear time.
#[derive(Default)]
pub(crate) struct Spreads {
    tape: Tape,
    /// By step. `None` where nothing is known.
    known: Vec<Option<Spread>>,
}

impl Spreads {
    /// In order, all values that it has, and perhaps others. `None` if those are too many.
    pub(crate) fn values(&mut self, model: &Model, expr: &Expr) -> Option<Vec<Number>> {
        let domain = match &expr.0 {
            &Handle::Variable(index) => model.variables[index as usize].domain.clone(),
            _ => None,
        };
        let domain = domain.or_else(|| self.spread(model, expr).map(Spread::domain));
        let size = domain.as_ref().map_or(usize::MAX, Domain::size);
        let exact =
            (size > FEW_VALUES).then(|| exact_values(model, expr, size.min(MAX_TABULATED + 1)));
        exact.flatten().or_else(|| {
            let domain = domain.filter(|_| size <= MAX_TABULATED)?;
            Some((0..size).map(|place| domain.number(&place.into())).collect())
        })
    }

    fn spread(&mut self, model: &Model, expr: &Expr) -> Option<Spread> {
        let root = self.tape.push(expr);
        while self.known.len() < self.tape.len() {
            self.known.push(self.of_step(model, self.known.len()));
        }
        self.of_operand(model, Operand::of(expr, root))
    }

    fn of_operand(&self, model: &Model, operand: Operand<'_>) -> Option<Spread> {
        match operand {
            Operand::Step(step) => self.known[step].clone(),
            Operand::Leaf(Handle::Number(number)) => Some(Spread::constant(number.clone())),
            Operand::Leaf(&Handle::Variable(index)) => {
                let variable = &model.variables[index as usize];
                let [least, most] = variable.bounds.clone();
                match &variable.domain {
                    Some(domain) => {
                        Some(Spread { least: least?, most: most?, step: domain.spacing() })
                    }
                    None => variable.is_integer.then_some(Spread::whole(least?, most?)),
                }
            }
            Operand::Leaf(Handle::Literals(_)) => Some(Spread::whole(Number::ZERO, Number::ONE)),
            Operand::Leaf(_) => None,
        }
    }

    fn of_step(&self, model: &Model, step: usize) -> Option<Spread> {
        let (op, count) = (&self.tape.node(step).op, self.tape.operands(step).len());
        let is_result = |&(place, operand): &(usize, Operand<'_>)| match (op, operand) {
            (Op::If | Op::Element { .. }, Operand::Step(step))
                if matches!(self.tape.node(step).op, Op::Undefined(_)) =>
            {
                false
            }
            (Op::If, _) => place % 2 == 1 || place + 1 == count,
            (Op::Element { .. }, _) => place > 0,
            _ => !op.is_condition(),
        };
        let results = self.tape.operands(step).enumerate().filter(is_result);
        let parts = results.map(|(_, operand)| self.of_operand(model, operand));
        let mut parts = parts.collect::<Option<Vec<_>>>()?.into_iter();
        match op {
            Op::Sum(weights) => {
                let terms = parts.zip(weights).map(|(x, a)| x.times(&Spread::constant(a.clone())));
                Some(terms.fold(Spread::constant(Number::ZERO), Spread::plus))
            }
            Op::Product => parts.reduce(|a, b| a.times(&b)),
            Op::Max => parts.reduce(|a, b| a.either(b, [Number::max; 2])),
            Op::Min => parts.reduce(|a, b| a.either(b, [Number::min; 2])),
            Op::If | Op::Element { .. } => {
                parts.reduce(|a, b| a.either(b, [Number::min, Number::max]))
            }
            Op::Binary(operator) => of_binary(parts.next()?, *operator, parts.next()?),
            _ => op.is_condition().then(|| Spread::whole(Number::ZERO, Number::ONE)),
        }
    }
}

fn of_binary(left: Spread, operator: Operator, right: Spread) -> Option<Spread> {
    let size = |spread: &Spread| spread.least.abs().max(spread.most.abs());
    let common = || left.least.gcd(&left.step).gcd(&right.least).gcd(&right.step);
    match operator {
        Operator::Mod => {
            let (least, most) =
                (right.least.clone().min(0.into()), right.most.clone().max(0.into()));
            Some(Spread { least, most, step: common() })
        }
        Operator::Div if right.least != right.most => {
            // A divisor that is not 0 is at least the common step in size.
            let most = size(&left).checked_div(&common())?.rounded_up();
            Some(Spread::whole(-&most, most))
        }
        Operator::Div | Operator::Divide if right.least == right.most => {
            let exact = left.times(&Spread::constant(Number::ONE.checked_div(&right.least)?));
            let floor = Spread::whole(exact.least.rounded_down(), exact.most.rounded_down());
            Some(if operator == Operator::Div { floor } else { exact })
        }
        Operator::Power if right.least == right.most => {
            let exponent = right.least.to_i64().filter(|exponent| (0..=64).contains(exponent))?;
            Some((0..exponent).fold(Spread::constant(Number::ONE), |power, _| power.times(&left)))
        }
        _ => None,
    }
}

/// By trying each point of its variables, if those are fewer than `limit`.
fn exact_values(model: &Model, expr: &Expr, limit: usize) -> Option<Vec<Number>> {
    let mut tape = Tape::default();
    let root = Operand::Step(tape.push_at_most(expr, MAX_EVALUATED_NODES)?? as usize);
    let index =
        |leaf: &Handle| if let &Handle::Variable(index) = leaf { Some(index) } else { None };
    let bit = Domain::range(0, 1);
    // Each variable, its domain, and the number of points of those before it.
    let (mut scope, mut points) = (Vec::new(), 1usize);
    let in_literals = tape
        .leaves()
        .flat_map(|leaf| if let Handle::Literals(own) = leaf { own.lits() } else { &[] });
    let indices =
        tape.leaves().filter_map(index).chain(in_literals.map(|lit| lit.var().index() as u32));
    for index in indices.collect::<BTreeSet<_>>() {
        let variable = &model.variables[index as usize];
        let domain = variable.domain.as_ref().or(variable.is_binary.then_some(&bit))?;
        scope.push((index, domain, points));
        points = points.checked_mul(domain.size()).filter(|&points| points < limit)?;
    }
    let at = |point: usize| {
        let value = |leaf: &Handle| {
            let (_, domain, before) = scope.iter().find(|one| Some(one.0) == index(leaf))?;
            Some(domain.number(&(point / before % domain.size()).into()))
        };
        tape.evaluate(&value).of(root)
    };
    Some((0..points).filter_map(at).collect::<BTreeSet<_>>().into_iter().collect())
}
