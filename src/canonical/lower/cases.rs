//! Any operation on a variable, done once for each of its values.

use super::state::Lowering;
use super::tabulation::{Tabulation, lits_of, lone_integer};
use super::value::{Hazard, Pin, Value};
use crate::problem::{
    Encoding, Expansion, Fallible, Integer, MAX_TABULATED, MixedSum, Number, Operand, Unknown,
};

/// With no more cases than this a table is smaller than any other form.
const FEW_CASES: usize = 64;
/// A sum of many variables, with at most this many values, gets a one-hot integer that equals it.
const MAX_ALIAS_VALUES: usize = 4096;

/// Values of variables, and what something is there.
type Cases<T> = Vec<(Vec<Pin>, T)>;

/// `None` if they give one variable two values.
fn joined(first: &[Pin], second: &[Pin]) -> Option<Vec<Pin>> {
    let mut pins = [first, second].concat();
    pins.sort_unstable();
    pins.dedup();
    pins.windows(2).all(|two| two[0].0 != two[1].0).then_some(pins)
}

impl Lowering<'_> {
    pub(super) fn integer_value(&mut self, integer: Integer) -> Fallible<Value> {
        self.spend(self.flat.integer(integer).bits.len())?;
        Ok(Value::Sum(self.flat.integer(integer).sum()))
    }

    /// One case without a pin, for a number.
    pub(super) fn cases_of(&mut self, value: Value) -> Fallible<Cases<Number>> {
        let sum = match value {
            Value::Number(number) => return Ok(vec![(Vec::new(), number)]),
            value => self.polynomial(value)?.merged(),
        };
        let Tabulation { scope, cases, .. } = Tabulation::of(&self.flat, [&sum]);
        let values = self.flat.domain_of_greatest(std::slice::from_ref(&sum)).size();
        let is_direct = scope.len() == 1 || cases <= FEW_CASES.max(values.saturating_mul(4));
        if cases <= MAX_TABULATED && (is_direct || values > MAX_ALIAS_VALUES) {
            let cases = self.joint_cases(&[&sum])?.into_iter();
            return Ok(cases.map(|(pins, mut one)| (pins, one.remove(0))).collect());
        }
        if values > MAX_ALIAS_VALUES {
            return self.fail(format!(
                "this must be tabulated, and is past the limit: {MAX_TABULATED} cases of its variables, \
                 or {MAX_ALIAS_VALUES} evenly spaced values"
            ));
        }
        self.spend(values + sum.0.len())?;
        let alias = *self.aliases.entry(sum).or_insert_with_key(|sum| {
            self.flat.define_greatest(vec![sum.clone()], Some(Encoding::OneHot), self.place)
        });
        let domain = &self.flat.integer(alias).domain;
        let case =
            |place: usize| (vec![(Unknown::Integer(alias), place)], domain.number(&place.into()));
        Ok((0..domain.size()).map(case).collect())
    }

    fn joint_cases(&mut self, sums: &[&Expansion]) -> Fallible<Cases<Vec<Number>>> {
        let cases = Tabulation::of(&self.flat, sums.iter().copied()).cases;
        let terms: usize = sums.iter().map(|sum| sum.0.len().min(100)).sum();
        self.spend(cases * (4 + terms / 4))?;
        let table = Tabulation::of(&self.flat, sums.iter().copied());
        let columns: Vec<_> = sums.iter().map(|sum| table.values(sum)).collect();
        let case = |case| (table.pins(case), columns.iter().map(|all| all[case].clone()).collect());
        Ok((0..cases).map(case).collect())
    }

    /// Whether a function of these is best written as its table.
    pub(super) fn are_few(&self, sums: &[&Expansion]) -> bool {
        let table = Tabulation::of(&self.flat, sums.iter().copied());
        table.cases <= FEW_CASES || table.is_linear()
    }

    /// A function of sums that [`Self::are_few`].
    pub(super) fn tabulate(
        &mut self,
        sums: &[&Expansion],
        function: &dyn Fn(&mut Self, Vec<Number>) -> Fallible<Number>,
    ) -> Fallible<Value> {
        let cases = self.joint_cases(sums)?;
        let results =
            self.in_each(cases, &mut |this, numbers| function(this, numbers).map(Value::Number))?;
        self.combine(results)
    }

    pub(super) fn by_cases(
        &mut self,
        value: Value,
        function: &mut dyn FnMut(&mut Self, Number) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let results = self.cases_of(value).and_then(|cases| self.in_each(cases, function))?;
        self.combine(results)
    }

    /// The entry whose key is the value of the first operand.
    pub(super) fn element<'o>(
        &mut self,
        keys: &[Number],
        is_complete: bool,
        operands: impl Iterator<Item = Operand<'o>>,
    ) -> Fallible<Value> {
        let results = self.look_up(keys, is_complete, operands, Self::take)?;
        self.combine(results)
    }

    /// The same where the entries are truth values, or such tests in turn.
    pub(super) fn test<'o>(
        &mut self,
        keys: &[Number],
        operands: impl Iterator<Item = Operand<'o>>,
    ) -> Fallible<Value> {
        let mut cases = Vec::new();
        for (pins, entry) in self.look_up(keys, true, operands, Self::take_as_it_is)? {
            match entry {
                Value::Cases(inner) => cases.extend(
                    inner
                        .into_iter()
                        .filter_map(|(more, truth)| Some((joined(&pins, &more)?, truth))),
                ),
                entry => {
                    cases.push((pins, matches!(entry, Value::Number(truth) if !truth.is_zero())))
                }
            }
        }
        Ok(Value::Cases(cases))
    }

    fn look_up<'o>(
        &mut self,
        keys: &[Number],
        is_complete: bool,
        mut operands: impl Iterator<Item = Operand<'o>>,
        take: fn(&mut Self, Operand<'o>) -> Fallible<Value>,
    ) -> Fallible<Cases<Value>> {
        let index = self.take(operands.next().expect("the index comes first"))?;
        let pending = self.hazards.len();
        let entries =
            operands.map(|entry| Ok((take(self, entry)?, self.hazards.split_off(pending))));
        let entries = entries.collect::<Fallible<Vec<_>>>()?;
        let cases = self.cases_of(index)?;
        self.in_each(cases, &mut |this, key| match keys.binary_search(&key) {
            Ok(place) => {
                let (value, hazards) = &entries[place];
                this.hazards.extend(hazards.iter().cloned());
                this.spend(value.size()).map(|()| value.clone())
            }
            // The bits allow this value, and the variables do not.
            Err(_) if is_complete => Ok(Value::Number(Number::ZERO)),
            Err(_) => this.fail(format!("there is no item at the place {key}")),
        })
    }

    /// A case in which the function fails becomes a hazard, and has no result.
    fn in_each<T>(
        &mut self,
        cases: Cases<T>,
        function: &mut dyn FnMut(&mut Self, T) -> Fallible<Value>,
    ) -> Fallible<Cases<Value>> {
        let mut results = Vec::with_capacity(cases.len());
        for (pins, argument) in cases {
            let before = self.hazards.len();
            let result = function(self, argument);
            let inner = self.hazards.split_off(before).into_iter();
            self.hazards.extend(
                inner.filter_map(|one| Some(Hazard { pins: joined(&pins, &one.pins)?, ..one })),
            );
            match result {
                Ok(value) => results.push((pins, value)),
                Err(failure) => self.hazards.push(Hazard { pins, failure, guards: Vec::new() }),
            }
            self.spend(4)?;
        }
        Ok(results)
    }

    fn combine(&mut self, mut results: Cases<Value>) -> Fallible<Value> {
        match &results[..] {
            [(pins, _)] if pins.is_empty() => Ok(results.remove(0).1),
            _ => self.sum_of_cases(results),
        }
    }

    /// The sum that has each case's value in that case, and is 0 in any other.
    pub(super) fn sum_of_cases(&mut self, cases: Cases<Value>) -> Fallible<Value> {
        let scope: Vec<Unknown> =
            cases.iter().take(1).flat_map(|case| &case.0).map(|pin| pin.0).collect();
        let is_plain = |(pins, value): &(Vec<Pin>, Value)| matches!((&pins[..], value), ([pin], Value::Number(_)) if [pin.0] == scope[..]);
        if let Some(encoded) =
            lone_integer(&self.flat, &scope).filter(|_| cases.iter().all(is_plain))
        {
            let mut numbers = vec![Number::ZERO; encoded.domain.size()];
            for (pins, value) in cases {
                if let Value::Number(number) = value {
                    numbers[pins[0].1] = number;
                }
            }
            return Ok(Value::Sum(
                encoded
                    .sum_of(|place| numbers[usize::try_from(place).expect("it is small")].clone()),
            ));
        }
        let (mut sum, mut mixed) = (Expansion::default(), MixedSum::default());
        for (pins, value) in cases {
            let indicator = Expansion::monomial(Number::ONE, lits_of(&self.flat, &pins));
            if let Value::Mixed(part) = value {
                self.spend(20 * indicator.size() * part.len())?;
                mixed = mixed.plus(self.flat.mixed_product(indicator, &part.merged(), self.place));
                continue;
            }
            let part = self.polynomial(value).and_then(|part| self.multiply(&part, &indicator))?;
            sum.add(part).or_else(|_| self.too_many_monomials())?;
        }
        Ok(mixed.plus(sum.into()).into())
    }
}
