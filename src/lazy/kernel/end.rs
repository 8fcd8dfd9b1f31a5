//! Why a search ends.

use super::store::Refuted;
use crate::engine::Stopped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// No solution beats the cutoff, or there is none at all.
    Proved,
    /// The budget or the caller has stopped it.
    Stopped,
    /// Its ticks are spent.
    Spent,
    /// Variables are fixed, or symmetries found, so that it pays to presolve and start again.
    Shrunk,
}

impl From<Refuted> for End {
    fn from(_: Refuted) -> Self {
        Self::Proved
    }
}

impl From<Stopped> for End {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}
