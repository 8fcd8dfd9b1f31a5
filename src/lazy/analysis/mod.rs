//! From a conflict to a constraint that prevents it.

mod clausal;
mod cut;
mod cutting;
mod reduction;

pub(super) use clausal::Clausal;
pub(super) use cutting::{Cutting, Finding};
