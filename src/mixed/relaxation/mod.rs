//! The linear relaxation: the model's rows and the cuts, in the float simplex method.
//!
//! It has the kernel's bounds on the integers, and the model's own on the continuous columns. So its basis
//! is also a basis of an LP whose numbers are all exact. Its results are advice until `certificate` has
//! turned them into an inequality that allows for all rounding, or [`Relaxation::exact`] has confirmed them.

mod certificate;

use std::rc::Rc;

pub(super) use certificate::Certificate;
use certificate::Sums;

use super::exact::ExactLp;
use super::kernel::Kernel;
use super::model::{Model, Row, outer_floats};
use crate::engine::{Budget, Stopped};
use crate::problem::{Interval, LOWER, Number, UPPER};
use crate::simplex::{Column, Position, Simplex, Verdict, column_scales};

/// The budget is checked after so much work.
const STRETCH: usize = 3_000_000;
/// The simplex method gets costs that are moved at random by about this part, so that few vertices tie. Its
/// basis is then priced under the true ones.
const PERTURBATION: f64 = 2e-7;

#[derive(Clone)]
pub(super) struct Relaxation {
    model: Rc<Model>,
    pub(super) simplex: Simplex,
    /// The model's, and then the cuts.
    pub(super) rows: Vec<Rc<Row>>,
    /// By cut, for how many solves it has been loose.
    ages: Vec<u32>,
    /// By column, the bounds that the simplex method has.
    bounds: Vec<[f64; 2]>,
    /// By column, its size as the simplex method sees it.
    pub(super) scales: Rc<[f64]>,
    /// The objective is this times that of the simplex method.
    pub(super) cost_scale: f64,
    /// The columns' values after the last solve that was optimal.
    pub(super) values: Vec<f64>,
    objective: f64,
    verdict: Verdict,
    sums: Sums,
}

impl Relaxation {
    pub(super) fn new(model: Rc<Model>) -> Self {
        let count = model.columns.len();
        let scales = column_scales(
            count,
            &model.rows.iter().map(|row| &row.entries[..]).collect::<Vec<_>>(),
        );
        // The usual size of a cost: a few huge ones must not push the others below the tolerances.
        let sizes = || {
            model
                .objective
                .entries
                .iter()
                .map(|&(column, cost)| (cost.abs() * scales[column as usize]).log2())
        };
        let usual = sizes().sum::<f64>() / sizes().len().max(1) as f64;
        let cost_scale = sizes().fold(usual, |scale, size| scale.max(size - 16.0)).round().exp2();
        let mut costs = vec![0.0; count];
        model
            .objective
            .entries
            .iter()
            .for_each(|&(column, cost)| costs[column as usize] = cost / cost_scale);
        let bounds: Vec<_> =
            model.columns.iter().map(|column| outer_floats(&column.bounds)).collect();
        let mut rng = fastrand::Rng::with_seed(count as u64);
        for (column, cost) in costs.iter_mut().enumerate() {
            // Never towards an infinite bound, and else the way that fewer rows mind.
            let leans_up = match bounds[column].map(f64::is_finite) {
                [false, false] => continue,
                [true, true] if *cost == 0.0 => {
                    model.locks[column][LOWER] > model.locks[column][UPPER]
                        && model.locks[column][UPPER] == 0
                }
                [true, true] => *cost < 0.0,
                [has_lower, _] => !has_lower,
            };
            let shift = PERTURBATION * (0.5 + rng.f64()) * (cost.abs() + 1.0 / scales[column]);
            *cost += if leans_up { -shift } else { shift };
        }
        let column = |index: usize| Column {
            cost: costs[index],
            bounds: bounds[index].into(),
            scale: scales[index],
        };
        let mut simplex = Simplex::new((0..count).map(column));
        model
            .rows
            .iter()
            .for_each(|row| simplex.add_row(&row.entries, row.ends[LOWER], row.ends[UPPER]));
        Self {
            rows: model.rows.clone(),
            model,
            simplex,
            ages: Vec::new(),
            bounds,
            scales: scales.into(),
            cost_scale,
            values: Vec::new(),
            objective: 0.0,
            verdict: Verdict::Unfinished,
            sums: Sums::new(count),
        }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.simplex.work as u64
    }

    /// At the basis of the last solve.
    pub(super) fn objective(&self) -> f64 {
        self.objective
    }

    /// Strong branching: about how far the objective rises if a column has these bounds. It is infinite where the
    /// LP turns out to have no point with an objective up to `most`.
    pub(super) fn rise_within(
        &mut self,
        column: usize,
        bounds: (f64, f64),
        most: f64,
        pivots: usize,
    ) -> f64 {
        let (before, room) = (self.simplex.objective(), (most - self.objective) / self.cost_scale);
        let noise = 5.0 * ((before - self.objective / self.cost_scale).abs() + PERTURBATION);
        match self.simplex.strong_branch(column, bounds, before + room + noise, pivots) - before {
            rise if rise > room + noise => f64::INFINITY,
            rise if rise > noise => rise * self.cost_scale,
            _ => 0.0,
        }
    }

    pub(super) fn bounds(&self, column: usize) -> [f64; 2] {
        self.bounds[column]
    }

    #[inline]
    pub(super) fn set_bounds(&mut self, column: usize, bounds: [f64; 2]) {
        if self.bounds[column] != bounds {
            self.bounds[column] = bounds;
            self.simplex.set_bounds(column, bounds[LOWER], bounds[UPPER]);
        }
    }

    /// Takes the kernel's bounds on the integers.
    pub(super) fn follow(&mut self, kernel: &Kernel) {
        let model = self.model.clone();
        for column in model.integers.iter().map(|&column| column as usize) {
            self.set_bounds(column, [kernel.lower(column), kernel.upper(column)]);
        }
        self.simplex.work += 2 * model.integers.len();
        self.throw_switches();
    }

    /// Gives each switch's slack the bounds that those of its column call for.
    pub(super) fn throw_switches(&mut self) {
        for switch in &self.model.clone().switches {
            let is_on =
                self.bounds[switch.column as usize] == [f64::from(u8::from(switch.value)); 2];
            self.set_bounds(switch.slack as usize, [0.0, if is_on { 0.0 } else { f64::INFINITY }]);
        }
    }

    /// Stops early once the objective is above `cutoff`, or after `allowance` ticks.
    pub(super) fn solve(
        &mut self,
        cutoff: f64,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Verdict, Stopped> {
        let end = self.ticks().saturating_add(allowance);
        let perturbed = (self.simplex.objective() - self.objective / self.cost_scale).abs();
        loop {
            let left = end.saturating_sub(self.ticks()).min(STRETCH as u64) as usize;
            self.verdict = self.simplex.solve(
                cutoff / self.cost_scale
                    + 2.0 * perturbed.min(1e-4 * self.simplex.objective().abs()),
                left,
            );
            if self.verdict != Verdict::Unfinished || self.ticks() >= end {
                break;
            }
            budget.check()?;
        }
        if self.verdict == Verdict::Optimal {
            self.values = self.simplex.values();
            self.simplex.work += self.values.len();
        }
        self.objective = self
            .model
            .objective
            .entries
            .iter()
            .map(|&(column, cost)| cost * self.simplex.value(column as usize))
            .sum();
        Ok(self.verdict)
    }

    pub(super) fn cuts(&self) -> usize {
        self.ages.len()
    }

    pub(super) fn add_cut(&mut self, cut: Rc<Row>) {
        self.simplex.add_row(&cut.entries, cut.ends[LOWER], cut.ends[UPPER]);
        self.rows.push(cut);
        self.ages.push(0);
    }

    /// After a solve, notes which cuts are loose.
    pub(super) fn age_cuts(&mut self) {
        for (age, row) in self.ages.iter_mut().zip(self.model.rows.len()..) {
            *age = if self.simplex.is_loose(row) { *age + 1 } else { 0 };
        }
    }

    /// Takes out the cuts that have been loose for so many solves, unless they are fewer than `least`.
    pub(super) fn remove_cuts(&mut self, age: u32, least: usize) -> Vec<Rc<Row>> {
        let first = self.model.rows.len();
        let stays =
            |row: usize| row < first || self.ages[row - first] < age || !self.simplex.is_loose(row);
        let keep: Vec<bool> = (0..self.rows.len()).map(stays).collect();
        if keep.iter().filter(|&&stays| !stays).count() < least.max(1) {
            return Vec::new();
        }
        self.simplex.retain_rows(&keep);
        let (mut of_rows, mut of_cuts) = (keep.iter(), keep[first..].iter());
        self.ages.retain(|_| of_cuts.next() == Some(&true));
        self.rows.extract_if(.., |_| of_rows.next() == Some(&false)).collect()
    }

    /// The same LP in exact numbers, from the same basis.
    pub(super) fn exact<'a>(&'a self, budget: &'a Budget) -> ExactLp<'a> {
        let mut bounds: Vec<Interval> =
            self.model.columns.iter().map(|column| column.bounds.clone()).collect();
        let slacks = self.model.switches.iter().map(|switch| &switch.slack);
        for column in self.model.integers.iter().chain(slacks).map(|&column| column as usize) {
            let ([lower, upper], [own_lower, own_upper]) =
                (self.bounds[column].map(Number::of_float), &mut bounds[column]);
            *own_lower = own_lower.take().max(lower);
            *own_upper = own_upper.take().into_iter().chain(upper).min();
        }
        let rows = self.rows.iter().map(|row| &**row).collect();
        let mut lp =
            ExactLp::new((rows, &self.model.objective), bounds, self.simplex.positions(), budget);
        lp.suspect = (self.verdict == Verdict::Infeasible).then(|| self.simplex.stuck_variable());
        lp
    }
}

/// The model's LP in exact numbers, with no help from floats.
pub(super) fn exact_from_scratch<'a>(model: &'a Model, budget: &'a Budget) -> ExactLp<'a> {
    let mut positions = vec![Position::Lower; model.columns.len()];
    positions.resize(positions.len() + model.rows.len(), Position::Basic);
    let bounds = model.columns.iter().map(|column| column.bounds.clone()).collect();
    ExactLp::new(
        (model.rows.iter().map(|row| &**row).collect(), &model.objective),
        bounds,
        positions,
        budget,
    )
}
