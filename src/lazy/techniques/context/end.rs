//! Why a search ends.

use crate::engine::Stopped;
use crate::lazy::kernel::store::Refuted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// Nothing beats the best solution, or there is none.
    Proved,
    Stopped,
    /// Its ticks are spent.
    Spent,
    /// Variables are fixed, or symmetries found, so that it pays to simplify and start again.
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
