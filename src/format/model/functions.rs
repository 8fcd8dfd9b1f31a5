//! `min`, `max`, `abs`, `len`, `alldifferent` and `if`.

use super::compile::Compiler;
use super::formula::{Formula, Junction};
use super::syntax::{Expr, Function, Operator};
use super::tabulation::Tabulation;
use super::value::{Case, Keys, Value};
use crate::format::failure::Parse;
use crate::problem::{Expansion, Lit, Number, Relation, Unknown};

impl<'a> Compiler<'a> {
    pub(super) fn call(
        &mut self,
        function: Function,
        arguments: &'a [Expr],
        at: usize,
    ) -> Parse<Value> {
        let arguments =
            arguments.iter().map(|argument| self.value(argument)).collect::<Parse<Vec<_>>>()?;
        let mut all = Vec::new();
        match (function, &arguments[..]) {
            (Function::Len, [members]) => {
                return Ok(Value::Number(match members {
                    Value::Steps(domain) => Number::from_big(domain.count()),
                    other => self.length_of_collection(other, at)?.into(),
                }));
            }
            (Function::Len, _) => return self.fail(at, "`len` takes one list, set or table"),
            (Function::Abs, [one]) if self.length(one).is_none() => all.extend([
                one.clone(),
                self.apply(one.clone(), Operator::Multiply, Value::Number(-Number::ONE), at)?,
            ]),
            (Function::Abs, _) => return self.fail(at, "`abs` takes one number"),
            _ => arguments
                .into_iter()
                .try_for_each(|argument| self.flatten(argument, &mut all, at))?,
        }
        match function {
            Function::AllDifferent => self.all_different(all, at).map(Value::from),
            Function::Min => self.extreme(all, -Number::ONE, at),
            _ => self.extreme(all, Number::ONE, at),
        }
    }

    /// The greatest, or with a `sign` of -1 the least.
    fn extreme(&mut self, values: Vec<Value>, sign: Number, at: usize) -> Parse<Value> {
        let (mut sums, mut floor) = (Vec::new(), None::<Number>);
        for value in values {
            match value {
                Value::Number(number) => floor = floor.max(Some(&number * &sign)),
                other => sums.push(self.polynomial(other, at)?.merged().scaled(&sign)),
            }
        }
        if sums.is_empty() {
            let message = "`min` and `max` need at least one number";
            return floor
                .map_or_else(|| self.fail(at, message), |floor| Ok(Value::Number(floor * sign)));
        }
        sums.extend(floor.map(Expansion::constant));
        self.spend(sums.iter().map(|sum| 20 * sum.0.len()).sum(), at)?;
        // What can never be above the one with the highest floor has no say.
        let ranges: Vec<_> = sums.iter().map(|sum| self.emitter.problem.range_of(sum)).collect();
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
            self.tabulate(&operands, at, |_, numbers| {
                Ok(numbers.into_iter().max().unwrap_or_default())
            })?
        } else {
            self.check_digits(&self.emitter.problem.domain_of_greatest(&sums), sums.len(), at)?;
            let (problem, place) = self.emitter.at_place();
            let integer = problem.define_greatest(sums, None, place);
            self.integer_value(integer, at)?
        };
        self.apply(greatest, Operator::Multiply, Value::Number(sign), at)
    }

    fn all_different(&mut self, items: Vec<Value>, at: usize) -> Parse<Formula> {
        let has_cases = |item: &Value| match item {
            Value::Sum(sum) => Tabulation::of(&self.emitter.problem, [sum]).is_linear(),
            other => !matches!(other, Value::Product(_)),
        };
        let mut all = Junction::new(true);
        if !items.iter().all(has_cases) {
            for (place, item) in items.iter().enumerate() {
                for other in &items[..place] {
                    self.spend(20 * (item.size() + other.size()), at)?;
                    all.push(self.relate(
                        [item.clone(), other.clone()],
                        Relation::NotEqual,
                        false,
                        at,
                    )?);
                }
            }
            return Ok(all.finish());
        }
        // Each value has at most one taker, which says more than any number of pairs.
        let (count, mut values, mut takers) =
            (items.len(), Keys::default(), Vec::<Vec<Case>>::new());
        for item in items {
            for Case { pins, value } in self.cases_of(item, at)? {
                let Some(key) = value.key() else {
                    return self.fail(at, "`alldifferent` takes numbers or names");
                };
                let place = values.insert(key).unwrap_or(takers.len());
                takers.resize_with(values.keys.len(), Vec::new);
                takers[place].push(Case { pins, value: Value::Number(Number::ONE) });
            }
        }
        let relation = if takers.len() == count { Relation::Equal } else { Relation::AtMost };
        for cases in
            takers.into_iter().filter(|cases| cases.len() > 1 || relation == Relation::Equal)
        {
            let lits = |case: &Case| super::tabulation::lits_of(&self.emitter.problem, &case.pins);
            let terms =
                cases.iter().flat_map(|case| Expansion::monomial(Number::ONE, lits(case)).0);
            all.push(Formula::compare(
                Expansion(terms.collect()).plus(Expansion::constant(-Number::ONE)),
                relation,
            ));
        }
        Ok(all.finish())
    }

    /// `parts` has each condition before its value, and then the value for the rest.
    pub(super) fn conditional(&mut self, parts: &'a [Expr], at: usize) -> Parse<Value> {
        let (mut arms, mut ends, mut rest) = (Vec::new(), Vec::new(), &parts[parts.len() - 1]);
        for arm in parts.chunks_exact(2) {
            let condition = self.formula(&arm[0])?;
            match condition.as_constant() {
                Some(false) => continue,
                Some(true) => {
                    rest = &arm[1];
                    break;
                }
                None => {}
            }
            let (hazards, value) = (self.hazards.len(), self.value(&arm[1])?);
            self.guard(hazards, std::slice::from_ref(&condition), true);
            ends.push(self.hazards.len());
            arms.push((condition, value));
        }
        let rest = self.value(rest)?;
        for ((condition, _), &end) in arms.iter().zip(&ends).rev() {
            self.guard(end, std::slice::from_ref(condition), false);
        }
        let arms =
            arms.into_iter().map(|(condition, value)| (self.emitter.literal(condition), value));
        let arms = arms.collect();
        self.first_of(arms, rest, at)
    }

    /// By halves, so that a long chain makes short products.
    fn first_of(&mut self, mut arms: Vec<(Lit, Value)>, rest: Value, at: usize) -> Parse<Value> {
        let later = arms.split_off(arms.len().div_ceil(2));
        let is_early = Junction::of(false, arms.iter().map(|arm| Formula::Literal(arm.0)));
        let Some((_, last)) = arms.pop() else { return Ok(rest) };
        let branches = [self.first_of(later, rest, at)?, self.first_of(arms, last, at)?];
        let lit = self.emitter.literal(is_early);
        if let [Value::Formula(second), Value::Formula(first)] = branches {
            let either = |lit, branch| Junction::of(false, [Formula::Literal(lit), branch]);
            return Ok(Junction::of(true, [either(!lit, first), either(lit, second)]).into());
        }
        let cases =
            [!lit, lit].map(|lit| vec![(Unknown::Bit(lit.var()), usize::from(lit.is_positive()))]);
        self.combine(cases.into_iter().zip(branches).collect(), at, |_, branch| Ok(branch))
    }
}
