//! What every stage is given: its limits, since the method is exponential, and a trace to write to.

use super::trace::{Event, Trace};
use crate::engine::{Budget, Stopped};

/// The default for the most terms that are held at once.
pub(crate) const DEFAULT_MAX_TERMS: usize = 2_000_000;
/// Each term that the limit allows also allows this many steps, of about one memory access.
const STEPS_PER_TERM: u64 = 1_000;
/// A term is a bitset, so past this many variables the limit on terms shrinks in proportion.
const FULL_LIMIT_VARIABLES: usize = 500;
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
    budget: &'a Budget,
    trace: Option<&'a mut dyn Trace>,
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
            trace: None,
            max_terms: (max_terms as u128 * FULL_LIMIT_VARIABLES as u128 / width) as usize,
            max_steps: (max_terms.max(1_000) as u64).saturating_mul(STEPS_PER_TERM),
            steps: 0,
            next_check: 0,
        }
    }

    pub(crate) fn traced(self, trace: &'a mut dyn Trace) -> Self {
        Self { trace: Some(trace), ..self }
    }

    #[inline]
    pub(crate) fn note(&mut self, event: Event<'_>) {
        if let Some(trace) = &mut self.trace {
            trace.note(event);
        }
    }

    /// Starts the count of steps again, for work that has just shown its progress.
    pub(crate) fn renew(&mut self) {
        self.next_check = self.next_check.saturating_sub(std::mem::take(&mut self.steps));
    }

    pub(crate) fn with_step_limit(self, max_steps: u64) -> Self {
        Self { max_steps, ..self }
    }

    /// From now on only the budget ends the work.
    pub(crate) fn lift_step_limit(&mut self) {
        self.max_steps = u64::MAX;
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
