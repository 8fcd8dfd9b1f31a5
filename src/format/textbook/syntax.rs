//! An exercise as it was read.

use hashbrown::HashMap;

use super::token::Quality;
use crate::format::failure::{Parse, within_limit};
use crate::format::reading::Reading;
use crate::problem::{Interval, Number, Relation, Sense};

/// A number, or a condition. A condition counts as 1 where it holds.
#[derive(Clone, Debug)]
pub(super) enum Node {
    Number(Number),
    Variable(usize),
    /// Each term after whether it is subtracted.
    Sum(Vec<(bool, Node)>),
    /// Each factor after whether it divides.
    Product(Vec<(bool, Node)>),
    Power(Box<Node>, u32),
    Not(Box<Node>),
    Join(Connective, Vec<Node>),
    Compare(Box<[Node; 2]>, Relation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
    Xor,
    /// These two have two parts.
    Implies,
    Iff,
}

impl Node {
    pub(super) fn negation(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    pub(super) fn has_comparison(&self) -> bool {
        match self {
            Self::Compare(..) => true,
            Self::Not(inner) => inner.has_comparison(),
            Self::Join(_, parts) => parts.iter().any(Self::has_comparison),
            _ => false,
        }
    }

    pub(super) fn join(connective: Connective, mut parts: Vec<Self>) -> Self {
        match parts.len() {
            0 => Self::Number(u8::from(connective == Connective::And).into()),
            1 => parts.remove(0),
            _ => Self::Join(connective, parts),
        }
    }
}

pub(super) struct Statement {
    pub(super) node: Node,
    /// `None` for a condition.
    pub(super) sense: Option<Sense>,
    pub(super) label: Option<String>,
    pub(super) offset: usize,
    pub(super) line: u32,
}

#[derive(Default)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) offset: usize,
    /// `Binary`, `Integer` or `Continuous`. Once all is read, `None` means 0 or 1 too.
    pub(super) quality: Option<Quality>,
    pub(super) bounds: Interval,
    /// Its values, where they are listed.
    pub(super) values: Option<Vec<Number>>,
    /// Where it first stands for true or false.
    pub(super) as_condition: Option<usize>,
}

impl Variable {
    pub(super) fn is_binary(&self) -> bool {
        matches!(self.quality, None | Some(Quality::Binary))
    }
}

/// A variable, and the value that it has in a term.
pub(super) type Term = Vec<(usize, bool)>;

#[derive(Default)]
pub(super) struct Exercise {
    /// In order of appearance.
    pub(super) variables: Vec<Variable>,
    numbers: HashMap<String, usize>,
    /// The variables that a function lists.
    pub(super) arguments: Vec<usize>,
    pub(super) statements: Vec<Statement>,
    pub(super) dont_cares: Vec<Term>,
    /// Only its warnings are used so far.
    pub(super) reading: Reading,
}

impl Exercise {
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(super) fn variable(&mut self, name: String, offset: usize) -> Parse<usize> {
        if let Some(known) = self.find(&name) {
            return Ok(known);
        }
        let number = within_limit(self.variables.len(), offset)?;
        self.numbers.insert(name.clone(), number);
        self.variables.push(Variable { name, offset, ..Variable::default() });
        Ok(number)
    }

    /// A function's arguments as it lists them, and then the others by letter and by number.
    pub(super) fn in_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.variables.len()).collect();
        order.sort_by_cached_key(|&variable| {
            let place = self.arguments.iter().position(|&argument| argument == variable);
            let (stem, index) = split_name(&self.variables[variable].name);
            let parts: Vec<_> = index.split('_').map(|part| (part.len(), part)).collect();
            (place.unwrap_or(usize::MAX), stem, parts)
        });
        order
    }
}

/// Its letter, and its subscript.
pub(super) fn split_name(name: &str) -> (&str, &str) {
    name.split_at(name.chars().next().map_or(0, char::len_utf8))
}
