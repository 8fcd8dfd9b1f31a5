//! Solves with the basis matrix: an LU factorisation, updated in product form.

use super::elimination::{Elimination, Singular, Triangles};
use super::sparse::{Entry, NEGLIGIBLE, Vectors, add_multiple, dot};

const MAX_UPDATES: usize = 80;

#[derive(Clone, Default)]
pub(super) struct Factor {
    elimination: Elimination,
    triangles: Triangles,
    upper_by_column: Vectors,
    /// For each replaced column: its place and its own entry, and then its other entries.
    update_pivots: Vec<Entry>,
    updates: Vectors,
    /// All zeros between calls.
    spare: Vec<f64>,
}

impl Factor {
    pub(super) fn factorize<'a>(
        &mut self,
        columns: impl ExactSizeIterator<Item = &'a [Entry]>,
        work: &mut usize,
    ) -> Result<(), Singular> {
        let size = columns.len();
        self.undo_updates(0);
        self.spare.resize(size, 0.0);
        self.elimination.run(columns, &mut self.triangles, work)?;
        let Triangles { upper, pivots, .. } = &self.triangles;
        self.upper_by_column.set_to_transpose(upper, size, |step| pivots[step].row);
        Ok(())
    }

    pub(super) fn updates(&self) -> usize {
        self.updates.len()
    }

    /// Whether a fresh factorisation would now be cheaper, or safer, than more updates.
    pub(super) fn is_worn(&self) -> bool {
        let Triangles { upper, lower, pivots, .. } = &self.triangles;
        let fresh = upper.entries() + lower.entries() + pivots.len();
        self.updates() >= MAX_UPDATES || self.updates.entries() > 6 * fresh + 200
    }

    /// Replaces column `place` by the one that [`Self::solve`] turned into `solved`.
    pub(super) fn update(&mut self, place: usize, solved: &[f64]) {
        let others = (0..).zip(solved.iter().copied());
        self.updates
            .push(others.filter(|&(at, value)| value.abs() > NEGLIGIBLE && at as usize != place));
        self.update_pivots.push((place as u32, solved[place]));
    }

    pub(super) fn undo_updates(&mut self, keep: usize) {
        self.updates.truncate(keep);
        self.update_pivots.truncate(keep);
    }

    /// Turns `b`, by row, into the `x` with `B x = b`, by column.
    pub(super) fn solve(&mut self, vector: &mut Vec<f64>, work: &mut usize) {
        let Triangles { pivots, lower, lower_rows, .. } = &self.triangles;
        *work += 2 * pivots.len() + lower_rows.len();
        for (step, &row) in lower_rows.iter().enumerate() {
            let value = vector[row as usize];
            if value.abs() > NEGLIGIBLE {
                *work += 4 + add_multiple(vector, -value, lower.get(step));
            }
        }
        for pivot in pivots.iter().rev() {
            let value = std::mem::take(&mut vector[pivot.row as usize]);
            if value.abs() > NEGLIGIBLE {
                let value = value / pivot.value;
                self.spare[pivot.column as usize] = value;
                *work += 8 + add_multiple(
                    vector,
                    -value,
                    self.upper_by_column.get(pivot.column as usize),
                );
            }
        }
        std::mem::swap(vector, &mut self.spare);
        for (step, &(place, pivot)) in self.update_pivots.iter().enumerate() {
            let value = vector[place as usize] / pivot;
            vector[place as usize] = value;
            if value.abs() > NEGLIGIBLE {
                *work += 4 + add_multiple(vector, -value, self.updates.get(step));
            }
        }
    }

    /// Turns `c`, by column, into the `y` with `y B = c`, by row.
    pub(super) fn solve_transposed(&mut self, vector: &mut Vec<f64>, work: &mut usize) {
        let Triangles { pivots, upper, lower, lower_rows } = &self.triangles;
        *work += 2 * pivots.len() + self.updates.entries() + lower.entries();
        for (step, &(place, pivot)) in self.update_pivots.iter().enumerate().rev() {
            vector[place as usize] =
                (vector[place as usize] - dot(vector, self.updates.get(step))) / pivot;
        }
        for (step, pivot) in pivots.iter().enumerate() {
            let value = std::mem::take(&mut vector[pivot.column as usize]);
            if value.abs() > NEGLIGIBLE {
                let value = value / pivot.value;
                self.spare[pivot.row as usize] = value;
                *work += 8 + add_multiple(vector, -value, upper.get(step));
            }
        }
        std::mem::swap(vector, &mut self.spare);
        for (step, &row) in lower_rows.iter().enumerate().rev() {
            vector[row as usize] -= dot(vector, lower.get(step));
        }
    }
}
