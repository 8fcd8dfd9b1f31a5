//! Sparse LU factorisation by Gaussian elimination, with threshold pivoting (Markowitz 1957; Suhl and
//! Suhl 1990).
//!
//! Eliminating a pivot can add an entry (*fill-in*) for each pair of other entries in its row and its
//! column. A *singleton*, which is alone in one of them, adds none, and most pivots of a basis are
//! such. What is left is the *nucleus*. There the shortest rows and columns are searched for the stable
//! pivot with the fewest pairs.

use super::sparse::{Entry, Vectors};
use crate::lists::Lists;

/// A pivot is at least this share of the largest entry in its column. A larger share is more stable,
/// and leaves less choice against fill-in.
const THRESHOLD: f64 = 0.1;
const SINGULAR_BELOW: f64 = 1e-9;
/// The search ends once this many rows and columns have offered a pivot.
const LINES_SEARCHED: usize = 4;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub(super) row: u32,
    pub(super) column: u32,
    pub(super) value: f64,
}

/// A square matrix as `L U`. If it is singular, some rows and columns have no pivot.
#[derive(Clone, Default)]
pub(super) struct Lu {
    pub(super) pivots: Vec<Pivot>,
    /// For each pivot, the rest of its row, by column.
    pub(super) upper: Vectors,
    /// For each pivot, the multiples of its row that were subtracted from other rows.
    pub(super) lower: Vectors,
}

/// Rows or columns, in a doubly linked list for each number of entries.
#[derive(Clone, Default)]
struct Buckets {
    firsts: Vec<u32>,
    /// By line: the one before, the one after, and its bucket.
    links: Vec<[u32; 3]>,
}

impl Buckets {
    fn reset(&mut self, lines: usize, longest: usize) {
        self.firsts.clear();
        self.firsts.resize(longest + 1, NONE);
        self.links.resize(lines, [NONE; 3]);
    }

    fn insert(&mut self, line: u32, count: usize) {
        let next = std::mem::replace(&mut self.firsts[count], line);
        self.links[line as usize] = [NONE, next, count as u32];
        self.links.get_mut(next as usize).into_iter().for_each(|links| links[0] = line);
    }

    fn remove(&mut self, line: u32) {
        let [previous, next, count] = self.links[line as usize];
        self.links.get_mut(next as usize).into_iter().for_each(|links| links[0] = previous);
        match previous {
            NONE => self.firsts[count as usize] = next,
            _ => self.links[previous as usize][1] = next,
        }
    }

    fn lines(&self, count: usize) -> impl Iterator<Item = u32> {
        let some = |line: u32| (line != NONE).then_some(line);
        std::iter::successors(some(self.firsts[count]), move |&line| {
            some(self.links[line as usize][1])
        })
    }
}

/// The nucleus, as far as it is still to be eliminated. It is reused to save allocations.
#[derive(Clone, Default)]
pub(super) struct Markowitz {
    columns: Vec<Vec<Entry>>,
    /// The columns of each row.
    rows: Vec<Vec<u32>>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// By row: its multiple of the pivot row, and the last column seen to have an entry there already.
    scattered: Vec<(f64, u32)>,
    rest: Vec<Entry>,
}

impl Markowitz {
    pub(super) fn run(&mut self, matrix: &[&[Entry]], lu: &mut Lu, work: &mut usize) {
        lu.pivots.clear();
        lu.upper.truncate(0);
        lu.lower.truncate(0);
        let [row_counts, column_counts] = eliminate_singletons(matrix, lu, work);
        let (size, left) = (matrix.len(), matrix.len() - lu.pivots.len());
        if left == 0 {
            return;
        }
        self.columns.resize_with(size, Vec::new);
        self.rows.resize_with(size, Vec::new);
        self.scattered.resize(size, (0.0, NONE));
        self.column_buckets.reset(size, left);
        self.row_buckets.reset(size, left);
        let active = |counts: &[u32], line: u32| counts[line as usize] != NONE;
        let rows = || (0..size as u32).filter(|&row| active(&row_counts, row));
        rows().for_each(|row| self.rows[row as usize].clear());
        for column in (0..size as u32).filter(|&column| active(&column_counts, column)) {
            let entries = &mut self.columns[column as usize];
            entries.clear();
            entries.extend(
                matrix[column as usize].iter().filter(|entry| active(&row_counts, entry.0)),
            );
            entries.iter().for_each(|entry| self.rows[entry.0 as usize].push(column));
            self.column_buckets.insert(column, entries.len());
            *work += 20 + 8 * entries.len();
        }
        rows().for_each(|row| self.row_buckets.insert(row, self.rows[row as usize].len()));
        while let Some(pivot) = self.search(size - lu.pivots.len(), work) {
            self.eliminate(pivot, lu, work);
        }
    }

    /// The entries of a column that are large enough to be pivots.
    fn stable(&self, column: u32, work: &mut usize) -> impl Iterator<Item = Pivot> + use<'_> {
        let entries = &self.columns[column as usize];
        *work += 6 + 2 * entries.len();
        let least = entries
            .iter()
            .fold(SINGULAR_BELOW, |least, entry| least.max(THRESHOLD * entry.1.abs()));
        let large = entries.iter().filter(move |entry| entry.1.abs() >= least);
        large.map(move |&(row, value)| Pivot { row, column, value })
    }

    fn search(&self, left: usize, work: &mut usize) -> Option<Pivot> {
        let (mut best, mut fewest, mut lines) = (None::<Pivot>, usize::MAX, 0);
        for count in 1..=left {
            let columns = self.column_buckets.lines(count).map(|column| (column, false));
            for (line, is_row) in
                columns.chain(self.row_buckets.lines(count).map(|row| (row, true)))
            {
                let columns = if is_row { &self.rows[line as usize][..] } else { &[line] };
                for &column in columns {
                    let length = self.columns[column as usize].len();
                    if (length - 1) * (count - 1) > fewest {
                        continue;
                    }
                    for pivot in
                        self.stable(column, work).filter(|pivot| !is_row || pivot.row == line)
                    {
                        let pairs = (length - 1) * (self.rows[pivot.row as usize].len() - 1);
                        let is_larger =
                            best.is_none_or(|best| pivot.value.abs() > best.value.abs());
                        if pairs < fewest || pairs == fewest && is_larger {
                            (best, fewest) = (Some(pivot), pairs);
                        }
                    }
                }
                lines += usize::from(best.is_some());
                if lines == LINES_SEARCHED || fewest <= (count - 1) * (count - 1) {
                    return best;
                }
            }
            *work += 2;
        }
        best
    }

    fn eliminate(&mut self, pivot: Pivot, lu: &mut Lu, work: &mut usize) {
        self.column_buckets.remove(pivot.column);
        self.row_buckets.remove(pivot.row);
        let others =
            self.columns[pivot.column as usize].iter().filter(|entry| entry.0 != pivot.row);
        lu.lower.push(others.map(|&(row, value)| (row, value / pivot.value)));
        let multiples = lu.lower.get(lu.pivots.len());
        for &(row, multiple) in multiples {
            self.scattered[row as usize] = (multiple, NONE);
            let columns = &mut self.rows[row as usize];
            *work += 14 + columns.len() / 2;
            let place = columns.iter().position(|&column| column == pivot.column);
            columns.swap_remove(place.expect("rows and columns agree"));
        }
        let columns = std::mem::take(&mut self.rows[pivot.row as usize]);
        for &column in columns.iter().filter(|&&column| column != pivot.column) {
            let entries = &mut self.columns[column as usize];
            *work += 14 + 3 * entries.len() + 2 * multiples.len();
            let place = entries.iter().position(|entry| entry.0 == pivot.row);
            let factor = entries.swap_remove(place.expect("rows and columns agree")).1;
            self.rest.push((column, factor));
            for (row, value) in entries.iter_mut() {
                let (multiple, met) = &mut self.scattered[*row as usize];
                (*value, *met) = (*value - *multiple * factor, column);
            }
            for &(row, multiple) in
                multiples.iter().filter(|e| self.scattered[e.0 as usize].1 != column)
            {
                entries.push((row, -multiple * factor));
                self.rows[row as usize].push(column);
            }
            self.column_buckets.remove(column);
            self.column_buckets.insert(column, entries.len());
        }
        self.rows[pivot.row as usize] = columns;
        for &(row, _) in multiples {
            self.scattered[row as usize].0 = 0.0;
            self.row_buckets.remove(row);
            self.row_buckets.insert(row, self.rows[row as usize].len());
        }
        lu.upper.push(self.rest.drain(..));
        lu.pivots.push(pivot);
    }
}

/// Returns the entries that are left in each row and in each column; [`NONE`] for an eliminated one.
fn eliminate_singletons(matrix: &[&[Entry]], lu: &mut Lu, work: &mut usize) -> [Vec<u32>; 2] {
    let size = matrix.len();
    let rows = Lists::new(size, (0, 0.0), |lists| {
        for (entries, column) in matrix.iter().zip(0..) {
            entries.iter().for_each(|&(row, value)| lists.push(row as usize, (column, value)));
        }
    });
    *work += 30 * size + 10 * rows.size();
    let line = |side: usize, index: u32| {
        if side == 0 { rows.get(index as usize) } else { matrix[index as usize] }
    };
    let lengths =
        |side| (0..size as u32).map(|index| line(side, index).len() as u32).collect::<Vec<_>>();
    let mut counts = [lengths(0), lengths(1)];
    // Taking a column singleton shortens only columns, and a row singleton only rows.
    for side in [1, 0] {
        let mut queue: Vec<u32> =
            (0..size as u32).rev().filter(|&index| counts[side][index as usize] == 1).collect();
        while let Some(own) = queue.pop() {
            let is_active = |entry: &&Entry| counts[1 - side][entry.0 as usize] != NONE;
            let entry = line(side, own).iter().find(is_active);
            let Some(&(crossing, value)) = entry.filter(|entry| entry.1.abs() > SINGULAR_BELOW)
            else {
                continue;
            };
            (counts[side][own as usize], counts[1 - side][crossing as usize]) = (NONE, NONE);
            let rest = line(1 - side, crossing).iter().copied().filter(|&(other, _)| {
                let count = &mut counts[side][other as usize];
                *count -= u32::from(*count != NONE);
                queue.extend((*count == 1).then_some(other));
                *count != NONE
            });
            if side == 1 {
                lu.upper.push(rest);
                lu.lower.push([]);
                lu.pivots.push(Pivot { row: crossing, column: own, value });
            } else {
                lu.upper.push([]);
                lu.lower.push(rest.map(|(row, entry)| (row, entry / value)));
                lu.pivots.push(Pivot { row: own, column: crossing, value });
            }
        }
    }
    counts
}
