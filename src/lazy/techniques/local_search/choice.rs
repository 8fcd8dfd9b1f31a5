//! How a walk picks its next flip. Long lists are sampled ("best from multiple selections", BMS: Cai
//! 2015), and a tie goes to the variable that has rested longest.

use super::point::{List, NEGLIGIBLE, Node, Point};
use crate::problem::Var;

/// The fewest candidates that a choice compares.
const SAMPLE: usize = 50;

/// The best candidate so far, by its merit and then by its age.
struct Best(Option<Var>, f64, u32);

impl Best {
    const NONE: Self = Self(None, f64::NEG_INFINITY, 0);

    #[inline]
    fn offer(&mut self, var: Var, merit: f64, age: u32) {
        if merit > self.1 || merit == self.1 && age > self.2 {
            *self = Self(Some(var), merit, age);
        }
    }
}

impl Point<'_> {
    /// Of the variables in a list, and at least `tenure` flips old, the one with the highest merit.
    /// `merit` is `None` for one that belongs there no longer.
    #[inline]
    fn best_of(
        &mut self,
        list: List,
        (sample, tenure): (usize, u32),
        merit: impl Fn(&Node) -> Option<f64>,
    ) -> Option<Var> {
        let (list, mut best, mut seen) = (list as usize, Best::NONE, 0);
        while seen < sample.min(self.lists[list].len()) {
            // Where the list is long, the sample is shuffled to its front.
            if self.lists[list].len() > sample {
                let pick = self.rng.usize(seen..self.lists[list].len());
                self.lists[list].swap(seen, pick);
                self.ticks += 2;
            }
            self.ticks += 1;
            let var = self.lists[list][seen];
            let Some(merit) = merit(&self.nodes[var.index()]) else {
                self.nodes[var.index()].is_listed[list] = false;
                self.lists[list].swap_remove(seen);
                continue;
            };
            seen += 1;
            if merit >= best.1 && self.age(var) >= tenure {
                best.offer(var, merit, self.age(var));
            }
        }
        best.0
    }

    /// A flip that gains something, if there is one.
    pub(super) fn best_improving(&mut self) -> Option<Var> {
        let price = self.price;
        self.best_of(List::Improving, (SAMPLE, 0), |node| {
            Some(node.score + price * node.saving).filter(|&gain| gain > NEGLIGIBLE)
        })
    }

    /// The flip that does the least harm to the rows for each unit of cost that it saves. Where flips
    /// are slow, a longer look costs little beside them.
    pub(super) fn best_saving(&mut self, tenure: u32) -> Option<Var> {
        let sample = SAMPLE.max((self.ticks / (self.flips + 100)) as usize / 4);
        let length = self.lists[List::Saving as usize].len();
        let sample = if 3 * sample >= length { length } else { sample };
        self.best_of(List::Saving, (sample, tenure), |node| {
            (node.saving > 0.0).then(|| node.score / node.saving)
        })
    }

    /// The flip with the highest gain of those that help a random violated row. One that is younger
    /// than `tenure` is tabu, and taken only if all are.
    pub(super) fn best_repair(&mut self, tenure: u32) -> Option<Var> {
        let row = *self.violated.get(self.rng.usize(..self.violated.len().max(1)))?;
        let lits = self.terrain.linear.rows.lits(row as usize);
        let (mut best, mut oldest) = (Best::NONE, Best::NONE);
        self.ticks += 10 + lits.len() as u64;
        for &lit in lits {
            if !lit.holds(&self.values) {
                let var = self.way_to(lit);
                match self.age(var) {
                    age if age >= tenure => best.offer(var, self.gain(var), age),
                    age => oldest.offer(var, 0.0, age),
                }
            }
        }
        best.0.or(oldest.0)
    }
}
