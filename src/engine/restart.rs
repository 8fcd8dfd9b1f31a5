//! When to give up the current decisions and keep only what was learned.

/// The conflicts in the first stretch of each mode. Later ones grow with the square.
const FIRST_STRETCH: u64 = 2_000;
/// A focused stretch has this many times the conflicts of a stable one, as they come faster.
const FOCUSED_FACTOR: u64 = 4;

/// In the stable mode, restarts after `unit` times 1, 1, 2, 1, 1, 2, 4, … conflicts (Luby et al.
/// 1993), in Knuth's form of reluctant doubling. In the focused mode, which suits refutations,
/// whenever the latest clauses have a higher LBD than usual (Audemard and Simon 2012).
pub(crate) struct Restarts {
    unit: u64,
    conflicts: u64,
    round: u64,
    factor: u64,
    /// Moving means of the LBD, a quick and a slow one.
    lbd: [f64; 2],
    /// The stretches so far, and the conflicts left in this one. The odd ones are focused.
    stretches: u64,
    left: u64,
}

impl Restarts {
    pub(crate) fn new(unit: u64, has_modes: bool) -> Self {
        let left = if has_modes { FIRST_STRETCH } else { u64::MAX };
        Self { unit, conflicts: 0, round: 1, factor: 1, lbd: [0.0; 2], stretches: 0, left }
    }

    pub(crate) fn is_focused(&self) -> bool {
        self.stretches % 2 == 1
    }

    pub(crate) fn on_conflict(&mut self, lbd: usize) {
        self.conflicts += 1;
        for (mean, rate) in self.lbd.iter_mut().zip([1.0 / 32.0, 1.0 / 1000.0]) {
            *mean += rate * (lbd as f64 - *mean);
        }
        self.left -= 1;
        if self.left == 0 {
            self.stretches += 1;
            self.left = (FIRST_STRETCH * (1 + self.stretches / 2).pow(2))
                * if self.is_focused() { FOCUSED_FACTOR } else { 1 };
        }
    }

    /// Tells whether to restart now, and if so starts the next interval.
    pub(crate) fn take_due(&mut self) -> bool {
        let due = match self.is_focused() {
            true => self.conflicts >= 5 && self.lbd[0] > 1.1 * self.lbd[1],
            false => self.conflicts >= self.unit * self.factor,
        };
        if due && !self.is_focused() {
            (self.round, self.factor) = match self.round & self.round.wrapping_neg() == self.factor
            {
                true => (self.round + 1, 1),
                false => (self.round, 2 * self.factor),
            };
        }
        if due {
            self.conflicts = 0;
        }
        due
    }
}
