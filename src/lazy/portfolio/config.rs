//! How long rounds are, and what each thread spends them on.

use crate::lazy::search::{Learning, Strategy};

/// Other threads start only after this much work: some tens of milliseconds.
pub(super) const TICKS_BEFORE_THREADS: u64 = 4_000_000;
/// The ticks of the first round: a few milliseconds, or more on a large problem, where a round must
/// be long enough for several passes over it.
pub(super) const FIRST_ROUND: u64 = 1_000_000;
pub(super) const PASSES_PER_ROUND: u64 = 50;
/// Each worker holds all rows, so a problem with more terms than this gets only the first.
pub(super) const MAX_SHARED_SIZE: usize = 4_000_000;

/// What a thread spends most of its time on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Alone,
    /// The first of several threads.
    Leading,
    Relaxing,
    Learning,
}

impl Role {
    pub(super) fn of_thread(thread: usize) -> Self {
        match thread {
            0 => Self::Leading,
            _ if thread % 2 == 1 => Self::Learning,
            _ => Self::Relaxing,
        }
    }

    pub(super) fn is_first(self) -> bool {
        matches!(self, Self::Alone | Self::Leading)
    }

    /// The factor on a strategy's share.
    pub(super) fn emphasis(self, strategy: Strategy) -> f64 {
        match (self, strategy.relaxation, strategy.learning) {
            (Self::Alone, ..) => 1.0,
            (Self::Leading | Self::Relaxing, true, _) => 1.5,
            (Self::Leading | Self::Relaxing, false, Learning::CuttingPlanes) => 0.4,
            (Self::Leading | Self::Relaxing, false, Learning::Clauses) => 0.1,
            (Self::Learning, true, _) => 0.0,
            (Self::Learning, false, Learning::CuttingPlanes) => 1.5,
            (Self::Learning, false, Learning::Clauses) => 1.5,
        }
    }
}
