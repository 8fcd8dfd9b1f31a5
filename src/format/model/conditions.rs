//! Comparisons, membership and logic.

use super::cases::joined;
use super::compile::Compiler;
use super::formula::{Formula, Junction};
use super::scope::nearest;
use super::syntax::{Connective, Expr, Operator};
use super::tabulation::{Tabulation, condition_of};
use super::value::{Atom, Text, Value};
use crate::format::failure::Parse;
use crate::problem::{Number, Relation};

impl<'a> Compiler<'a> {
    pub(super) fn formula(&mut self, expr: &'a Expr) -> Parse<Formula> {
        self.value(expr).and_then(|value| self.condition(value, expr.offset))
    }

    pub(super) fn condition(&mut self, value: Value, at: usize) -> Parse<Formula> {
        let sum = match value {
            Value::Formula(formula) => return Ok(formula),
            other => self.polynomial(other, at)?.merged(),
        };
        let is_truth = |number: &Number| number.is_zero() || *number == Number::ONE;
        let problem = &self.emitter.problem;
        let (least, most) = problem.range_of(&sum);
        match &sum.0[..] {
            [(coefficient, factors)] if *coefficient == Number::ONE => {
                Ok(Junction::of(true, factors.iter().copied().map(Formula::Literal)))
            }
            terms
                if !least.is_negative() && most <= Number::ONE && terms.iter().all(|term| term.0.is_integer())
                    || self.are_few(&[&sum]) && Tabulation::of(problem, [&sum]).values(&sum).iter().all(is_truth) =>
            {
                Ok(Formula::compare(sum, Relation::Greater))
            }
            _ => self.fail(at, "expected a condition, found a value that is not always 0 or 1; compare it with something"),
        }
    }

    /// Where it `is_required`, a long product in it becomes a constraint at once, and counts as true.
    pub(super) fn comparison(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Relation, Expr)],
        is_required: bool,
    ) -> Parse<Formula> {
        let mut all = Junction::new(true);
        let mut left = self.value(first)?;
        for (index, (relation, expr)) in rest.iter().enumerate() {
            let right = self.value(expr)?;
            let next = if index + 1 < rest.len() { right.clone() } else { Value::EveryRow };
            let sides = [std::mem::replace(&mut left, next), right];
            all.push(self.relate(sides, *relation, is_required, first.offset)?);
        }
        Ok(all.finish())
    }

    pub(super) fn relate(
        &mut self,
        sides: [Value; 2],
        relation: Relation,
        is_required: bool,
        at: usize,
    ) -> Parse<Formula> {
        let is_number = |side: &Value| {
            matches!(side, Value::Number(_) | Value::Sum(_) | Value::Product(_) | Value::Formula(_))
        };
        if !sides.iter().all(is_number) {
            return self.relate_by_cases(sides, relation, at);
        }
        let [left, right] = sides;
        let sum = match self.apply(left, Operator::Subtract, right, at)? {
            Value::Number(difference) => {
                return Ok(Formula::constant(relation.holds(&difference, &Number::ZERO)));
            }
            Value::Product(product)
                if is_required && product.is_long() && relation != Relation::NotEqual =>
            {
                self.require_product(*product, relation);
                return Ok(Formula::constant(true));
            }
            difference => self.polynomial(difference, at)?,
        };
        let problem = &self.emitter.problem;
        let is_logic = |table: &Tabulation<'_>| relation == Relation::NotEqual || table.is_linear();
        let table = matches!(relation, Relation::Equal | Relation::NotEqual)
            .then(|| Tabulation::of_comparison(problem, &sum, relation).filter(is_logic));
        let Some(table) = table.flatten() else { return Ok(Formula::compare(sum, relation)) };
        let (cases, formula) = (table.cases, table.comparison(&sum, relation));
        self.spend(cases, at).map(|()| formula)
    }

    fn relate_by_cases(
        &mut self,
        sides: [Value; 2],
        relation: Relation,
        at: usize,
    ) -> Parse<Formula> {
        if let [Value::Choice(cases), Value::Text(text)] | [Value::Text(text), Value::Choice(cases)] =
            &sides
            && !self.texts.contains(text)
            && !cases.iter().any(|case| matches!(&case.value, Value::Text(own) if own == text))
        {
            let near = nearest(text.written(), self.texts.iter().map(Text::written));
            let hint = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            return self.fail(at, format!("no set or table has `{}`{hint}", text.written()));
        }
        if sides.iter().any(|side| matches!(side, Value::Choice(_))) {
            let [left, right] = sides;
            let (left, right) = (self.cases_of(left, at)?, self.cases_of(right, at)?);
            self.spend(left.len().saturating_mul(right.len()).saturating_mul(4), at)?;
            let mut cases = Vec::new();
            for (one, other) in
                left.iter().flat_map(|one| right.iter().map(move |other| (one, other)))
            {
                if let Some(pins) = joined(&one.pins, &other.pins) {
                    cases.push((pins, self.relate_data(&one.value, relation, &other.value, at)?));
                }
            }
            return Ok(condition_of(&self.emitter.problem, cases));
        }
        self.relate_data(&sides[0], relation, &sides[1], at).map(Formula::constant)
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
            (Value::Number(_) | Value::Sum(_) | Value::Formula(_) | Value::Product(_), odd, _)
            | (odd, ..) => self
                .fail(at, format!("expected a number or a variable, found {}", odd.description())),
        }
    }

    pub(super) fn membership(&mut self, [member, collection]: &'a [Expr; 2]) -> Parse<Formula> {
        let (at, member, members) =
            (collection.offset, self.value(member)?, self.value(collection)?);
        let is_whole = match &member {
            Value::Sum(sum) => sum.0.iter().all(|term| term.0.is_integer()),
            other => matches!(other, Value::Number(number) if number.is_integer()),
        };
        match (&members, member.key()) {
            (&Value::Span(first, length), _) if is_whole => {
                let ends = [
                    (Relation::AtLeast, Number::from(first)),
                    (Relation::Less, Number::from(first) + length.into()),
                ];
                let halves = ends.map(|(relation, end)| {
                    self.relate([member.clone(), Value::Number(end)], relation, false, at)
                });
                return Ok(Junction::of(true, halves.into_iter().collect::<Parse<Vec<_>>>()?));
            }
            (Value::Set(_) | Value::Table(_), Some(key)) => {
                return Ok(Formula::constant(self.keys(&members, at)?.place(&key).is_some()));
            }
            (Value::Steps(domain), Some(key)) => {
                let place = |atom: &Atom| {
                    if let Atom::Number(number) = atom {
                        domain.place(&crate::problem::Value::Number(number.clone()))
                    } else {
                        None
                    }
                };
                return Ok(Formula::constant(key.len() == 1 && place(&key[0]).is_some()));
            }
            _ => {}
        }
        let (mut any, length) = (Junction::new(false), self.length_of_collection(&members, at)?);
        self.spend(length.saturating_mul(4 + member.size()), at)?;
        for place in 0..length {
            let sides = [member.clone(), self.item(&members, place, at)?];
            if !any.push(self.relate(sides, Relation::Equal, false, at)?) {
                break;
            }
        }
        Ok(any.finish())
    }

    /// An operand that the data decides ends the evaluation, so `i < n and c[i+1] > 0` is safe.
    pub(super) fn logic(&mut self, connective: Connective, operands: &'a [Expr]) -> Parse<Formula> {
        if matches!(connective, Connective::Xor | Connective::Iff) {
            return operands[1..].iter().try_fold(self.formula(&operands[0])?, |left, right| {
                let right = self.formula(right)?;
                let right = if connective == Connective::Iff { right.negation() } else { right };
                Ok(match (left.as_constant(), right.as_constant()) {
                    (Some(true), _) => right.negation(),
                    (Some(false), _) => right,
                    (_, Some(true)) => left.negation(),
                    (_, Some(false)) => left,
                    _ => Formula::Differ(self.emitter.literal(left), self.emitter.literal(right)),
                })
            });
        }
        let mut junction = Junction::new(connective == Connective::And);
        for (index, operand) in operands.iter().enumerate() {
            let (hazards, part) = (self.hazards.len(), self.formula(operand)?);
            self.guard(hazards, junction.parts(), connective == Connective::And);
            let is_premise = connective == Connective::Implies && index + 1 < operands.len();
            if !junction.push(if is_premise { part.negation() } else { part }) {
                break;
            }
        }
        Ok(junction.finish())
    }
}
