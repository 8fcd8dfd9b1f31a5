//! Solves systems with the basis matrix `B = L U`: FTRAN for `B x = b`, and BTRAN for `y B = c`.
//!
//! All is stored by *position*: the rank of a pivot in the order in which `U` is triangular. When a column
//! of `B` is replaced, its position dies, and a new last one takes the entering column (Forrest and Tomlin
//! 1972). The entries of a dead position stay, and count for nothing since its inverse pivot is zero. So
//! an update only appends, and strong branching can undo it. A new row of the LP takes a new first position.

use std::ops::Range;

use super::markowitz::{Lu, Markowitz};
use super::sparse::{Entry, NEGLIGIBLE, Vectors, Workspace, dot, gather};
use crate::lists::Lists;

/// More updates would let rounding errors grow.
const MAX_UPDATES: usize = 400;
/// The positions that are kept free for new rows.
const HEADROOM: usize = 64;
/// A kind of solve is hypersparse while its results have entries at less than this part of the positions.
const SPARSE_BELOW: f64 = 0.1;
/// In a smaller matrix, looking at every position costs next to nothing.
const LEAST_SPARSE_SIZE: usize = 500;
const SOLVES_PER_PIVOT: usize = 3;

/// What a solve is for. Each purpose has its own usual density.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The column that enters the basis. Its spike is saved for [`Factor::update`].
    Entering,
    /// The row that leaves it, of which the update needs a part too.
    Leaving,
    Weights,
    Values,
}

/// Places in the basis, each with a row whose logical variable should take it.
pub(super) struct Singular(pub(super) Vec<(usize, usize)>);

#[derive(Clone, Default)]
pub(super) struct Factor {
    markowitz: Markowitz,
    lu: Lu,
    /// The rows of `L`, from position [`HEADROOM`] on, and the positions at which it has columns.
    lower_rows: Lists<Entry>,
    lower_range: Range<usize>,
    /// The positions that are in use start here. Those of updates start at `updates_from`.
    first: usize,
    updates_from: usize,
    /// By position: the inverse of its pivot, its place in the basis, and the rest of its column and row of `U`.
    inverses: Vec<f64>,
    places: Vec<u32>,
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<Entry>>,
    /// By position before the updates, its row of `B`; and the converse.
    origins: Vec<u32>,
    position_of_row: Vec<u32>,
    position_of_place: Vec<u32>,
    /// For each update: the position that died, with its inverse pivot; and the row eta, the multiples of
    /// other rows that were subtracted from its row.
    updated: Vec<Entry>,
    etas: Vectors,
    /// The entries that updates have added, and the work that those have cost so far.
    added_entries: usize,
    overhead: usize,
    /// Partial results for the next update: the entering column before the solve with `U`, and the
    /// leaving row after it.
    spike: Vec<Entry>,
    leaving_row: Vec<Entry>,
    densities: [f64; 4],
    space: Workspace,
}

impl Factor {
    pub(super) fn factorize(
        &mut self,
        matrix: &[&[Entry]],
        work: &mut usize,
    ) -> Result<(), Singular> {
        let (size, end) = (matrix.len(), HEADROOM + matrix.len());
        self.markowitz.run(matrix, &mut self.lu, work);
        let Lu { pivots, upper, lower } = &mut self.lu;
        (self.position_of_row, self.position_of_place) = (vec![0; size], vec![0; size]);
        for (pivot, position) in pivots.iter().zip(HEADROOM as u32..) {
            self.position_of_row[pivot.row as usize] = position;
            self.position_of_place[pivot.column as usize] = position;
        }
        if pivots.len() < size {
            let places = (0..size).filter(|&place| self.position_of_place[place] == 0);
            let rows = (0..size).filter(|&row| self.position_of_row[row] == 0);
            return Err(Singular(places.zip(rows).collect()));
        }
        self.inverses.resize(HEADROOM, 0.0);
        self.inverses.extend(pivots.iter().map(|pivot| 1.0 / pivot.value));
        self.places.resize(HEADROOM, 0);
        self.places.extend(pivots.iter().map(|pivot| pivot.column));
        self.origins.resize(HEADROOM, 0);
        self.origins.extend(pivots.iter().map(|pivot| pivot.row));
        for lists in [&mut self.columns, &mut self.rows] {
            lists.iter_mut().for_each(Vec::clear);
            lists.resize_with(end.max(lists.len()), Vec::new);
        }
        for (step, position) in (HEADROOM..end).enumerate() {
            for &(place, value) in upper.get(step).iter().filter(|entry| entry.1.abs() > NEGLIGIBLE)
            {
                let other = self.position_of_place[place as usize];
                self.rows[position].push((other, value));
                self.columns[other as usize].push((position as u32, value));
            }
        }
        lower.rename(&self.position_of_row);
        let first = (0..size).find(|&step| !lower.get(step).is_empty()).unwrap_or(size);
        self.lower_range = HEADROOM + first..end;
        self.lower_rows = Lists::new(end, (0, 0.0), |lists| {
            for step in first..size {
                let own = (HEADROOM + step) as u32;
                lower
                    .get(step)
                    .iter()
                    .for_each(|&(other, value)| lists.push(other as usize, (own, value)));
            }
        });
        *work += 10 * size + 8 * (upper.entries() + lower.entries());
        (self.first, self.updates_from, self.added_entries, self.overhead) = (HEADROOM, end, 0, 0);
        self.updated.clear();
        self.etas.truncate(0);
        self.space.grow(end);
        Ok(())
    }

    pub(super) fn updates(&self) -> usize {
        self.updated.len()
    }

    /// Whether the updates have slowed the solves by more than a fresh start, at this `price`, would cost.
    pub(super) fn needs_refactorization(&self, price: usize) -> bool {
        self.updated.len() >= MAX_UPDATES || self.overhead > price
    }

    /// Extends `B` by a last row with these `entries`, by place, and by its logical variable at a last
    /// place. Tells whether there was room.
    pub(super) fn add_row(&mut self, entries: impl Iterator<Item = Entry>) -> bool {
        let Some(own) = self.first.checked_sub(1) else { return false };
        for (place, value) in entries {
            let other = self.position_of_place[place as usize];
            self.rows[own].push((other, value));
            self.columns[other as usize].push((own as u32, value));
        }
        let last = self.position_of_row.len() as u32;
        (self.first, self.inverses[own], self.places[own], self.origins[own]) =
            (own, -1.0, last, last);
        self.position_of_row.push(own as u32);
        self.position_of_place.push(own as u32);
        true
    }

    /// The Forrest–Tomlin update: replaces column `place` by the entering column. The last leaving row
    /// must be that of `place`. `pivot` is the entry at `place` of the entering column's FTRAN.
    pub(super) fn update(&mut self, place: usize, pivot: f64, work: &mut usize) {
        let new = self.inverses.len();
        let old = std::mem::replace(&mut self.position_of_place[place], new as u32);
        let inverse = std::mem::take(&mut self.inverses[old as usize]);
        self.updated.push((old, inverse));
        self.inverses.push(inverse / pivot);
        self.places.push(place as u32);
        self.space.grow(new + 1);
        if self.rows.len() == new {
            self.rows.push(Vec::new());
            self.columns.push(Vec::new());
        }
        for &(other, entry) in self.spike.iter().filter(|entry| entry.0 != old) {
            self.columns[new].push((other, entry));
            self.rows[other as usize].push((new as u32, entry));
        }
        let others = self.leaving_row.iter().filter(|entry| entry.0 != old);
        self.etas.push(others.map(|&(other, entry)| (other, -entry / inverse)));
        self.added_entries += self.spike.len() / 2 + self.leaving_row.len() + 2;
        self.overhead += SOLVES_PER_PIVOT * self.added_entries;
        *work += 40 + 6 * self.spike.len() + 2 * self.leaving_row.len();
    }

    /// Runs `trial`, and then undoes the updates that it has made to the factor that `of` gives.
    pub(super) fn undoing<S, T>(
        owner: &mut S,
        of: fn(&mut S) -> &mut Self,
        trial: impl FnOnce(&mut S) -> T,
    ) -> T {
        let Self { ref updated, added_entries, overhead, .. } = *of(owner);
        let (updates, result) = (updated.len(), trial(owner));
        let this = of(owner);
        for (old, inverse) in this.updated.drain(updates..).rev() {
            let new = this.inverses.len() - 1;
            this.columns[new].drain(..).for_each(|(other, _)| _ = this.rows[other as usize].pop());
            this.position_of_place[this.places[new] as usize] = old;
            this.inverses[old as usize] = inverse;
            this.inverses.truncate(new);
            this.places.truncate(new);
        }
        this.etas.truncate(updates);
        (this.added_entries, this.overhead) = (added_entries, overhead);
        result
    }

    /// FTRAN: turns `b`, by row, into the `x` with `B x = b`, by place. A row may occur several times.
    pub(super) fn ftran(&mut self, vector: &mut Vec<Entry>, purpose: Purpose, work: &mut usize) {
        *work += match self.is_sparse(purpose) {
            true => self.forward::<true>(vector, purpose),
            false => self.forward::<false>(vector, purpose),
        };
        self.note_density(purpose, vector.len());
    }

    /// BTRAN: turns `c`, by place, into the `y` with `y B = c`, by row.
    pub(super) fn btran(&mut self, vector: &mut Vec<Entry>, purpose: Purpose, work: &mut usize) {
        *work += match self.is_sparse(purpose) {
            true => self.backward::<true>(vector),
            false => self.backward::<false>(vector),
        };
        self.note_density(purpose, vector.len());
    }

    fn is_sparse(&self, purpose: Purpose) -> bool {
        self.inverses.len() > LEAST_SPARSE_SIZE && self.densities[purpose as usize] < SPARSE_BELOW
    }

    fn note_density(&mut self, purpose: Purpose, entries: usize) {
        let density = &mut self.densities[purpose as usize];
        *density += 0.1 * (entries as f64 / self.inverses.len() as f64 - *density);
    }

    fn forward<const SPARSE: bool>(&mut self, vector: &mut Vec<Entry>, purpose: Purpose) -> usize {
        let (space, all) = (&mut self.space, self.first..self.inverses.len());
        let mut work = 2 * vector.len()
            + self.etas.entries()
            + 4 * self.updated.len()
            + if SPARSE { all.len() / 32 } else { 2 * all.len() };
        for (row, value) in vector.drain(..) {
            space.add::<SPARSE>(self.position_of_row[row as usize] as usize, value);
        }
        space.ascend::<SPARSE>(self.lower_range.clone(), |space, position| {
            let value = space.values[position];
            if value.abs() > NEGLIGIBLE {
                work +=
                    space.add_multiple::<SPARSE>(-value, self.lu.lower.get(position - HEADROOM));
            }
        });
        for (step, &(old, _)) in self.updated.iter().enumerate() {
            let value = std::mem::take(&mut space.values[old as usize])
                - dot(&space.values, self.etas.get(step));
            if value != 0.0 {
                space.add::<SPARSE>(self.updates_from + step, value);
            }
        }
        if purpose == Purpose::Entering && SPARSE {
            self.spike.clear();
            space.ascend::<true>(all.clone(), |space, position| {
                let value = space.values[position];
                self.spike.extend((value.abs() > NEGLIGIBLE).then_some((position as u32, value)));
            });
        } else if purpose == Purpose::Entering {
            gather(&space.values[..all.end], &mut self.spike);
        }
        space.drain_down::<SPARSE>(all, |space, position, value| {
            let value = value * self.inverses[position];
            if value != 0.0 {
                vector.push((self.places[position], value));
                work += 4 + space.add_multiple::<SPARSE>(-value, &self.columns[position]);
            }
        });
        work
    }

    fn backward<const SPARSE: bool>(&mut self, vector: &mut Vec<Entry>) -> usize {
        let (space, all) = (&mut self.space, self.first..self.inverses.len());
        let mut work = 2 * (vector.len() + self.updated.len())
            + if SPARSE { all.len() / 32 } else { 2 * all.len() };
        for (place, value) in vector.drain(..) {
            space.add::<SPARSE>(self.position_of_place[place as usize] as usize, value);
        }
        self.leaving_row.clear();
        space.ascend::<SPARSE>(all.clone(), |space, position| {
            let value = std::mem::take(&mut space.values[position]) * self.inverses[position];
            if value.abs() > NEGLIGIBLE {
                space.values[position] = value;
                self.leaving_row.push((position as u32, value));
                work += 4 + space.add_multiple::<SPARSE>(-value, &self.rows[position]);
            }
        });
        for (step, &(old, _)) in self.updated.iter().enumerate().rev() {
            let value = std::mem::take(&mut space.values[self.updates_from + step]);
            if value.abs() > NEGLIGIBLE {
                space.add::<SPARSE>(old as usize, value);
                work += space.add_multiple::<SPARSE>(-value, self.etas.get(step));
            }
        }
        space.drain_down::<SPARSE>(all, |space, position, value| {
            vector.push((self.origins[position], value));
            work += space.add_multiple::<SPARSE>(-value, self.lower_rows.get(position));
        });
        work
    }
}
