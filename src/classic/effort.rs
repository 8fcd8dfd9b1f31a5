//! The limits of the classical method, which is exponential.

use crate::engine::{Budget, Stopped};

/// The default for the most terms that are held at once.
pub(crate) const DEFAULT_MAX_TERMS: usize = 100_000;
/// Each term that the limit allows also allows this many steps, of about one memory access.
const STEPS_PER_TERM: u64 = 10_000;
/// A term is a bitset, so past this many variables the limit on terms shrinks in proportion.
const FULL_LIMIT_VARIABLES: usize = 10_000;
const STEPS_BETWEEN_CHECKS: u64 = 1 << 18;

/// Why a stage ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    TooManyTerms(usize),
    TooManySteps(u64),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

pub(crate) struct Effort<'a> {
    pub(crate) budget: &'a Budget,
    max_terms: usize,
    max_steps: u64,
    steps: u64,
    next_check: u64,
}

impl<'a> Effort<'a> {
    pub(crate) fn new(max_terms: usize, variables: usize, budget: &'a Budget) -> Self {
        let width = variables.max(FULL_LIMIT_VARIABLES) as u128;
        Self {
            budget,
            max_terms: (max_terms as u128 * FULL_LIMIT_VARIABLES as u128 / width) as usize,
            max_steps: (max_terms as u64).saturating_mul(STEPS_PER_TERM),
            steps: 0,
            next_check: 0,
        }
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.steps += steps as u64;
        if self.steps >= self.next_check {
            self.next_check = self.steps + STEPS_BETWEEN_CHECKS;
            self.budget.check()?;
        }
        if self.steps > self.max_steps { Err(Halt::TooManySteps(self.max_steps)) } else { Ok(()) }
    }

    pub(crate) fn hold(&self, terms: usize) -> Result<(), Halt> {
        if terms > self.max_terms { Err(Halt::TooManyTerms(self.max_terms)) } else { Ok(()) }
    }
}
