//! An error inside a reader, before it is given its line and column.

pub(super) use crate::problem::{Failure, Fallible as Parse, fail, first_few, within_limit};
