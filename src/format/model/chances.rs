//! The statement `weight`, which gives 0–1 variables the chance to be 1.

use super::compile::Compiler;
use super::value::{Value, name_at};
use crate::format::failure::Parse;
use crate::problem::{Handle, Number, Op};

impl Compiler<'_> {
    /// `chances` is one number for all, or has one for each variable.
    pub(super) fn weigh(&mut self, variables: Value, chances: Value, at: usize) -> Parse<()> {
        if let Some(length) = self.length(&variables) {
            self.spend(length, at)?;
            let is_shared = self.length(&chances).is_none();
            let are_indexed_alike = match (&variables, &chances) {
                (Value::Array(one), Value::Array(other)) => {
                    self.length(&chances) == Some(length)
                        && (0..length).all(|place| {
                            name_at("", &one.axes, place) == name_at("", &other.axes, place)
                        })
                }
                _ => true,
            };
            if !is_shared && (self.length(&chances) != Some(length) || !are_indexed_alike) {
                return self.fail(
                    at,
                    "expected one probability, or one for each variable, with the same indices",
                );
            }
            return (0..length).try_for_each(|place| {
                let chance =
                    if is_shared { chances.clone() } else { self.item(&chances, place, at)? };
                self.item(&variables, place, at)
                    .and_then(|variable| self.weigh(variable, chance, at))
            });
        }
        let mut variable = self.expr(variables, at)?;
        // A sum of one term, as a loop may leave it, is that term.
        while let Some(node) = variable.as_node()
            && matches!(&node.op, Op::Sum(weights) if weights[..] == [Number::ONE])
        {
            variable = node.operands[0].clone();
        }
        let (Handle::Variable(index), true) = (&variable.0, self.model.is_condition(&variable))
        else {
            return self.fail(at, "expected 0–1 variables after `weight`");
        };
        let Value::Number(chance) = chances else {
            return self.fail(at, "expected a number as a probability");
        };
        self.chances.push((self.model.name(*index as usize).to_owned(), chance, at));
        Ok(())
    }
}
