//! Bounds on the cost at the nodes of the current path, for a tree that is searched by best bound.
//!
//! An exact sum of rows at every node would be slow. So the sum is taken in floats, and lowered by more
//! than rounding can have added (Neumaier and Shcherbina 2004).

use super::pool::Pool;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Term;
use crate::lazy::kernel::trail::{Moment, Trail};
use crate::problem::Var;

#[derive(Default)]
pub(crate) struct NodeBounds {
    /// Nothing is noted before someone asks for it.
    pub(crate) is_wanted: bool,
    /// Each bound with its level, and the moment for as long as which it holds.
    path: Vec<(usize, Moment, f64)>,
    slopes: Vec<f64>,
}

impl NodeBounds {
    /// No solution that agrees with the trail up to `level` costs fewer units.
    pub(crate) fn at(&self, level: usize, trail: &Trail) -> f64 {
        let valid =
            self.path.iter().filter(|&&(own, moment, _)| own <= level && trail.keeps(moment));
        valid.fold(0.0, |bound, entry| bound.max(entry.2))
    }

    /// Takes the bound that these multipliers of the active rows give. Returns the work done.
    pub(super) fn note<C: Int>(
        &mut self,
        pool: &Pool<C>,
        multipliers: impl Iterator<Item = f64>,
        cost: &[Term<C>],
        trail: &Trail,
    ) -> usize {
        self.slopes.resize(trail.variables(), 0.0);
        // No partial sum exceeds `size`, and each operation errs by at most its last place.
        let (mut bound, mut size, mut operations) = (0.0, 0.0, 2 * trail.variables() + 8);
        for Term { weight, lit } in cost {
            let weight = weight.to_f64();
            self.slopes[lit.var().index()] = if lit.is_positive() { weight } else { -weight };
            (bound, size) =
                (bound + if lit.is_positive() { 0.0 } else { weight }, size + 2.0 * weight);
        }
        for (row, multiplier) in pool.active().zip(multipliers) {
            if multiplier > 0.0 || multiplier < 0.0 && row.is_equation {
                row.entries
                    .iter()
                    .for_each(|&(var, entry)| self.slopes[var as usize] -= multiplier * entry);
                bound += multiplier * row.lower;
                size += multiplier.abs() * (2.0 * row.entries.len() as f64 + row.lower.abs());
                operations += 2 * row.entries.len() + 2;
            }
        }
        for (index, slope) in self.slopes.iter_mut().enumerate() {
            let (lit, slope) = (Var::new(index).into(), std::mem::take(slope));
            bound += if trail.is_open(lit) {
                slope.min(0.0)
            } else {
                slope * f64::from(trail.is_true(lit))
            };
        }
        let bound = (bound - 4.0 * f64::EPSILON * size * operations as f64).ceil();
        while self
            .path
            .pop_if(|&mut (level, moment, _)| level == trail.level() || !trail.keeps(moment))
            .is_some()
        {}
        self.path.extend(bound.is_finite().then_some((trail.level(), trail.now(), bound)));
        operations + 2 * cost.len()
    }
}
