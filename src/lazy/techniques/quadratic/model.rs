//! The reduced quadratic problem, and its best solution, which all threads share.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::cut_function::CutFunction;
use super::tabu::Landscape;

pub(super) struct Model {
    pub(super) nodes: usize,
    pub(super) cost: CutFunction,
    /// Each must be zero or more.
    pub(super) rows: Vec<CutFunction>,
    /// A better solution is better by this much at least.
    step: i128,
    landscape: Option<Landscape>,
    best: Mutex<Best>,
}

struct Best {
    /// Only solutions that cost at most this are of interest.
    cutoff: i128,
    /// The best that was found here, and whether it is yet to be passed on.
    sides: Option<Vec<bool>>,
    is_new: bool,
}

impl Model {
    pub(super) fn new(
        nodes: usize,
        cost: CutFunction,
        rows: Vec<CutFunction>,
        step: i128,
        uses_tabu: bool,
    ) -> Self {
        let landscape = uses_tabu.then(|| Landscape::new(&cost, &rows, nodes));
        let best = Mutex::new(Best { cutoff: cost.ceiling(), sides: None, is_new: false });
        Self { nodes, cost, rows, step, landscape, best }
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn cutoff(&self) -> i128 {
        self.best().cutoff
    }

    /// Notes the cost of a solution that was found elsewhere.
    pub(super) fn beat(&self, cost: i128) {
        let mut best = self.best();
        best.cutoff = best.cutoff.min(cost - self.step);
    }

    pub(super) fn best_sides(&self) -> Option<Vec<bool>> {
        self.best().sides.clone()
    }

    pub(super) fn take_new_solution(&self) -> Option<Vec<bool>> {
        let mut best = self.best();
        std::mem::take(&mut best.is_new).then(|| best.sides.clone()).flatten()
    }

    /// Takes any point, and keeps it if it is a better solution.
    pub(super) fn offer(&self, sides: Vec<bool>) {
        let cost = self.cost.at(&sides);
        if cost <= self.cutoff() && self.rows.iter().all(|row| row.at(&sides) >= 0) {
            let mut best = self.best();
            if cost <= best.cutoff {
                *best = Best { cutoff: cost - self.step, sides: Some(sides), is_new: true };
            }
        }
    }

    /// The steps that a tabu search makes in so many ticks; none if it is switched off.
    pub(super) fn tabu_steps_in(&self, ticks: u64) -> usize {
        self.landscape.as_ref().map_or(0, |landscape| (ticks / landscape.ticks_per_step) as usize)
    }

    /// Offers the best point of a tabu search from this one, and returns the work done.
    pub(super) fn improve(&self, sides: Vec<bool>, steps: usize, rng: &mut Rng) -> u64 {
        let ticks = self.landscape.as_ref().map_or(0, |landscape| landscape.ticks(steps));
        match &self.landscape {
            Some(landscape) => {
                landscape.walk(sides, steps, rng).into_iter().for_each(|best| self.offer(best))
            }
            None => self.offer(sides),
        }
        ticks + self.cost.edges.len() as u64
    }
}
