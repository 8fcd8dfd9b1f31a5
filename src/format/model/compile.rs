//! Runs a model's statements, within limits.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::emit::Emitter;
use super::syntax::{Expr, Node, Rule, Statement, StatementKind};
use super::usage::{Usage, usages};
use super::value::{Case, Hazard, Keys, Text, Value, indexed, name_at};
use crate::format::decimals::Decimals;
use crate::format::failure::{Parse, fail};
use crate::problem::{Domain, Expansion, Integer, Number, Objective, Polynomial};

/// Monomials in all constraints.
const MAX_SIZE: usize = 20_000_000;
/// Operations and turns of loops: a few seconds' worth.
const MAX_STEPS: usize = 100_000_000;

/// A parameter that was set from outside.
pub(super) enum Given {
    Value(Value),
    Table(PathBuf),
}

#[derive(Default)]
pub(super) struct Compiler<'a> {
    /// Each variable's name, its chance to be 1, and the byte of its statement.
    pub(super) chances: Vec<(String, crate::problem::Number, usize)>,
    pub(super) emitter: Emitter,
    pub(super) globals: Vec<Value>,
    pub(super) usages: Vec<Usage>,
    pub(super) given: HashMap<usize, Given>,
    /// Where tables are looked for, if anywhere, and those that were read.
    pub(super) folder: Option<&'a Path>,
    pub(super) tables: Vec<PathBuf>,
    /// Those that are at hand without a file.
    pub(super) contents: &'a [(PathBuf, Vec<u8>)],
    /// Each with its offset in the model.
    pub(super) warnings: Vec<(usize, String)>,
    pub(super) loops: Vec<(&'a str, Value)>,
    /// Every text that a declaration or a table has, and the sets that put texts in order.
    pub(super) texts: HashSet<Text>,
    pub(super) orders: Vec<Rc<Keys>>,
    pub(super) decimals: Decimals,
    pub(super) is_declaring: bool,
    pub(super) hazards: Vec<Hazard>,
    /// The one-hot integers that stand for sums.
    pub(super) aliases: HashMap<Expansion, Integer>,
    steps: usize,
    /// What is held beside the constraints, counted in terms.
    pub(super) held: usize,
}

impl<'a> Compiler<'a> {
    pub(super) fn compile(&mut self, statements: &'a [Statement], slots: usize) -> Parse<()> {
        self.globals = vec![Value::Number(Number::ZERO); slots];
        self.usages = usages(statements, slots);
        for Statement { offset, line, kind } in statements {
            (self.emitter.line, self.emitter.label) = (*line, None);
            self.is_declaring = matches!(kind, StatementKind::Declaration(_));
            match kind {
                StatementKind::Declaration(declaration) => {
                    let value = self.declare(declaration, *offset)?;
                    self.held += value.size();
                    self.globals[declaration.slot] = value;
                }
                StatementKind::Objective(sense, label, expr) => {
                    let value =
                        self.value(expr).and_then(|value| self.expression(value, expr.offset))?;
                    let objective = Objective::new(*sense, value);
                    let objective = label.iter().fold(objective, Objective::labelled);
                    let added = self.emitter.problem.add_objective_unchecked(objective);
                    added.or_else(|error| fail(*offset, error.to_string()))?;
                }
                StatementKind::Show(name, expr) => {
                    self.value(expr).and_then(|value| self.show(name.clone(), value, *offset))?
                }
                StatementKind::Weight(variables, chances) => {
                    let (variables, chances) = (self.value(variables)?, self.data(chances)?);
                    self.weigh(variables, chances, *offset)?
                }
                StatementKind::Constraint(label, rule) => self.rule(label.as_deref(), rule)?,
            }
            self.refuse_hazards()?;
        }
        self.emitter.problem.move_defined_variables_last();
        Ok(())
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
        self.held += self.emitter.label.as_ref().map_or(0, |label| label.len() / 16);
        let formula = match condition {
            Expr { node: Node::Comparison(first, rest), .. } if weight.is_none() => {
                self.comparison(first, rest, true)?
            }
            _ => self.formula(condition)?,
        };
        self.refuse_hazards()?;
        self.emitter.require(formula, weight);
        self.spend(1, condition.offset)
    }

    fn show(&mut self, name: String, value: Value, at: usize) -> Parse<()> {
        if let Some(length) = self.length(&value) {
            self.spend(length, at)?;
            for place in 0..length {
                let name = match &value {
                    Value::Array(array) => name_at(&name, &array.axes, place),
                    _ => format!("{name}[{}]", place + 1),
                };
                self.item(&value, place, at).and_then(|item| self.show(name, item, at))?;
            }
            return Ok(());
        }
        self.held += 4 + value.size();
        let (expression, names) = match value {
            Value::Text(_) | Value::Choice(_) => {
                let (mut names, mut cases) = (Keys::default(), self.cases_of(value, at)?);
                for Case { value, .. } in &mut cases {
                    let Value::Text(_) = value else {
                        return self.fail(at, "expected only numbers or only texts to show");
                    };
                    let count = names.keys.len();
                    *value = Value::Number(
                        value.key().and_then(|key| names.insert(key)).unwrap_or(count).into(),
                    );
                }
                let place = Polynomial::from(self.sum_of_cases(cases, at)?);
                (place.into(), Some(Domain::names(names.texts().map(Text::written))))
            }
            value => (self.expression(value, at)?, None),
        };
        self.emitter.problem.show(name, expression, names);
        Ok(())
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize, at: usize) -> Parse<()> {
        self.steps = self.steps.saturating_add(steps);
        match (self.steps, self.held + self.emitter.problem.terms()) {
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
        let named = self.loop_values().filter(|(name, _)| !name.is_empty());
        let values: Vec<_> = named.map(|(name, value)| format!("{name} = {value}")).collect();
        let context = if values.is_empty() {
            String::new()
        } else {
            format!(" (with {})", values.join(", "))
        };
        fail(at, message.into() + &context)
    }
}

/// A loop's value: a number, a text, or the start of a list.
fn spelled(value: &Value) -> String {
    match value {
        Value::List(list)
            if list.items.len() <= 4 && list.items.iter().all(|item| item.atom().is_some()) =>
        {
            indexed("", list.items.iter().map(spelled))
        }
        value => value.atom().map_or("[...]".to_owned(), |atom| atom.to_string()),
    }
}
