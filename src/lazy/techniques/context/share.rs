//! How much of a round a heuristic gets.

use std::ops::Range;

/// A heuristic's part of each round. It doubles with a success, and fades without one.
pub(crate) struct Share {
    now: f64,
    range: Range<f64>,
}

impl Share {
    pub(crate) fn new(first: f64, range: Range<f64>) -> Self {
        Self { now: first, range }
    }

    pub(crate) fn of(&self, round: u64) -> u64 {
        (round as f64 * self.now) as u64
    }

    pub(crate) fn adapt(&mut self, succeeded: bool) {
        self.now =
            (self.now * if succeeded { 2.0 } else { 0.75 }).clamp(self.range.start, self.range.end);
    }
}
