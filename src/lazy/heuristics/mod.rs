//! Ways to good solutions that prove nothing.

mod local;
mod neighbourhoods;

use std::ops::Range;

pub(super) use local::LocalSearch;
pub(super) use neighbourhoods::Neighbourhoods;

/// A heuristic's part of each round. It doubles with a success, and fades without one.
pub(super) struct Share {
    now: f64,
    range: Range<f64>,
}

impl Share {
    pub(super) fn new(first: f64, range: Range<f64>) -> Self {
        Self { now: first, range }
    }

    pub(super) fn of(&self, round: u64) -> u64 {
        (round as f64 * self.now) as u64
    }

    pub(super) fn adapt(&mut self, succeeded: bool) {
        self.now =
            (self.now * if succeeded { 2.0 } else { 0.75 }).clamp(self.range.start, self.range.end);
    }
}
