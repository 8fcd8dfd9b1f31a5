//! What each value of a variable weighs in a count.

use std::collections::BTreeMap;

use super::projection::NameError;
use super::{Flat, Number, Unknown, Var};

/// A point weighs the product of the weights of its values.
///
/// The default is a probability: each variable has each of its values with the same chance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Weights {
    /// Of false and of true.
    pub(crate) given: BTreeMap<Var, [Number; 2]>,
    /// Whether any other value weighs 1, as in the files of the counting competitions.
    pub(crate) others_weigh_one: bool,
    /// What the count is multiplied by, for the points that a preprocessor has taken out of a file.
    pub(crate) factor: Option<Number>,
    /// Why no count can be given, where a file has weights that were not read.
    pub(crate) fault: Option<&'static str>,
}

impl Weights {
    pub(crate) fn set_in(
        &mut self,
        problem: &Flat,
        name: &str,
        probability: &Number,
    ) -> Result<(), NameError> {
        problem
            .unknowns_called(name)?
            .into_iter()
            .try_for_each(|unknown| self.set_unknown(problem, unknown, probability))
    }

    pub(crate) fn set_unknown(
        &mut self,
        problem: &Flat,
        unknown: Unknown,
        probability: &Number,
    ) -> Result<(), NameError> {
        let name = || problem.name_of(unknown).to_owned();
        let Unknown::Bit(var) = unknown else { return Err(NameError::NotBinary(name())) };
        if probability.is_negative() || *probability > Number::ONE {
            return Err(NameError::NotAProbability(name()));
        }
        if self.given.is_empty() && self.fault.is_none() {
            // A multiplier alone does not keep a count from becoming a probability.
            *self = Self::default();
        }
        self.given.insert(var, [&Number::ONE - probability, probability.clone()]);
        Ok(())
    }

    /// The number of variables that have been given a weight.
    pub fn len(&self) -> usize {
        self.given.len()
    }

    /// What a file says that its count must be multiplied by.
    pub fn factor(&self) -> Option<&Number> {
        self.factor.as_ref()
    }

    /// Whether no variable has been given a weight.
    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }
}
