//! The value of an expression: data, a polynomial or a formula.

use super::compile::Compiler;
use super::formula::Junction;
use super::syntax::{Expr, Fold, Loops, Node, Operator};
use super::value::{Text, Value};
use crate::format::failure::Parse;
use crate::problem::{Expansion, MAX_MONOMIALS, Number};

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Parse<Value> {
        let at = expr.offset;
        self.spend(1, at)?;
        match &expr.node {
            Node::Number(number) => Ok(Value::Number(self.decimals.read(number.clone()))),
            Node::Text(text) => {
                let text = Text::new(text, None);
                self.texts.extend(self.is_declaring.then(|| text.clone()));
                Ok(Value::Text(text))
            }
            Node::Word(name, advice) => self.word(name, advice, at),
            Node::EveryRow => Ok(Value::EveryRow),
            Node::List(items) => {
                items.iter().map(|item| self.member(item)).collect::<Parse<_>>().map(Value::list)
            }
            Node::Computed(loops, body) => {
                let mut items = Vec::new();
                self.each(loops, &mut |this| {
                    this.member(body).map(|item| items.push(item)).map(|()| true)
                })?;
                Ok(Value::list(items))
            }
            Node::Set(members) => self.data(members).and_then(|members| self.set_of(members, at)),
            Node::Range(parts) => self.range(parts),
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
            Node::Comparison(first, rest) => self.comparison(first, rest, false).map(Value::from),
            Node::Member(parts) => self.membership(parts).map(Value::from),
            Node::Logic(connective, operands) => self.logic(*connective, operands).map(Value::from),
            Node::If(parts) => self.conditional(parts, at),
            Node::Call(function, arguments) => self.call(*function, arguments, at),
            Node::Fold(fold, loops, body) => self
                .fold(*fold, loops, body, at)
                .and_then(|result| self.check_denominator(result, at)),
        }
    }

    fn member(&mut self, expr: &'a Expr) -> Parse<Value> {
        self.value(expr).and_then(|item| self.hold(&item, expr.offset).map(|()| item))
    }

    pub(super) fn data(&mut self, expr: &'a Expr) -> Parse<Value> {
        match self.value(expr)? {
            data if data.is_data() => Ok(data),
            _ => self.fail(expr.offset, "expected data, but this depends on a variable"),
        }
    }

    pub(super) fn number(&mut self, expr: &'a Expr) -> Parse<Number> {
        match self.data(expr)? {
            Value::Number(number) => Ok(number),
            other => {
                self.fail(expr.offset, format!("expected a number, found {}", other.description()))
            }
        }
    }

    pub(super) fn polynomial(&mut self, value: Value, at: usize) -> Parse<Expansion> {
        match value {
            Value::Number(number) => Ok(Expansion::constant(number)),
            Value::Sum(sum) => Ok(sum),
            Value::Product(product) => self.multiply_out(*product, at),
            Value::Formula(formula) => Ok(self.emitter.indicator(formula)),
            other => {
                let culprit = match &other {
                    Value::Choice(cases)
                        if cases.iter().any(|case| matches!(case.value, Value::Number(_))) =>
                    {
                        cases
                            .iter()
                            .map(|case| &case.value)
                            .find(|value| !matches!(value, Value::Number(_)))
                    }
                    _ => None,
                };
                let found = culprit.unwrap_or(&other).description();
                self.fail(at, format!("expected a number or a variable, found {found}"))
            }
        }
    }

    fn fold(&mut self, fold: Fold, loops: &'a Loops, body: &'a Expr, at: usize) -> Parse<Value> {
        let (operator, start) = match fold {
            Fold::Sum => (Operator::Add, Number::ZERO),
            Fold::Prod => (Operator::Multiply, Number::ONE),
            Fold::Forall | Fold::Exists => {
                let (mut junction, mut size) = (Junction::new(fold == Fold::Forall), 0);
                self.each(loops, &mut |this| {
                    let part = this.formula(body)?;
                    size += part.size();
                    if size > MAX_MONOMIALS {
                        this.too_many_monomials(at)
                    } else {
                        Ok(junction.push(part))
                    }
                })?;
                return Ok(junction.finish().into());
            }
        };
        let mut result = Value::Number(start);
        self.each(loops, &mut |this| {
            let (item, before) =
                (this.value(body)?, std::mem::replace(&mut result, Value::EveryRow));
            result = this.apply(before, operator, item, at)?;
            Ok(true)
        })?;
        Ok(result)
    }
}
