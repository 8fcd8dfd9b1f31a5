//! Searches for all points that no other dominates. Each keeps what it has learned from one point
//! to the next, and either can find the whole front alone.

mod costs;
mod minimal;
mod search;
mod walk;

use std::rc::Rc;

use costs::Costs;
use minimal::MinimalPoints;
pub(crate) use search::{FrontListener, FrontSearch};
use walk::Walk;

use super::kernel::integer::with_width;
use crate::canonical::{Cost, Linear};

/// None where the costs do not fit machine words.
pub(crate) fn front_searches<'a>(
    linear: &'a Linear,
    costs: &[Cost],
    seed: u64,
) -> Vec<Box<dyn FrontSearch + 'a>> {
    let Some(costs) = Costs::of(costs).map(Rc::new) else { return Vec::new() };
    let widest = linear.widest_weight().max(costs.widest_total());
    with_width!(bits widest, C => vec![
        Box::new(Walk::<C>::new(linear, costs.clone())) as Box<dyn FrontSearch>,
        Box::new(MinimalPoints::<C>::new(linear, costs, widest, seed)),
    ])
}
