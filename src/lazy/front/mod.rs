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

use crate::canonical::{Cost, Linear};
use crate::engine::{Budget, Stopped};

/// None where the costs do not fit machine words.
pub(crate) fn front_searches<'a>(
    linear: &'a Linear,
    costs: &[Cost],
    seed: u64,
    budget: &Budget,
) -> Result<Vec<Box<dyn FrontSearch + 'a>>, Stopped> {
    let Some(costs) = Costs::of(costs).map(Rc::new) else { return Ok(Vec::new()) };
    // The walk cannot take the rows that a point may bring.
    let walk = linear.separation.is_none().then(|| Walk::new(linear, costs.clone())).flatten();
    let walk = walk.map(|walk| Box::new(walk) as Box<dyn FrontSearch>);
    let minimal = Box::new(MinimalPoints::new(linear, costs, seed, budget)?);
    Ok(walk.into_iter().chain([minimal as Box<dyn FrontSearch>]).collect())
}
