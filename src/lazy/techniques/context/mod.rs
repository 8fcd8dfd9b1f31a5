//! What every technique is given, and what it answers with.

mod end;
mod exchange;
mod parent;
mod participant;
mod settings;
mod share;
mod shared;
mod symmetries;

pub(crate) use end::End;
pub(crate) use exchange::{Exchange, SharedClause};
pub(crate) use parent::{BestSolution, FirstSolution, Parent, SharedWork};
pub(crate) use participant::{Participant, Shares, Standing, Subsolver, Turn};
pub(crate) use settings::{Settings, Work};
pub(crate) use share::Share;
pub(crate) use shared::SharedState;
pub(crate) use symmetries::{Permutation, Symmetries};
