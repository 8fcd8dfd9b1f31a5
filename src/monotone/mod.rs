//! The ways into the subcube engine: a black box, and a problem that is monotone as written.

mod base_point;
mod black_box;
mod fault;
mod formula;
mod response;

pub use black_box::{BlackBoxOutcome, BlackBoxProblem, Progress, optimize_black_box};
pub use fault::{BlackBoxError, Fault};
pub(crate) use formula::{Formula, solve};
pub use response::{BlackBox, Response};

use crate::subcube::Point;

/// The variables' values at a point, which is given by where it differs from `base`.
pub(crate) fn values_at(point: &Point, base: &[bool]) -> Vec<bool> {
    base.iter().enumerate().map(|(var, &value)| value != point.contains(var)).collect()
}
