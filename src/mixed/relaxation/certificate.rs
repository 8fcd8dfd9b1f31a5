//! From the float simplex method's multipliers to an inequality that is sure to hold (Neumaier and
//! Shcherbina 2004).
//!
//! For any multipliers `y`, each feasible point has `c x = (c - y A) x + y A x`, and the sides of the rows bound
//! the last term. The reduced costs `c - y A` are summed in floats, so each is known only within some error.
//! It is moved by that error in the direction that is safe at one of its column's bounds.

use super::Relaxation;
use crate::mixed::kernel::{Inequality, Kernel};
use crate::problem::{LOWER, UPPER};

/// Smaller multipliers are dropped, so that no product underflows.
const LEAST_MULTIPLIER: f64 = 1e-130;
/// A reduced cost within so many errors of zero is moved into the constant, to keep the inequality short.
const NOISE: f64 = 100.0;

/// At every solution within the bounds of level 0, the objective is at least `constant - Σ terms`.
/// For a Farkas ray, the objective counts as 0.
#[derive(Clone)]
pub(in crate::mixed) struct Certificate {
    terms: Vec<(u32, f64)>,
    constant: f64,
}

impl Certificate {
    /// No point within the kernel's bounds has a lower objective.
    pub(in crate::mixed) fn bound(&self, kernel: &Kernel) -> f64 {
        (self.constant - kernel.most_of(&self.terms)).next_down()
    }

    /// What holds wherever the objective is at most `limit`.
    pub(in crate::mixed) fn into_row(self, limit: f64) -> Inequality {
        Inequality { terms: self.terms, degree: (self.constant - limit).next_down() }
    }
}

/// By column: a sum, the sum of the sizes of its terms, and their number. All zeros between uses.
#[derive(Clone)]
pub(super) struct Sums(Vec<(f64, f64, u32)>);

impl Sums {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![(0.0, 0.0, 0); columns])
    }

    #[inline]
    fn add(&mut self, column: u32, term: f64) {
        let (sum, size, count) = &mut self.0[column as usize];
        (*sum, *size, *count) = (*sum + term, *size + term.abs(), *count + 1);
    }
}

impl Relaxation {
    /// From the present duals. Unless it `is_rigorous`, it takes a reduced cost for zero where it is near
    /// that and its column lacks a bound. `None` where a column has no bound at all.
    pub(in crate::mixed) fn dual_certificate(
        &mut self,
        kernel: &Kernel,
        is_rigorous: bool,
    ) -> Option<Certificate> {
        // Scaled, since the solve drops entries that are small.
        let costs: Vec<_> = self
            .model
            .objective
            .entries
            .iter()
            .map(|&(column, cost)| (column, cost / self.cost_scale))
            .collect();
        let mut duals = self.simplex.duals_under(&costs);
        duals.iter_mut().for_each(|dual| *dual *= self.cost_scale);
        self.model.objective.entries.iter().for_each(|&(column, cost)| self.sums.add(column, cost));
        self.certificate(&duals, kernel, is_rigorous)
    }

    /// The same after an infeasible solve.
    pub(in crate::mixed) fn farkas_certificate(
        &mut self,
        kernel: &Kernel,
        is_rigorous: bool,
    ) -> Option<Certificate> {
        self.certificate(&self.simplex.ray(), kernel, is_rigorous)
    }

    /// `sums` has the costs.
    pub(in crate::mixed) fn certificate(
        &mut self,
        multipliers: &[f64],
        kernel: &Kernel,
        is_rigorous: bool,
    ) -> Option<Certificate> {
        let (mut constant, mut size, mut count) = (0.0, 0.0, 0u32);
        let mut add = |term: f64| {
            (constant, size, count) = (constant + term, size + f64::abs(term), count + 1)
        };
        for (row, &multiplier) in
            self.rows.iter().zip(multipliers).filter(|one| one.1.abs() > LEAST_MULTIPLIER)
        {
            let side = row.ends[if multiplier > 0.0 { LOWER } else { UPPER }];
            if side.is_finite() {
                add(multiplier * side);
                row.entries
                    .iter()
                    .for_each(|&(column, weight)| self.sums.add(column, -multiplier * weight));
                self.simplex.work += 4 + 2 * row.entries.len();
            }
        }
        self.simplex.work += 4 * self.sums.0.len() + 3 * self.rows.len();
        let (mut terms, mut is_valid) = (Vec::new(), true);
        for (column, own) in self.sums.0.iter_mut().enumerate().filter(|one| one.1.2 > 0) {
            let (sum, size, count) = std::mem::take(own);
            let error = size * f64::from(count + 2) * f64::EPSILON;
            let [lower, upper] = kernel.root_bounds(column);
            if !is_rigorous && sum.abs() <= 1e-7 * size && (upper - lower).is_infinite() {
                continue;
            }
            // With the true reduced cost `d`, and a bound `b`: `d x >= safe · x - 2 · error · |b|`.
            let (safe, bound) = if lower.abs() <= upper.abs() {
                (sum - error, lower)
            } else {
                (sum + error, upper)
            };
            is_valid &= bound.is_finite();
            add(-2.5 * error * bound.abs());
            let range = upper - lower;
            if safe == 0.0 {
                continue;
            }
            if range == 0.0 || range <= 1e3 && sum.abs() <= NOISE * error {
                add(safe * if safe > 0.0 { lower } else { upper });
            } else {
                terms.push((2 * column as u32 + u32::from(safe > 0.0), safe.abs()));
            }
        }
        let constant = constant - size * f64::from(count + 2) * f64::EPSILON;
        (is_valid && constant.is_finite()).then_some(Certificate { terms, constant })
    }
}
