//! The variables of an LP or MPS file that were left only the values that an optimum needs.
//!
//! That is proved for the file's own rows and objectives, whatever the other variables are. So a new
//! row or objective over the others alone is sound, and one that has a narrowed variable may not be.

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
        match self.is_narrowed(name) {
            true => NameError::NotKept(name.to_owned(), value),
            false => NameError::NoSuchValue(name.to_owned(), value),
        }
    }
}
