//! Sparse LU factorisation by Gaussian elimination, with threshold pivoting (Markowitz 1957).
//!
//! Eliminating a pivot can add an entry (*fill-in*) for each pair of other entries in its row and its
//! column. So singletons go first, and then the shortest column, with its shortest stable row.

use super::sparse::{Entry, Vectors};

/// A pivot is at least this share of the largest entry in its column. A larger share is more stable,
/// and leaves less choice against fill-in.
const THRESHOLD: f64 = 0.1;
const SINGULAR_BELOW: f64 = 1e-9;
/// Columns with this many entries or more share the last bucket.
const BUCKETS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub(super) row: u32,
    pub(super) column: u32,
    pub(super) value: f64,
}

/// A square matrix as `L U`.
#[derive(Clone, Default)]
pub(super) struct Lu {
    pub(super) pivots: Vec<Pivot>,
    /// For each pivot, the rest of its row.
    pub(super) upper: Vectors,
    /// The columns of `L` that are not empty: the multiples of a pivot's row that were subtracted from
    /// other rows. `lower_rows` has the pivot's row for each.
    pub(super) lower: Vectors,
    pub(super) lower_rows: Vec<u32>,
}

pub(super) struct Singular;

/// The active submatrix: the part that is still to be eliminated. It is reused to save allocations.
#[derive(Clone, Default)]
pub(super) struct Markowitz {
    rows: Vec<Vec<Entry>>,
    /// The rows of each column; eliminated rows stay listed.
    columns: Vec<Vec<u32>>,
    /// The entries left in each column; `usize::MAX` once it is eliminated.
    counts: Vec<usize>,
    /// Columns by their count; stale entries are skipped.
    buckets: Vec<Vec<u32>>,
    singleton_rows: Vec<u32>,
    /// By column: its entry in the pivot row, and the last row seen to have an entry there already.
    scattered: Vec<(f64, u32)>,
    multiples: Vec<Entry>,
}

impl Markowitz {
    pub(super) fn run<'a>(
        &mut self,
        matrix: impl ExactSizeIterator<Item = &'a [Entry]>,
        result: &mut Lu,
        work: &mut usize,
    ) -> Result<(), Singular> {
        let size = matrix.len();
        self.load(matrix, work);
        result.pivots.clear();
        result.lower_rows.clear();
        result.upper.truncate(0);
        result.lower.truncate(0);
        for _ in 0..size {
            let pivot = self.choose(work).filter(|pivot| pivot.value.abs() > SINGULAR_BELOW);
            self.eliminate(pivot.ok_or(Singular)?, result, work);
        }
        Ok(())
    }

    fn load<'a>(&mut self, matrix: impl ExactSizeIterator<Item = &'a [Entry]>, work: &mut usize) {
        let size = matrix.len();
        self.rows.resize_with(size, Vec::new);
        self.columns.resize_with(size, Vec::new);
        self.buckets.resize_with(BUCKETS, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        self.buckets.iter_mut().for_each(Vec::clear);
        self.counts.resize(size, 0);
        self.scattered.resize(size, (0.0, 0));
        for (column, entries) in matrix.enumerate() {
            self.columns[column].clear();
            for &(row, value) in entries {
                self.rows[row as usize].push((column as u32, value));
                self.columns[column].push(row);
            }
            self.set_count(column as u32, entries.len());
            *work += 30 + 10 * entries.len();
        }
        self.singleton_rows.clear();
        self.singleton_rows
            .extend((0..size as u32).filter(|&row| self.rows[row as usize].len() == 1));
    }

    fn set_count(&mut self, column: u32, count: usize) {
        self.counts[column as usize] = count;
        self.buckets[count.min(BUCKETS - 1)].push(column);
    }

    fn choose(&mut self, work: &mut usize) -> Option<Pivot> {
        for bucket in 0..BUCKETS {
            if bucket == 2 {
                while let Some(row) = self.singleton_rows.pop() {
                    if let [(column, value)] = self.rows[row as usize][..] {
                        return Some(Pivot { row, column, value });
                    }
                }
            }
            while let Some(column) = self.buckets[bucket].pop() {
                let count = self.counts[column as usize];
                if count != usize::MAX && count.min(BUCKETS - 1) == bucket {
                    return self.shortest_stable_row(column, work);
                }
            }
        }
        None
    }

    fn shortest_stable_row(&mut self, column: u32, work: &mut usize) -> Option<Pivot> {
        self.multiples.clear();
        for &row in &self.columns[column as usize] {
            let entries = &self.rows[row as usize];
            self.multiples.extend(entries.iter().find(|e| e.0 == column).map(|e| (row, e.1)));
            *work += 2 + entries.len() / 2;
        }
        let largest = self.multiples.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
        let stable = self.multiples.iter().filter(|entry| entry.1.abs() >= THRESHOLD * largest);
        let &(row, value) = stable.min_by_key(|entry| self.rows[entry.0 as usize].len())?;
        Some(Pivot { row, column, value })
    }

    fn eliminate(&mut self, pivot: Pivot, result: &mut Lu, work: &mut usize) {
        let rest = self.rows[pivot.row as usize].drain(..).filter(|entry| entry.0 != pivot.column);
        result.upper.push(rest);
        result.pivots.push(pivot);
        let rest = result.upper.get(result.upper.len() - 1);
        rest.iter()
            .for_each(|&(column, value)| self.scattered[column as usize] = (value, pivot.row));
        self.multiples.clear();
        for index in 0..self.columns[pivot.column as usize].len() {
            let row = self.columns[pivot.column as usize][index];
            let entries = &mut self.rows[row as usize];
            let Some(place) = entries.iter().position(|entry| entry.0 == pivot.column) else {
                continue;
            };
            let multiple = entries.swap_remove(place).1 / pivot.value;
            self.multiples.push((row, multiple));
            *work += 4 + 3 * (entries.len() + rest.len());
            if !rest.is_empty() {
                for (column, value) in entries.iter_mut() {
                    let (pivot_row_value, met) = &mut self.scattered[*column as usize];
                    *value -= multiple * *pivot_row_value;
                    *met = row;
                }
            }
            for &(column, value) in rest.iter().filter(|e| self.scattered[e.0 as usize].1 != row) {
                entries.push((column, -multiple * value));
                self.columns[column as usize].push(row);
                self.counts[column as usize] += 1;
            }
            if entries.len() == 1 {
                self.singleton_rows.push(row);
            }
        }
        self.counts[pivot.column as usize] = usize::MAX;
        for &(column, _) in rest {
            self.scattered[column as usize].0 = 0.0;
            self.set_count(column, self.counts[column as usize] - 1);
        }
        if !self.multiples.is_empty() {
            result.lower.push(self.multiples.iter().copied());
            result.lower_rows.push(pivot.row);
        }
    }
}
