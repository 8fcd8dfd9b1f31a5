//! Writes an exercise as a model.

use std::sync::Arc;

use super::syntax::{self, Connective, Exercise, Node};
use super::token::Quality;
use crate::format::failure::{Parse, fail};
use crate::format::reading::Reading;
use crate::problem::{
    BuildError, Domain, Expr, Model, Number, Op, Operator, Place, Relation, Role, Site, Var,
    Variable,
};

/// A number, perhaps over another that is above 0 at every feasible point.
struct Quotient {
    above: Expr,
    below: Option<Expr>,
}

impl From<Expr> for Quotient {
    fn from(above: Expr) -> Self {
        Self { above, below: None }
    }
}

#[derive(Default)]
struct Writer {
    model: Model,
    /// By variable of the exercise.
    variables: Vec<Expr>,
    /// Of the statement that is being written.
    offset: usize,
}

pub(super) fn emit(exercise: &mut Exercise) -> Parse<Reading> {
    let mut writer =
        Writer { variables: vec![0.into(); exercise.variables.len()], ..Writer::default() };
    let order = exercise.in_order();
    for &index in &order {
        writer.variables[index] = writer.declare(&exercise.variables[index])?;
    }
    for syntax::Statement { node, sense, label, offset, line } in &exercise.statements {
        writer.offset = *offset;
        let (expr, role) = match (*sense, node) {
            (Some(sense), _) => match writer.value(node)? {
                Quotient { above, below: None } => (above, Role::Objective(sense)),
                Quotient { above, below: Some(below) } => {
                    (writer.node(Op::Ratio, [above, below]), Role::Objective(sense))
                }
            },
            (None, Node::Compare(sides, relation)) => {
                (writer.excess(sides)?, Role::Comparison(*relation))
            }
            (None, _) => (writer.value(node)?.above, Role::Condition(None)),
        };
        let label = label.as_deref().filter(|_| sense.is_none());
        writer.model.state(expr, role, Place { label, line: *line }, *offset);
    }
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
    let lit = |&(variable, value): &(usize, bool)| Var::new(places[variable]).lit(value);
    let dont_cares = exercise.dont_cares.iter().map(|term| term.iter().map(lit).collect());
    let dont_cares = dont_cares.collect();
    Ok(Reading { model: writer.model, dont_cares, ..std::mem::take(&mut exercise.reading) })
}

impl Writer {
    fn declare(&mut self, stated: &syntax::Variable) -> Parse<Expr> {
        let syntax::Variable { name, offset, quality, bounds, values, .. } = stated;
        let real = Variable { bounds: bounds.clone(), ..Variable::default() };
        let domain = match (values, bounds) {
            _ if stated.is_binary() => None,
            (Some(values), _) => {
                Some(Domain::numbers(values.iter().filter(|value| real.allows(value)).cloned()))
            }
            (None, [Some(lower), Some(upper)]) if *quality == Some(Quality::Integer) => {
                Some(Domain::range(lower.rounded_up(), upper.rounded_down()))
            }
            _ => None,
        };
        let variable = match domain.map(|domain| domain.check().map(|()| domain)) {
            Some(Ok(domain)) => Variable::finite(Arc::new(domain)).with_plain_encoding(),
            Some(Err(BuildError::EmptyDomain)) => {
                return fail(*offset, format!("the declarations leave `{name}` no value"));
            }
            Some(Err(error)) => return fail(*offset, format!("`{name}`: {error}")),
            None if stated.is_binary() => Variable::binary(),
            None => Variable { is_integer: *quality == Some(Quality::Integer), ..real.clone() },
        };
        let expr = self.model.declare(name, Variable { offset: *offset as u32, ..variable });
        for value in [Number::ZERO, Number::ONE].iter().filter(|_| stated.is_binary()) {
            if !real.allows(value) || values.as_ref().is_some_and(|values| !values.contains(value))
            {
                let place = Place { label: Some(&format!("bounds of {name}")), line: 0 };
                let has_it = if value.is_zero() { !&expr } else { expr.clone() };
                self.model.state(has_it, Role::Comparison(Relation::AtMost), place, *offset);
            }
        }
        Ok(expr)
    }

    fn node(&self, op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
        op.of(operands.into(), Site::at(self.offset))
    }

    fn times(&self, number: Expr, factor: &Option<Expr>) -> Expr {
        factor
            .iter()
            .fold(number, |number, factor| self.node(Op::Product, [number, factor.clone()]))
    }

    fn product(&self, left: Quotient, right: Quotient) -> Quotient {
        let below = left.below.map(|below| self.times(below, &right.below)).or(right.below);
        Quotient { above: self.node(Op::Product, [left.above, right.above]), below }
    }

    /// Each term comes after whether it is subtracted.
    fn sum<'n>(&mut self, terms: impl Iterator<Item = (bool, &'n Node)>) -> Parse<Quotient> {
        let (mut weights, mut operands, mut common) = (Vec::new(), Vec::new(), None);
        for (is_negative, term) in terms {
            let Quotient { above, below } = self.value(term)?;
            let above = self.times(above, &common);
            if let Some(below) = below {
                let so_far = self
                    .node(Op::Sum(std::mem::replace(&mut weights, vec![Number::ONE])), operands);
                operands = vec![self.node(Op::Product, [so_far, below.clone()])];
                common = Some(self.times(below, &common));
            }
            weights.push(if is_negative { -Number::ONE } else { Number::ONE });
            operands.push(above);
        }
        Ok(Quotient { above: self.node(Op::Sum(weights), operands), below: common })
    }

    /// What has the sign of the left side less the right.
    fn excess(&mut self, [left, right]: &[Node; 2]) -> Parse<Expr> {
        Ok(self.sum([(false, left), (true, right)].into_iter())?.above)
    }

    fn value(&mut self, node: &Node) -> Parse<Quotient> {
        Ok(Quotient::from(match node {
            Node::Number(number) => number.clone().into(),
            Node::Variable(variable) => self.variables[*variable].clone(),
            Node::Sum(terms) => return self.sum(terms.iter().map(|(sign, term)| (*sign, term))),
            Node::Product(factors) => {
                return factors.iter().try_fold(
                    Expr::from(1).into(),
                    |product, (divides, factor)| {
                        let factor = self.value(factor)?;
                        let factor = if *divides { self.reciprocal(factor)? } else { factor };
                        Ok(self.product(product, factor))
                    },
                );
            }
            Node::Power(base, power) => {
                let Quotient { above, below } = self.value(base)?;
                let raise = |base| self.node(Op::Binary(Operator::Power), [base, (*power).into()]);
                return Ok(Quotient { above: raise(above), below: below.map(raise) });
            }
            Node::Not(inner) => self.value(inner).map(|inner| self.node(Op::Not, [inner.above]))?,
            Node::Compare(sides, relation) => {
                self.excess(sides).map(|excess| self.node(Op::Compare(*relation), [excess]))?
            }
            Node::Join(connective, parts) => {
                let parts = parts.iter().map(|part| Ok(self.value(part)?.above));
                parts.collect::<Parse<Vec<_>>>().map(|parts| self.join(*connective, parts))?
            }
        }))
    }

    /// Shuts out the points at which `divisor` is 0.
    fn reciprocal(&mut self, divisor: Quotient) -> Parse<Quotient> {
        let (above, below) = (divisor.below.unwrap_or(1.into()), divisor.above);
        if let Some(number) = below.at(&|_| None) {
            return match Number::ONE.checked_div(&number) {
                Some(factor) => Ok((above * factor).into()),
                None => fail(self.offset, "this divides by 0"),
            };
        }
        let sign = Some(self.node(Op::SignOfDivisor, [below.clone()]));
        Ok(Quotient { above: self.times(above, &sign), below: Some(self.times(below, &sign)) })
    }

    fn join(&self, connective: Connective, mut parts: Vec<Expr>) -> Expr {
        if matches!(connective, Connective::Implies | Connective::Iff) {
            parts[0] = !&parts[0];
        }
        match connective {
            Connective::And => self.node(Op::All, parts),
            Connective::Or | Connective::Implies => self.node(Op::Any, parts),
            Connective::Xor | Connective::Iff => {
                parts.into_iter().reduce(|a, b| self.node(Op::Xor, [a, b])).unwrap_or(0.into())
            }
        }
    }
}
