//! Comparisons, membership and connectives, as formulas.

use super::formula::{Formula, Junction};
use super::state::Lowering;
use super::tabulation::Tabulation;
use super::value::Value;
use crate::problem::{
    Fallible, Leg, NOT_A_CONDITION, Number, Operand, Operator, Relation, nodes_of,
};

impl Lowering<'_> {
    pub(super) fn condition(&mut self, value: Value) -> Fallible<Formula> {
        let sum = match value {
            Value::Formula(formula) => return Ok(formula),
            other => self.polynomial(other)?.merged(),
        };
        let is_truth = |number: &Number| number.is_zero() || *number == Number::ONE;
        let (least, most) = self.flat.range_of(&sum);
        match &sum.0[..] {
            [(coefficient, factors)] if *coefficient == Number::ONE => {
                Ok(Junction::of(true, factors.iter().copied().map(Formula::Literal)))
            }
            terms
                if !least.is_negative()
                    && most <= Number::ONE
                    && terms.iter().all(|term| term.0.is_integer())
                    || self.are_few(&[&sum])
                        && Tabulation::of(&self.flat, [&sum]).values(&sum).iter().all(is_truth) =>
            {
                Ok(Formula::compare(sum, Relation::Greater))
            }
            _ => self.fail(NOT_A_CONDITION),
        }
    }

    /// The condition `excess relation 0`. Where it `is_required`, a long product in it becomes a
    /// constraint at once, and counts as true.
    pub(super) fn relate(
        &mut self,
        excess: Value,
        relation: Relation,
        is_required: bool,
    ) -> Fallible<Formula> {
        let sum = match excess {
            Value::Number(excess) => {
                return Ok(Formula::constant(relation.holds(&excess, &Number::ZERO)));
            }
            Value::Product(product)
                if is_required && product.is_long() && relation != Relation::NotEqual =>
            {
                self.require_product(*product, relation);
                return Ok(Formula::constant(true));
            }
            Value::Mixed(sum) => match sum.merged() {
                sum if sum.numeric.is_empty() => sum.bits,
                sum => return Ok(Formula::Mixed(Box::new(sum), relation)),
            },
            excess => self.polynomial(excess)?,
        };
        let is_logic = |table: &Tabulation<'_>| relation == Relation::NotEqual || table.is_linear();
        let table = matches!(relation, Relation::Equal | Relation::NotEqual)
            .then(|| Tabulation::of_comparison(&self.flat, &sum, relation).filter(is_logic));
        let Some(table) = table.flatten() else { return Ok(Formula::compare(sum, relation)) };
        let (cases, formula) = (table.cases, table.comparison(&sum, relation));
        self.spend(cases).map(|()| formula)
    }

    pub(super) fn compare(
        &mut self,
        left: &Value,
        relation: Relation,
        right: Value,
    ) -> Fallible<Formula> {
        let excess = self.apply(left.clone(), Operator::Subtract, right)?;
        self.relate(excess, relation, false)
    }

    /// That `member` is a whole number from `first` to `last`.
    pub(super) fn within(&mut self, member: Value, first: i64, last: i64) -> Fallible<Formula> {
        let is_whole =
            matches!(&member, Value::Sum(sum) if sum.0.iter().all(|term| term.0.is_integer()));
        let parts: Vec<(Relation, Number)> = if is_whole {
            vec![
                (Relation::AtLeast, first.into()),
                (Relation::Less, Number::from(last) + Number::ONE),
            ]
        } else {
            self.spend((last.abs_diff(first) as usize).saturating_mul(4 + member.size()))?;
            (first..=last).map(|value| (Relation::Equal, value.into())).collect()
        };
        let parts = parts
            .into_iter()
            .map(|(relation, end)| self.compare(&member, relation, Value::Number(end)));
        Ok(Junction::of(is_whole, parts.collect::<Fallible<Vec<_>>>()?))
    }

    /// All of the operands, or any. With `guards`, each is looked at only where those before it leave
    /// the answer open, so `n > 0 and 6 / n > 2` is safe.
    pub(super) fn junction<'o>(
        &mut self,
        is_all: bool,
        guards: bool,
        mut operands: impl Iterator<Item = Operand<'o>>,
    ) -> Fallible<Value> {
        let mut junction = Junction::new(is_all);
        for operand in operands.by_ref() {
            let (hazards, part) = (self.hazards.len(), self.take_condition(operand)?);
            self.guard(hazards, if guards { junction.parts() } else { &[] }, is_all);
            if !junction.push(part) {
                break;
            }
        }
        self.skip(operands).map(|()| junction.finish().into())
    }

    /// It becomes constraints at once, and counts as true.
    pub(super) fn tour<'o>(
        &mut self,
        step: usize,
        arcs: &[[u32; 2]],
        operands: impl Iterator<Item = Operand<'o>>,
    ) -> Fallible<Value> {
        if self.required != Some(step as u32) {
            return self
                .fail("`circuit` must be a hard constraint of its own, and no part of a formula");
        }
        let mut legs = Vec::with_capacity(arcs.len());
        for (&[from, to], operand) in arcs.iter().zip(operands) {
            let taken = self.take_condition(operand)?;
            if taken.as_constant() != Some(false) {
                legs.push(Leg { from: from as usize, to: to as usize, lit: self.literal(taken) });
            }
        }
        self.flat.push_tour(nodes_of(arcs), legs, self.place);
        Ok(Formula::constant(true).into())
    }

    /// That exactly one of the two holds.
    pub(super) fn differ(&mut self, [left, right]: [Value; 2]) -> Fallible<Formula> {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        Ok(match (left.as_constant(), right.as_constant()) {
            (Some(true), _) => right.negation(),
            (Some(false), _) => right,
            (_, Some(true)) => left.negation(),
            (_, Some(false)) => left,
            _ => Formula::Differ(self.literal(left), self.literal(right)),
        })
    }
}
