//! The order that one worker of many is carrying out.

use dashu_int::IBig;

use crate::engine::LearnedRow;
use crate::platform::Instant;
use crate::problem::Lit;

/// Its searches look only in the cube. They decide that, and never fix it, so what they learn holds everywhere.
pub(crate) struct Errand {
    pub(crate) cube: Vec<Lit>,
    /// Whether the searches without the relaxation keep to it too.
    pub(crate) binds_all: bool,
    /// It grows whenever the searches must start afresh at the cube's node.
    pub(crate) serial: u64,
    /// As the bound of the whole problem, but for the cube.
    pub(crate) bound: IBig,
    /// Once the cube is closed, those of its literals that this rests on.
    pub(crate) refuted: Option<Vec<Lit>>,
    /// `None` for a time past all that the clock can tell.
    pub(crate) end: Option<Instant>,
    /// The rows that are no clauses: those from other workers, and those for them.
    pub(crate) inbox: Vec<LearnedRow>,
    pub(crate) outbox: Vec<LearnedRow>,
}

impl Errand {
    pub(crate) fn is_over(&self) -> bool {
        self.refuted.is_some() || self.end.is_some_and(|end| Instant::now() >= end)
    }
}
