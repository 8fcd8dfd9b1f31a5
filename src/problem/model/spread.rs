//! Which values an expression may take, by interval arithmetic. The answer may have too many, and never
//! too few. A reader needs this to look `cost[n + 1]` up before `n` has any bits.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Expr, Handle, Model, Op, Operand, Tape};
use crate::problem::{Domain, Meter, Number, Operator};

/// The most cases for which anything is written out one by one.
pub(crate) const MAX_TABULATED: usize = 65_536;
/// With up to this many values, it does not pay to look for the exact ones.
const FEW_VALUES: usize = 16;
/// A larger expression is not evaluated at each point of its variables.
const MAX_EVALUATED_NODES: usize = 256;

/// The most pairs of values at which an operator is tried.
const MAX_PAIRS: usize = 4096;
/// That of a whole number of some 5,000 digits.
const MAX_EFFORT: usize = 768;

/// The values `least`, `least + step` and so on up to `most`. A constant has the step 0.
#[derive(Clone)]
struct Spread {
    least: Number,
    most: Number,
    step: Number,
    /// All its values, in order, where they may be far fewer than that, as those of `2^n` are.
    listed: Option<Rc<[Number]>>,
}

impl Spread {
    fn constant(value: Number) -> Self {
        Self { least: value.clone(), most: value, step: Number::ZERO, listed: None }
    }

    fn whole(least: Number, most: Number) -> Self {
        Self { least, most, step: Number::ONE, listed: None }
    }

    fn plus(self, other: Self) -> Self {
        let (step, listed) = (self.step.gcd(&other.step), self.keep_listed(Operator::Add, &other));
        Self { least: self.least + other.least, most: self.most + other.most, step, listed }
    }

    fn times(&self, other: &Self) -> Self {
        let mut corners = [&self.least, &self.most].map(|a| [a * &other.least, a * &other.most]);
        let (corners, listed) =
            (corners.as_flattened_mut(), self.keep_listed(Operator::Multiply, other));
        corners.sort_unstable();
        let step = (&self.least * &other.step).gcd(&(&other.least * &self.step));
        let step = step.gcd(&(&self.step * &other.step));
        Self { least: corners[0].clone(), most: corners[3].clone(), step, listed }
    }

    /// For what is one of the two, with ends that `ends` choose.
    fn either(self, other: Self, ends: [fn(Number, Number) -> Number; 2]) -> Self {
        let step = self.step.gcd(&other.step).gcd(&(&self.least - &other.least));
        Self {
            least: ends[0](self.least, other.least),
            most: ends[1](self.most, other.most),
            step,
            listed: None,
        }
    }

    /// The results at each pair of values, if the pairs are few.
    fn at_each_pair(&self, operator: Operator, other: &Self) -> Option<Rc<[Number]>> {
        let [left, right] = [self, other].map(|spread| spread.clone().domain());
        (left.size().saturating_mul(right.size()) <= MAX_PAIRS).then_some(())?;
        let result = |pair: usize| {
            let [a, b] = [
                left.number(&(pair / right.size()).into()),
                right.number(&(pair % right.size()).into()),
            ];
            operator.on(&a, &b).ok()
        };
        let results: BTreeSet<_> = (0..left.size() * right.size()).filter_map(result).collect();
        Some(results.into_iter().collect()).filter(|results: &Rc<[_]>| !results.is_empty())
    }

    fn keep_listed(&self, operator: Operator, other: &Self) -> Option<Rc<[Number]>> {
        self.listed
            .as_ref()
            .or(other.listed.as_ref())
            .and_then(|_| self.at_each_pair(operator, other))
    }

    /// Numbers past a limit are not worked with, or a few squares would take hours.
    fn if_narrow(self) -> Option<Self> {
        let is_narrow = [&self.least, &self.most, &self.step]
            .iter()
            .all(|end| Meter::effort(end) <= MAX_EFFORT);
        is_narrow.then_some(self)
    }

    fn domain(self) -> Domain {
        if let Some(listed) = self.listed {
            return Domain::numbers(listed.iter().cloned());
        }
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
    /// Evaluation could then meet wider ones yet.
    has_met_wide_numbers: bool,
}

impl Spreads {
    /// Its value, if it has few variables and is the same at all their points.
    pub(crate) fn constant(model: &Model, expr: &Expr) -> Option<Number> {
        exact_values(model, expr, MAX_PAIRS + 1).filter(|values| values.len() == 1)?.pop()
    }

    /// In order, all values that it has, and perhaps others. `None` if those are too many.
    pub(crate) fn values(&mut self, model: &Model, expr: &Expr) -> Option<Vec<Number>> {
        let domain = match &expr.0 {
            &Handle::Variable(index) => model.variables[index as usize].domain.clone(),
            _ => None,
        };
        let domain = domain.or_else(|| self.spread(model, expr).map(Spread::domain));
        let is_safe = domain.is_some() || !self.has_met_wide_numbers;
        let size = domain.as_ref().map_or(usize::MAX, Domain::size);
        let exact = (size > FEW_VALUES && is_safe)
            .then(|| exact_values(model, expr, size.min(MAX_TABULATED + 1)));
        exact.flatten().or_else(|| {
            let domain = domain.filter(|_| size <= MAX_TABULATED)?;
            Some((0..size).map(|place| domain.number(&place.into())).collect())
        })
    }

    fn spread(&mut self, model: &Model, expr: &Expr) -> Option<Spread> {
        let root = self.tape.push(expr);
        while self.known.len() < self.tape.len() {
            let spread = self.of_step(model, self.known.len()).and_then(Spread::if_narrow);
            let op = &self.tape.node(self.known.len()).op;
            let has_operands = || {
                self.tape
                    .operands(self.known.len())
                    .all(|one| self.of_operand(model, one).is_some())
            };
            self.has_met_wide_numbers |=
                spread.is_none() && matches!(op, Op::Product | Op::Sum(_)) && has_operands();
            self.known.push(spread);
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
                    Some(domain) => Some(Spread {
                        least: least?,
                        most: most?,
                        step: domain.spacing(),
                        listed: None,
                    }),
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
            Op::Product => {
                parts.try_fold(Spread::constant(Number::ONE), |a, b| a.times(&b).if_narrow())
            }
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
    if let Some(listed) = left.at_each_pair(operator, &right) {
        let (least, most) = (listed[0].clone(), listed[listed.len() - 1].clone());
        let step = Domain::numbers(listed.iter().cloned()).spacing();
        return Some(Spread { least, most, step, listed: Some(listed) });
    }
    let size = |spread: &Spread| spread.least.abs().max(spread.most.abs());
    let common = || left.least.gcd(&left.step).gcd(&right.least).gcd(&right.step);
    match operator {
        Operator::Mod => {
            let (least, most) =
                (right.least.clone().min(0.into()), right.most.clone().max(0.into()));
            Some(Spread { least, most, step: common(), listed: None })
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
            (0..exponent)
                .try_fold(Spread::constant(Number::ONE), |power, _| power.times(&left).if_narrow())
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
        tape.evaluate(root, &value)
    };
    Some((0..points).filter_map(at).collect::<BTreeSet<_>>().into_iter().collect())
}
