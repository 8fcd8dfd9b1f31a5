//! The last few answers. An old solution may be a start, and an old optimum a bound.

use std::collections::VecDeque;

use super::state::Premise;
use crate::problem::{Assignment, Number};

const MAX_SOLUTIONS: usize = 4;
const MAX_FLOORS: usize = 8;

#[derive(Default)]
pub(super) struct Memory {
    /// The newest first.
    pub(super) solutions: VecDeque<Assignment>,
    /// No solution under these premises costs less. The one that was last of use comes first.
    floors: VecDeque<(Vec<Premise>, Number)>,
}

impl Memory {
    pub(super) fn note_solution(&mut self, point: &Assignment) {
        self.solutions.retain(|known| known != point);
        self.solutions.push_front(point.clone());
        self.solutions.truncate(MAX_SOLUTIONS);
    }

    pub(super) fn note_floor(&mut self, premises: &[Premise], cost: Number) {
        if self.floor(premises).is_none_or(|known| known < cost) {
            self.floors.push_front((premises.to_vec(), cost));
            self.floors.truncate(MAX_FLOORS);
        }
    }

    /// The highest that holds under these premises, which are in order.
    pub(super) fn floor(&mut self, premises: &[Premise]) -> Option<Number> {
        let holds = |place: &usize| {
            self.floors[*place].0.iter().all(|one| premises.binary_search(one).is_ok())
        };
        let best =
            (0..self.floors.len()).filter(holds).max_by_key(|&place| &self.floors[place].1)?;
        let floor = self.floors.remove(best)?;
        self.floors.push_front(floor);
        Some(self.floors[0].1.clone())
    }

    /// For when the cost changes, or a constraint goes that was no premise.
    pub(super) fn forget_floors(&mut self) {
        self.floors.clear();
    }
}
