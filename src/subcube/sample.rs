//! A point, and what the functions are there.

use std::cmp::Ordering;

use super::cube::Point;
use crate::problem::Number;

/// The gain, and then the constraints' values.
#[derive(Clone)]
pub(crate) struct Values {
    /// An infinite one stands as 1 or -1.
    pub(crate) exact: Vec<Number>,
    /// Floats in the same order as the values, but for ties. Infinite only where the value is.
    pub(crate) rough: Vec<f64>,
}

impl Values {
    pub(crate) fn new(exact: Vec<Number>) -> Self {
        // Adding zero turns -0.0, which would sort lower, into 0.0.
        let rough = |value: &Number| value.to_f64().clamp(-1e300, 1e300) + 0.0;
        Self { rough: exact.iter().map(rough).collect(), exact }
    }

    pub(crate) fn is_feasible(&self) -> bool {
        self.exact[1..].iter().all(|value| *value <= Number::ZERO)
    }

    pub(crate) fn compare(&self, other: &Self, function: usize) -> Ordering {
        let rough = self.rough[function].total_cmp(&other.rough[function]);
        rough.then_with(|| self.exact[function].cmp(&other.exact[function]))
    }
}

pub(crate) struct Sample {
    pub(crate) point: Point,
    pub(crate) values: Values,
    pub(crate) is_feasible: bool,
}

impl Sample {
    pub(crate) fn gain(&self) -> &Number {
        &self.values.exact[0]
    }

    pub(super) fn beats(&self, other: &Self) -> bool {
        self.values.compare(&other.values, 0).is_gt()
    }
}
