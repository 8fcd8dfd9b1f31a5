//! Comparisons, membership and logic. A condition that the data decide is the number 0 or 1.

use super::compile::Compiler;
use super::scope::nearest;
use super::syntax::{Connective, Syntax};
use super::value::{Text, Value};
use crate::format::failure::Parse;
use crate::problem::{self, Expr, Join, Number, Op, Operator, Relation, Site};

fn constant(truth: bool) -> Expr {
    u8::from(truth).into()
}

/// A conjunction or a disjunction that is being collected.
pub(super) struct Junction {
    is_all: bool,
    /// `None` once the data have decided it.
    parts: Option<Vec<Expr>>,
}

impl Junction {
    pub(super) fn new(is_all: bool) -> Self {
        Self { is_all, parts: Some(Vec::new()) }
    }

    pub(super) fn len(&self) -> usize {
        self.parts.as_ref().map_or(0, Vec::len)
    }

    /// Tells whether later parts can still matter.
    pub(super) fn push(&mut self, part: Expr) -> bool {
        match part.as_number() {
            Some(truth) if truth.is_zero() == self.is_all => self.parts = None,
            Some(_) => {}
            None => _ = self.parts.as_mut().map(|parts| parts.push(part)),
        }
        self.parts.is_some()
    }

    pub(super) fn finish(self, node: impl FnOnce(Op, Vec<Expr>) -> Expr) -> Expr {
        match self.parts {
            Some(parts) if !parts.is_empty() => {
                node(if self.is_all { Op::All } else { Op::Any }, parts)
            }
            parts => constant(parts.is_some() == self.is_all),
        }
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn formula(&mut self, syntax: &'a Syntax) -> Parse<Expr> {
        let at = syntax.offset;
        let expr = self.value(syntax).and_then(|value| self.expr(value, at))?;
        match expr.as_number().map(Number::to_i64) {
            Some(Some(0 | 1)) => Ok(expr),
            Some(_) => self.fail(at, problem::NOT_A_CONDITION),
            None if self.model.is_condition(&expr) => Ok(expr),
            None => Ok(self.node(Op::Truth, vec![expr], self.site(at))),
        }
    }

    pub(super) fn negation(&mut self, condition: Expr) -> Expr {
        condition
            .as_number()
            .map(|truth| constant(truth.is_zero()))
            .unwrap_or_else(|| self.model.negation(condition))
    }

    /// The node for parts that are written out, and not from a loop.
    fn join(&mut self, junction: Junction, at: usize) -> Expr {
        junction.finish(|op, mut parts| match parts.len() {
            1 => parts.remove(0),
            _ => {
                let join = if matches!(op, Op::All) { Join::All } else { Join::Any };
                self.model
                    .joined_literals(join, &parts)
                    .unwrap_or_else(|| self.node(op, parts, Site::at(at)))
            }
        })
    }

    /// Calls `visit` with each two neighbours of a chain such as `a <= b < c`.
    pub(super) fn each_link(
        &mut self,
        first: &'a Syntax,
        rest: &'a [(Relation, Syntax)],
        mut visit: impl FnMut(&mut Self, [Value; 2], Relation) -> Parse<()>,
    ) -> Parse<()> {
        let mut left = self.value(first)?;
        for (index, (relation, syntax)) in rest.iter().enumerate() {
            let right = self.value(syntax)?;
            let next = if index + 1 < rest.len() { right.clone() } else { Value::EveryRow };
            visit(self, [std::mem::replace(&mut left, next), right], *relation)?;
        }
        Ok(())
    }

    pub(super) fn comparison(
        &mut self,
        first: &'a Syntax,
        rest: &'a [(Relation, Syntax)],
    ) -> Parse<Expr> {
        let mut all = Junction::new(true);
        self.each_link(first, rest, |this, sides, relation| {
            this.relate(sides, relation, first.offset).map(|link| _ = all.push(link))
        })?;
        Ok(self.join(all, first.offset))
    }

    /// The left side less the right.
    pub(super) fn excess(&mut self, [left, right]: [Value; 2], at: usize) -> Parse<Expr> {
        self.apply(left, Operator::Subtract, right, at).and_then(|excess| self.expr(excess, at))
    }

    pub(super) fn relate(
        &mut self,
        sides: [Value; 2],
        relation: Relation,
        at: usize,
    ) -> Parse<Expr> {
        if let [choice @ Value::Choice(_), Value::Text(text)]
        | [Value::Text(text), choice @ Value::Choice(_)] = &sides
            && !self.texts.contains(text)
            && !choice.outcomes().iter().any(|one| matches!(one, Value::Text(own) if own == text))
        {
            let near = nearest(text.written(), self.texts.iter().map(Text::written));
            let hint = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            return self.fail(at, format!("no set or table has `{}`{hint}", text.written()));
        }
        if sides.iter().any(|side| matches!(side, Value::Choice(_))) {
            let [left, right] = sides;
            let sides = [self.shareable(left, at)?, self.shareable(right, at)?];
            self.relate_by_cases(sides, relation, at)
        } else if sides.iter().all(Value::is_number) && sides.iter().any(Value::varies) {
            let excess = self.excess(sides, at)?;
            Ok(self.node(Op::Compare(relation), vec![excess], Site::at(at)))
        } else {
            self.relate_data(&sides[0], relation, &sides[1], at).map(constant)
        }
    }

    fn relate_by_cases(
        &mut self,
        mut sides: [Value; 2],
        relation: Relation,
        at: usize,
    ) -> Parse<Expr> {
        let Some(side) = sides.iter().position(Value::varies) else {
            return self.relate_data(&sides[0], relation, &sides[1], at).map(constant);
        };
        if sides[side].undefined().is_some() {
            return self.expr(sides[side].clone(), at);
        }
        let choice = self.choice(sides[side].clone(), at)?;
        self.spend(4 * choice.items.len(), at)?;
        let mut operands = vec![choice.selector.clone()];
        for item in &choice.items {
            sides[side] = item.clone();
            operands.push(self.relate_by_cases(sides.clone(), relation, at)?);
        }
        // A name that a variable cannot be is data, as `where` needs it.
        let is_fixed =
            |truth: &&Number| operands[1..].iter().all(|one| one.as_number() == Some(truth));
        let fixed = operands.get(1).and_then(Expr::as_number).filter(is_fixed);
        if let Some(truth) = fixed.filter(|_| choice.selector.as_node().is_none()) {
            return Ok(truth.clone().into());
        }
        Ok(self.node(Op::Test(choice.keys.clone()), operands, Site::at(at)))
    }

    /// Texts are in the order of the first set or table that has both, and else of the alphabet.
    fn relate_data(
        &self,
        left: &Value,
        relation: Relation,
        right: &Value,
        at: usize,
    ) -> Parse<bool> {
        let is_equation = matches!(relation, Relation::Equal | Relation::NotEqual);
        match (left, right, left.key().zip(right.key())) {
            (Value::Number(left), Value::Number(right), _) => Ok(relation.holds(left, right)),
            (.., Some((left, right))) if is_equation && left.len() == right.len() => {
                Ok((left == right) == (relation == Relation::Equal))
            }
            (Value::Text(left), Value::Text(right), Some((one, other))) => {
                let places =
                    self.orders.iter().find_map(|keys| keys.place(&one).zip(keys.place(&other)));
                Ok(places.map_or(relation.holds(&left.written(), &right.written()), |(a, b)| {
                    relation.holds(&a, &b)
                }))
            }
            (Value::Number(_) | Value::Multiple(..) | Value::Sum(_), odd, _) | (odd, ..) => self
                .fail(at, format!("expected a number or a variable, found {}", odd.description())),
        }
    }

    pub(super) fn membership(&mut self, [member, collection]: &'a [Syntax; 2]) -> Parse<Expr> {
        let (at, member, members) =
            (collection.offset, self.value(member)?, self.value(collection)?);
        match (&members, &member, member.key()) {
            (&Value::Span(first, length), Value::Number(number), _) => {
                let place = number - &first.into();
                return Ok(constant(
                    place.is_integer() && !place.is_negative() && place < length.into(),
                ));
            }
            (&Value::Span(first, length @ 1..), ..) if member.is_number() => {
                let (op, member) =
                    (Op::Within(first, first + (length - 1) as i64), self.expr(member, at)?);
                return Ok(self.node(op, vec![member], Site::at(at)));
            }
            (Value::Set(_) | Value::Table(_), _, Some(key)) => {
                return Ok(constant(self.keys(&members, at)?.place(&key).is_some()));
            }
            (Value::Steps(domain), Value::Number(number), _) => {
                return Ok(constant(
                    domain.place(&problem::Value::Number(number.clone())).is_some(),
                ));
            }
            (Value::Steps(_), _, Some(_)) => return Ok(constant(false)),
            _ => {}
        }
        let (mut any, length) = (Junction::new(false), self.length_of_collection(&members, at)?);
        let member = self.shareable(member, at)?;
        self.spend(length.saturating_mul(5), at)?;
        for place in 0..length {
            let sides = [member.clone(), self.item(&members, place, at)?];
            if !any.push(self.relate(sides, Relation::Equal, at)?) {
                break;
            }
        }
        Ok(any.finish(|op, parts| self.fold_node(op, parts, at)))
    }

    /// An operand that the data decides ends the evaluation, so `i < n and c[i+1] > 0` is safe.
    pub(super) fn logic(
        &mut self,
        connective: Connective,
        operands: &'a [Syntax],
        at: usize,
    ) -> Parse<Expr> {
        if matches!(connective, Connective::Xor | Connective::Iff) {
            return operands[1..].iter().try_fold(self.formula(&operands[0])?, |left, right| {
                let right = self.formula(right)?;
                let right =
                    if connective == Connective::Iff { self.negation(right) } else { right };
                Ok(match left.as_number().zip(right.as_number()) {
                    Some((left, right)) => constant(left != right),
                    None => self.node(Op::Xor, vec![left, right], Site::at(at)),
                })
            });
        }
        let (mut junction, mut is_guarded) = (Junction::new(connective == Connective::And), false);
        for (index, operand) in operands.iter().enumerate() {
            let part = self.formula(operand);
            let part = self.behind_guard(is_guarded, part)?;
            is_guarded |= part.as_node().is_some();
            let is_premise = connective == Connective::Implies && index + 1 < operands.len();
            if !junction.push(if is_premise { self.negation(part) } else { part }) {
                break;
            }
        }
        Ok(self.join(junction, at))
    }
}
