//! The positive sorted form of a constraint, and whole problems made linear.

mod decisive;
mod form;
mod linear;
mod parities;
mod products;
mod rows;

pub(crate) use form::{Canonical, Comparison, Cost, Signed, Weighted};
pub(crate) use linear::{Linear, Origin};
pub(crate) use parities::ParitySystem;
pub(crate) use products::Products;
pub(crate) use rows::Rows;
