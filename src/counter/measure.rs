//! How each point of some rows counts.

use dashu_int::UBig;

use crate::problem::{Lit, Var};

/// A point counts with the product of its literals' weights. Points that differ only in hidden
/// variables count once.
#[derive(Clone)]
pub(crate) struct Measure {
    /// By variable and value. None is zero, and a hidden variable's are 1.
    pub(crate) weights: Vec<[UBig; 2]>,
    pub(crate) is_shown: Vec<bool>,
}

impl Measure {
    pub(crate) fn plain(variables: usize) -> Self {
        Self { weights: vec![[UBig::ONE; 2]; variables], is_shown: vec![true; variables] }
    }

    /// The same for some of the variables, in this order.
    pub(crate) fn of_part(&self, variables: &[Var]) -> Self {
        Self {
            weights: variables.iter().map(|var| self.weights[var.index()].clone()).collect(),
            is_shown: variables.iter().map(|var| self.is_shown[var.index()]).collect(),
        }
    }

    #[inline]
    pub(crate) fn weight(&self, lit: Lit) -> &UBig {
        &self.weights[lit.var().index()][usize::from(lit.is_positive())]
    }

    /// Of both values of a variable together.
    pub(crate) fn total(&self, var: Var) -> UBig {
        self.weight(var.into()) + self.weight(!var)
    }
}
