//! Bounds for the columns that a file leaves without.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::analysis::{Analysis, is_tighter, side_for};
use crate::problem::{LOWER, Number, UPPER};

/// How often each term may be looked at, on average.
const MAX_VISITS: usize = 20;
/// How often a derived bound may get better. Two rows can shave it for ever.
const MAX_IMPROVEMENTS: u8 = 4;
const MAX_ROUNDS: usize = 8;
/// A bound past this is of no use: the range would have too many values.
const MAX_BOUND: f64 = 1e36;

/// The next whole number outwards.
pub(super) fn outwards(bound: &Number, side: usize) -> Number {
    if side == LOWER { bound.rounded_down() } else { bound.rounded_up() }
}

impl Analysis<'_> {
    /// Finds bounds that every feasible point obeys. Short rows go first, so that a chain of them is
    /// done before a long row is looked at again.
    pub(super) fn derive_bounds(&mut self) {
        let rows = &self.matrix.rows;
        let is_open = |column: usize| !self.is_bounded(column);
        let is_usable = |row: usize| rows[row].indicator.is_none() && !self.is_folded[row];
        let mut is_queued = vec![false; rows.len()];
        let open_rows = (0..self.bounds.len()).filter(|&column| is_open(column));
        open_rows
            .flat_map(|column| self.occurrences.of(column))
            .for_each(|row| is_queued[row] = true);
        let queued = (0..rows.len()).filter(|&row| is_queued[row] && is_usable(row));
        let mut queue: BinaryHeap<_> =
            queued.map(|row| Reverse((rows[row].terms.len(), row))).collect();
        let mut changes = vec![[0; 2]; self.bounds.len()];
        let mut visits_left = MAX_VISITS * self.matrix.terms.len();
        while let Some(Reverse((length, row))) = queue.pop().filter(|_| visits_left > 0) {
            (is_queued[row], visits_left) = (false, visits_left.saturating_sub(length));
            for (column, side, bound) in self.implied_by(row) {
                let old = &mut self.bounds[column][side];
                if changes[column][side] > MAX_IMPROVEMENTS
                    || old.as_ref().is_some_and(|old| !is_tighter(&bound, old, side))
                {
                    continue;
                }
                *old = Some(bound);
                changes[column][side] += 1;
                self.uncross(column, side);
                for other in self.occurrences.of(column) {
                    let is_usable =
                        self.matrix.rows[other].indicator.is_none() && !self.is_folded[other];
                    if is_usable && !std::mem::replace(&mut is_queued[other], true) {
                        queue.push(Reverse((self.matrix.rows[other].terms.len(), other)));
                    }
                }
            }
        }
    }

    /// Bounds that cross mean that no point is feasible. The search will find that in the rows.
    fn uncross(&mut self, column: usize, side: usize) {
        if let [Some(lower), Some(upper)] = &self.bounds[column]
            && lower > upper
        {
            self.bounds[column][side] = Some(outwards([upper, lower][side], side));
        }
    }

    /// Bounds from one row, for the sides that the file leaves open.
    fn implied_by(&self, row: usize) -> Vec<(usize, usize, Number)> {
        let (terms, mut found) = (self.matrix.terms_of(row), Vec::new());
        for (row_side, target) in self.matrix.rows[row].sides.iter().enumerate() {
            let Some(target) = target else { continue };
            let activity = self.activity(terms, 1 - row_side);
            for term in terms.iter().filter(|_| activity.infinite <= 1) {
                let (column, side) = (term.column(), side_for(&term.coefficient, row_side));
                if self.declared[column][side].is_some() {
                    continue;
                }
                let bound = self.solve_for(term, target, &activity, 1 - row_side);
                let bound = bound.filter(|bound| bound.to_f64().abs() < MAX_BOUND);
                found.extend(bound.map(|bound| (column, side, self.whole(&bound, column, side))));
            }
        }
        found
    }

    /// A value that only a rounded decimal shuts out stays in, so that this can be told later.
    fn whole(&self, bound: &Number, column: usize, side: usize) -> Number {
        let outer = outwards(bound, side);
        let is_near = (&outer - bound).abs() * 10_000.into() <= Number::ONE;
        if is_near || !self.columns[column].is_integer { outer } else { outwards(bound, 1 - side) }
    }

    /// Finds bounds that some optimum obeys: a column from which no objective gains need not go
    /// further than its rows may ask of it.
    pub(super) fn bound_for_optimum(&mut self) {
        let (gains, in_products, minds_zero) =
            (self.gains(), self.in_products(), self.minds_zero());
        for _ in 0..MAX_ROUNDS {
            let mut caps: Vec<[Option<Number>; 2]> = Vec::with_capacity(gains.len());
            for (column, bounds) in self.bounds.iter().enumerate() {
                let is_plain =
                    !in_products[column] && !minds_zero[column] && !self.is_defined[column];
                caps.push([LOWER, UPPER].map(|side| {
                    let may_stop = is_plain && bounds[side].is_none() && !gains[column][side];
                    may_stop.then(|| bounds[1 - side].clone().unwrap_or_default())
                }));
            }
            if caps.iter().flatten().all(Option::is_none) {
                return;
            }
            (0..self.matrix.rows.len())
                .filter(|&row| !self.is_folded[row])
                .for_each(|row| self.widen_for(row, &mut caps));
            let mut has_changed = false;
            for (column, caps) in caps.into_iter().enumerate() {
                for (side, cap) in caps.into_iter().enumerate() {
                    let Some(cap) = cap.filter(|cap| cap.to_f64().abs() < MAX_BOUND) else {
                        continue;
                    };
                    self.bounds[column][side] = Some(outwards(&cap, side));
                    (self.is_narrowed[column], has_changed) = (true, true);
                }
            }
            if !has_changed {
                return;
            }
            self.derive_bounds();
        }
    }

    /// Moves each cap out to where the row holds whatever the other columns are.
    fn widen_for(&self, row: usize, caps: &mut [[Option<Number>; 2]]) {
        let terms = self.matrix.terms_of(row);
        for (row_side, target) in self.matrix.rows[row].sides.iter().enumerate() {
            let Some(target) = target else { continue };
            let mut activity = None;
            for term in terms {
                let side = side_for(&term.coefficient, 1 - row_side);
                let Some(cap) = caps[term.column()][side].take() else { continue };
                let activity = activity.get_or_insert_with(|| self.activity(terms, row_side));
                let needed = self.solve_for(term, target, activity, row_side);
                caps[term.column()][side] =
                    needed.map(|needed| if is_tighter(&cap, &needed, side) { needed } else { cap });
            }
        }
    }
}
