//! One iteration of the dual simplex method, with dual steepest-edge (DSE) pricing (Forrest and
//! Goldfarb 1992).
//!
//! Pricing (CHUZR) picks a basic variable that violates a bound, and BTRAN gives its row of the
//! tableau. The ratio test (CHUZC) picks the variable that enters, and FTRAN gives its column.

use super::ratio_test::{Breakpoint, choose_entering};
use super::sparse::{Entry, add_multiple, gather};
use super::{NONBASIC, Simplex, Verdict};

const SMALLEST_PIVOT: f64 = 1e-8;
const SMALLEST_WEIGHT: f64 = 1e-4;

/// Vectors that live for one step.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// The leaving variable's row of the inverse basis. After an infeasible step, the ray.
    pub(super) inverse_row: Vec<f64>,
    inverse_entries: Vec<Entry>,
    /// The leaving variable's row of the tableau, by variable.
    pivot_row: Vec<Entry>,
    /// A dense accumulator for `pivot_row`. All zeros between steps.
    sums: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    /// The entering variable's column of the tableau, by place.
    column: Vec<f64>,
    pub(super) column_entries: Vec<Entry>,
}

pub(super) enum Step {
    Pivoted,
    Done(Verdict),
    /// FTRAN and BTRAN gave different values for the pivot element, so the factors have lost accuracy.
    Inaccurate,
}

impl Simplex {
    /// One pivot. `is_trial` is for strong branching, and makes the factors' update one that can be undone.
    pub(super) fn step(&mut self, is_trial: bool) -> Step {
        let Some(place) = self.choose_leaving() else { return Step::Done(Verdict::Optimal) };
        let violation = self.at.violations[place];
        self.compute_pivot_row(place);
        self.collect_breakpoints(violation.signum());
        let breakpoints = &mut self.scratch.breakpoints;
        let Some(flips) = choose_entering(breakpoints, violation.abs(), &mut self.work) else {
            self.scratch.inverse_row.iter_mut().for_each(|value| *value *= violation.signum());
            return Step::Done(Verdict::Infeasible);
        };
        let entering = breakpoints[flips].variable as usize;
        let expected = breakpoints[flips].pivot * self.at.sides[entering] * violation.signum();
        let column = &mut self.scratch.column;
        column.clear();
        column.resize(self.at.basis.len(), 0.0);
        self.columns[entering].iter().for_each(|&(row, value)| column[row as usize] = value);
        self.factor.ftran(column, !is_trial, &mut self.work);
        let pivot = column[place];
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
        gather(&self.scratch.column, &mut self.scratch.column_entries);
        self.update_weights(place, pivot);
        self.exchange(place, entering, expected, violation < 0.0);
        match is_trial {
            true => self.factor.try_update(place, pivot, &self.scratch.column_entries),
            false => self.factor.update(place, pivot, &mut self.work),
        }
        Step::Pivoted
    }

    /// The place with the largest squared violation for its DSE weight. `None` at an optimal vertex.
    fn choose_leaving(&mut self) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        for (place, (&violation, &weight)) in
            self.at.violations.iter().zip(&self.at.weights).enumerate()
        {
            if violation * violation > best_score * weight {
                (best, best_score) = (Some(place), violation * violation / weight);
            }
        }
        self.work += self.at.basis.len();
        best
    }

    fn compute_inverse_row(&mut self, place: usize) {
        let inverse_row = &mut self.scratch.inverse_row;
        inverse_row.clear();
        inverse_row.resize(self.rows.len(), 0.0);
        inverse_row[place] = 1.0;
        self.factor.btran(inverse_row, &mut self.work);
    }

    fn compute_pivot_row(&mut self, place: usize) {
        self.compute_inverse_row(place);
        let Scratch { inverse_row, inverse_entries, pivot_row, sums, .. } = &mut self.scratch;
        gather(inverse_row, inverse_entries);
        sums.resize(self.bounds.len(), 0.0);
        let rows =
            || inverse_entries.iter().map(|&(row, factor)| (&self.rows[row as usize], factor));
        let entries: usize = rows().map(|(row, factor)| add_multiple(sums, factor, row)).sum();
        self.work +=
            inverse_row.len() + 4 * inverse_entries.len() + entries + sums.len().min(3 * entries);
        if 3 * entries > sums.len() {
            gather(sums, pivot_row);
            return sums.fill(0.0);
        }
        pivot_row.clear();
        for &(variable, _) in rows().flat_map(|(row, _)| row) {
            let sum = std::mem::take(&mut sums[variable as usize]);
            pivot_row.extend((sum != 0.0).then_some((variable, sum)));
        }
    }

    fn collect_breakpoints(&mut self, direction: f64) {
        let Scratch { pivot_row, breakpoints, .. } = &mut self.scratch;
        breakpoints.resize(pivot_row.len(), Breakpoint::default());
        let mut count = 0;
        for &(variable, entry) in &*pivot_row {
            let pivot = self.at.sides[variable as usize] * direction * entry;
            (breakpoints[count].variable, breakpoints[count].pivot) = (variable, pivot);
            count += usize::from(pivot > SMALLEST_PIVOT);
        }
        breakpoints.truncate(count);
        for point in breakpoints {
            let index = point.variable as usize;
            point.step =
                (self.at.sides[index] * self.at.reduced_costs[index]).max(0.0) / point.pivot;
            point.slope_change = point.pivot * (self.bounds[index].1 - self.bounds[index].0);
        }
        self.work += 3 * pivot_row.len() + 2 * count;
    }

    /// The DSE update. It takes one more FTRAN, which overwrites `inverse_row`.
    fn update_weights(&mut self, place: usize, pivot: f64) {
        let Scratch { inverse_row, inverse_entries, column_entries, .. } = &mut self.scratch;
        let leaving: f64 = inverse_entries.iter().map(|(_, value)| value * value).sum();
        self.factor.ftran(inverse_row, false, &mut self.work);
        let inverse_pivot = 1.0 / pivot;
        for &(other, entry) in &*column_entries {
            let (ratio, weight) = (entry * inverse_pivot, &mut self.at.weights[other as usize]);
            *weight = (*weight + ratio * (ratio * leaving - 2.0 * inverse_row[other as usize]))
                .max(SMALLEST_WEIGHT);
        }
        self.at.weights[place] = (leaving * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
    }

    /// Takes the primal and the dual step, and puts `entering` in the basis at `place`. `entry` is the
    /// pivot element as the pivot row has it.
    fn exchange(&mut self, place: usize, entering: usize, entry: f64, to_lower: bool) {
        let Scratch { pivot_row, column, column_entries, .. } = &self.scratch;
        let at = &mut self.at;
        let leaving = at.basis[place] as usize;
        let target = if to_lower { self.bounds[leaving].0 } else { self.bounds[leaving].1 };
        let primal_step = (at.values[leaving] - target) / column[place];
        column_entries.iter().for_each(|&(other, entry)| {
            at.move_basic(other as usize, -primal_step * entry, &self.bounds)
        });
        at.values[leaving] = target;
        at.objective += primal_step * at.reduced_costs[entering];

        let dual_step = at.reduced_costs[entering] / entry;
        add_multiple(&mut at.reduced_costs, -dual_step, pivot_row);
        (at.reduced_costs[entering], at.reduced_costs[leaving]) = (0.0, -dual_step);

        (at.places[entering], at.places[leaving]) = (place as u32, NONBASIC);
        at.basis[place] = entering as u32;
        at.move_basic(place, primal_step, &self.bounds);
        at.sides[entering] = 0.0;
        at.note_side(leaving, &self.bounds);
        self.work += 100 + 2 * column.len() + 6 * column_entries.len();
    }
}
