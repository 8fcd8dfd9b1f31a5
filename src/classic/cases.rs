//! The cases of Natesan's tables 3.1 to 3.3, and the order of preference of table 3.4.
//!
//! They speak of `c₁ x₁ + … + cₙ xₙ` against `d`, with `c₁ >= … >= cₙ > 0`.

use dashu_int::IBig;

use crate::canonical::Weighted;
use crate::problem::{Lit, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// `sum = d`
    Equation,
    /// `sum >= d`
    Inequality,
    /// `sum != d`, which the thesis does not treat.
    Disequation,
}

/// Where a row comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Constraint(usize),
    /// The opposite of a soft constraint.
    Violation(usize),
    TopCost,
    /// A product is false, so one of its factors is.
    FalseProduct(Var),
}

/// What is left of a row once the fixed variables are substituted.
#[derive(Clone, Debug)]
pub(crate) struct Remainder {
    pub(crate) source: Source,
    pub(crate) shape: Shape,
    pub(crate) terms: Vec<Weighted>,
    pub(crate) right_side: IBig,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    /// Equation 1: `d < 0`. A disequation: `0 != 0`.
    Impossible,
    /// Equation 5, inequality 3: all coefficients together fall short.
    OutOfReach,
    /// Inequality 1: `d <= 0`. A disequation that cannot fail.
    Redundant,
    /// Equation 2: `d = 0`.
    AllZero,
    /// Equation 3: the first `p` coefficients exceed `d`.
    TooHeavy(usize),
    /// Equation 6, inequality 4: the coefficients add up to `d`.
    AllOne,
    /// Equation 7, inequality 5: the others fall short without the first.
    FirstNeeded,
    /// Equation 4, inequality 2: each of the first `p` reaches `d` alone.
    EachSuffices(usize),
    /// Equation 8, inequality 6.
    Split,
}

impl Case {
    /// Lower comes first: a dead end, the other determinate cases, partly determinate, and last
    /// indeterminate.
    pub(super) fn preference(self) -> u8 {
        match self {
            Self::Impossible | Self::OutOfReach => 0,
            Self::Redundant
            | Self::AllZero
            | Self::TooHeavy(_)
            | Self::AllOne
            | Self::FirstNeeded => 1,
            Self::EachSuffices(_) => 2,
            Self::Split => 3,
        }
    }
}

impl Remainder {
    pub(super) fn case(&self) -> Case {
        let (d, zero) = (&self.right_side, &IBig::ZERO);
        let total: IBig = self.terms.iter().map(|term| &term.weight).sum();
        let heavier = self.terms.partition_point(|term| term.weight > *d);
        let reaching = self.terms.partition_point(|term| term.weight >= *d);
        match self.shape {
            Shape::Disequation if d < zero || *d > total => Case::Redundant,
            Shape::Disequation if self.terms.is_empty() => Case::Impossible,
            Shape::Disequation => Case::Split,
            Shape::Inequality if d <= zero => Case::Redundant,
            Shape::Equation if d < zero => Case::Impossible,
            Shape::Equation if d == zero => Case::AllZero,
            Shape::Equation if heavier > 0 => Case::TooHeavy(heavier),
            _ if reaching > 0 => Case::EachSuffices(reaching),
            _ if total < *d => Case::OutOfReach,
            _ if total == *d => Case::AllOne,
            _ if &total - &self.terms[0].weight < *d => Case::FirstNeeded,
            _ => Case::Split,
        }
    }

    /// The literals to make true, for each of the case's disjoint possibilities.
    pub(super) fn possibilities(&self, case: Case) -> Vec<Vec<Lit>> {
        let lit = |index: usize| self.terms[index].lit;
        let zeros = |count: usize| (0..count).map(|index| !lit(index)).collect::<Vec<_>>();
        match case {
            Case::Impossible | Case::OutOfReach => vec![],
            Case::Redundant => vec![vec![]],
            Case::AllZero => vec![zeros(self.terms.len())],
            Case::TooHeavy(count) => vec![zeros(count)],
            Case::AllOne => vec![(0..self.terms.len()).map(lit).collect()],
            Case::FirstNeeded => vec![vec![lit(0)]],
            Case::Split => vec![vec![lit(0)], vec![!lit(0)]],
            Case::EachSuffices(count) => {
                let only = |chosen: usize| {
                    let mut lits = zeros(if self.shape == Shape::Equation {
                        self.terms.len()
                    } else {
                        chosen + 1
                    });
                    lits[chosen] = lit(chosen);
                    lits
                };
                (0..count).map(only).chain([zeros(count)]).collect()
            }
        }
    }
}
