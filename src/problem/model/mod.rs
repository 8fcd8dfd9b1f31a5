//! What the user said: typed variables, and statements over a graph of shared expressions.

mod evaluation;
mod expr;
mod literals;
mod matrix;
mod operators;
mod spread;
mod tape;

use std::ops::Deref;
use std::sync::Arc;

pub use expr::Expr;
pub(crate) use expr::{Handle, Node, Op, Site, nodes_of};
pub(crate) use literals::{Join, Literals};
pub(crate) use matrix::{Goal, Interval, LOWER, Matrix, OrderedSet, Row, Term, UPPER};
pub(crate) use spread::{MAX_TABULATED, Spreads};
pub(crate) use tape::{Operand, Slots, Tape};

use super::{Domain, Encoding, Names, Number, Place, Relation, Sense, Value, Var};

/// The most variables, and the most bits, that a text in the model language may ask for.
pub(crate) const MAX_MODEL_VARIABLES: usize = 5_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub(crate) names: Names,
    pub(crate) variables: Vec<Variable>,
    /// The rows and objectives of an LP or MPS file. They come before the statements.
    pub(crate) matrix: Matrix,
    pub(crate) statements: Vec<Statement>,
    /// Each array of a text, with a name for each of its indices.
    pub(crate) index_names: Vec<(String, Vec<String>)>,
    /// Whether every divisor is tabulated. That gives the bits which the first version of Python's pickles counts on.
    pub(crate) tabulates_divisors: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Shared with its neighbours, where they are alike.
    pub(crate) values: Arc<Values>,
    /// Its place in its array, from 0. The members of an array are neighbours, and are encoded alike.
    pub(crate) place_in_array: u32,
    /// The byte and the line at which it is declared, or 0.
    pub(crate) offset: u32,
    pub(crate) line: u32,
}

impl Variable {
    /// One that is in no array, and on no line.
    pub(crate) fn new(values: Values, offset: usize, before: Option<&Self>) -> Self {
        let shared = before.map(|before| &before.values).filter(|own| ***own == values).cloned();
        let values = shared.unwrap_or_else(|| Arc::new(values));
        Self { values, place_in_array: 0, offset: offset as u32, line: 0 }
    }
}

impl Deref for Variable {
    type Target = Values;

    fn deref(&self) -> &Values {
        &self.values
    }
}

/// Those that a variable can take. It is real, unless it `is_integer` or has a `domain`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Values {
    pub(crate) bounds: Interval,
    pub(crate) is_integer: bool,
    /// An integer that is also from 0 to 1.
    pub(crate) is_binary: bool,
    /// Whether it may also be 0, outside its bounds.
    pub(crate) is_semi: bool,
    /// Its values, where they were given as a range or a list.
    pub(crate) domain: Option<Domain>,
    /// The bits that were asked for.
    pub(crate) encoding: Option<Encoding>,
}

impl Values {
    pub(crate) fn binary() -> Self {
        let bounds = [Some(Number::ZERO), Some(Number::ONE)];
        Self { bounds, is_integer: true, is_binary: true, ..Self::default() }
    }

    /// The domain has a value.
    pub(crate) fn finite(domain: Domain) -> Self {
        let bounds = [0.into(), domain.count() - 1].map(|place| Some(domain.number(&place)));
        Self { bounds, domain: Some(domain), ..Self::default() }
    }

    /// The same, with the encoding that is best in sums, however it is used.
    pub(crate) fn with_plain_encoding(self) -> Self {
        Self { encoding: self.domain.as_ref().map(Encoding::for_sums), ..self }
    }

    /// Whether its values are given, so that nothing need be proved about them.
    pub(crate) fn is_finite(&self) -> bool {
        self.is_binary || self.domain.is_some()
    }

    /// Whether its declarations leave it endlessly many values, or more than a range may have.
    pub(crate) fn is_endless(&self) -> bool {
        !self.is_finite()
            && match &self.bounds {
                [Some(lower), Some(upper)] if self.is_integer => (upper - lower).to_f64() > 1e30,
                [Some(lower), Some(upper)] => lower < upper || self.is_semi,
                _ => true,
            }
    }

    /// Whether its declarations leave it no value but 0 and 1.
    pub(crate) fn is_bit(&self) -> bool {
        let is_within = |end: &Option<Number>| {
            end.as_ref().is_some_and(|end| !end.is_negative() && *end <= Number::ONE)
        };
        self.is_binary || self.is_integer && self.bounds.iter().all(is_within)
    }

    pub(crate) fn allows(&self, value: &Number) -> bool {
        let [lower, upper] = &self.bounds;
        let is_within = lower.as_ref().is_none_or(|lower| lower <= value)
            && upper.as_ref().is_none_or(|upper| value <= upper);
        let lists = |domain: &Domain| {
            domain.has_names() || domain.place(&Value::Number(value.clone())).is_some()
        };
        (is_within || self.is_semi && value.is_zero())
            && (value.is_integer() || !self.is_integer)
            && (!self.is_binary || value.is_zero() || *value == Number::ONE)
            && self.domain.as_ref().is_none_or(lists)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) expr: Expr,
    pub(crate) role: Role,
    pub(crate) label: Option<String>,
    /// Its byte and its line in a text, or 0.
    pub(crate) offset: u32,
    pub(crate) line: u32,
    /// How many variables were declared before it.
    pub(crate) declared: u32,
}

/// What a statement says of its expression.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    /// It is a condition that holds, or else costs this weight.
    Condition(Option<Number>),
    /// It compares so with 0.
    Comparison(Relation),
    /// The same against a number, hard or soft, as exactly one row.
    Row(Relation, Number, Option<Number>),
    Objective(Sense),
    /// It has a name, by `let`.
    Definition,
    /// Answers give its value under the label. With a domain, the value is a place in that.
    Shown(Option<Box<Domain>>),
}

impl Statement {
    pub(crate) fn place(&self) -> Place<'_> {
        let is_constraint = !matches!(self.role, Role::Objective(_) | Role::Shown(_));
        Place { label: self.label.as_deref().filter(|_| is_constraint), line: self.line }
    }
}

impl Model {
    pub(crate) fn name(&self, variable: usize) -> &str {
        self.names.get(Var::new(variable))
    }

    /// Adds a variable whose name is new.
    pub(crate) fn declare(&mut self, name: &str, values: Values, offset: usize) -> Expr {
        self.variables.push(Variable::new(values, offset, self.variables.last()));
        Expr::variable(self.names.insert(name).index())
    }

    /// Adds a statement, at this byte of a text.
    pub(crate) fn state(&mut self, expr: Expr, role: Role, place: Place<'_>, offset: usize) {
        self.statements.push(Statement {
            expr,
            role,
            label: place.label.map(str::to_owned),
            offset: offset as u32,
            line: place.line,
            declared: self.variables.len() as u32,
        });
    }

    /// Whether the expression is 0 or 1 by its very form.
    pub(crate) fn is_condition(&self, expr: &Expr) -> bool {
        match &expr.0 {
            &Handle::Variable(index) => self.variables[index as usize].is_binary,
            Handle::Node(node) => node.op.is_condition(),
            Handle::Literals(literals) => literals.join != Join::Product,
            Handle::Number(_) | Handle::Base(_) => false,
        }
    }

    /// Whether it is just rows over 0–1 variables, so that its flat form says the same in less room.
    pub(crate) fn is_flat(&self) -> bool {
        let is_bit = |one: &Variable| one.is_bit() && !one.is_semi;
        self.statements.is_empty()
            && self.matrix.sets.is_empty()
            && self.variables.iter().all(is_bit)
            && self.matrix.rows.iter().all(|row| row.indicator.is_none())
    }
}
