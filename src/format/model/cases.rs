//! Any operation on a variable, done once for each of its values.

use super::compile::Compiler;
use super::tabulation::{Tabulation, lits_of, lone_integer};
use super::value::{Case, Hazard, Pin, Text, Value};
use crate::format::failure::Parse;
use crate::problem::{self, Encoding, Expansion, Integer, Number, Unknown};

const MAX_CASES: usize = 65_536;
/// With no more cases than this a table is smaller than any other form.
const FEW_CASES: usize = 64;
/// A sum of many variables, with at most this many values, gets a one-hot integer that equals it.
const MAX_ALIAS_VALUES: usize = 4096;

/// `None` if they give one variable two values.
pub(super) fn joined(first: &[Pin], second: &[Pin]) -> Option<Vec<Pin>> {
    let mut pins = [first, second].concat();
    pins.sort_unstable();
    pins.dedup();
    pins.windows(2).all(|two| two[0].0 != two[1].0).then_some(pins)
}

impl Compiler<'_> {
    /// The value of a declared or an auxiliary integer.
    pub(super) fn integer_value(&mut self, integer: Integer, at: usize) -> Parse<Value> {
        self.spend(self.emitter.problem.integer(integer).bits.len(), at)?;
        let encoded = self.emitter.problem.integer(integer);
        Ok(match encoded.domain.has_names() {
            true => Value::Choice(self.cases_of_integer(integer).into()),
            false => Value::Sum(encoded.sum()),
        })
    }

    fn cases_of_integer(&self, integer: Integer) -> Vec<Case> {
        let domain = &self.emitter.problem.integer(integer).domain;
        let case = |place: usize| {
            let value = match domain.value(&place.into()) {
                problem::Value::Text(name) => Value::Text(Text::new(name, None)),
                _ => Value::Number(domain.number(&place.into())),
            };
            Case { pins: vec![(Unknown::Integer(integer), place)], value }
        };
        (0..domain.size()).map(case).collect()
    }

    /// One case without a pin, for data.
    pub(super) fn cases_of(&mut self, value: Value, at: usize) -> Parse<Vec<Case>> {
        let sum = match value {
            Value::Choice(cases) => return self.spend(cases.len(), at).map(|()| cases.to_vec()),
            value if value.varies() => self.polynomial(value, at)?.merged(),
            value => return Ok(vec![Case { pins: Vec::new(), value }]),
        };
        let problem = &self.emitter.problem;
        let Tabulation { scope, cases, .. } = Tabulation::of(problem, [&sum]);
        let values = problem.domain_of_greatest(std::slice::from_ref(&sum)).size();
        let is_direct = scope.len() == 1 || cases <= FEW_CASES.max(values.saturating_mul(4));
        if cases <= MAX_CASES && (is_direct || values > MAX_ALIAS_VALUES) {
            let cases = self.joint_cases(&[&sum], at)?.into_iter();
            return Ok(cases
                .map(|(pins, mut one)| Case { pins, value: Value::Number(one.remove(0)) })
                .collect());
        }
        if values > MAX_ALIAS_VALUES {
            return self.fail(at, format!(
                "this must be tabulated, and is past the limit: {MAX_CASES} cases of its variables, \
                 or {MAX_ALIAS_VALUES} evenly spaced values"
            ));
        }
        self.spend(values + sum.0.len(), at)?;
        let (problem, place) = self.emitter.at_place();
        let alias = *self.aliases.entry(sum).or_insert_with_key(|sum| {
            problem.define_greatest(vec![sum.clone()], Some(Encoding::OneHot), place)
        });
        Ok(self.cases_of_integer(alias))
    }

    fn joint_cases(
        &mut self,
        sums: &[&Expansion],
        at: usize,
    ) -> Parse<Vec<(Vec<Pin>, Vec<Number>)>> {
        let table = Tabulation::of(&self.emitter.problem, sums.iter().copied());
        let terms: usize = sums.iter().map(|sum| sum.0.len().min(100)).sum();
        self.spend(table.cases * (4 + terms / 4), at)?;
        let table = Tabulation::of(&self.emitter.problem, sums.iter().copied());
        let columns: Vec<_> = sums.iter().map(|sum| table.values(sum)).collect();
        let case = |case| (table.pins(case), columns.iter().map(|all| all[case].clone()).collect());
        Ok((0..table.cases).map(case).collect())
    }

    /// Whether a function of these is best written as its table.
    pub(super) fn are_few(&self, sums: &[&Expansion]) -> bool {
        let table = Tabulation::of(&self.emitter.problem, sums.iter().copied());
        table.cases <= FEW_CASES || table.is_linear()
    }

    /// A function of sums that [`Self::are_few`].
    pub(super) fn tabulate(
        &mut self,
        sums: &[&Expansion],
        at: usize,
        mut function: impl FnMut(&mut Self, Vec<Number>) -> Parse<Number>,
    ) -> Parse<Value> {
        let cases = self.joint_cases(sums, at)?;
        self.combine(cases, at, |this, numbers| function(this, numbers).map(Value::Number))
    }

    pub(super) fn by_cases(
        &mut self,
        value: Value,
        at: usize,
        function: &mut dyn FnMut(&mut Self, Value) -> Parse<Value>,
    ) -> Parse<Value> {
        let cases = self.cases_of(value, at)?.into_iter().map(|case| (case.pins, case.value));
        self.combine(cases.collect(), at, function)
    }

    pub(super) fn combine<T>(
        &mut self,
        cases: Vec<(Vec<Pin>, T)>,
        at: usize,
        mut function: impl FnMut(&mut Self, T) -> Parse<Value>,
    ) -> Parse<Value> {
        let (mut results, first_hazard) = (Vec::new(), self.hazards.len());
        for (pins, argument) in cases {
            let before = self.hazards.len();
            let result = function(self, argument);
            let inner = self.hazards.split_off(before).into_iter();
            self.hazards.extend(
                inner.filter_map(|one| Some(Hazard { pins: joined(&pins, &one.pins)?, ..one })),
            );
            match result {
                Ok(Value::Choice(inner)) => results.extend(inner.iter().filter_map(|case| {
                    Some(Case { pins: joined(&pins, &case.pins)?, value: case.value.clone() })
                })),
                Ok(value) => results.push(Case { pins, value }),
                Err(failure) => self.hazards.push(Hazard { pins, failure, guards: Vec::new() }),
            }
            self.spend(4, at)?;
        }
        if results.is_empty() && self.hazards.len() > first_hazard {
            return Err(self.hazards.drain(first_hazard..).next().expect("there is one").failure);
        }
        match &results[..] {
            [case] if case.pins.is_empty() => Ok(results.remove(0).value),
            _ if results
                .iter()
                .all(|case| case.value.varies() || matches!(case.value, Value::Number(_))) =>
            {
                self.sum_of_cases(results, at).map(Value::Sum)
            }
            _ => Ok(Value::Choice(results.into())),
        }
    }

    pub(super) fn sum_of_cases(&mut self, cases: Vec<Case>, at: usize) -> Parse<Expansion> {
        let scope: Vec<Unknown> =
            cases.iter().take(1).flat_map(|case| &case.pins).map(|pin| pin.0).collect();
        let is_plain = |case: &Case| matches!((&case.pins[..], &case.value), ([pin], Value::Number(_)) if [pin.0] == scope[..]);
        if let Some(encoded) =
            lone_integer(&self.emitter.problem, &scope).filter(|_| cases.iter().all(is_plain))
        {
            let mut numbers = vec![Number::ZERO; encoded.domain.size()];
            for case in cases {
                if let Value::Number(number) = case.value {
                    numbers[case.pins[0].1] = number;
                }
            }
            return Ok(encoded
                .sum_of(|place| numbers[usize::try_from(place).expect("it is small")].clone()));
        }
        let mut sum = Expansion::default();
        for Case { pins, value } in cases {
            let indicator = Expansion::monomial(Number::ONE, lits_of(&self.emitter.problem, &pins));
            let part =
                self.polynomial(value, at).and_then(|part| self.multiply(&part, &indicator, at))?;
            sum.add(part).or_else(|_| self.too_many_monomials(at))?;
        }
        Ok(sum)
    }
}
