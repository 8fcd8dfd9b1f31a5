//! What every technique is given, and what it answers with.

mod caller;
mod errand;
mod exchange;
mod gates;
mod settings;
mod shared;
mod structure;
mod subsolver;
mod symmetries;
mod tree;

pub(crate) use caller::{Caller, Incumbent};
pub(crate) use errand::Errand;
pub(crate) use exchange::{Exchange, SharedClause};
pub(crate) use gates::Gates;
pub(crate) use settings::{Settings, Work};
pub(crate) use shared::SharedState;
pub(crate) use structure::Structure;
pub(crate) use subsolver::{SharedWork, Shares, SolvePart, Standing, Subsolver, Turn};
pub(crate) use symmetries::{Permutation, Symmetries};
pub(crate) use tree::Node;

pub(crate) use crate::lazy::kernel::end::End;
