//! The value of an expression: data, a polynomial or a formula.

use std::rc::Rc;

use super::compile::{Compiler, Global};
use super::formula::{Formula, Junction};
use super::scope::Binding;
use super::syntax::{Connective, Expr, Fold, Function, Loops, Node, Operator};
use super::value::Value;
use crate::format::failure::Parse;
use crate::problem::{Expansion, MAX_MONOMIALS, Number, Relation, Var};

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Parse<Value> {
        let at = expr.offset;
        self.spend(1, at)?;
        match &expr.node {
            Node::Number(number) => Ok(Value::Number(number.clone())),
            Node::List(items) => self.list(items),
            Node::Name(name, binding, indices) => self.look_up(name, *binding, indices, at),
            Node::Bracketed(inner) => self.value(inner),
            Node::Negative(inner) => self.value(inner).and_then(|value| {
                self.apply(value, Operator::Multiply, Value::Number(-Number::ONE), at)
            }),
            Node::Not(inner) => Ok(self.formula(inner)?.negation().into()),
            Node::Arithmetic(first, rest) => {
                let result =
                    rest.iter().try_fold(self.value(first)?, |left, (operator, at, right)| {
                        self.value(right).and_then(|right| self.apply(left, *operator, right, *at))
                    })?;
                self.check_denominator(result, at)
            }
            Node::Comparison(first, rest) => self.comparison(first, rest).map(Value::from),
            Node::Logic(connective, operands) => self.logic(*connective, operands).map(Value::from),
            Node::Call(function, arguments) => {
                self.call(*function, arguments, at).map(Value::Number)
            }
            Node::Fold(fold, loops, body) => self
                .fold(*fold, loops, body, at)
                .and_then(|result| self.check_denominator(result, at)),
        }
    }

    pub(super) fn data(&mut self, expr: &'a Expr) -> Parse<Value> {
        match self.value(expr)? {
            Value::Sum(_) | Value::Formula(_) => {
                self.fail(expr.offset, "expected data, but this depends on a variable")
            }
            data => Ok(data),
        }
    }

    pub(super) fn number(&mut self, expr: &'a Expr) -> Parse<Number> {
        match self.data(expr)? {
            Value::Number(number) => Ok(number),
            _ => self.fail(expr.offset, "expected a number, found a list; give it an index"),
        }
    }

    pub(super) fn integer(&mut self, expr: &'a Expr) -> Parse<i64> {
        let number = self.number(expr)?;
        number.to_i64().map_or_else(
            || {
                self.fail(
                    expr.offset,
                    format!("expected a whole number of at most 18 digits, found {number}"),
                )
            },
            Ok,
        )
    }

    pub(super) fn polynomial(&mut self, value: Value, at: usize) -> Parse<Expansion> {
        match value {
            Value::Number(number) => Ok(Expansion::constant(number)),
            Value::Sum(sum) => Ok(sum),
            Value::Formula(formula) => Ok(self.emitter.indicator(formula)),
            Value::List(_) => {
                self.fail(at, "expected a number or a variable, found a list; give it an index")
            }
        }
    }

    pub(super) fn formula(&mut self, expr: &'a Expr) -> Parse<Formula> {
        let sum = match self.value(expr)? {
            Value::Formula(formula) => return Ok(formula),
            other => self.polynomial(other, expr.offset)?.merged(),
        };
        let (least, most) = sum.range();
        match &sum.0[..] {
            [(coefficient, factors)] if *coefficient == Number::ONE => {
                let mut all = Junction::new(true);
                factors.iter().for_each(|&lit| _ = all.push(Formula::Literal(lit)));
                Ok(all.finish())
            }
            terms if !least.is_negative() && most <= Number::ONE && terms.iter().all(|term| term.0.is_integer()) => {
                Ok(Formula::compare(sum, Relation::Greater))
            }
            _ => self.fail(expr.offset, "expected a condition, found a value that is not always 0 or 1; compare it with something"),
        }
    }

    fn list(&mut self, items: &'a [Expr]) -> Parse<Value> {
        let values: Rc<[Value]> = items.iter().map(|item| self.data(item)).collect::<Parse<_>>()?;
        let shape = values.first().map(Value::shape).unwrap_or_default();
        let describe = |shape: &[usize]| match shape {
            [] => "a number".to_owned(),
            _ => format!(
                "a list of {}",
                shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ")
            ),
        };
        match values.iter().zip(items).find(|(value, _)| value.shape() != shape) {
            Some((value, item)) => self.fail(
                item.offset,
                format!(
                    "a ragged list: this is {}, but the first item is {}",
                    describe(&value.shape()),
                    describe(&shape)
                ),
            ),
            None if shape.len() >= super::compile::MAX_DIMENSIONS => {
                self.fail(items[0].offset, "a list may have at most 100 dimensions")
            }
            None => Ok(Value::List(values)),
        }
    }

    fn look_up(
        &mut self,
        name: &str,
        binding: Binding,
        indices: &'a [Expr],
        at: usize,
    ) -> Parse<Value> {
        let place = |this: &mut Self, index: &'a Expr, first: i64, length: usize| {
            let value = this.integer(index)?;
            match usize::try_from(i128::from(value) - i128::from(first))
                .ok()
                .filter(|&place| place < length)
            {
                Some(place) => Ok(place),
                None => this.fail(
                    index.offset,
                    format!(
                        "the index {value} of `{name}` is out of its range {first}..{}",
                        i128::from(first) + length as i128 - 1
                    ),
                ),
            }
        };
        let global = match binding {
            Binding::Loop(depth) => Global::Data(self.loops[depth].1.clone()),
            Binding::Param(slot) | Binding::Variable(slot) => self.globals[slot].clone(),
        };
        match global {
            Global::Data(value) => indices.iter().try_fold(value, |value, index| match value {
                Value::List(items) => Ok(items[place(self, index, 1, items.len())?].clone()),
                _ => self.fail(index.offset, format!("`{name}` does not take this many indices")),
            }),
            Global::Array(_, ranges) if ranges.len() != indices.len() => self.fail(
                at,
                format!(
                    "`{name}` takes {}, and has {} here",
                    if ranges.len() == 1 {
                        "1 index".to_owned()
                    } else {
                        format!("{} indices", ranges.len())
                    },
                    indices.len()
                ),
            ),
            Global::Array(start, ranges) => {
                let step = |before: usize, (index, &(first, length))| {
                    place(self, index, first, length).map(|place| before * length + place)
                };
                let within = indices.iter().zip(&*ranges).try_fold(0, step)?;
                Ok(Value::Formula(Formula::Literal(Var::new(start + within).into())))
            }
        }
    }

    fn comparison(&mut self, first: &'a Expr, rest: &'a [(Relation, Expr)]) -> Parse<Formula> {
        let mut all = Junction::new(true);
        let mut left = self.value(first)?;
        for (index, (relation, expr)) in rest.iter().enumerate() {
            let right = self.value(expr)?;
            let next =
                if index + 1 < rest.len() { right.clone() } else { Value::Number(Number::ZERO) };
            all.push(
                match self.apply(
                    std::mem::replace(&mut left, next),
                    Operator::Subtract,
                    right,
                    first.offset,
                )? {
                    Value::Number(difference) => {
                        Formula::constant(relation.holds(&difference, &Number::ZERO))
                    }
                    difference => {
                        Formula::compare(self.polynomial(difference, first.offset)?, *relation)
                    }
                },
            );
        }
        Ok(all.finish())
    }

    /// An operand that the data decides ends the evaluation, so `i < n and c[i+1] > 0` is safe.
    fn logic(&mut self, connective: Connective, operands: &'a [Expr]) -> Parse<Formula> {
        if matches!(connective, Connective::Xor | Connective::Iff) {
            return operands[1..].iter().try_fold(self.formula(&operands[0])?, |left, right| {
                let right = self.formula(right)?;
                let right = if connective == Connective::Iff { right.negation() } else { right };
                Ok(match (left.as_constant(), right.as_constant()) {
                    (Some(flip), _) => {
                        if flip {
                            right.negation()
                        } else {
                            right
                        }
                    }
                    (_, Some(flip)) => {
                        if flip {
                            left.negation()
                        } else {
                            left
                        }
                    }
                    _ => Formula::Differ(self.emitter.literal(left), self.emitter.literal(right)),
                })
            });
        }
        let mut junction = Junction::new(connective == Connective::And);
        for (index, operand) in operands.iter().enumerate() {
            let part = self.formula(operand)?;
            let is_premise = connective == Connective::Implies && index + 1 < operands.len();
            if !junction.push(if is_premise { part.negation() } else { part }) {
                break;
            }
        }
        Ok(junction.finish())
    }

    fn call(&mut self, function: Function, arguments: &'a [Expr], at: usize) -> Parse<Number> {
        let mut pending =
            arguments.iter().map(|argument| self.data(argument)).collect::<Parse<Vec<_>>>()?;
        match (function, &pending[..]) {
            (Function::Abs, [Value::Number(number)]) => return Ok(number.clone().max(-number)),
            (Function::Abs, _) => return self.fail(at, "`abs` takes one number"),
            _ => {}
        }
        let mut best = None;
        while let Some(value) = pending.pop() {
            self.spend(1, at)?;
            match value {
                Value::List(items) => pending.extend(items.iter().cloned()),
                Value::Number(number) => best = extreme(function, best, number),
                _ => {}
            }
        }
        best.map_or_else(|| self.fail(at, "`min` and `max` need at least one number"), Ok)
    }

    fn fold(&mut self, fold: Fold, loops: &'a Loops, body: &'a Expr, at: usize) -> Parse<Value> {
        match fold {
            Fold::Sum | Fold::Prod => {
                let (operator, start) = if fold == Fold::Sum {
                    (Operator::Add, Number::ZERO)
                } else {
                    (Operator::Multiply, Number::ONE)
                };
                let mut result = Value::Number(start);
                self.each(loops, &mut |this| {
                    let item = this.value(body)?;
                    result = this.apply(
                        std::mem::replace(&mut result, Value::Number(Number::ZERO)),
                        operator,
                        item,
                        at,
                    )?;
                    Ok(true)
                })?;
                Ok(result)
            }
            Fold::Forall | Fold::Exists => {
                let mut junction = Junction::new(fold == Fold::Forall);
                let mut size = 0;
                self.each(loops, &mut |this| {
                    let part = this.formula(body)?;
                    size += part.size();
                    if size > MAX_MONOMIALS {
                        this.too_many_monomials(at)
                    } else {
                        Ok(junction.push(part))
                    }
                })?;
                Ok(junction.finish().into())
            }
            Fold::Extreme(function) => {
                let mut best = None;
                self.each(loops, &mut |this| {
                    this.number(body)
                        .map(|number| best = extreme(function, best.take(), number))
                        .map(|()| true)
                })?;
                best.map_or_else(
                    || self.fail(at, "`min` and `max` need at least one number"),
                    |best| Ok(Value::Number(best)),
                )
            }
        }
    }
}

fn extreme(function: Function, best: Option<Number>, next: Number) -> Option<Number> {
    let both = best.into_iter().chain([next]);
    if function == Function::Min { both.min() } else { both.max() }
}
