//! Makes a MIP smaller and tighter, in exact arithmetic (after Achterberg et al. 2020).
//!
//! `rows` tightens bounds and coefficients, and drops what is redundant. `columns` fixes what no optimum needs
//! to move, `cliques` merges rows, and `substitution` takes columns out by equations. A column is never scaled or shifted, so each
//! that is left means what it did. `postsolve` gives the others their values.

mod cliques;
mod columns;
mod postsolve;
mod rows;
mod substitution;

pub(super) use postsolve::Postsolve;
use postsolve::Step;

use crate::canonical::{Mip, MipColumn, MipRow};
use crate::engine::{Budget, Stopped};
use crate::lists::Lists;
use crate::problem::{LOWER, Number, UPPER};
use crate::technique::{Technique, Techniques};

/// In each of the two phases.
const MAX_ROUNDS: usize = 20;
/// Another round follows if this part of the rows and columns has changed.
const LEAST_PROGRESS: f64 = 0.002;

/// The MIP has no solution.
struct Infeasible;

struct Presolver {
    columns: Vec<MipColumn>,
    /// One that is gone has no terms and no sides.
    rows: Vec<MipRow>,
    offset: Number,
    /// By column: whether it was substituted, or given its value by another step of the postsolve.
    is_gone: Vec<bool>,
    /// By column, its rows at the start of the round.
    occurrences: Lists<u32>,
    /// By column, whether it stands in a conditional row, or is a condition.
    is_conditional: Vec<bool>,
    /// By row, whether it is worth another look; and by column, whether its bounds have changed.
    is_due: Vec<bool>,
    has_moved: Vec<bool>,
    /// Bounds on continuous columns make rows tighter, but hide that a column could go. So they come second.
    tightens_continuous: bool,
    steps: Vec<Step>,
    changes: usize,
    ticks: u64,
}

/// `None` if the MIP has no solution.
pub(super) fn presolve(
    mip: Mip,
    techniques: Techniques,
    budget: &Budget,
    ticks: &mut u64,
) -> Result<Option<(Mip, Postsolve)>, Stopped> {
    let (columns, rows) = (mip.columns.len(), mip.rows.len());
    let mut presolver = Presolver {
        columns: mip.columns,
        rows: mip.rows,
        offset: mip.offset,
        is_gone: vec![false; columns],
        occurrences: Lists::default(),
        is_conditional: Vec::new(),
        is_due: vec![true; rows],
        has_moved: vec![false; columns],
        tightens_continuous: false,
        steps: Vec::new(),
        changes: 0,
        ticks: 0,
    };
    let mut outcome = presolver.check_bounds();
    for phase in (0..2).filter(|_| techniques.has(Technique::Presolve)) {
        presolver.tightens_continuous = phase == 1;
        presolver.is_due.fill(true);
        if phase == 1 && techniques.has(Technique::Cliques) {
            outcome = outcome.and_then(|()| presolver.merge_cliques());
        }
        for _ in 0..MAX_ROUNDS {
            budget.check()?;
            presolver.changes = 0;
            outcome = outcome.and_then(|()| presolver.round());
            if outcome.is_err()
                || presolver.changes as f64 <= LEAST_PROGRESS * (columns + rows) as f64
            {
                break;
            }
        }
    }
    let outcome = outcome
        .and_then(|()| (0..presolver.rows.len()).try_for_each(|row| presolver.tidy(row).map(drop)));
    *ticks += presolver.ticks;
    Ok(outcome.ok().map(|()| presolver.finish()))
}

impl Presolver {
    fn check_bounds(&self) -> Result<(), Infeasible> {
        let is_empty = |column: &MipColumn| {
            column.bounds[UPPER].is_some() && column.bounds[LOWER] > column.bounds[UPPER]
        };
        if self.columns.iter().any(is_empty) { Err(Infeasible) } else { Ok(()) }
    }

    fn round(&mut self) -> Result<(), Infeasible> {
        for row in 0..self.rows.len() {
            let MipRow { terms, condition, .. } = &self.rows[row];
            let mut columns = terms.iter().map(|term| term.0).chain(condition.map(|own| own.0));
            self.is_due[row] |= columns.any(|column| self.has_moved[column as usize]);
        }
        self.has_moved.fill(false);
        for row in 0..self.rows.len() {
            let has_moved =
                || self.rows[row].terms.iter().any(|term| self.has_moved[term.0 as usize]);
            if self.is_due[row] || has_moved() {
                self.is_due[row] = false;
                self.simplify_row(row)?;
            }
        }
        self.merge_parallel_rows()?;
        self.index_columns();
        self.use_locks()?;
        self.substitute_columns();
        Ok(())
    }

    fn index_columns(&mut self) {
        self.occurrences = Lists::new(self.columns.len(), 0, |lists| {
            for (index, row) in (0..).zip(&self.rows) {
                row.terms.iter().for_each(|term| lists.push(term.0 as usize, index));
            }
        });
        self.is_conditional = vec![false; self.columns.len()];
        for (row, (condition, _)) in self.rows.iter().filter_map(|row| Some((row, row.condition?)))
        {
            let columns = row.terms.iter().map(|term| term.0).chain([condition]);
            columns.for_each(|column| self.is_conditional[column as usize] = true);
        }
        self.ticks += 40 * self.occurrences.size() as u64
            + 50 * (self.columns.len() + self.rows.len()) as u64;
    }

    /// The rows that a column stood in at the start of the round and still does, each with its coefficient.
    fn column(&self, column: usize) -> impl Iterator<Item = (usize, &Number)> + Clone {
        self.occurrences.get(column).iter().filter_map(move |&row| {
            let terms = &self.rows[row as usize].terms;
            Some((
                row as usize,
                &terms[terms.binary_search_by_key(&(column as u32), |term| term.0).ok()?].1,
            ))
        })
    }

    fn is_open(&self, column: usize) -> bool {
        !self.is_gone[column] && self.columns[column].fixed_value().is_none()
    }

    fn drop_row(&mut self, row: usize) -> MipRow {
        self.changes += 1;
        std::mem::take(&mut self.rows[row])
    }

    /// Takes a bound if it is tighter, and rounds it for an integer.
    fn tighten(&mut self, column: usize, side: usize, bound: Number) -> Result<(), Infeasible> {
        let own = &mut self.columns[column];
        let bound = match (own.is_integer(), side) {
            (false, _) => bound,
            (true, LOWER) => bound.rounded_up(),
            (true, _) => bound.rounded_down(),
        };
        if own.bounds[side].as_ref().is_none_or(|old| is_tighter(&bound, old, side)) {
            if own.bounds[1 - side].as_ref().is_some_and(|other| is_tighter(&bound, other, side)) {
                return Err(Infeasible);
            }
            own.bounds[side] = Some(bound);
            (self.has_moved[column], self.changes) = (true, self.changes + 1);
        }
        Ok(())
    }

    fn finish(mut self) -> (Mip, Postsolve) {
        let kept: Vec<u32> = (0..self.columns.len() as u32)
            .filter(|&column| self.is_open(column as usize))
            .collect();
        let mut renamed = vec![u32::MAX; self.columns.len()];
        (0..).zip(&kept).for_each(|(new, &old)| renamed[old as usize] = new);
        self.rows.retain(|row| row.sides.iter().any(Option::is_some));
        for row in &mut self.rows {
            let columns = row
                .terms
                .iter_mut()
                .map(|term| &mut term.0)
                .chain(row.condition.as_mut().map(|own| &mut own.0));
            columns.for_each(|column| *column = renamed[*column as usize]);
        }
        let values: Vec<Number> = self
            .columns
            .iter()
            .map(|column| column.fixed_value().cloned().unwrap_or_default())
            .collect();
        self.columns
            .iter()
            .zip(&values)
            .for_each(|(column, value)| self.offset += &(&column.cost * value));
        let columns = kept.iter().map(|&column| self.columns[column as usize].clone()).collect();
        (
            Mip { columns, rows: self.rows, offset: self.offset },
            Postsolve { kept, values, steps: self.steps },
        )
    }
}

/// Whether `one` is further in than `other`, as a bound on this side.
fn is_tighter(one: &Number, other: &Number, side: usize) -> bool {
    if side == LOWER { one > other } else { one < other }
}

/// The side of a column's range that gives this side of its multiple.
fn side_for(coefficient: &Number, side: usize) -> usize {
    side ^ usize::from(coefficient.is_negative())
}
