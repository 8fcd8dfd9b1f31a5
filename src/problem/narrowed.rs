//! The variables of an LP or MPS file that were left only the values that an optimum needs.
//!
//! That is proved for the file's own rows and objectives, whatever the other variables are. So a new
//! row or objective over the others alone is sound, and one that has a narrowed variable may not be.

use super::{Expression, NameError, Number, Polynomial, Problem, Unknown};

impl Problem {
    /// Records the names, each of a variable or of a dependent one.
    pub(crate) fn set_narrowed(&mut self, mut names: Vec<String>) {
        names.sort_unstable();
        self.narrowed = names;
    }

    pub(crate) fn is_narrowed(&self, name: &str) -> bool {
        self.narrowed.binary_search_by(|own| own[..].cmp(name)).is_ok()
    }

    /// The one value that a dependent variable was narrowed to. It does not follow from the others.
    pub(crate) fn narrowed_to(&self, name: &str, sum: &Expression) -> Option<Number> {
        let is_constant = || sum.parts().iter().all(|part| part.factors.is_empty());
        (self.is_narrowed(name) && is_constant()).then(|| sum.at(&[]))
    }

    /// The name of a variable of `sum` for which it would be refused as [narrowed](super::BuildError::Narrowed).
    ///
    /// # Panics
    ///
    /// If the sum has a variable of another problem.
    pub fn narrowed_in(&self, sum: &Polynomial) -> Option<&str> {
        (!self.narrowed.is_empty()).then_some(())?;
        let mut names = sum.factors.iter().map(|lit| self.name_of(self.unknown_of(lit.var())));
        names.find(|name| self.is_narrowed(name))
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
