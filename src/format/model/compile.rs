//! Runs a model's statements, within limits.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::syntax::{Node, Rule, Statement, StatementKind};
use super::value::{Keys, Terms, Text, Value, indexed, name_at};
use crate::format::decimals::Decimals;
use crate::format::failure::{Parse, fail};
use crate::problem::{Domain, Expr, Meter, Model, Number, Place, Role, Site, Spreads};

/// A parameter that was set from outside.
pub(super) enum Given {
    Value(Value),
    Table(PathBuf),
}

#[derive(Default)]
pub(super) struct Compiler<'a> {
    /// Each variable's name, its chance to be 1, and the byte of its statement.
    pub(super) chances: Vec<(String, Number, usize)>,
    pub(super) model: Model,
    pub(super) spreads: Spreads,
    /// Of the statement that is being run.
    pub(super) line: u32,
    pub(super) globals: Vec<Value>,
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
    pub(super) meter: Meter,
    #[allow(clippy::vec_box, reason = "a value holds its terms in a box, which is used again too")]
    pub(super) spare_terms: Vec<Box<Terms>>,
}

impl<'a> Compiler<'a> {
    pub(super) fn compile(&mut self, statements: &'a [Statement], slots: usize) -> Parse<()> {
        self.globals = vec![Value::Number(Number::ZERO); slots];
        for Statement { offset, line, kind } in statements {
            self.line = *line;
            self.is_declaring = matches!(kind, StatementKind::Declaration(_));
            match kind {
                StatementKind::Declaration(declaration) => {
                    self.globals[declaration.slot] = self.declare(declaration, *offset)?;
                    self.name_indices(declaration);
                }
                StatementKind::Objective(sense, label, expr) => {
                    let value = self.value(expr).and_then(|value| self.expr(value, expr.offset))?;
                    self.state(value, Role::Objective(*sense), label.as_deref(), *offset)?;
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
        }
        Ok(())
    }

    pub(super) fn state(
        &mut self,
        expr: Expr,
        role: Role,
        label: Option<&str>,
        at: usize,
    ) -> Parse<()> {
        self.model.state(expr, role, Place { label, line: self.line }, at);
        self.meter.held += 3 + label.map_or(0, |label| label.len() / 16);
        self.spend(1, at)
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
        let label = label.map(|label| indexed(label, self.loop_values().map(|(_, value)| value)));
        let (label, at) = (label.as_deref(), condition.offset);
        let (Node::Comparison(first, rest), None) = (&condition.node, &weight) else {
            let condition = self.formula(condition)?;
            return self.state(condition, Role::Condition(weight), label, at);
        };
        self.each_link(first, rest, |this, sides, relation| {
            let (expr, role) = match sides.iter().all(Value::is_number) {
                true => (this.excess(sides, first.offset)?, Role::Comparison(relation)),
                false => (this.relate(sides, relation, first.offset)?, Role::Condition(None)),
            };
            this.state(expr, role, label, at)
        })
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
        if !matches!(value, Value::Text(_) | Value::Choice(_)) {
            return self
                .expr(value, at)
                .and_then(|expr| self.state(expr, Role::Shown(None), Some(&name), at));
        }
        if !value.outcomes().iter().all(|one| matches!(one, Value::Text(_))) {
            return self.fail(at, "expected only numbers or only texts to show");
        }
        let mut names = Keys::default();
        let place = self.by_cases(value, at, &mut |_, text| {
            Ok(Value::Number(names.place_or_insert(text.key().expect("it is a text")).into()))
        })?;
        let names = Box::new(Domain::names(names.texts().map(Text::written)));
        self.expr(place, at)
            .and_then(|place| self.state(place, Role::Shown(Some(names)), Some(&name), at))
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize, at: usize) -> Parse<()> {
        self.meter.spend(steps).or_else(|message| self.fail(at, message))
    }

    fn loop_values(&self) -> impl Iterator<Item = (&str, String)> {
        self.loops.iter().map(|(name, value)| (*name, spelled(value)))
    }

    /// The values of the loops' variables, as a message ends with them.
    fn context(&self) -> Option<String> {
        let named = self.loop_values().filter(|(name, _)| !name.is_empty());
        let values: Vec<_> = named.map(|(name, value)| format!("{name} = {value}")).collect();
        (!values.is_empty()).then(|| format!(" (with {})", values.join(", ")))
    }

    /// For a node that lowering may find fault with.
    pub(super) fn site(&self, at: usize) -> Site {
        Site { context: self.context().map(Into::into), ..Site::at(at) }
    }

    #[cold]
    pub(super) fn fail<T>(&self, at: usize, message: impl Into<String>) -> Parse<T> {
        fail(at, message.into() + &self.context().unwrap_or_default())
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
