//! A sparse, warm-started dual simplex method (after Koberstein 2005).
//!
//! It solves the LP relaxation in floats, and its results are only advice: callers confirm in exact
//! arithmetic whatever they take from it. Each row has a *logical* (slack) variable `r` for its
//! activity, so the system reads `A x - r = 0`. The caller's variables `x` are the *structural* ones.
//!
//! A variable with two finite bounds is made dual feasible by moving it to the bound that the sign of its
//! reduced cost asks for. So only an infinite bound ever calls for phase 1.
//!
//! `iteration` makes one pivot, with `ratio_test` to choose the entering variable. `factor` has FTRAN,
//! BTRAN and the updates of the LU factors that `markowitz` computes. `rebuild` computes a `vertex` anew
//! from its basis, and `edit` adds and removes rows. Inside, all numbers are those after `scaling`.

mod edit;
mod factor;
mod iteration;
mod markowitz;
mod ratio_test;
mod rebuild;
mod scaling;
mod sparse;
#[cfg(test)]
mod tests;
mod vertex;

use factor::{Factor, Purpose};
use iteration::{Scratch, Step};
pub(crate) use scaling::column_scales;
pub(crate) use sparse::Entry;
use vertex::{Differences, NONBASIC, Vertex};

const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-10;
/// A reduced cost that has the wrong sign by less than this is set to zero, which shifts its cost.
const MAX_COST_SHIFT: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    /// See [`Simplex::ray`].
    Infeasible,
    /// No multipliers bound the objective. If the LP is feasible, it is unbounded.
    Unbounded,
    /// The objective, which only rises, has passed the cutoff.
    CutOff,
    /// The allowance of work is spent. Another call continues from the same basis.
    Unfinished,
}

/// Where a basis has a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Basic,
    /// Also for a nonbasic variable without bounds, which rests at 0.
    Lower,
    Upper,
}

/// A structural variable. Its bounds may be infinite.
pub(crate) struct Column {
    pub(crate) cost: f64,
    pub(crate) bounds: (f64, f64),
    /// What its entries are multiplied by, such as [`column_scales`] says.
    pub(crate) scale: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Simplex {
    /// By structural variable. Those are numbered first, and the logical ones after them.
    costs: Vec<f64>,
    /// By variable, the caller's value of one unit.
    scales: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<Vec<Entry>>,
    columns: Vec<Vec<Entry>>,
    at: Vertex,
    /// The vertex to which strong branching returns, and where `at` differs from it.
    saved: Vertex,
    differences: Differences,
    /// Holds all basic variables that violate a bound, and some that did so once.
    infeasible: Vec<u32>,
    is_listed: Vec<bool>,
    is_dual_infeasible: bool,
    factor: Factor,
    /// Whether `factor` and `at` are those of the matrix as it is, and the work that it took to make them so.
    is_current: bool,
    rebuild_work: usize,
    /// By row, the changes of activity from nonbasic variables that have moved. They are collected so
    /// that one FTRAN brings the basic variables up to date.
    moves: Vec<Entry>,
    scratch: Scratch,
    /// A rough count of operations so far. It stands in for time, so that runs repeat.
    pub(crate) work: usize,
    pub(crate) pivots: u64,
}

impl Simplex {
    /// Minimises the cost of these columns, with no rows yet.
    pub(crate) fn new(columns: impl Iterator<Item = Column>) -> Self {
        let mut simplex = Self::default();
        for Column { cost, bounds: (lower, upper), scale } in columns {
            simplex.costs.push(cost * scale);
            simplex.add_variable((lower / scale, upper / scale), scale, Vec::new());
        }
        simplex
    }

    pub(crate) fn objective(&self) -> f64 {
        self.at.objective
    }

    pub(crate) fn cost(&self, variable: usize) -> f64 {
        self.costs[variable] / self.scales[variable]
    }

    #[inline]
    pub(crate) fn value(&self, variable: usize) -> f64 {
        self.at.values[variable] * self.scales[variable]
    }

    /// The number of structural variables.
    pub(crate) fn variables(&self) -> usize {
        self.costs.len()
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        let scales = &self.scales[..self.costs.len()];
        self.at.values.iter().zip(scales).map(|(value, scale)| value * scale).collect()
    }

    pub(crate) fn reduced_costs(&self) -> impl Iterator<Item = f64> {
        let scales = &self.scales[..self.costs.len()];
        self.at.reduced_costs.iter().zip(scales).map(|(cost, scale)| cost / scale)
    }

    /// By row: positive where its lower bound binds, negative where its upper one does.
    pub(crate) fn duals(&self) -> Vec<f64> {
        let logical = self.at.reduced_costs.iter().zip(&self.scales).skip(self.costs.len());
        logical.map(|(dual, scale)| dual / scale).collect()
    }

    /// The same for the present basis under other costs, which are by structural variable.
    pub(crate) fn duals_under(&mut self, costs: &[Entry]) -> Vec<f64> {
        let places = costs.iter().map(|&(variable, cost)| {
            (self.at.places[variable as usize], cost * self.scales[variable as usize])
        });
        let mut basic: Vec<Entry> = places.filter(|entry| entry.0 != NONBASIC).collect();
        self.factor.btran(&mut basic, Purpose::Values, &mut self.work);
        self.work += 2 * costs.len() + self.rows.len();
        let mut duals = vec![0.0; self.rows.len()];
        basic.into_iter().for_each(|(row, dual)| {
            duals[row as usize] = dual / self.scales[self.costs.len() + row as usize]
        });
        duals
    }

    /// After [`Verdict::Infeasible`], the Farkas ray: a multiplier for each row, signed as in
    /// [`Self::duals`], such that no point within the bounds satisfies the sum of the rows.
    pub(crate) fn ray(&self) -> Vec<f64> {
        let mut ray = vec![0.0; self.rows.len()];
        for &(row, value) in &self.scratch.inverse_row {
            ray[row as usize] = value / self.scales[self.costs.len() + row as usize];
        }
        ray
    }

    /// After [`Verdict::Infeasible`], the basic variable whose row of the tableau is the ray.
    pub(crate) fn stuck_variable(&self) -> usize {
        self.scratch.stuck
    }

    /// The structural variables that are basic. Only they can lie strictly between two finite bounds.
    pub(crate) fn basic_variables(&self) -> impl Iterator<Item = usize> {
        self.at.basis.iter().map(|&variable| variable as usize).filter(|&v| v < self.costs.len())
    }

    /// Where each variable is: the structural ones, and then the logical one of each row.
    pub(crate) fn positions(&self) -> Vec<Position> {
        let position =
            |(variable, &(_, upper)): (usize, &(f64, f64))| match self.at.places[variable] {
                NONBASIC if self.at.values[variable] == upper => Position::Upper,
                NONBASIC => Position::Lower,
                _ => Position::Basic,
            };
        self.bounds.iter().enumerate().map(position).collect()
    }

    /// Has the next solve compute the vertex anew, without the errors and the shifts of costs that have built up.
    pub(crate) fn refresh(&mut self) {
        self.is_current = false;
    }

    /// For a basic variable, about the squared length of its [`Self::inverse_row`].
    pub(crate) fn weight(&self, variable: usize) -> f64 {
        self.at.weights[variable]
    }

    /// At an optimal vertex, the multiples of the rows that add up to a basic variable's row of the tableau.
    pub(crate) fn inverse_row(&mut self, variable: usize) -> Vec<Entry> {
        let mut row = vec![(self.at.places[variable], self.scales[variable])];
        self.factor.btran(&mut row, Purpose::Leaving, &mut self.work);
        row.iter_mut()
            .for_each(|(index, value)| *value /= self.scales[self.costs.len() + *index as usize]);
        row
    }

    pub(crate) fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let scale = self.scales[variable];
        self.bounds[variable] = (lower / scale, upper / scale);
        self.work += 6;
        if self.at.places[variable] == NONBASIC {
            let value = self.resting_value(variable);
            self.move_nonbasic(variable, value);
        } else {
            self.move_basic(variable, 0.0);
        }
    }

    /// Pivots from the current basis until there is a verdict, or `allowance` more work is done.
    pub(crate) fn solve(&mut self, cutoff: f64, allowance: usize) -> Verdict {
        let limit = self.work.saturating_add(allowance);
        loop {
            if !self.is_current || self.factor.needs_refactorization(self.rebuild_work) {
                self.rebuild();
            }
            if self.is_dual_infeasible
                && let Some(verdict) = self.phase_one(limit)
            {
                return verdict;
            }
            self.apply_moves();
            if self.at.objective > cutoff {
                return Verdict::CutOff;
            }
            match self.step() {
                Step::Done(verdict) => return verdict,
                Step::Inaccurate(place) if self.factor.updates() == 0 => self.evict_near(place),
                Step::Inaccurate(_) => self.is_current = false,
                Step::Pivoted => {}
            }
            if self.work >= limit {
                return Verdict::Unfinished;
            }
        }
    }

    /// Looks for a dual feasible basis. That is an optimal one of the same LP in a small box, in which
    /// a variable can move only towards its infinite bounds (Kostina 2002). `None` once it has one.
    fn phase_one(&mut self, limit: usize) -> Option<Verdict> {
        let towards = |bound: f64| if bound.is_finite() { 0.0 } else { bound.signum() };
        let boxes =
            self.bounds.iter().map(|&(lower, upper)| (towards(lower), towards(upper))).collect();
        let bounds = std::mem::replace(&mut self.bounds, boxes);
        self.is_current = false;
        let verdict = self.solve(f64::INFINITY, limit.saturating_sub(self.work));
        self.bounds = bounds;
        self.rebuild();
        let verdict =
            if verdict == Verdict::Optimal { Verdict::Unbounded } else { Verdict::Unfinished };
        self.is_dual_infeasible.then_some(verdict)
    }

    /// Strong branching: gives `variable` these bounds, and returns the objective after at most `steps`
    /// pivots, or infinity if the LP turns out infeasible. It starts at an optimal vertex, and
    /// restores that vertex and the bounds afterwards.
    pub(crate) fn strong_branch(
        &mut self,
        variable: usize,
        (lower, upper): (f64, f64),
        cutoff: f64,
        steps: usize,
    ) -> f64 {
        debug_assert!(self.is_current, "rows have gone since the last solve");
        let bounds = self.bounds[variable];
        self.apply_moves();
        self.work += self.differences.copy(&self.at, &mut self.saved);
        self.set_bounds(variable, lower, upper);
        self.apply_moves();
        let reached = Factor::undoing(
            self,
            |this| &mut this.factor,
            |this| {
                for _ in 0..steps {
                    match this.step() {
                        Step::Pivoted if this.at.objective <= cutoff => {}
                        Step::Done(Verdict::Infeasible) => return f64::INFINITY,
                        _ => break,
                    }
                }
                this.at.objective
            },
        );
        self.work += self.differences.copy(&self.saved, &mut self.at);
        self.bounds[variable] = bounds;
        reached
    }

    /// The bound at which a nonbasic variable is dual feasible; the nearer one if both are.
    fn resting_value(&mut self, variable: usize) -> f64 {
        let ((lower, upper), value) = (self.bounds[variable], self.at.values[variable]);
        let cost = &mut self.at.reduced_costs[variable];
        let is_lower = match cost.abs() > 10.0 * DUAL_TOLERANCE {
            true => *cost > 0.0,
            false => value - lower <= upper - value,
        };
        let (wanted, other) = if is_lower { (lower, upper) } else { (upper, lower) };
        if wanted.is_finite() {
            return wanted;
        }
        match cost.abs() > MAX_COST_SHIFT {
            true => self.is_dual_infeasible = true,
            false => *cost = 0.0,
        }
        if other.is_finite() { other } else { 0.0 }
    }

    /// The basic variables follow at the next [`Self::apply_moves`].
    fn move_nonbasic(&mut self, variable: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.at.values[variable], value);
        self.at.note_side(variable, self.bounds[variable]);
        self.differences.note(&[(variable as u32, 0.0)], self.bounds.len() / 8);
        if change != 0.0 && self.is_current {
            self.at.objective += change * self.at.reduced_costs[variable];
            self.moves
                .extend(self.columns[variable].iter().map(|&(row, entry)| (row, change * entry)));
            self.work += self.columns[variable].len();
        }
    }

    #[inline]
    fn move_basic(&mut self, variable: usize, change: f64) {
        self.at.values[variable] += change;
        if !self.is_listed[variable] && self.violation(variable) != 0.0 {
            self.is_listed[variable] = true;
            self.infeasible.push(variable as u32);
        }
    }

    /// The primal infeasibility: how far a variable is above its upper bound, or, as a negative number,
    /// below its lower one.
    #[inline]
    fn violation(&self, variable: usize) -> f64 {
        let (value, (lower, upper)) = (self.at.values[variable], self.bounds[variable]);
        let (above, below) = (value - upper, value - lower);
        let above = if above > PRIMAL_TOLERANCE { above } else { 0.0 };
        above + if below < -PRIMAL_TOLERANCE { below } else { 0.0 }
    }

    fn apply_moves(&mut self) {
        if !self.moves.is_empty() {
            let mut moves = std::mem::take(&mut self.moves);
            self.factor.ftran(&mut moves, Purpose::Values, &mut self.work);
            moves.iter_mut().for_each(|entry| entry.0 = self.at.basis[entry.0 as usize]);
            self.differences.note(&moves, self.bounds.len() / 8);
            self.work += 6 * moves.len();
            moves
                .drain(..)
                .for_each(|(variable, change)| self.move_basic(variable as usize, -change));
            self.moves = moves;
        }
    }
}
