//! One step of the dual simplex method, with steepest-edge pricing (Forrest and Goldfarb 1992).

use super::ratio::{Breakpoint, choose_entering};
use super::sparse::NEGLIGIBLE;
use super::{NONBASIC, PRIMAL_TOLERANCE, Simplex, Verdict};

const SMALLEST_PIVOT: f64 = 1e-8;
const SMALLEST_WEIGHT: f64 = 1e-4;

/// Vectors that live for one step.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// The leaving variable's row of the inverse basis. After an infeasible step, the ray.
    pub(super) inverse_row: Vec<f64>,
    /// Its row of the tableau, by variable, and where that is not zero.
    pivot_row: Vec<f64>,
    support: Vec<u32>,
    breakpoints: Vec<Breakpoint>,
    column: Vec<f64>,
}

pub(super) enum Step {
    Pivoted,
    Done(Verdict),
    /// The factorisation disagrees with itself.
    Inaccurate,
}

impl Simplex {
    pub(super) fn step(&mut self) -> Step {
        let Some((place, violation)) = self.choose_leaving() else {
            return Step::Done(Verdict::Optimal);
        };
        self.compute_pivot_row(place);
        self.collect_breakpoints(violation.signum());
        let breakpoints = &mut self.scratch.breakpoints;
        let Some(flips) = choose_entering(breakpoints, violation.abs(), &mut self.work) else {
            self.scratch.inverse_row.iter_mut().for_each(|value| *value *= violation.signum());
            return Step::Done(Verdict::Infeasible);
        };
        let entering = breakpoints[flips].variable as usize;
        let column = &mut self.scratch.column;
        column.clear();
        column.resize(self.at.basis.len(), 0.0);
        self.columns[entering].iter().for_each(|&(row, value)| column[row as usize] = value);
        self.factor.solve(column, &mut self.work);
        let (pivot, expected) = (column[place], self.scratch.pivot_row[entering]);
        let agrees = (pivot - expected).abs() <= 1e-6 * pivot.abs();
        if !agrees {
            return Step::Inaccurate;
        }
        for flip in 0..flips {
            let variable = self.scratch.breakpoints[flip].variable as usize;
            let (lower, upper) = self.bounds[variable];
            self.shift(variable, if self.at.values[variable] == lower { upper } else { lower });
        }
        self.apply_shifts();
        self.update_weights(place);
        self.exchange(place, entering, violation < 0.0);
        Step::Pivoted
    }

    /// The place in the basis, and by how much its variable is above (or below) its bounds.
    fn choose_leaving(&mut self) -> Option<(usize, f64)> {
        let (mut best, mut best_score) = (None, 0.0);
        for (place, (&variable, &weight)) in self.at.basis.iter().zip(&self.at.weights).enumerate()
        {
            let (value, (lower, upper)) =
                (self.at.values[variable as usize], self.bounds[variable as usize]);
            let violation = (lower - value).max(value - upper);
            if violation > PRIMAL_TOLERANCE && violation * violation > best_score * weight {
                best_score = violation * violation / weight;
                best = Some((place, if value < lower { -violation } else { violation }));
            }
        }
        self.work += 2 * self.at.basis.len();
        best
    }

    pub(super) fn compute_inverse_row(&mut self, place: usize) {
        let inverse_row = &mut self.scratch.inverse_row;
        inverse_row.clear();
        inverse_row.resize(self.rows.len(), 0.0);
        inverse_row[place] = 1.0;
        self.factor.solve_transposed(inverse_row, &mut self.work);
    }

    fn compute_pivot_row(&mut self, place: usize) {
        self.compute_inverse_row(place);
        let Scratch { inverse_row, pivot_row, support, .. } = &mut self.scratch;
        support.drain(..).for_each(|variable| pivot_row[variable as usize] = 0.0);
        pivot_row.resize(self.bounds.len(), 0.0);
        for (row, &factor) in
            self.rows.iter().zip(&*inverse_row).filter(|(_, f)| f.abs() > NEGLIGIBLE)
        {
            self.work += 4 + 2 * row.len();
            for &(variable, value) in row {
                let entry = &mut pivot_row[variable as usize];
                if *entry == 0.0 {
                    support.push(variable);
                }
                // Never exactly zero again, so that it is listed once.
                *entry = *entry + factor * value + f64::MIN_POSITIVE;
            }
        }
    }

    fn collect_breakpoints(&mut self, direction: f64) {
        let Scratch { pivot_row, support, breakpoints, .. } = &mut self.scratch;
        breakpoints.clear();
        self.work += 6 * support.len();
        for &variable in &*support {
            let index = variable as usize;
            let (lower, upper) = self.bounds[index];
            let side = if self.at.values[index] == lower { 1.0 } else { -1.0 };
            let pivot = side * direction * pivot_row[index];
            if (pivot > SMALLEST_PIVOT) & (lower < upper) & (self.at.places[index] == NONBASIC) {
                let step = (side * self.at.reduced_costs[index]).max(0.0) / pivot;
                breakpoints.push(Breakpoint {
                    variable,
                    step,
                    pivot,
                    reach: pivot * (upper - lower),
                });
            }
        }
    }

    fn update_weights(&mut self, place: usize) {
        let Scratch { inverse_row, column, .. } = &mut self.scratch;
        let leaving: f64 = inverse_row.iter().map(|value| value * value).sum();
        self.factor.solve(inverse_row, &mut self.work);
        let inverse_pivot = 1.0 / column[place];
        for ((weight, entry), overlap) in
            self.at.weights.iter_mut().zip(&*column).zip(&*inverse_row)
        {
            let ratio = entry * inverse_pivot;
            *weight = (*weight + ratio * (ratio * leaving - 2.0 * overlap)).max(SMALLEST_WEIGHT);
        }
        self.at.weights[place] = (leaving * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
    }

    fn exchange(&mut self, place: usize, entering: usize, to_lower: bool) {
        let Scratch { pivot_row, support, column, .. } = &self.scratch;
        let at = &mut self.at;
        let leaving = at.basis[place] as usize;
        let target = if to_lower { self.bounds[leaving].0 } else { self.bounds[leaving].1 };
        let primal_step = (at.values[leaving] - target) / column[place];
        for (&variable, entry) in at.basis.iter().zip(column) {
            at.values[variable as usize] -= primal_step * entry;
        }
        at.values[leaving] = target;
        at.values[entering] += primal_step;
        at.objective += primal_step * at.reduced_costs[entering];

        let dual_step = at.reduced_costs[entering] / pivot_row[entering];
        for &variable in support {
            at.reduced_costs[variable as usize] -= dual_step * pivot_row[variable as usize];
        }
        (at.reduced_costs[entering], at.reduced_costs[leaving]) = (0.0, -dual_step);

        (at.places[entering], at.places[leaving]) = (place as u32, NONBASIC);
        at.basis[place] = entering as u32;
        self.factor.update(place, column);
        self.work += 100 + 5 * column.len();
    }
}
