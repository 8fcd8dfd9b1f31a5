//! How long rounds are, and what each thread spends them on.

use crate::canonical::Linear;
use crate::lazy::search::{Learning, Strategy};

/// Other threads start only after this much work: some tens of milliseconds.
pub(super) const TICKS_BEFORE_THREADS: u64 = 4_000_000;
/// The ticks of the first round: a few milliseconds, or more on a large problem, where a round must
/// be long enough for several passes over it.
pub(super) const FIRST_ROUND: u64 = 1_000_000;
pub(super) const PASSES_PER_ROUND: u64 = 12;
/// Each round is longer than the last by this part.
pub(super) const ROUND_GROWTH: f64 = 0.12;

/// From this size on, presolve and the setting up of a search take more than some hundredths of a second.
pub(super) const LARGE_SIZE: u64 = 300_000;

/// Roughly the ticks of one pass over a problem.
pub(super) fn size_of(linear: &Linear) -> u64 {
    (linear.rows.size() + linear.variables) as u64
}

/// What a thread spends most of its time on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Alone,
    /// The first of several threads.
    Leading,
    /// Cutting planes.
    Counting,
    /// Clauses, and the heuristics.
    Improving,
    /// A worker among many that backs the search which looks nearest to its end.
    Proving,
    /// One that runs the heuristics.
    Seeking,
    /// One that looks for cores.
    Bounding,
}

impl Role {
    pub(super) fn of_thread(thread: usize) -> Self {
        match thread {
            0 => Self::Leading,
            _ if thread % 2 == 1 => Self::Improving,
            _ => Self::Counting,
        }
    }

    pub(super) fn is_first(self) -> bool {
        matches!(self, Self::Alone | Self::Leading)
    }

    /// The factor on a heuristic's share.
    pub(super) fn emphasis_on_heuristics(self) -> f64 {
        match self {
            Self::Alone => 1.0,
            Self::Leading | Self::Counting => 0.1,
            Self::Improving => 2.0,
            Self::Proving | Self::Bounding => 0.03,
            Self::Seeking => 30.0,
        }
    }

    /// The further factor on the share of cores. Threads do not share those, so two would do the same work.
    pub(super) fn emphasis_on_cores(self) -> f64 {
        match self {
            Self::Alone | Self::Counting => 1.0,
            Self::Leading => 2.0,
            Self::Improving => 0.2,
            Self::Proving => 0.1,
            Self::Seeking => 1.0,
            Self::Bounding => 100.0,
        }
    }

    /// The factor on a strategy's share.
    pub(super) fn emphasis(self, strategy: Strategy) -> f64 {
        match (self, strategy.relaxation, strategy.learning) {
            (Self::Alone | Self::Proving | Self::Seeking | Self::Bounding, ..) => 1.0,
            (_, true, _) => 1.0,
            (Self::Leading | Self::Counting, false, Learning::CuttingPlanes) => 1.0,
            (Self::Leading | Self::Counting, false, Learning::Clauses) => 0.6,
            (Self::Improving, false, Learning::CuttingPlanes) => 0.3,
            (Self::Improving, false, Learning::Clauses) => 1.5,
        }
    }
}
