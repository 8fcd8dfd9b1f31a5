//! Operators: on data they are carried out, and on variables they become nodes of the graph.

use super::compile::Compiler;
use super::value::{Terms, Value};
use crate::format::failure::Parse;
use crate::problem::{Expr, Join, MAX_MONOMIALS, Meter, Number, Op, Operator, Site};

const MAX_COPIED: usize = 4096;

impl Compiler<'_> {
    pub(super) fn apply(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        at: usize,
    ) -> Parse<Value> {
        match (left, operator, right) {
            (Value::Number(a), _, Value::Number(b)) => {
                self.on_numbers(&a, operator, &b, at).map(Value::Number)
            }
            (left, Operator::Add | Operator::Subtract, right) => {
                let mut terms = match left {
                    Value::Sum(terms) => terms,
                    other => {
                        let empty = self.spare_terms.pop().unwrap_or_default();
                        self.append(empty, other, at)?
                    }
                };
                let first = terms.weights.len();
                terms = self.append(terms, right, at)?;
                if operator == Operator::Subtract {
                    terms.weights[first..].iter_mut().for_each(|weight| *weight = -&*weight);
                }
                Ok(Value::Sum(terms))
            }
            (Value::Number(factor), Operator::Multiply, other)
            | (other, Operator::Multiply, Value::Number(factor)) => self.scale(other, &factor, at),
            (left, Operator::Divide, Value::Number(divisor)) => {
                let factor = self.on_numbers(&Number::ONE, operator, &divisor, at)?;
                self.scale(left, &factor, at)
            }
            (left, Operator::Multiply, right) => {
                let ((a, x), (b, y)) = (self.multiple(left, at)?, self.multiple(right, at)?);
                let factors = [x, y];
                let product = self
                    .model
                    .joined_literals(Join::Product, &factors)
                    .unwrap_or_else(|| self.node(Op::Product, factors.into(), Site::at(at)));
                Ok(Value::Multiple(self.on_numbers(&a, operator, &b, at)?, product))
            }
            (left, _, right) => {
                let operands = vec![self.expr(left, at)?, self.expr(right, at)?];
                Ok(self.node(Op::Binary(operator), operands, self.site(at)).into())
            }
        }
    }

    #[inline]
    fn append(&mut self, mut terms: Box<Terms>, value: Value, at: usize) -> Parse<Box<Terms>> {
        match value {
            Value::Number(number) if number.is_zero() => {}
            Value::Sum(mut more) => {
                self.spend(more.weights.len(), at)?;
                terms.weights.append(&mut more.weights);
                terms.operands.append(&mut more.operands);
                self.spare_terms.push(more);
            }
            other => {
                let (weight, operand) = self.multiple(other, at)?;
                terms.weights.push(weight);
                terms.operands.push(operand);
            }
        }
        if terms.weights.len() > MAX_MONOMIALS {
            self.fail(at, Meter::too_many_terms())
        } else {
            Ok(terms)
        }
    }

    fn scale(&mut self, value: Value, factor: &Number, at: usize) -> Parse<Value> {
        let Value::Sum(mut terms) = value else {
            let (weight, operand) = self.multiple(value, at)?;
            return Ok(Value::Multiple(
                self.on_numbers(&weight, Operator::Multiply, factor, at)?,
                operand,
            ));
        };
        for weight in &mut terms.weights {
            *weight = self.on_numbers(weight, Operator::Multiply, factor, at)?;
        }
        Ok(Value::Sum(terms))
    }

    /// A number, as a weight and what it multiplies.
    #[inline]
    fn multiple(&mut self, value: Value, at: usize) -> Parse<(Number, Expr)> {
        match value {
            Value::Multiple(weight, operand) => Ok((weight, operand)),
            other => Ok((Number::ONE, self.expr(other, at)?)),
        }
    }

    /// A number, as a part of the graph.
    pub(super) fn expr(&mut self, value: Value, at: usize) -> Parse<Expr> {
        Ok(match value {
            Value::Number(number) => number.into(),
            Value::Multiple(weight, operand) if weight == Number::ONE => operand,
            Value::Multiple(weight, operand) => {
                self.node(Op::Sum(vec![weight]), vec![operand], Site::at(at))
            }
            Value::Sum(terms) => {
                let (op, operands) = self.close(terms);
                self.node(op, operands, Site::at(at))
            }
            other => {
                let items = other.outcomes();
                let culprit = items.iter().find(|item| !item.is_number());
                let culprit =
                    culprit.filter(|_| items.iter().any(|item| matches!(item, Value::Number(_))));
                let found = culprit.copied().unwrap_or(&other).description();
                return self.fail(at, format!("expected a number or a variable, found {found}"));
            }
        })
    }

    /// The same value, in a form whose copies share it.
    pub(super) fn shareable(&mut self, value: Value, at: usize) -> Parse<Value> {
        if matches!(value, Value::Sum(_)) {
            self.expr(value, at).map(Value::from)
        } else {
            Ok(value)
        }
    }

    /// The parts of a sum's node. A short sum is copied, and leaves its room for the next.
    pub(super) fn close(&mut self, mut terms: Box<Terms>) -> (Op, Vec<Expr>) {
        self.meter.held += terms.weights.len().saturating_sub(1);
        if terms.weights.len() > MAX_COPIED {
            return (Op::Sum(terms.weights), terms.operands);
        }
        let parts =
            (Op::Sum(terms.weights.drain(..).collect()), terms.operands.drain(..).collect());
        self.spare_terms.push(terms);
        parts
    }

    pub(super) fn node(&mut self, op: Op, mut operands: Vec<Expr>, site: Site) -> Expr {
        self.keep(&op, &mut operands);
        op.of(operands, site)
    }

    /// A node whose operands come from a loop.
    pub(super) fn fold_node(&mut self, op: Op, mut operands: Vec<Expr>, at: usize) -> Expr {
        self.keep(&op, &mut operands);
        op.over(operands, Site::at(at))
    }

    /// Gives spare room back, and counts about as many terms as the rows will have for a node.
    fn keep(&mut self, op: &Op, operands: &mut Vec<Expr>) {
        if !matches!(op, Op::Sum(_)) {
            operands.shrink_to_fit();
            self.meter.held += operands.len() / 3;
        }
    }

    #[inline]
    pub(super) fn on_numbers(
        &mut self,
        a: &Number,
        operator: Operator,
        b: &Number,
        at: usize,
    ) -> Parse<Number> {
        self.meter.apply(a, operator, b).or_else(|message| self.fail(at, message))
    }
}
