//! How a black box can go wrong.

use std::error::Error;

use super::protocol::write_point;
use crate::engine::Stats;
use crate::problem::Number;
use crate::solve::Solution;

/// A run that the black box ended, and what it had found. No optimum or bound is claimed.
#[derive(Debug, thiserror::Error)]
#[error("{fault}")]
#[non_exhaustive]
pub struct BlackBoxError {
    /// What went wrong.
    pub fault: Fault,
    /// The best feasible point that was seen.
    pub best: Option<Solution>,
    /// The work that was done.
    pub stats: Stats,
}

/// What went wrong with a black box.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A call failed, or gave another number of constraints than the first.
    #[error("the black box failed at {}: {cause}", write_point(.point))]
    #[non_exhaustive]
    Failed {
        /// Where.
        point: Vec<bool>,
        /// Why.
        cause: Box<dyn Error + Send + Sync>,
    },
    /// Going away from the base point, the objective got worse or a constraint's value fell.
    #[error(
        "the black box is not monotone from the base point {}: {} is {} at {}, but {} at {}",
        write_point(.base),
        .constraint.map_or("the objective".to_owned(), |index| format!("constraint {}", index + 1)),
        spelled(&.values[0], .infinite[0]), write_point(&.points[0]),
        spelled(&.values[1], .infinite[1]), write_point(&.points[1]),
    )]
    #[non_exhaustive]
    NotMonotone {
        /// The base point.
        base: Vec<bool>,
        /// Two points, of which the first lies between the base point and the second.
        points: [Vec<bool>; 2],
        /// The constraint's index; `None` for the objective.
        constraint: Option<usize>,
        /// That function at the two points.
        values: [Number; 2],
        /// Whether each value stands for the infinity of its sign.
        infinite: [bool; 2],
    },
}

fn spelled(value: &Number, is_infinite: bool) -> String {
    match is_infinite {
        true => (value.to_f64() * f64::INFINITY).to_string(),
        false => value.to_string(),
    }
}
