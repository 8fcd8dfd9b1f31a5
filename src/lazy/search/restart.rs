//! When to give up the current decisions and keep only what was learned.

/// Restarts after `unit` times 1, 1, 2, 1, 1, 2, 4, … conflicts (Luby et al. 1993), in Knuth's
/// form of reluctant doubling.
pub(crate) struct Restarts {
    unit: u64,
    conflicts: u64,
    round: u64,
    factor: u64,
}

impl Restarts {
    pub(crate) fn new(unit: u64) -> Self {
        Self { unit, conflicts: 0, round: 1, factor: 1 }
    }

    pub(crate) fn on_conflict(&mut self) {
        self.conflicts += 1;
    }

    /// Tells whether to restart now, and if so starts the next interval.
    pub(crate) fn take_due(&mut self) -> bool {
        let due = self.conflicts >= self.unit * self.factor;
        if due {
            self.conflicts = 0;
            (self.round, self.factor) = match self.round & self.round.wrapping_neg() == self.factor
            {
                true => (self.round + 1, 1),
                false => (self.round, 2 * self.factor),
            };
        }
        due
    }
}
