//! Solves with the basis matrix: an LU factorisation, updated as by Forrest and Tomlin (1972).
//!
//! A pivot is known by its row. A probe's few updates are instead in product form, which can be undone.

use super::elimination::{Elimination, Singular, Triangles};
use super::sparse::{Entry, NEGLIGIBLE, Vectors, add_multiple, dot};

const MAX_UPDATES: usize = 150;

#[derive(Clone, Default)]
pub(super) struct Factor {
    elimination: Elimination,
    triangles: Triangles,
    /// The pivots whose column has other entries, in their order, and the others, which come before.
    order: Vec<u32>,
    singletons: Vec<u32>,
    /// By pivot: the inverse of its value, its place in the basis, and the rest of its column and row.
    inverses: Vec<f64>,
    places: Vec<u32>,
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<Entry>>,
    pivot_at: Vec<u32>,
    /// For each update: its pivot, and the multiples of the other rows that were taken from its row.
    updated: Vec<u32>,
    row_updates: Vectors,
    /// The entries at the factorisation, and those that updates have added.
    fresh_entries: usize,
    added_entries: usize,
    /// For each update of a probe: its place and its own entry, and then its other entries.
    trial_pivots: Vec<Entry>,
    trials: Vectors,
    /// From the solves of the current step: the entering column before `U`, and the leaving row
    /// after it.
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
        self.elimination.run(columns, &mut self.triangles, work)?;
        let Triangles { upper, lower, pivots, .. } = &self.triangles;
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
    pub(super) fn is_worn(&self) -> bool {
        self.updated.len() >= MAX_UPDATES || self.added_entries > 2 * self.fresh_entries + 100
    }

    /// Replaces column `place` by that of the step, whose entry there was solved as `pivot`.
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

    /// Replaces column `place`, until [`Self::undo_trials`], by the one that was solved as `solved`.
    pub(super) fn try_update(&mut self, place: usize, pivot: f64, solved: &[Entry]) {
        self.trials.push(solved.iter().copied().filter(|entry| entry.0 as usize != place));
        self.trial_pivots.push((place as u32, pivot));
    }

    pub(super) fn undo_trials(&mut self) {
        self.trials.truncate(0);
        self.trial_pivots.clear();
    }

    /// Turns `b`, by row, into the `x` with `B x = b`, by place.
    pub(super) fn solve(&mut self, vector: &mut Vec<f64>, is_entering: bool, work: &mut usize) {
        let Triangles { lower, lower_rows, .. } = &self.triangles;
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

    /// Turns `c`, by place, into the `y` with `y B = c`, by row.
    pub(super) fn solve_transposed(&mut self, vector: &mut Vec<f64>, work: &mut usize) {
        let Triangles { lower, lower_rows, .. } = &self.triangles;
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
