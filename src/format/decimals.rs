//! What a decimal in a file stands for.

use crate::problem::Number;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Decimals {
    #[default]
    Exact,
    /// A long one that is a small fraction, rounded, is that fraction.
    AsFractions,
}

impl Decimals {
    #[inline]
    pub(super) fn read(self, number: Number) -> Number {
        match self {
            Self::Exact => number,
            Self::AsFractions => number.rounded_fraction().unwrap_or(number),
        }
    }
}
