//! Adds and removes rows and columns. The basis is kept, so the next solve is a warm start.

use super::scaling::row_scale;
use super::sparse::dot;
use super::{Entry, NONBASIC, Simplex};

impl Simplex {
    pub(super) fn add_variable(&mut self, bounds: (f64, f64), scale: f64, column: Vec<Entry>) {
        self.bounds.push(bounds);
        self.scales.push(scale);
        self.columns.push(column);
        self.is_listed.push(false);
        self.at.values.push(0.0);
        self.at.reduced_costs.push(0.0);
        self.at.places.push(NONBASIC);
        self.at.weights.push(1.0);
        self.at.sides.push(0.0);
        self.differences.note_all();
    }

    /// Adds `lower <= entries · x <= upper`. Its logical variable is basic, and the factors are extended.
    pub(crate) fn add_row(&mut self, entries: &[Entry], lower: f64, upper: f64) {
        let (row, activity) = (self.rows.len() as u32, self.bounds.len());
        let mut scaled = Vec::with_capacity(entries.len() + 1);
        scaled.extend(
            entries
                .iter()
                .map(|&(variable, value)| (variable, value * self.scales[variable as usize])),
        );
        let scale = row_scale(&scaled);
        for (variable, value) in &mut scaled {
            *value *= scale;
            self.columns[*variable as usize].push((row, *value));
        }
        let places =
            scaled.iter().map(|&(variable, value)| (self.at.places[variable as usize], value));
        self.is_current =
            self.is_current && self.factor.add_row(places.filter(|entry| entry.0 != NONBASIC));
        self.add_variable((lower * scale, upper * scale), 1.0 / scale, vec![(row, -1.0)]);
        self.at.places[activity] = row;
        self.at.basis.push(activity as u32);
        self.move_basic(activity, dot(&self.at.values, &scaled));
        scaled.push((activity as u32, -1.0));
        self.work += 14 * scaled.len();
        self.rows.push(scaled);
    }

    /// Whether the row's logical variable is basic. Removing such a row leaves the vertex as it is.
    pub(crate) fn is_loose(&self, row: usize) -> bool {
        self.at.places[self.costs.len() + row] != NONBASIC
    }

    /// Keeps the marked rows, in order. The others must be loose.
    pub(crate) fn retain_rows(&mut self, keep: &[bool]) {
        let first = self.costs.len();
        let keeps = |variable: usize| variable < first || keep[variable - first];
        let mut renamed = 0..;
        let renamed: Vec<_> =
            (0..self.bounds.len()).map(|v| keeps(v).then(|| renamed.next()).flatten()).collect();
        let at = &mut self.at;
        at.basis = at.basis.iter().filter_map(|&variable| renamed[variable as usize]).collect();
        for list in [
            &mut at.values,
            &mut at.reduced_costs,
            &mut at.weights,
            &mut at.sides,
            &mut self.scales,
        ] {
            retain_where(list, keeps);
        }
        self.infeasible.clear();
        self.is_listed = vec![false; at.values.len()];
        retain_where(&mut self.bounds, keeps);
        retain_where(&mut self.rows, |row| keep[row]);
        at.index_basis();
        for (row, activity) in self.rows.iter_mut().zip(first as u32..) {
            row.last_mut().expect("a row ends with its activity").0 = activity;
        }
        self.rebuild_columns();
    }

    /// Removes the columns of `variables`, which must be fixed for good, and moves their values into
    /// the bounds of the rows. The column of a basic variable stays.
    pub(crate) fn retire(&mut self, variables: impl Iterator<Item = usize>) {
        for variable in variables.filter(|&variable| self.at.places[variable] == NONBASIC) {
            for (row, entry) in std::mem::take(&mut self.columns[variable]) {
                let (activity, share) =
                    (self.costs.len() + row as usize, entry * self.at.values[variable]);
                self.at.values[activity] -= share;
                self.bounds[activity].0 -= share;
                self.bounds[activity].1 -= share;
            }
        }
        for row in &mut self.rows {
            row.retain(|&(variable, _)| !self.columns[variable as usize].is_empty());
        }
        self.rebuild_columns();
    }

    fn rebuild_columns(&mut self) {
        self.columns.truncate(self.bounds.len());
        self.columns.iter_mut().for_each(Vec::clear);
        for (entries, row) in self.rows.iter().zip(0..) {
            entries
                .iter()
                .for_each(|&(variable, value)| self.columns[variable as usize].push((row, value)));
            self.work += 6 * entries.len();
        }
        self.is_current = false;
    }
}

fn retain_where<T>(list: &mut Vec<T>, keeps: impl Fn(usize) -> bool) {
    let mut indices = 0..;
    list.retain(|_| indices.next().is_some_and(&keeps));
}
