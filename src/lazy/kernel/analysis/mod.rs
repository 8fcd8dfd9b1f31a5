//! From a conflict to a constraint that prevents it.

mod clausal;
mod cut;
mod cutting;
mod reduction;

pub(crate) use clausal::Clausal;
pub(crate) use cutting::{Cutting, Finding};
