//! Variables and literals.

use std::fmt;
use std::ops::Not;

/// A 0–1 variable of one [`Problem`](crate::Problem). `!x` is its negative literal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// A literal's code keeps two bits free for the engines' tags.
    pub(crate) const LIMIT: usize = 1 << 29;

    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        debug_assert!(index < Self::LIMIT);
        Self(index as u32)
    }

    /// The variable's position in [`Problem::variables`](crate::Problem::variables).
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that is true when the variable has this value.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }
}

/// A variable or its complement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// The literal's variable.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether this is the variable itself, not its complement.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// A dense index: twice the variable's, plus one for a complement.
    #[inline]
    pub(crate) fn code(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn from_code(code: usize) -> Self {
        Self(code as u32)
    }

    #[inline]
    pub(crate) fn holds(self, values: &[bool]) -> bool {
        values[self.var().index()] == self.is_positive()
    }

    /// Its value at a solution of a relaxation.
    #[inline]
    pub(crate) fn fraction_at(self, values: &[f64]) -> f64 {
        if self.is_positive() {
            values[self.var().index()]
        } else {
            1.0 - values[self.var().index()]
        }
    }
}

impl From<Var> for Lit {
    #[inline]
    fn from(var: Var) -> Self {
        var.lit(true)
    }
}

impl Not for Var {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        self.lit(false)
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bar = if self.is_positive() { "" } else { "~" };
        write!(f, "{bar}{:?}", self.var())
    }
}
