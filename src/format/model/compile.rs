//! Runs a model's statements and loops, within limits.

use std::rc::Rc;

use super::emit::Emitter;
use super::syntax::{Domain, Expr, Loop, Rule, Statement, StatementKind};
use super::value::Value;
use crate::format::failure::{Parse, fail};
use crate::problem::{Number, Problem};

const MAX_VARIABLES: usize = 5_000_000;
/// Monomials in all constraints.
const MAX_SIZE: usize = 20_000_000;
/// Operations and turns of loops: a few seconds' worth.
const MAX_STEPS: usize = 100_000_000;
pub(super) const MAX_DIMENSIONS: usize = 100;

#[derive(Clone)]
pub(super) enum Global {
    Data(Value),
    /// The index of its first variable, and each dimension's first index and length.
    Array(usize, Rc<[(i64, usize)]>),
}

pub(super) struct Compiler<'a> {
    pub(super) emitter: Emitter,
    pub(super) globals: Vec<Global>,
    /// The parameters that were set from outside.
    given: Vec<(usize, Value)>,
    pub(super) loops: Vec<(&'a str, Value)>,
    steps: usize,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(globals: usize, given: Vec<(usize, Value)>) -> Self {
        let globals = vec![Global::Data(Value::Number(Number::ZERO)); globals];
        Self { emitter: Emitter::default(), globals, given, loops: Vec::new(), steps: 0 }
    }

    pub(super) fn compile(mut self, statements: &'a [Statement]) -> Parse<Problem> {
        for Statement { offset, line, kind } in statements {
            (self.emitter.line, self.emitter.label) = (*line, None);
            match kind {
                StatementKind::Param(name, slot, default) => {
                    let given = self
                        .given
                        .iter()
                        .rfind(|(given, _)| given == slot)
                        .map(|(_, value)| value.clone());
                    self.globals[*slot] = Global::Data(match (given, default) {
                        (Some(value), _) => value,
                        (None, Some(default)) => self.data(default)?,
                        (None, None) => {
                            return fail(
                                *offset,
                                format!(
                                    "`{name}` has no value; give it one here, or with `--param {name}=...`"
                                ),
                            );
                        }
                    });
                }
                StatementKind::Variable(name, slot, ranges) => {
                    self.globals[*slot] = self.declare(name, ranges, *offset)?
                }
                StatementKind::Objective(..) if self.emitter.problem.objective().is_some() => {
                    return fail(
                        *offset,
                        "a second objective; expected only one `minimize` or `maximize`",
                    );
                }
                StatementKind::Objective(sense, expr) => {
                    let sum =
                        self.value(expr).and_then(|value| self.polynomial(value, expr.offset))?;
                    self.emitter.problem.set_objective_unchecked(*sense, sum.into());
                }
                StatementKind::Constraint(label, rule) => self.rule(label.as_deref(), rule)?,
            }
        }
        self.emitter.problem.move_defined_variables_last();
        Ok(self.emitter.problem)
    }

    fn declare(&mut self, name: &str, ranges: &'a [(Expr, Expr)], at: usize) -> Parse<Global> {
        let ranges = ranges
            .iter()
            .map(|(first, last)| self.range(first, last))
            .collect::<Parse<Rc<[_]>>>()?;
        let start = self.emitter.problem.variables().len();
        let count = ranges.iter().fold(1usize, |count, range| count.saturating_mul(range.1));
        // A long name counts as several.
        if count.saturating_mul(1 + (name.len() + 4 * ranges.len()) / 64).saturating_add(start)
            > MAX_VARIABLES
        {
            return fail(
                at,
                format!("`{name}` takes the model past the limit of {MAX_VARIABLES} variables"),
            );
        }
        let mut indices: Vec<i64> = ranges.iter().map(|range| range.0).collect();
        for _ in 0..count {
            self.emitter.problem.new_variable(&indexed(name, indices.iter()));
            for (index, &(first, length)) in indices.iter_mut().zip(&*ranges).rev() {
                *index =
                    if index.abs_diff(first) as usize + 1 < length { *index + 1 } else { first };
                if *index != first {
                    break;
                }
            }
        }
        Ok(Global::Array(start, ranges))
    }

    /// The first value, and how many there are.
    fn range(&mut self, first: &'a Expr, last: &'a Expr) -> Parse<(i64, usize)> {
        let (first, last) = (self.integer(first)?, self.integer(last)?);
        Ok((
            first,
            if last < first {
                0
            } else {
                usize::try_from(last.abs_diff(first)).unwrap_or(usize::MAX).saturating_add(1)
            },
        ))
    }

    fn rule(&mut self, label: Option<&str>, rule: &'a Rule) -> Parse<()> {
        let (weight, condition) = match rule {
            Rule::Each(loops, inner) => {
                return self
                    .each(loops, &mut |this| this.rule(label, inner).map(|()| true))
                    .map(drop);
            }
            Rule::Hard(condition) => (None, condition),
            Rule::Soft(weight, condition) => match self.number(weight)? {
                value if value.is_negative() => {
                    return self.fail(
                        weight.offset,
                        format!("a weight must be 0 or more, and this is {value}"),
                    );
                }
                value => (Some(value), condition),
            },
        };
        self.emitter.label =
            label.map(|label| indexed(label, self.loop_values().map(|(_, value)| value)));
        self.emitter.size += self.emitter.label.as_ref().map_or(0, |label| label.len() / 16);
        let formula = self.formula(condition)?;
        self.emitter.require(formula, weight);
        self.spend(1, condition.offset)
    }

    /// Runs `body` for each turn of the loops until it returns false, and tells whether it never did.
    pub(super) fn each(
        &mut self,
        loops: &'a [Loop],
        body: &mut dyn FnMut(&mut Self) -> Parse<bool>,
    ) -> Parse<bool> {
        let Some((Loop { name, over, condition }, inner)) = loops.split_first() else {
            return body(self);
        };
        let (at, count, item): (_, _, Box<dyn Fn(usize) -> Value>) = match over {
            Domain::Range(from, to) => {
                let (first, count) = self.range(from, to)?;
                (
                    from.offset,
                    count,
                    Box::new(move |turn| Value::Number((first + turn as i64).into())),
                )
            }
            Domain::List(list) => match self.data(list)? {
                Value::List(items) => {
                    (list.offset, items.len(), Box::new(move |turn| items[turn].clone()))
                }
                _ => return self.fail(list.offset, "expected a range such as `1..n`, or a list"),
            },
        };
        self.spend(count, at)?;
        for turn in 0..count {
            self.loops.push((name, item(turn)));
            let is_wanted = match condition {
                None => true,
                Some(condition) => match self.formula(condition)?.as_constant() {
                    Some(truth) => truth,
                    None => return self.fail(condition.offset, "`where` takes data, but this depends on a variable; use `->` or multiply instead"),
                },
            };
            let goes_on = !is_wanted || self.each(inner, body)?;
            self.loops.pop();
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize, at: usize) -> Parse<()> {
        self.steps = self.steps.saturating_add(steps);
        match (self.steps, self.emitter.size) {
            (..=MAX_STEPS, ..=MAX_SIZE) => Ok(()),
            (_, ..=MAX_SIZE) => self
                .fail(at, format!("compiling this takes more than the limit of {MAX_STEPS} steps")),
            _ => self.fail(at, format!("the constraints outgrow the limit of {MAX_SIZE} terms")),
        }
    }

    fn loop_values(&self) -> impl Iterator<Item = (&str, String)> {
        self.loops.iter().map(|(name, value)| (*name, spelled(value)))
    }

    /// Fails with the values of the loops' variables.
    #[cold]
    pub(super) fn fail<T>(&self, at: usize, message: impl Into<String>) -> Parse<T> {
        let values: Vec<_> =
            self.loop_values().map(|(name, value)| format!("{name} = {value}")).collect();
        fail(
            at,
            message.into()
                + &if values.is_empty() {
                    String::new()
                } else {
                    format!(" (with {})", values.join(", "))
                },
        )
    }
}

/// A loop's value: a number, or the start of a list.
fn spelled(value: &Value) -> String {
    match value {
        Value::Number(number) => number.to_string(),
        Value::List(items)
            if items.len() <= 4 && items.iter().all(|item| matches!(item, Value::Number(_))) =>
        {
            indexed("", items.iter().map(spelled))
        }
        _ => "[...]".to_owned(),
    }
}

/// `x[2,3]`, or `x` without indices.
fn indexed(name: &str, indices: impl Iterator<Item = impl std::fmt::Display>) -> String {
    use std::fmt::Write;
    let mut text = name.to_owned();
    for index in indices {
        let opening = if text.len() == name.len() { '[' } else { ',' };
        let _ = write!(text, "{opening}{index}");
    }
    if text.len() > name.len() { text + "]" } else { text }
}
