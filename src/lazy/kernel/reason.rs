//! Why a literal is true.

use crate::problem::Lit;

/// The constraint that forced a literal, or that is violated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reason {
    /// A decision, an assumption or a fact of the root.
    None,
    Binary(Lit, Lit),
    Clause(ClauseId),
    Cardinality(ClauseId),
    General(GeneralId),
    Transient(TransientId),
}

/// Where a row starts in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClauseId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GeneralId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TransientId(pub(super) u32);
