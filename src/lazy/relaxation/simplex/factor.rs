//! Solves systems with the basis matrix `B = L U`: FTRAN for `B x = b`, and BTRAN for `y B = c`.
//!
//! When a column of `B` is replaced, `U` is updated in place (Forrest and Tomlin 1972). That cannot be
//! undone, so the few *trial* pivots of strong branching append eta vectors instead (the product
//! form of the inverse, PFI), which are simply dropped afterwards.
//!
//! A *pivot* here is a diagonal entry of `U`, and is numbered by its row of `B`.

use super::markowitz::{Lu, Markowitz, Singular};
use super::sparse::{Entry, NEGLIGIBLE, Vectors, add_multiple, dot};

/// More updates save refactorisations, but slow each solve and let rounding errors grow.
const MAX_UPDATES: usize = 150;

#[derive(Clone, Default)]
pub(super) struct Factor {
    markowitz: Markowitz,
    lu: Lu,
    /// The pivots whose column of `U` has other entries, in triangular order.
    order: Vec<u32>,
    /// The pivots that are alone in their column. They come before those of `order`.
    singletons: Vec<u32>,
    /// By pivot: the inverse of its value, its place in the basis, and the rest of its column and row.
    inverses: Vec<f64>,
    places: Vec<u32>,
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<Entry>>,
    /// By place in the basis, its pivot.
    pivot_at: Vec<u32>,
    /// For each update: its pivot, and its row eta, the multiples of other rows subtracted from its row.
    updated: Vec<u32>,
    row_updates: Vectors,
    /// The entries at the factorisation, and those that updates have added.
    fresh_entries: usize,
    added_entries: usize,
    /// For each trial update: the place with the pivot element, and the rest of the eta vector.
    trial_pivots: Vec<Entry>,
    trials: Vectors,
    /// Partial results that the next update needs: the entering column in FTRAN before the solve with
    /// `U`, and the leaving row in BTRAN after the solve with `U`.
    spike: Vec<Entry>,
    leaving_row: Vec<Entry>,
    /// All zeros between calls.
    spare: Vec<f64>,
}

fn remove(entries: &mut Vec<Entry>, index: u32) {
    let place = entries.iter().position(|entry| entry.0 == index);
    entries.swap_remove(place.expect("rows and columns agree"));
}

impl Factor {
    pub(super) fn factorize<'a>(
        &mut self,
        columns: impl ExactSizeIterator<Item = &'a [Entry]>,
        work: &mut usize,
    ) -> Result<(), Singular> {
        let size = columns.len();
        self.undo_trials();
        self.updated.clear();
        self.row_updates.truncate(0);
        self.markowitz.run(columns, &mut self.lu, work)?;
        let Lu { upper, lower, pivots, .. } = &self.lu;
        self.spare.resize(size, 0.0);
        self.inverses.resize(size, 0.0);
        self.places.resize(size, 0);
        self.pivot_at.resize(size, 0);
        for lists in [&mut self.columns, &mut self.rows] {
            lists.resize_with(size, Vec::new);
            lists.iter_mut().for_each(Vec::clear);
        }
        for pivot in pivots {
            (self.inverses[pivot.row as usize], self.places[pivot.row as usize]) =
                (1.0 / pivot.value, pivot.column);
            self.pivot_at[pivot.column as usize] = pivot.row;
        }
        for (step, pivot) in pivots.iter().enumerate() {
            for &(place, value) in upper.get(step).iter().filter(|entry| entry.1.abs() > NEGLIGIBLE)
            {
                let other = self.pivot_at[place as usize];
                self.rows[pivot.row as usize].push((other, value));
                self.columns[other as usize].push((pivot.row, value));
            }
        }
        let rows = pivots.iter().map(|pivot| pivot.row);
        (self.singletons, self.order) =
            rows.partition(|&row| self.columns[row as usize].is_empty());
        (self.fresh_entries, self.added_entries) = (upper.entries() + lower.entries() + size, 0);
        *work += 6 * self.fresh_entries;
        Ok(())
    }

    pub(super) fn is_fresh(&self) -> bool {
        self.updated.is_empty()
    }

    /// Whether a fresh factorisation would now be cheaper, or safer, than more updates.
    pub(super) fn needs_refactorization(&self) -> bool {
        self.updated.len() >= MAX_UPDATES || self.added_entries > 2 * self.fresh_entries + 100
    }

    /// The Forrest–Tomlin update: replaces column `place` by the entering column. The last BTRAN must
    /// have been for row `place`. `pivot` is the entry at `place` of the entering column's FTRAN.
    pub(super) fn update(&mut self, place: usize, pivot: f64, work: &mut usize) {
        let own = self.pivot_at[place];
        let value = 1.0 / self.inverses[own as usize];
        for (row, _) in self.columns[own as usize].drain(..) {
            *work += 4 + self.rows[row as usize].len() / 2;
            remove(&mut self.rows[row as usize], own);
        }
        for (column, _) in self.rows[own as usize].drain(..) {
            *work += 4 + self.columns[column as usize].len() / 2;
            remove(&mut self.columns[column as usize], own);
        }
        for &(row, entry) in self.spike.iter().filter(|entry| entry.0 != own) {
            self.columns[own as usize].push((row, entry));
            self.rows[row as usize].push((own, entry));
        }
        let others = self.leaving_row.iter().filter(|entry| entry.0 != own);
        self.row_updates.push(others.map(|&(row, entry)| (row, -entry * value)));
        self.updated.push(own);
        self.inverses[own as usize] /= pivot;
        match self.order.iter().rposition(|&other| other == own) {
            Some(position) => _ = self.order.remove(position),
            None => self.singletons.retain(|&other| other != own),
        }
        self.order.push(own);
        self.added_entries += self.spike.len() + self.leaving_row.len();
        *work += 4 * self.spike.len() + self.places.len() / 2;
    }

    /// Replaces column `place` until [`Self::undo_trials`]. `solved` is the entering column's FTRAN.
    pub(super) fn try_update(&mut self, place: usize, pivot: f64, solved: &[Entry]) {
        self.trials.push(solved.iter().copied().filter(|entry| entry.0 as usize != place));
        self.trial_pivots.push((place as u32, pivot));
    }

    pub(super) fn undo_trials(&mut self) {
        self.trials.truncate(0);
        self.trial_pivots.clear();
    }

    /// FTRAN: turns `b`, by row, into the `x` with `B x = b`, by place. If `b` is the entering column,
    /// its spike is saved for [`Self::update`].
    pub(super) fn ftran(&mut self, vector: &mut Vec<f64>, is_entering: bool, work: &mut usize) {
        let Lu { lower, lower_rows, .. } = &self.lu;
        let mut spent =
            vector.len() + self.order.len() + lower_rows.len() + self.row_updates.entries();
        for (step, &row) in lower_rows.iter().enumerate() {
            let value = vector[row as usize];
            if value.abs() > NEGLIGIBLE {
                spent += 4 + add_multiple(vector, -value, lower.get(step));
            }
        }
        for (step, &row) in self.updated.iter().enumerate() {
            vector[row as usize] -= dot(vector, self.row_updates.get(step));
        }
        if is_entering {
            super::sparse::gather(vector, &mut self.spike);
        }
        for &pivot in self.order.iter().rev() {
            let value = vector[pivot as usize];
            if value.abs() > NEGLIGIBLE {
                spent += 8 + add_multiple(
                    vector,
                    -value * self.inverses[pivot as usize],
                    &self.columns[pivot as usize],
                );
            }
        }
        for ((value, inverse), &place) in vector.iter_mut().zip(&self.inverses).zip(&self.places) {
            self.spare[place as usize] = std::mem::take(value) * inverse;
        }
        std::mem::swap(vector, &mut self.spare);
        for (step, &(place, pivot)) in self.trial_pivots.iter().enumerate() {
            let value = vector[place as usize] / pivot;
            vector[place as usize] = value;
            if value.abs() > NEGLIGIBLE {
                spent += 4 + add_multiple(vector, -value, self.trials.get(step));
            }
        }
        *work += spent;
    }

    /// BTRAN: turns `c`, by place, into the `y` with `y B = c`, by row.
    pub(super) fn btran(&mut self, vector: &mut Vec<f64>, work: &mut usize) {
        let Lu { lower, lower_rows, .. } = &self.lu;
        let mut spent = 2 * vector.len() + self.trials.entries() + lower.entries();
        for (step, &(place, pivot)) in self.trial_pivots.iter().enumerate().rev() {
            vector[place as usize] =
                (vector[place as usize] - dot(vector, self.trials.get(step))) / pivot;
        }
        for (value, &pivot) in vector.iter_mut().zip(&self.pivot_at) {
            self.spare[pivot as usize] = std::mem::take(value);
        }
        std::mem::swap(vector, &mut self.spare);
        self.leaving_row.clear();
        for &pivot in self.singletons.iter().chain(&self.order) {
            let value = vector[pivot as usize];
            if value != 0.0 {
                let value = if value.abs() > NEGLIGIBLE {
                    value * self.inverses[pivot as usize]
                } else {
                    0.0
                };
                vector[pivot as usize] = value;
                if value != 0.0 {
                    self.leaving_row.push((pivot, value));
                    spent += 8 + add_multiple(vector, -value, &self.rows[pivot as usize]);
                }
            }
        }
        for (step, &row) in self.updated.iter().enumerate().rev() {
            let value = vector[row as usize];
            if value.abs() > NEGLIGIBLE {
                spent += 4 + add_multiple(vector, -value, self.row_updates.get(step));
            }
        }
        for (step, &row) in lower_rows.iter().enumerate().rev() {
            vector[row as usize] -= dot(vector, lower.get(step));
        }
        *work += spent;
    }
}
