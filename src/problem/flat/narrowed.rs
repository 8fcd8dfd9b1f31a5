//! The real or unbounded variables whose bits give only the values that an optimum needs.
//!
//! That is proved for the model as it was lowered, whatever the other variables are. So a new row or
//! objective in bits is sound if it is over the others alone.

use super::{Expression, Flat, NameError, Number, Polynomial, Unknown};

impl Flat {
    /// Records the names, each of a variable or of a dependent one.
    pub(crate) fn add_narrowed(&mut self, names: impl Iterator<Item = String>) {
        self.narrowed.extend(names);
        self.narrowed.sort_unstable();
    }

    pub(crate) fn is_narrowed(&self, name: &str) -> bool {
        self.narrowed.binary_search_by(|own| own[..].cmp(name)).is_ok()
    }

    /// Whether the variable is narrowed, and its declaration allows this value.
    pub(crate) fn has_lost(&self, name: &str, value: &Number) -> bool {
        let model =
            self.origin.as_ref().filter(|_| self.is_narrowed(name)).map(|origin| &origin.model);
        model.is_some_and(|model| {
            model.names.find(name).is_some_and(|var| model.variables[var.index()].allows(value))
        })
    }

    /// The one value that a dependent variable was narrowed to. It does not follow from the others.
    pub(crate) fn narrowed_to(&self, name: &str, sum: &Expression) -> Option<Number> {
        let is_constant = || sum.parts().iter().all(|part| part.factors.is_empty());
        (self.is_narrowed(name) && is_constant()).then(|| sum.at(&[]))
    }

    pub(super) fn has_narrowed(&self, sum: &Polynomial) -> bool {
        let mut names = sum.factors.iter().map(|lit| self.name_of(self.unknown_of(lit.var())));
        !self.narrowed.is_empty() && names.any(|name| self.is_narrowed(name))
    }

    /// Why a value is none of a variable's. The file may allow it all the same.
    pub(crate) fn lacks_value(&self, unknown: Unknown, value: String) -> NameError {
        let name = self.name_of(unknown);
        match value.parse().is_ok_and(|number| self.has_lost(name, &number)) {
            true => NameError::NotKept(name.to_owned(), value),
            false => NameError::NoSuchValue(name.to_owned(), value),
        }
    }
}
