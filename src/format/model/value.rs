//! What an expression comes to.

use std::rc::Rc;

use super::formula::Formula;
use crate::problem::{Expansion, Number};

#[derive(Clone)]
pub(super) enum Value {
    /// Also a truth value that follows from the data, as 0 or 1.
    Number(Number),
    List(Rc<[Value]>),
    Sum(Expansion),
    Formula(Formula),
}

impl Value {
    /// The lengths of a list, of its first item, and so on.
    pub(super) fn shape(&self) -> Vec<usize> {
        let Self::List(items) = self else { return Vec::new() };
        [items.len()]
            .into_iter()
            .chain(items.first().map(Self::shape).unwrap_or_default())
            .collect()
    }
}

impl From<Formula> for Value {
    fn from(formula: Formula) -> Self {
        formula
            .as_constant()
            .map_or(Self::Formula(formula), |truth| Self::Number(u8::from(truth).into()))
    }
}
