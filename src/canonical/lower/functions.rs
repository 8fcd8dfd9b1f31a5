//! `min`, `max`, `alldifferent`, `if`, and a divisor's sign.

use hashbrown::HashMap;

use super::formula::{Formula, Junction};
use super::state::Lowering;
use super::tabulation::{Tabulation, lits_of};
use super::value::Value;
use crate::problem::{
    Expansion, Fallible, Lit, Number, Operand, Operator, Place, Relation, Unknown,
};

impl Lowering<'_> {
    /// The greatest, or with a `sign` of -1 the least.
    pub(super) fn extreme(&mut self, values: Vec<Value>, sign: Number) -> Fallible<Value> {
        if values.iter().any(Value::is_mixed) {
            return self.mixed_extreme(values, &sign);
        }
        let (mut sums, mut floor) = (Vec::new(), None::<Number>);
        for value in values {
            match value {
                Value::Number(number) => floor = floor.max(Some(&number * &sign)),
                other => sums.push(self.polynomial(other)?.merged().scaled(&sign)),
            }
        }
        if sums.is_empty() {
            let message = "`min` and `max` need at least one number";
            return floor
                .map_or_else(|| self.fail(message), |floor| Ok(Value::Number(floor * sign)));
        }
        sums.extend(floor.map(Expansion::constant));
        self.spend(sums.iter().map(|sum| 20 * sum.0.len()).sum())?;
        // What can never be above the one with the highest floor has no say.
        let ranges: Vec<_> = sums.iter().map(|sum| self.flat.range_of(sum)).collect();
        let leader = (0..sums.len()).max_by_key(|&place| &ranges[place]).unwrap_or(0);
        let has_say = |&(place, _): &(usize, Expansion)| {
            place == leader || ranges[place].1 > ranges[leader].0
        };
        let mut sums: Vec<_> =
            sums.into_iter().enumerate().filter(has_say).map(|(_, sum)| sum).collect();
        let operands: Vec<&Expansion> = sums.iter().collect();
        let greatest = if sums.len() == 1 {
            Value::Sum(sums.remove(0))
        } else if self.are_few(&operands) {
            self.tabulate(&operands, &|_, numbers| {
                Ok(numbers.into_iter().max().unwrap_or_default())
            })?
        } else {
            self.integer_for_greatest(sums)?
        };
        self.apply(greatest, Operator::Multiply, Value::Number(sign))
    }

    /// An auxiliary integer that equals the greatest of the sums.
    pub(super) fn integer_for_greatest(&mut self, sums: Vec<Expansion>) -> Fallible<Value> {
        self.check_digits(&self.flat.domain_of_greatest(&sums), sums.len())?;
        let integer = self.flat.define_greatest(sums, None, self.place);
        self.integer_value(integer)
    }

    /// Shuts out the points at which it is 0.
    pub(super) fn sign_of_divisor(&mut self, divisor: Value) -> Fallible<Value> {
        let divisor = self.polynomial(divisor)?;
        let (least, most) = self.flat.range_of(&divisor.clone().merged());
        if least <= Number::ZERO && Number::ZERO <= most {
            let relation = match (least.is_zero(), most.is_zero()) {
                (true, true) => return self.fail("this divides by 0"),
                (true, false) => Relation::Greater,
                (false, true) => Relation::Less,
                (false, false) => Relation::NotEqual,
            };
            let place = Place { label: Some("denominator"), ..self.place };
            self.flat.push_structural(divisor.clone(), relation, place);
            let warning = "a point at which a denominator is 0 does not count as a solution";
            self.origin.warnings.push((self.site.0 as usize, warning.to_owned()));
        }
        Ok(match (least.is_negative(), most > Number::ZERO) {
            (false, _) => Value::Number(Number::ONE),
            (true, false) => Value::Number(-Number::ONE),
            (true, true) => {
                let is_positive = self.flat.reify(divisor, Relation::Greater, self.place);
                let terms =
                    vec![(Number::ONE, vec![is_positive]), (-Number::ONE, vec![!is_positive])];
                Value::Sum(Expansion(terms))
            }
        })
    }

    pub(super) fn all_different(&mut self, items: Vec<Value>) -> Fallible<Formula> {
        let has_cases = |item: &Value| match item {
            Value::Sum(sum) => Tabulation::of(&self.flat, [sum]).is_linear(),
            other => !matches!(other, Value::Product(_) | Value::Mixed(_)),
        };
        let mut all = Junction::new(true);
        if !items.iter().all(has_cases) {
            for (place, item) in items.iter().enumerate() {
                for other in &items[..place] {
                    self.spend(20 * (item.size() + other.size()))?;
                    all.push(self.compare(item, Relation::NotEqual, other.clone())?);
                }
            }
            return Ok(all.finish());
        }
        // Each value has at most one taker, which says more than any number of pairs.
        let (count, mut places, mut takers) =
            (items.len(), HashMap::new(), Vec::<Expansion>::new());
        for item in items {
            for (pins, value) in self.cases_of(item)? {
                let place = *places.entry(value).or_insert(takers.len());
                takers.resize_with(places.len(), Expansion::default);
                takers[place]
                    .0
                    .extend(Expansion::monomial(Number::ONE, lits_of(&self.flat, &pins)).0);
            }
        }
        let relation = if takers.len() == count { Relation::Equal } else { Relation::AtMost };
        for sum in takers.into_iter().filter(|sum| sum.0.len() > 1 || relation == Relation::Equal) {
            all.push(Formula::compare(sum.plus(Expansion::constant(-Number::ONE)), relation));
        }
        Ok(all.finish())
    }

    /// `parts` has each condition before its value, and then the value for the rest.
    pub(super) fn conditional<'o>(
        &mut self,
        mut parts: impl ExactSizeIterator<Item = Operand<'o>>,
    ) -> Fallible<Value> {
        let (mut arms, mut ends) = (Vec::new(), Vec::new());
        let rest = loop {
            let first = parts.next().expect("the rest comes last");
            let Some(then) = parts.next() else { break first };
            let condition = self.take_condition(first)?;
            match condition.as_constant() {
                Some(false) => self.skip([then].into_iter())?,
                Some(true) => break then,
                None => {
                    let (hazards, value) = (self.hazards.len(), self.take(then)?);
                    self.guard(hazards, std::slice::from_ref(&condition), true);
                    ends.push(self.hazards.len());
                    arms.push((condition, value));
                }
            }
        };
        let rest = self.take(rest)?;
        self.skip(parts)?;
        for ((condition, _), &end) in arms.iter().zip(&ends).rev() {
            self.guard(end, std::slice::from_ref(condition), false);
        }
        let arms = arms.into_iter().map(|(condition, value)| (self.literal(condition), value));
        let arms = arms.collect();
        self.first_of(arms, rest)
    }

    /// By halves, so that a long chain makes short products.
    fn first_of(&mut self, mut arms: Vec<(Lit, Value)>, rest: Value) -> Fallible<Value> {
        let later = arms.split_off(arms.len().div_ceil(2));
        let is_early = Junction::of(false, arms.iter().map(|arm| Formula::Literal(arm.0)));
        let Some((_, last)) = arms.pop() else { return Ok(rest) };
        let branches = [self.first_of(later, rest)?, self.first_of(arms, last)?];
        let lit = self.literal(is_early);
        if let [Value::Formula(second), Value::Formula(first)] = branches {
            let either = |lit, branch| Junction::of(false, [Formula::Literal(lit), branch]);
            return Ok(Junction::of(true, [either(!lit, first), either(lit, second)]).into());
        }
        let cases =
            [!lit, lit].map(|lit| vec![(Unknown::Bit(lit.var()), usize::from(lit.is_positive()))]);
        self.sum_of_cases(cases.into_iter().zip(branches).collect())
    }
}
