//! A sparse, warm-started dual simplex method for variables with finite bounds.
//!
//! It solves the LP relaxation in floats, and its results are only advice: callers confirm in exact
//! arithmetic whatever they take from it. Each row has a *logical* (slack) variable `r` for its
//! activity, so the system reads `A x - r = 0`. The caller's variables `x` are the *structural* ones.
//!
//! Every variable has two finite bounds. So any basis becomes dual feasible once each nonbasic
//! variable is moved to the bound that the sign of its reduced cost asks for, and there is no phase 1.
//!
//! `iteration` makes one pivot, with `ratio_test` to choose the entering variable. `factor` has FTRAN,
//! BTRAN and the updates of the LU factors that `markowitz` computes. `edit` adds and removes rows.

mod edit;
mod factor;
mod iteration;
mod markowitz;
mod ratio_test;
mod sparse;

use factor::Factor;
use iteration::{Scratch, Step};
pub(crate) use sparse::Entry;
use sparse::{add_multiple, dot, gather};

const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-10;
/// The place in the basis of a variable that is not in it.
const NONBASIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    /// See [`Simplex::ray`].
    Infeasible,
    /// The objective, which only rises, has passed the cutoff.
    CutOff,
    /// The allowance of work is spent. Another call continues from the same basis.
    Unfinished,
}

/// A basis, with its primal and dual solutions.
#[derive(Clone, Default)]
struct Vertex {
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    objective: f64,
    /// The basic variables. A variable's index in this list is its *place*.
    basis: Vec<u32>,
    /// By variable, its place, or [`NONBASIC`].
    places: Vec<u32>,
    /// By place, the dual steepest-edge (DSE) weight: the squared length of that row of `B⁻¹`.
    weights: Vec<f64>,
    /// By place, the primal infeasibility: how far the variable is above its upper bound, or, as a
    /// negative number, below its lower one.
    violations: Vec<f64>,
    /// By variable: 1 at its lower bound, -1 at its upper one, and 0 if it is basic or fixed.
    sides: Vec<f64>,
}

impl Vertex {
    fn copy_from(&mut self, other: &Self) {
        self.values.clone_from(&other.values);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.objective = other.objective;
        self.basis.clone_from(&other.basis);
        self.places.clone_from(&other.places);
        self.weights.clone_from(&other.weights);
        self.violations.clone_from(&other.violations);
        self.sides.clone_from(&other.sides);
    }

    #[inline]
    fn move_basic(&mut self, place: usize, change: f64, bounds: &[(f64, f64)]) {
        let variable = self.basis[place] as usize;
        let (value, (lower, upper)) = (self.values[variable] + change, bounds[variable]);
        self.values[variable] = value;
        let violation = (value - upper).max(0.0) + (value - lower).min(0.0);
        self.violations[place] = if violation.abs() > PRIMAL_TOLERANCE { violation } else { 0.0 };
    }

    /// Records at which bound a nonbasic variable is.
    #[inline]
    fn note_side(&mut self, variable: usize, bounds: &[(f64, f64)]) {
        let (lower, upper) = bounds[variable];
        let side = if self.values[variable] == lower { 1.0 } else { -1.0 };
        self.sides[variable] = if lower < upper { side } else { 0.0 };
    }

    fn index_basis(&mut self) {
        self.places = vec![NONBASIC; self.values.len()];
        (0..)
            .zip(&self.basis)
            .for_each(|(place, &variable)| self.places[variable as usize] = place);
    }
}

#[derive(Clone)]
pub(crate) struct Simplex {
    /// By structural variable. Those are numbered first, and the logical ones after them.
    costs: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<Vec<Entry>>,
    columns: Vec<Vec<Entry>>,
    at: Vertex,
    /// The vertex to which strong branching returns.
    saved: Vertex,
    factor: Factor,
    /// The matrix has changed since it was factorised.
    stale: bool,
    /// By row, the change of activity from nonbasic variables that have moved. It is collected so
    /// that one FTRAN brings the basic variables up to date.
    shifts: Vec<f64>,
    shifted: bool,
    scratch: Scratch,
    /// A rough count of operations so far. It stands in for time, so that runs repeat.
    pub(crate) work: usize,
}

impl Simplex {
    /// Minimises `costs · x` with `x` in the unit cube, and no rows yet.
    pub(crate) fn new(costs: Vec<f64>) -> Self {
        let count = costs.len();
        let mut at =
            Vertex { values: vec![0.0; count], reduced_costs: costs.clone(), ..Vertex::default() };
        at.index_basis();
        Self {
            costs,
            bounds: vec![(0.0, 1.0); count],
            rows: Vec::new(),
            columns: vec![Vec::new(); count],
            at,
            saved: Vertex::default(),
            factor: Factor::default(),
            stale: true,
            shifts: Vec::new(),
            shifted: false,
            scratch: Scratch::default(),
            work: 0,
        }
    }

    pub(crate) fn objective(&self) -> f64 {
        self.at.objective
    }

    pub(crate) fn cost(&self, variable: usize) -> f64 {
        self.costs[variable]
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.at.values[..self.costs.len()]
    }

    pub(crate) fn reduced_costs(&self) -> &[f64] {
        &self.at.reduced_costs[..self.costs.len()]
    }

    /// By row: positive where its lower bound binds, negative where its upper one does.
    pub(crate) fn duals(&self) -> &[f64] {
        &self.at.reduced_costs[self.costs.len()..]
    }

    /// After [`Verdict::Infeasible`], the Farkas ray: a multiplier for each row, signed as in
    /// [`Self::duals`], such that no point within the bounds satisfies the sum of the rows.
    pub(crate) fn ray(&self) -> &[f64] {
        &self.scratch.inverse_row
    }

    /// The structural variables that are basic. Only they can lie strictly between their bounds.
    pub(crate) fn basic_variables(&self) -> impl Iterator<Item = usize> {
        self.at.basis.iter().map(|&variable| variable as usize).filter(|&v| v < self.costs.len())
    }

    pub(crate) fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        self.bounds[variable] = (lower, upper);
        self.work += 4;
        if self.at.places[variable] == NONBASIC {
            self.shift(variable, self.resting_value(variable));
        } else if !self.stale {
            self.at.move_basic(self.at.places[variable] as usize, 0.0, &self.bounds);
        }
    }

    /// Pivots from the current basis until there is a verdict, or `allowance` more work is done.
    pub(crate) fn solve(&mut self, cutoff: f64, allowance: usize) -> Verdict {
        let limit = self.work.saturating_add(allowance);
        loop {
            if self.stale || self.factor.needs_refactorization() {
                self.refactorize();
            }
            self.apply_shifts();
            if self.at.objective > cutoff {
                return Verdict::CutOff;
            }
            match self.step(false) {
                Step::Done(verdict) => return verdict,
                Step::Inaccurate if self.factor.is_fresh() => self.reset_to_slack_basis(),
                Step::Inaccurate => self.stale = true,
                Step::Pivoted => {}
            }
            if self.work >= limit {
                return Verdict::Unfinished;
            }
        }
    }

    /// Strong branching: fixes `variable` at `value`, and returns the objective after at most `steps`
    /// pivots, or infinity if the LP turns out infeasible. It starts at an optimal vertex, and
    /// restores that vertex and the bounds afterwards.
    pub(crate) fn strong_branch(
        &mut self,
        variable: usize,
        value: f64,
        cutoff: f64,
        steps: usize,
    ) -> f64 {
        let bounds = self.bounds[variable];
        self.saved.copy_from(&self.at);
        self.work += self.bounds.len();
        self.set_bounds(variable, value, value);
        self.apply_shifts();
        for _ in 0..steps {
            match self.step(true) {
                Step::Pivoted if self.at.objective <= cutoff => continue,
                Step::Done(Verdict::Infeasible) => self.at.objective = f64::INFINITY,
                _ => {}
            }
            break;
        }
        std::mem::swap(&mut self.at, &mut self.saved);
        self.bounds[variable] = bounds;
        self.factor.undo_trials();
        self.saved.objective
    }

    /// The bound at which a nonbasic variable is dual feasible; the nearer one if both are.
    fn resting_value(&self, variable: usize) -> f64 {
        let (lower, upper) = self.bounds[variable];
        match self.at.reduced_costs[variable] {
            cost if cost > 10.0 * DUAL_TOLERANCE => lower,
            cost if cost < -10.0 * DUAL_TOLERANCE => upper,
            _ if self.at.values[variable] - lower <= upper - self.at.values[variable] => lower,
            _ => upper,
        }
    }

    /// Moves a nonbasic variable. The basic ones follow at the next [`Self::apply_shifts`].
    fn shift(&mut self, variable: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.at.values[variable], value);
        if self.stale {
            return;
        }
        self.at.note_side(variable, &self.bounds);
        if change != 0.0 {
            self.at.objective += change * self.at.reduced_costs[variable];
            self.work += add_multiple(&mut self.shifts, change, &self.columns[variable]);
            self.shifted = true;
        }
    }

    fn apply_shifts(&mut self) {
        if std::mem::take(&mut self.shifted) {
            self.factor.ftran(&mut self.shifts, false, &mut self.work);
            let moved = &mut self.scratch.column_entries;
            gather(&self.shifts, moved);
            moved.iter().for_each(|&(place, shift)| {
                self.at.move_basic(place as usize, -shift, &self.bounds)
            });
            self.shifts.fill(0.0);
            self.work += self.shifts.len() + 4 * moved.len();
        }
    }

    /// Replaces a singular or ill-conditioned basis by that of all logical variables.
    fn reset_to_slack_basis(&mut self) {
        self.at.basis = (self.costs.len() as u32..self.bounds.len() as u32).collect();
        self.at.index_basis();
        self.at.weights.fill(1.0);
        self.stale = true;
    }

    /// Factorises the basis, and computes the vertex from it anew.
    fn refactorize(&mut self) {
        loop {
            let columns =
                self.at.basis.iter().map(|&variable| &self.columns[variable as usize][..]);
            match self.factor.factorize(columns, &mut self.work) {
                Ok(()) => break,
                Err(_) => self.reset_to_slack_basis(),
            }
        }
        let cost = |variable: usize| self.costs.get(variable).copied().unwrap_or(0.0);
        let mut duals: Vec<f64> =
            self.at.basis.iter().map(|&variable| cost(variable as usize)).collect();
        self.factor.btran(&mut duals, &mut self.work);
        self.shifts.clear();
        self.shifts.resize(self.rows.len(), 0.0);
        self.at.sides.clear();
        self.at.sides.resize(self.bounds.len(), 0.0);
        self.at.violations.resize(self.rows.len(), 0.0);
        for (variable, column) in self.columns.iter().enumerate() {
            if self.at.places[variable] != NONBASIC {
                (self.at.values[variable], self.at.reduced_costs[variable]) = (0.0, 0.0);
                continue;
            }
            self.at.reduced_costs[variable] = cost(variable) - dot(&duals, column);
            self.at.values[variable] = self.resting_value(variable);
            self.at.note_side(variable, &self.bounds);
            if self.at.values[variable] != 0.0 {
                add_multiple(&mut self.shifts, self.at.values[variable], column);
            }
            self.work += 8 + column.len();
        }
        (self.stale, self.shifted) = (false, true);
        self.apply_shifts();
        (0..self.rows.len()).for_each(|place| self.at.move_basic(place, 0.0, &self.bounds));
        self.at.objective =
            self.costs.iter().zip(&self.at.values).map(|(cost, value)| cost * value).sum();
    }
}

#[cfg(test)]
mod tests;
