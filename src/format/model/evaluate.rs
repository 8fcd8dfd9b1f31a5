//! The value of an expression: data, or a part of the graph.

use super::compile::Compiler;
use super::conditions::Junction;
use super::syntax::{Fold, Loops, Node, Syntax};
use super::value::{Text, Value};
use crate::format::failure::Parse;
use crate::problem::Operator;
use crate::problem::{MAX_MONOMIALS, Meter, Number, Op};

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, expr: &'a Syntax) -> Parse<Value> {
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
            Node::Not(inner) => self.formula(inner).map(|inner| self.negation(inner).into()),
            Node::Arithmetic(first, rest) => {
                rest.iter().try_fold(self.value(first)?, |left, (operator, at, right)| {
                    self.value(right).and_then(|right| self.apply(left, *operator, right, *at))
                })
            }
            Node::Comparison(first, rest) => self.comparison(first, rest).map(Value::from),
            Node::Member(parts) => self.membership(parts).map(Value::from),
            Node::Logic(connective, operands) => {
                self.logic(*connective, operands, at).map(Value::from)
            }
            Node::If(parts) => self.conditional(parts, at),
            Node::Call(function, arguments) => self.call(*function, arguments, at),
            Node::Fold(fold, loops, body) => self.fold(*fold, loops, body, at),
        }
    }

    fn member(&mut self, expr: &'a Syntax) -> Parse<Value> {
        let item = self.value(expr).and_then(|item| self.shareable(item, expr.offset))?;
        self.hold(&item, expr.offset).map(|()| item)
    }

    pub(super) fn data(&mut self, expr: &'a Syntax) -> Parse<Value> {
        match self.value(expr)? {
            data if data.is_data() => Ok(data),
            _ => self.fail(expr.offset, "expected data, but this depends on a variable"),
        }
    }

    pub(super) fn number(&mut self, expr: &'a Syntax) -> Parse<Number> {
        match self.data(expr)? {
            Value::Number(number) => Ok(number),
            other => {
                self.fail(expr.offset, format!("expected a number, found {}", other.description()))
            }
        }
    }

    fn fold(&mut self, fold: Fold, loops: &'a Loops, body: &'a Syntax, at: usize) -> Parse<Value> {
        let (operator, start) = match fold {
            Fold::Sum => (Operator::Add, Number::ZERO),
            Fold::Prod => (Operator::Multiply, Number::ONE),
            Fold::Forall | Fold::Exists => {
                let mut junction = Junction::new(fold == Fold::Forall);
                self.each(loops, &mut |this| match junction.len() < MAX_MONOMIALS {
                    true => Ok(junction.push(this.formula(body)?)),
                    false => this.fail(at, Meter::too_many_terms()),
                })?;
                return Ok(junction.finish(|op, parts| self.fold_node(op, parts, at)).into());
            }
        };
        // A product keeps its factors with variables apart from its number.
        let (mut result, mut factors) = (Value::Number(start), Vec::new());
        self.each(loops, &mut |this| {
            match this.value(body)? {
                factor if fold == Fold::Prod && factor.varies() => {
                    factors.push(this.expr(factor, at)?)
                }
                item => {
                    let before = std::mem::replace(&mut result, Value::EveryRow);
                    result = this.apply(before, operator, item, at)?;
                }
            }
            Ok(true)
        })?;
        match result {
            Value::Sum(terms) => {
                let (op, operands) = self.close(terms);
                Ok(self.fold_node(op, operands, at).into())
            }
            Value::Number(weight) if !factors.is_empty() => {
                Ok(Value::Multiple(weight, self.fold_node(Op::Product, factors, at)))
            }
            data => Ok(data),
        }
    }
}
