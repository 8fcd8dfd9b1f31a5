//! Dual reductions: they lose solutions, but never all of the best ones.
//!
//! A row *locks* a column in a direction if moving the column that way may violate it. A column whose cost
//! does not rise in some direction can go that way until a bound or a lock stops it.

use super::postsolve::Step;
use super::rows::{Activity, shortened};
use super::{Infeasible, Presolver, is_tighter, side_for};
use crate::problem::{LOWER, Number, UPPER};

/// A column with more locks in a direction is not tried for how far they let it go.
const MAX_LOCKS: usize = 50;

impl Presolver {
    pub(super) fn use_locks(&mut self) -> Result<(), Infeasible> {
        // Bounds only get tighter, so these stay valid for all but the column that has changed.
        let mut activities: Vec<Option<[Activity; 2]>> = vec![None; self.rows.len()];
        let mut is_locked = vec![[false; 2]; self.columns.len()];
        self.rows
            .iter()
            .filter_map(|row| row.condition)
            .for_each(|(column, value)| is_locked[column as usize][usize::from(value)] = true);
        for (column, is_locked) in is_locked.into_iter().enumerate() {
            for side in [LOWER, UPPER] {
                let cost = &self.columns[column].cost;
                let rises = if side == LOWER { cost.is_negative() } else { cost.is_positive() };
                if self.is_open(column)
                    && !rises
                    && !is_locked[side]
                    && self.push_towards(column, side, &mut activities)?
                {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Tells whether it has changed a bound of the column.
    fn push_towards(
        &mut self,
        column: usize,
        side: usize,
        activities: &mut [Option<[Activity; 2]>],
    ) -> Result<bool, Infeasible> {
        let is_lock = |&(row, weight): &(usize, &Number)| {
            self.rows[row].sides[side_for(weight, side)].is_some()
        };
        let locks: Vec<_> = self
            .column(column)
            .filter(is_lock)
            .take(MAX_LOCKS + 1)
            .map(|(row, weight)| (row, weight.clone()))
            .collect();
        let own = self.columns[column].clone();
        self.ticks += 100 + 40 * self.occurrences.get(column).len().min(2 * MAX_LOCKS) as u64;
        if locks.is_empty() && own.bounds[side].is_none() {
            if own.cost.is_zero() && !self.is_conditional[column] {
                let rows: Vec<usize> = self.column(column).map(|one| one.0).collect();
                let rows = rows
                    .into_iter()
                    .map(|row| self.drop_row(row))
                    .filter(|row| row.sides.iter().any(Option::is_some))
                    .collect();
                self.steps.push(Step::Escaped { column: column as u32, own, side, rows });
                self.is_gone[column] = true;
            }
            return Ok(false);
        }
        if locks.len() > MAX_LOCKS {
            return Ok(false);
        }
        // From this value on, each lock holds whatever the other columns are. So none further back is needed.
        let mut enough = Some(own.bounds[side].clone());
        for (row, weight) in &locks {
            let (ends, row_side) = (
                activities[*row].get_or_insert_with(|| self.activities(*row)),
                side_for(weight, side),
            );
            let needed = self.solve_for(
                (column, weight),
                self.rows[*row].sides[row_side].as_ref().expect("it is a lock"),
                ends,
                row_side,
            );
            enough = enough.zip(needed).map(|(far, own)| {
                Some(far.filter(|far| is_tighter(far, &own, side)).unwrap_or(own))
            });
            if enough.is_none() {
                break;
            }
        }
        let other = &own.bounds[1 - side];
        let enough = enough.flatten().map(|end| match (own.is_integer(), side) {
            (false, _) if Some(&end) == own.bounds[side].as_ref() => end,
            (false, _) => shortened(end, 1 - side),
            (true, LOWER) => end.rounded_up(),
            (true, _) => end.rounded_down(),
        });
        let is_useful = |end: &Number| {
            own.is_integer() || self.tightens_continuous || Some(end) == own.bounds[side].as_ref()
        };
        if let Some(end) = enough.filter(|end| {
            other.as_ref().is_none_or(|other| is_tighter(end, other, 1 - side)) && is_useful(end)
        }) {
            // It stops here, as the sums of its rows have the old bound in them, which `solve_for` would take for the new one.
            return self.tighten(column, 1 - side, end).map(|()| true);
        }
        if let [(row, weight)] = &locks[..] {
            let (ends, row_side) = (
                activities[*row].take().unwrap_or_else(|| self.activities(*row)),
                side_for(weight, side),
            );
            self.make_tight(column, side, (*row, row_side, weight), &ends);
            activities[*row] = Some(ends);
        }
        Ok(false)
    }

    /// A column that only one row stops goes on until that row is tight, so the row is an equation.
    fn make_tight(
        &mut self,
        column: usize,
        side: usize,
        (index, row_side, weight): (usize, usize, &Number),
        ends: &[Activity; 2],
    ) {
        let (row, own) = (&self.rows[index], &self.columns[column]);
        let target = row.sides[row_side].clone().expect("it is a lock");
        let is_whole = || {
            row.terms.iter().all(|(other, weight)| {
                self.columns[*other as usize].is_integer() && weight.is_integer()
            })
        };
        let can_meet =
            !own.is_integer() || weight.abs() == Number::ONE && target.is_integer() && is_whole();
        let furthest = || self.solve_for((column, weight), &target, ends, 1 - row_side);
        let meets_first = || {
            own.bounds[side]
                .as_ref()
                .is_none_or(|bound| furthest().is_some_and(|end| !is_tighter(bound, &end, side)))
        };
        if row.condition.is_none()
            && row.sides[LOWER] != row.sides[UPPER]
            && (row.terms.len() == 2 || !own.is_integer())
            && can_meet
            && meets_first()
        {
            self.rows[index].sides = [Some(target.clone()), Some(target)];
            (self.is_due[index], self.changes) = (true, self.changes + 1);
        }
    }
}
