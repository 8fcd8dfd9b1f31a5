//! One iteration of the dual simplex method, with dual steepest-edge (DSE) pricing (Forrest and
//! Goldfarb 1992).
//!
//! Pricing (CHUZR) picks a basic variable that violates a bound, and BTRAN gives its row of the
//! tableau. The ratio test (CHUZC) picks the variable that enters, and FTRAN gives its column.
//! No step looks at more than the entries that are not zero.

use super::factor::Purpose;
use super::ratio_test::{Breakpoint, choose_entering};
use super::sparse::{Entry, add_multiple, gather};
use super::vertex::FREE;
use super::{NONBASIC, Simplex, Verdict};

const SMALLEST_PIVOT: f64 = 1e-8;
const SMALLEST_WEIGHT: f64 = 1e-4;
/// A variable whose weight turns out this many times as large as was thought has to compete again.
const MAX_WEIGHT_ERROR: f64 = 4.0;
/// Pricing compares at least this many variables, and more where the rest of a step is slow.
const LEAST_PRICED: usize = 200;

/// Vectors that live for one step.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// The leaving variable's row of the inverse basis. After an infeasible step, the ray.
    pub(super) inverse_row: Vec<Entry>,
    /// After an infeasible step, the variable that cannot reach its bound.
    pub(super) stuck: usize,
    /// The leaving variable's row of the tableau, and the entering variable's column, both by variable.
    pivot_row: Vec<Entry>,
    column: Vec<Entry>,
    /// A dense accumulator, by variable. All zeros between its uses.
    sums: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    /// Where pricing goes on, and the work of the last step after it.
    next_priced: usize,
    last_work: usize,
}

pub(super) enum Step {
    Pivoted,
    Done(Verdict),
    /// FTRAN and BTRAN gave different values for the pivot element at this place, so the factors have
    /// lost accuracy.
    Inaccurate(usize),
}

impl Simplex {
    pub(super) fn step(&mut self) -> Step {
        let Some(leaving) = self.choose_leaving() else { return Step::Done(Verdict::Optimal) };
        let (place, violation, before) =
            (self.at.places[leaving] as usize, self.violation(leaving), self.work);
        let direction = violation.signum();
        self.compute_pivot_row();
        self.collect_breakpoints(direction);
        let Scratch { breakpoints, inverse_row, column, .. } = &mut self.scratch;
        let Some(flips) = choose_entering(breakpoints, violation.abs(), &mut self.work) else {
            inverse_row.iter_mut().for_each(|entry| entry.1 *= direction);
            self.scratch.stuck = leaving;
            return Step::Done(Verdict::Infeasible);
        };
        let Breakpoint { variable: entering, entry, .. } = breakpoints[flips];
        column.clone_from(&self.columns[entering as usize]);
        self.factor.ftran(column, Purpose::Entering, &mut self.work);
        let mut pivot = 0.0;
        for (index, value) in column {
            pivot = if *index as usize == place { *value } else { pivot };
            *index = self.at.basis[*index as usize];
        }
        let agrees = (pivot - entry).abs() <= 1e-6 * pivot.abs();
        if !agrees {
            return Step::Inaccurate(place);
        }
        for flip in 0..flips {
            let variable = self.scratch.breakpoints[flip].variable as usize;
            let (lower, upper) = self.bounds[variable];
            self.move_nonbasic(
                variable,
                if self.at.values[variable] == lower { upper } else { lower },
            );
        }
        self.apply_moves();
        self.update_weights([leaving, entering as usize], pivot);
        self.exchange([leaving, entering as usize], [pivot, entry], direction);
        self.factor.update(place, pivot, &mut self.work);
        (self.pivots, self.scratch.last_work) = (self.pivots + 1, self.work - before);
        Step::Pivoted
    }

    /// Also computes its row of the inverse basis. `None` at an optimal vertex.
    fn choose_leaving(&mut self) -> Option<usize> {
        loop {
            let leaving = self.price()?;
            let inverse_row = &mut self.scratch.inverse_row;
            inverse_row.clear();
            inverse_row.push((self.at.places[leaving], 1.0));
            self.factor.btran(inverse_row, Purpose::Leaving, &mut self.work);
            let weight: f64 = inverse_row.iter().map(|(_, value)| value * value).sum();
            self.differences.note(&[(leaving as u32, 0.0)], self.bounds.len() / 8);
            let assumed = std::mem::replace(&mut self.at.weights[leaving], weight);
            let is_far_off = weight > MAX_WEIGHT_ERROR * assumed;
            if !is_far_off {
                return Some(leaving);
            }
        }
    }

    /// The variable with the largest squared violation for its DSE weight.
    fn price(&mut self) -> Option<usize> {
        let (mut best, mut best_score, mut seen) = (None, -1.0, 0);
        let (most, mut next) =
            (LEAST_PRICED.max(self.scratch.last_work / 8), self.scratch.next_priced);
        if self.infeasible.len() <= most {
            next = 0;
        }
        while seen < most.min(self.infeasible.len())
            || best.is_none() && !self.infeasible.is_empty()
        {
            next = if next < self.infeasible.len() { next } else { 0 };
            let variable = self.infeasible[next] as usize;
            let (violation, weight) = (self.violation(variable), self.at.weights[variable]);
            self.work += 4;
            if violation == 0.0 || self.at.places[variable] == NONBASIC {
                self.is_listed[variable] = false;
                self.infeasible.swap_remove(next);
                continue;
            }
            if best.is_none() || violation * violation > best_score * weight {
                (best, best_score) = (Some(variable), violation * violation / weight);
            }
            (seen, next) = (seen + 1, next + 1);
        }
        self.scratch.next_priced = next;
        best
    }

    fn compute_pivot_row(&mut self) {
        let Scratch { inverse_row, pivot_row, sums, .. } = &mut self.scratch;
        sums.resize(self.bounds.len(), 0.0);
        let rows = || inverse_row.iter().map(|&(row, factor)| (&self.rows[row as usize], factor));
        let entries: usize = rows().map(|(row, factor)| add_multiple(sums, factor, row)).sum();
        self.work += 8 * inverse_row.len() + entries + sums.len().min(3 * entries);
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
            let side = self.at.sides[variable as usize];
            let pivot = if side == FREE { entry.abs() } else { side * direction * entry };
            (breakpoints[count].variable, breakpoints[count].entry) = (variable, entry);
            count += usize::from(pivot > SMALLEST_PIVOT);
        }
        breakpoints.truncate(count);
        for point in breakpoints {
            let index = point.variable as usize;
            point.step = (direction * self.at.reduced_costs[index] / point.entry).max(0.0);
            point.slope_change = point.entry.abs() * (self.bounds[index].1 - self.bounds[index].0);
        }
        self.work += 3 * pivot_row.len() + 2 * count;
    }

    /// The DSE update. It takes one more FTRAN, which uses up `inverse_row`.
    fn update_weights(&mut self, [leaving, entering]: [usize; 2], pivot: f64) {
        let (Scratch { inverse_row: products, column, sums, .. }, at) =
            (&mut self.scratch, &mut self.at);
        self.factor.ftran(products, Purpose::Weights, &mut self.work);
        products.iter().for_each(|&(place, product)| sums[place as usize] = product);
        let (own, inverse_pivot) = (at.weights[leaving], 1.0 / pivot);
        for &(variable, entry) in &*column {
            let (ratio, product) =
                (entry * inverse_pivot, sums[at.places[variable as usize] as usize]);
            let weight = &mut at.weights[variable as usize];
            *weight = (*weight + ratio * (ratio * own - 2.0 * product)).max(SMALLEST_WEIGHT);
        }
        at.weights[entering] = (own * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
        products.iter().for_each(|&(place, _)| sums[place as usize] = 0.0);
        self.work += 2 * products.len();
    }

    /// Takes the primal and the dual step, and swaps the two variables. `pivot` and `entry` are the pivot
    /// element, as the column and as the row have it.
    fn exchange(
        &mut self,
        [leaving, entering]: [usize; 2],
        [pivot, entry]: [f64; 2],
        direction: f64,
    ) {
        let bounds = self.bounds[leaving];
        let target = if direction < 0.0 { bounds.0 } else { bounds.1 };
        let primal_step = (self.at.values[leaving] - target) / pivot;
        let column = std::mem::take(&mut self.scratch.column);
        column
            .iter()
            .for_each(|&(other, entry)| self.move_basic(other as usize, -primal_step * entry));
        self.move_basic(entering, primal_step);
        let (at, pivot_row) = (&mut self.at, &self.scratch.pivot_row);
        at.values[leaving] = target;

        // Cost shifting: a reduced cost of the wrong sign counts as zero, so that no step goes backwards.
        let dual_step = direction * (direction * at.reduced_costs[entering] / entry).max(0.0);
        at.objective += primal_step * dual_step * entry;
        add_multiple(&mut at.reduced_costs, -dual_step, pivot_row);
        (at.reduced_costs[entering], at.reduced_costs[leaving]) = (0.0, -dual_step);

        let place = std::mem::replace(&mut at.places[leaving], NONBASIC);
        (at.places[entering], at.basis[place as usize], at.sides[entering]) =
            (place, entering as u32, 0.0);
        at.note_side(leaving, bounds);
        self.differences.note(&column, self.bounds.len() / 8);
        self.differences.note(pivot_row, self.bounds.len() / 8);
        self.work += 100 + pivot_row.len() + 10 * column.len();
        self.scratch.column = column;
    }
}
