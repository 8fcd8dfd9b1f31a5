//! The subcube engine, for functions that can only be evaluated (Masich and Kazakovtsev 2018).
//!
//! A point is the set of variables that differ from the base point. Adding to the set never lowers
//! the gain and never helps a constraint. So in a subcube the lowest point tells whether anything
//! is feasible, and the highest bounds the gain.

mod best_first;
mod cube;
mod frontier;
mod guided;
mod improve;
mod knowledge;
mod limiting;
mod probe;
mod sample;
mod settings;
mod surrogate;

pub(crate) use cube::{Cube, Point, values_at};
pub(crate) use probe::{Fate, Halt, Oracle, Probe, Step};
pub(crate) use sample::{Sample, Values};
pub use settings::{LimitingPoints, Scheme, SubcubeOptions};

use crate::problem::Number;

/// Searches until the record is proved best. Also returns, where it is known, a gain that no
/// feasible point beats.
pub(crate) fn search(probe: &mut Probe<'_>, seed: u64) -> (Result<(), Halt>, Option<Number>) {
    let rng = fastrand::Rng::with_seed(seed);
    match probe.settings.scheme {
        Scheme::Guided => guided::search(probe, rng),
        Scheme::Binary => best_first::search(probe, None, rng),
        Scheme::Paper(points) => best_first::search(probe, Some(points), rng),
    }
}
