//! Sums, conditions and functions that have a numeric variable.
//!
//! Such a variable has no bits to tabulate or multiply out, so everything stays linear in it. A comparison
//! inside a formula gets a *switch*: a bit that, where it is true, makes the comparison hold (a half
//! reification). That is enough where the formula is required, since then a true comparison does no harm.
//! The other half would be a strict inequality, and over the reals that may leave no optimum.

use super::formula::Formula;
use super::state::Lowering;
use super::value::Value;
use crate::problem::{
    ConstraintRef, Definition, Expansion, Failure, Fallible, Flat, Interval, LOWER, Lit, MixedSum,
    Number, Operator, Place, Relation, UPPER, Values,
};

impl Flat {
    /// A literal that is true only where `sum relation 0` holds.
    pub(super) fn switch(&mut self, sum: MixedSum, relation: Relation, place: Place<'_>) -> Lit {
        let row = self.constraints().len();
        let var = self.define(|var| Definition::Switch(var, row));
        self.require_if(Some(var.into()), (sum, relation), place);
        var.into()
    }

    /// The same for a constraint of a problem with the same variables.
    pub(crate) fn switch_for(&mut self, row: ConstraintRef<'_>) -> Lit {
        match row.numeric_part() {
            None => self.reify(row.excess(), row.relation(), Place::default()),
            Some(part) => {
                let holds = self.switch(row.mixed_excess(), row.relation(), Place::default());
                let Some(condition) = part.condition else { return holds };
                let either = [holds, !condition].map(|lit| (Number::ONE, vec![lit]));
                self.reify(Expansion(either.into()), Relation::Greater, Place::default())
            }
        }
    }

    fn require_if(&mut self, condition: Option<Lit>, row: (MixedSum, Relation), place: Place<'_>) {
        self.mark_structural();
        self.push_mixed_row(condition, row, None, place);
    }

    fn interval_of(&self, sum: &MixedSum) -> Interval {
        let (least, most) = self.range_of(&sum.bits);
        [(LOWER, least), (UPPER, most)].map(|(side, start)| {
            sum.numeric.iter().try_fold(start, |total, (index, coefficient)| {
                let bounds = &self.numerics.variables[*index as usize].values.bounds;
                Some(
                    total
                        + coefficient
                            * bounds[side ^ usize::from(coefficient.is_negative())].as_ref()?,
                )
            })
        })
    }

    fn is_whole(&self, sum: &MixedSum) -> bool {
        let mut numbers =
            sum.bits.0.iter().map(|term| &term.0).chain(sum.numeric.iter().map(|term| &term.1));
        self.is_discrete(&sum.numeric) && numbers.all(Number::is_integer)
    }

    /// What equals `sum` where `lit` is true, and is 0 elsewhere.
    fn gated(&mut self, lit: Lit, sum: MixedSum, place: Place<'_>) -> MixedSum {
        let [lower, upper] = self.interval_of(&sum);
        let bounds =
            [lower.map(|end| end.min(Number::ZERO)), upper.map(|end| end.max(Number::ZERO))];
        let values = Values { bounds, is_integer: self.is_whole(&sum), ..Values::default() };
        let index = self.new_auxiliary_numeric(values);
        self.push_definition(Definition::Gated(index, lit, sum.clone()));
        let own = MixedSum::of_variable(index);
        self.require_if(Some(lit), (own.clone().minus(sum), Relation::Equal), place);
        self.require_if(Some(!lit), (own.clone(), Relation::Equal), place);
        own
    }

    /// For a sum that has no continuous variable.
    fn numeric_floor(&mut self, sum: MixedSum, place: Place<'_>) -> MixedSum {
        let bounds = self.interval_of(&sum).map(|end| end.as_ref().map(Number::rounded_down));
        let index =
            self.new_auxiliary_numeric(Values { bounds, is_integer: true, ..Values::default() });
        self.push_definition(Definition::NumericFloor(index, sum.clone()));
        let fraction = sum.minus(MixedSum::of_variable(index));
        self.require_if(None, (fraction.clone(), Relation::AtLeast), place);
        self.require_if(
            None,
            (fraction.minus(Expansion::constant(Number::ONE).into()), Relation::Less),
            place,
        );
        MixedSum::of_variable(index)
    }

    /// The product of a polynomial in bits and a sum.
    pub(super) fn mixed_product(
        &mut self,
        factor: Expansion,
        sum: &MixedSum,
        place: Place<'_>,
    ) -> MixedSum {
        let terms = factor.merged().0.into_iter().map(|(coefficient, lits)| {
            lits.into_iter()
                .fold(sum.clone(), |sum, lit| self.gated(lit, sum, place))
                .scaled(&coefficient)
        });
        terms.fold(MixedSum::default(), MixedSum::plus)
    }

    fn numeric_greatest(&mut self, sums: Vec<MixedSum>, place: Place<'_>) -> MixedSum {
        let ranges: Vec<_> = sums.iter().map(|sum| self.interval_of(sum)).collect();
        let lower = ranges.iter().filter_map(|range| range[LOWER].clone()).max();
        let uppers: Option<Vec<_>> = ranges.iter().map(|range| range[UPPER].clone()).collect();
        let bounds = [lower, uppers.and_then(|uppers| uppers.into_iter().max())];
        let is_integer = sums.iter().all(|sum| self.is_whole(sum));
        let index = self.new_auxiliary_numeric(Values { bounds, is_integer, ..Values::default() });
        let own = MixedSum::of_variable(index);
        let definition =
            self.push_definition(Definition::NumericGreatest(index, sums.clone(), 0..0));
        let excesses: Vec<_> = sums.into_iter().map(|sum| own.clone().minus(sum)).collect();
        excesses
            .iter()
            .for_each(|one| self.require_if(None, (one.clone(), Relation::AtLeast), place));
        let first = self.constraints().len();
        let reached =
            excesses.into_iter().map(|one| self.switch(one, Relation::AtMost, place).into());
        let reached = reached.fold(Expansion::constant(-Number::ONE), Expansion::plus);
        self.push_structural(reached, Relation::AtLeast, place);
        let end = self.constraints().len();
        if let Definition::NumericGreatest(_, _, rows) = &mut self.definitions_mut()[definition] {
            *rows = first..end;
        }
        own
    }
}

impl From<MixedSum> for Value {
    fn from(sum: MixedSum) -> Self {
        if sum.numeric.is_empty() { Self::Sum(sum.bits) } else { Self::Mixed(Box::new(sum)) }
    }
}

impl Lowering<'_> {
    pub(super) fn mixed_sum(&mut self, value: Value) -> Fallible<MixedSum> {
        match value {
            Value::Mixed(sum) => Ok(*sum),
            other => self.polynomial(other).map(MixedSum::from),
        }
    }

    /// A declared variable of the sum, or of what it is defined by, and what is the matter with it.
    fn blamed(&self, sum: &MixedSum) -> String {
        let variables = &self.flat.numerics.variables;
        let declared = sum
            .numeric
            .iter()
            .map(|term| term.0)
            .filter(|&index| !variables[index as usize].is_auxiliary);
        match declared.min_by_key(|&index| variables[index as usize].values.is_integer) {
            Some(index) if variables[index as usize].values.is_integer => {
                format!("`{}` has no bound on one side", self.flat.numeric_name(index))
            }
            Some(index) => format!("`{}` is continuous", self.flat.numeric_name(index)),
            None => "this has a continuous or unbounded variable".to_owned(),
        }
    }

    pub(super) fn not_linear<T>(&self, sum: &MixedSum) -> Fallible<T> {
        let division =
            if self.flat.is_discrete(&sum.numeric) { "`div` and `mod` by data, " } else { "" };
        self.fail(format!(
            "{}, so it can stand only in sums, comparisons, {division}`min`, `max`, `abs`, `if`, and products with \
             variables of finitely many values; declare it integer, with both bounds",
            self.blamed(sum)
        ))
    }

    pub(super) fn apply_mixed(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
    ) -> Fallible<Value> {
        let sum = match (left, operator, right) {
            (left, Operator::Add, right) => self.mixed_sum(left)?.plus(self.mixed_sum(right)?),
            (left, Operator::Subtract, right) => {
                self.mixed_sum(left)?.minus(self.mixed_sum(right)?)
            }
            (Value::Mixed(sum), Operator::Multiply, Value::Number(factor))
            | (Value::Number(factor), Operator::Multiply, Value::Mixed(sum)) => {
                self.spend(sum.len())?;
                if factor.is_zero() { MixedSum::default() } else { sum.scaled(&factor) }
            }
            (Value::Mixed(sum), Operator::Multiply, other)
            | (other, Operator::Multiply, Value::Mixed(sum)) => {
                let factor = self.polynomial(other)?;
                self.spend(20 * factor.size() * sum.len())?;
                self.flat.mixed_product(factor, &sum.merged(), self.place)
            }
            (left @ Value::Mixed(_), Operator::Divide, right)
                if !matches!(right, Value::Mixed(_)) =>
            {
                let inverse = self.apply(Value::Number(Number::ONE), operator, right)?;
                return self.apply(left, Operator::Multiply, inverse);
            }
            (Value::Mixed(sum), Operator::Div | Operator::Mod, Value::Number(divisor))
                if self.flat.is_discrete(&sum.numeric) =>
            {
                self.spend(20 * sum.len())?;
                let inverse = self.on_numbers(&Number::ONE, Operator::Divide, &divisor)?;
                let quotient =
                    self.flat.numeric_floor(sum.clone().scaled(&inverse).merged(), self.place);
                if operator == Operator::Div {
                    quotient
                } else {
                    sum.minus(quotient.scaled(&divisor))
                }
            }
            (Value::Mixed(sum), Operator::Power, Value::Number(one)) if one == Number::ONE => *sum,
            (_, _, Value::Mixed(sum)) | (Value::Mixed(sum), ..) => return self.not_linear(&sum),
            _ => unreachable!("one of the two has a numeric variable"),
        };
        // A sum that is added to itself again and again would double each time.
        let is_long =
            self.sum_depth > 1 && sum.numeric.len() > 2 * self.flat.numerics.variables.len();
        Ok(if is_long { MixedSum { bits: sum.bits.merged(), ..sum }.merged() } else { sum }.into())
    }

    /// The greatest, or with a `sign` of -1 the least.
    pub(super) fn mixed_extreme(&mut self, values: Vec<Value>, sign: &Number) -> Fallible<Value> {
        let sums = values.into_iter().map(|value| Ok(self.mixed_sum(value)?.scaled(sign).merged()));
        let mut sums = sums.collect::<Fallible<Vec<_>>>()?;
        self.spend(sums.iter().map(|sum| 20 * sum.len()).sum())?;
        let greatest = if sums.len() == 1 {
            sums.remove(0)
        } else {
            self.flat.numeric_greatest(sums, self.place)
        };
        Ok(greatest.scaled(sign).into())
    }

    /// Refuses a strict inequality over the reals.
    pub(super) fn check_closed(
        &self,
        sum: &MixedSum,
        relation: Relation,
    ) -> Result<(), Box<Failure>> {
        let is_closed = matches!(relation, Relation::AtLeast | Relation::AtMost | Relation::Equal);
        if is_closed || self.flat.is_discrete(&sum.numeric) {
            return Ok(());
        }
        self.fail(format!(
            "{}, and this needs it in a comparison by `{relation}`, under which there may be no optimum; \
             such a variable takes only `<=`, `>=` and `=`, and those not negated, as they are before `->` \
             or after `if`",
            self.blamed(sum)
        ))
    }

    /// For a formula that is required: the same, with a switch for each comparison of numeric variables.
    pub(super) fn with_switches(&mut self, formula: Formula) -> Formula {
        let mut each =
            |parts: Vec<Formula>| parts.into_iter().map(|part| self.with_switches(part)).collect();
        match formula {
            Formula::All(parts) => Formula::All(each(parts)),
            Formula::Any(parts) => Formula::Any(each(parts)),
            Formula::Mixed(sum, relation) => Formula::Literal(self.switch(*sum, relation)),
            other => other,
        }
    }

    fn switch(&mut self, sum: MixedSum, relation: Relation) -> Lit {
        self.note_if_open(&sum, relation);
        self.flat.switch(sum, relation, self.place)
    }

    /// The statement will be refused at its end.
    pub(super) fn note_if_open(&mut self, sum: &MixedSum, relation: Relation) {
        self.refusal = self.refusal.take().or_else(|| self.check_closed(sum, relation).err());
    }

    /// A literal that is true exactly where the comparison holds.
    pub(super) fn mixed_literal(&mut self, sum: MixedSum, relation: Relation) -> Lit {
        let holds = self.switch(sum.clone(), relation);
        self.note_if_open(&sum, relation.opposite());
        self.flat.require_if(Some(!holds), (sum, relation.opposite()), self.place);
        holds
    }
}
