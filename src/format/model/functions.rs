//! The functions, and `if`.

use hashbrown::HashSet;

use super::compile::Compiler;
use super::syntax::{Function, Syntax};
use super::value::{Choice, Keys, Value, key_at};
use crate::format::failure::Parse;
use crate::problem::{Expr, Meter, Number, Op, Operator};

impl<'a> Compiler<'a> {
    pub(super) fn call(
        &mut self,
        function: Function,
        arguments: &'a [Syntax],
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
            (Function::Floor | Function::Ceil | Function::Round, _) => {
                return self.rounded(function, &arguments, at);
            }
            (Function::Sqrt | Function::Exp | Function::Log, _) => {
                return self.elementary(function, &arguments, at);
            }
            (Function::Circuit, _) => return self.circuit(&arguments, at),
            (Function::Abs, _) => return self.fail(at, "`abs` takes one number"),
            _ => arguments
                .into_iter()
                .try_for_each(|argument| self.flatten(argument, &mut all, at))?,
        }
        if function == Function::AllDifferent && !all.iter().all(Value::is_number) {
            all = self.numbered(all, at)?;
        }
        let operands = all.into_iter().map(|one| self.expr(one, at)).collect::<Parse<Vec<_>>>()?;
        let Some(data) = operands.iter().map(Expr::as_number).collect::<Option<Vec<_>>>() else {
            let op = match function {
                Function::AllDifferent => Op::AllDifferent,
                Function::Min => Op::Min,
                _ => Op::Max,
            };
            return Ok(self.node(op, operands, self.site(at)).into());
        };
        let result = match function {
            Function::AllDifferent => {
                Some(u8::from(data.iter().collect::<HashSet<_>>().len() == data.len()).into())
            }
            Function::Min => data.into_iter().min().cloned(),
            _ => data.into_iter().max().cloned(),
        };
        result.map_or_else(
            || self.fail(at, "`min` and `max` need at least one number"),
            |number| Ok(Value::Number(number)),
        )
    }

    fn circuit(&mut self, arguments: &[Value], at: usize) -> Parse<Value> {
        const WANTED: &str = "`circuit` takes one array with two indices, as `go[from, to]` has";
        let [whole @ Value::Array(array)] = arguments else { return self.fail(at, WANTED) };
        self.spend(20 * array.len(), at)?;
        let (mut arcs, mut operands) = (Vec::new(), Vec::new());
        for place in 0..array.len() {
            let Ok(ends) = key_at(&array.axes, place).try_into() else {
                return self.fail(at, WANTED);
            };
            arcs.push(ends);
            operands.push(self.item(whole, place, at).and_then(|item| self.expr(item, at))?);
        }
        Ok(Op::tour(arcs).over(operands, self.site(at)).into())
    }

    /// `floor`, `ceil`, or `round`, which may be given a number of decimal places.
    fn rounded(&mut self, function: Function, arguments: &[Value], at: usize) -> Parse<Value> {
        const MAX_PLACES: i64 = 1000;
        let (value, places) = match arguments {
            [value] => (value, Some(0)),
            [value, Value::Number(places)] if function == Function::Round => {
                (value, places.to_i64().filter(|places| places.abs() <= MAX_PLACES))
            }
            _ => (&Value::Number(Number::ZERO), None),
        };
        let Some(places) = places.filter(|_| value.is_number()) else {
            return self.fail(at, "`floor`, `ceil` and `round` take one number, and `round` may also take a whole number of decimal places");
        };
        let unit = Number::power_of_ten(-places as isize);
        // `sign · unit · floor(value / (sign · unit) + shift)`
        let floor = |this: &mut Self, value: Value, sign: Number, shift: Number| {
            let steps = [
                (Operator::Divide, &sign * &unit),
                (Operator::Add, shift),
                (Operator::Div, Number::ONE),
                (Operator::Multiply, &sign * &unit),
            ];
            steps.into_iter().try_fold(value, |value, (operator, number)| {
                this.apply(value, operator, Value::Number(number), at)
            })
        };
        match (function, value) {
            (Function::Floor, _) => floor(self, value.clone(), Number::ONE, Number::ZERO),
            (Function::Ceil, _) => floor(self, value.clone(), -Number::ONE, Number::ZERO),
            (_, Value::Number(number)) => Ok(Value::Number(number.over(&unit).rounded() * unit)),
            _ => {
                // A half goes away from zero, so the two signs are rounded apart.
                let (expr, half) = (self.expr(value.clone(), at)?, Number::ONE.over(&2.into()));
                let [above, below] = [Op::Max, Op::Min].map(|op| {
                    Value::from(self.node(op, vec![expr.clone(), 0.into()], self.site(at)))
                });
                let parts = [
                    floor(self, above, Number::ONE, half.clone())?,
                    floor(self, below, -Number::ONE, half)?,
                ];
                let [above, below] = parts;
                self.apply(above, Operator::Add, below, at)
            }
        }
    }

    /// `sqrt`, `exp` or `log`.
    fn elementary(&mut self, function: Function, arguments: &[Value], at: usize) -> Parse<Value> {
        let [Value::Number(number)] = arguments else {
            return self.fail(
                at,
                "`sqrt`, `exp` and `log` take one number, which must not depend on a variable",
            );
        };
        self.spend(100 * Meter::effort(number), at)?;
        let result = match function {
            Function::Sqrt => number.sqrt(),
            Function::Exp => number.exp(),
            _ => number.ln(),
        };
        result.map_or_else(|message| self.fail(at, message), |number| Ok(Value::Number(number)))
    }

    /// The items, with a number of its own, from 1, for each name or other value that they may have.
    fn numbered(&mut self, items: Vec<Value>, at: usize) -> Parse<Vec<Value>> {
        let mut keys = Keys::default();
        let mut number = |this: &mut Self, value: Value| match value.key() {
            Some(key) => Ok(Value::Number((keys.place_or_insert(key) + 1).into())),
            None => this.fail(at, "`alldifferent` takes numbers or names"),
        };
        items.into_iter().map(|item| self.by_cases(item, at, &mut number)).collect()
    }

    /// `parts` has each condition before its value, and then the value for the rest.
    pub(super) fn conditional(&mut self, parts: &'a [Syntax], at: usize) -> Parse<Value> {
        let (mut conditions, mut values, mut rest) =
            (Vec::new(), Vec::new(), &parts[parts.len() - 1]);
        let mut is_guarded = false;
        for arm in parts.chunks_exact(2) {
            let condition = self.formula(&arm[0]);
            let condition = self.behind_guard(is_guarded, condition)?;
            match condition.as_number() {
                Some(truth) if truth.is_zero() => continue,
                Some(_) => {
                    rest = &arm[1];
                    break;
                }
                None => is_guarded |= condition.as_node().is_some(),
            }
            let value = self.value(&arm[1]).and_then(|value| self.shareable(value, at));
            values.push(self.behind_guard(is_guarded, value)?);
            conditions.push(condition);
        }
        let rest = self.value(rest);
        let rest = self.behind_guard(is_guarded, rest)?;
        if conditions.is_empty() {
            return Ok(rest);
        }
        values.push(self.shareable(rest, at)?);
        // What is no number is chosen by the number of its branch.
        let items = (!values.iter().all(Value::is_number)).then(|| {
            let places = (0..values.len()).map(|place| Value::Number(place.into())).collect();
            std::mem::replace(&mut values, places)
        });
        let (mut conditions, mut operands) = (conditions.into_iter(), Vec::new());
        for value in values {
            operands.extend(conditions.next());
            operands.push(self.expr(value, at)?);
        }
        let chosen = self.node(Op::If, operands, self.site(at));
        match items {
            Some(items) => self.shallow(Choice::by_place(chosen, items), at),
            None => Ok(chosen.into()),
        }
    }
}
