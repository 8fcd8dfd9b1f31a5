//! Factorises the basis, repairs it if it is singular, and computes the vertex from it anew.
//! That also drops all shifts of costs, and the rounding errors of the pivots since the last time.

use super::factor::{Purpose, Singular};
use super::sparse::{Entry, add_multiple};
use super::{NONBASIC, Simplex};

impl Simplex {
    pub(super) fn rebuild(&mut self) {
        let before = self.work;
        while let Err(Singular(repairs)) = self.factorize() {
            for (place, row) in repairs {
                self.replace_basic(place, self.costs.len() + row);
            }
            self.at.index_basis();
        }
        let basic_costs = self.at.basis.iter().zip(0..).filter_map(|(&variable, place)| {
            self.costs.get(variable as usize).map(|&cost| (place, cost))
        });
        let mut duals: Vec<Entry> = basic_costs.collect();
        self.factor.btran(&mut duals, Purpose::Values, &mut self.work);
        self.at.reduced_costs.clone_from(&self.costs);
        self.at.reduced_costs.resize(self.bounds.len(), 0.0);
        for (row, dual) in duals {
            self.work += add_multiple(&mut self.at.reduced_costs, -dual, &self.rows[row as usize]);
        }
        (self.is_current, self.is_dual_infeasible) = (true, false);
        self.differences.note_all();
        self.moves.clear();
        for variable in 0..self.bounds.len() {
            if self.at.places[variable] != NONBASIC {
                self.at.values[variable] = 0.0;
                (self.at.reduced_costs[variable], self.at.sides[variable]) = (0.0, 0.0);
                continue;
            }
            let value = self.resting_value(variable);
            self.at.values[variable] = 0.0;
            self.move_nonbasic(variable, value);
        }
        self.apply_moves();
        (0..self.rows.len()).for_each(|place| self.move_basic(self.at.basis[place] as usize, 0.0));
        self.at.objective =
            self.costs.iter().zip(&self.at.values).map(|(cost, value)| cost * value).sum();
        self.work += 12 * self.bounds.len();
        self.rebuild_work = self.work - before;
    }

    fn factorize(&mut self) -> Result<(), Singular> {
        let columns = self.at.basis.iter().map(|&variable| &self.columns[variable as usize][..]);
        self.factor.factorize(&columns.collect::<Vec<_>>(), &mut self.work)
    }

    /// The caller indexes the basis afterwards.
    fn replace_basic(&mut self, place: usize, variable: usize) {
        (self.at.basis[place], self.at.weights[variable]) = (variable as u32, 1.0);
        self.is_current = false;
    }

    /// Fresh factors that disagree about a pivot show a nearly singular basis. The logical variable with
    /// the largest entry in the leaving row of `B⁻¹` is then the most stable one to put at `place`.
    pub(super) fn evict_near(&mut self, place: usize) {
        let logical = self
            .scratch
            .inverse_row
            .iter()
            .map(|&(row, value)| (self.costs.len() + row as usize, value.abs()));
        let nonbasic = logical.filter(|&(variable, _)| self.at.places[variable] == NONBASIC);
        match nonbasic.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((variable, _)) => self.replace_basic(place, variable),
            None => {
                (0..self.rows.len()).for_each(|row| self.replace_basic(row, self.costs.len() + row))
            }
        }
        self.at.index_basis();
    }
}
