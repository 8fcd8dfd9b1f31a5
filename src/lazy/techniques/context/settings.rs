//! What is asked of a search, and how much work it may take.

use crate::engine::{Recorder, Stats};
use crate::lazy::kernel::proof::SharedWriter;
use crate::problem::Number;
use crate::technique::Techniques;

/// What a caller can ask of a search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) techniques: Techniques,
    /// A point of the problem's own variables: the first solution if it is one, and else a hint.
    pub(crate) start: Option<&'a [bool]>,
    /// Only solutions that cost less are of interest.
    pub(crate) cutoff: Option<&'a Number>,
    /// Neighbourhoods are searched without it, since they yield nothing but solutions.
    pub(crate) proof: Option<&'a SharedWriter>,
    /// A subproblem has none, so its time goes to whoever has posed it.
    pub(crate) recorder: Recorder<'a>,
    /// The number of variables when symmetries were last broken.
    pub(crate) last_symmetric: Option<usize>,
}

/// What a run has done so far, and how far it may go.
pub(crate) struct Work {
    pub(crate) stats: Stats,
    pub(crate) ticks: u64,
    pub(crate) max_ticks: u64,
}

impl Work {
    pub(crate) fn up_to(max_ticks: u64) -> Self {
        Self { stats: Stats::default(), ticks: 0, max_ticks }
    }

    pub(crate) fn left(&self) -> u64 {
        self.max_ticks.saturating_sub(self.ticks)
    }
}
