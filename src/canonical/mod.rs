//! The positive sorted form of a constraint, and whole problems made linear.

mod decisive;
mod exact_parities;
mod exact_products;
mod factors;
mod form;
mod linear;
mod logarithm;
mod losses;
mod parities;
mod products;
mod rosenberg;
mod rows;

pub(crate) use exact_parities::{ExactParity, exact_parities};
pub(crate) use exact_products::{with_exact_rows, with_rows_that_may_fail};
pub(crate) use factors::Tabulator;
pub(crate) use form::{Canonical, Comparison, Cost, Signed, Weighted};
pub(crate) use linear::{Linear, Origin};
pub(crate) use losses::{Goal, LossRow, Losses};
pub(crate) use parities::{Parity, ParityRow, ParitySystem};
pub(crate) use products::Products;
pub(crate) use rosenberg::{Substitution, reduce_degree};
pub(crate) use rows::Rows;
