//! The way into the subcube engine for a black box.

mod black_box;
mod fault;
mod journal;
pub(crate) mod protocol;
mod response;

pub use black_box::{BlackBoxOutcome, BlackBoxProblem, Progress, optimize_black_box};
pub use fault::{BlackBoxError, Fault};
pub use journal::{Journal, JournalError};
pub use response::{BlackBox, Response};
