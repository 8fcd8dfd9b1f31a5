//! A decision problem whose longest row is taken for a cost, with the row's bound as the record.
//!
//! Such a row is often a budget. As a cost it directs the relaxation, its cuts and its branching,
//! and it has cores. The problem stays the same, for just the solutions beat that record.

use super::host::Host;
use crate::canonical::{Canonical, Cost, Linear};
use crate::engine::Stopped;
use crate::problem::Number;

/// The row has at least this many terms, and one of this many variables.
const MIN_LENGTH: usize = 20;
const ONE_VARIABLE_IN: usize = 8;

pub(super) struct Goal {
    pub(super) row: usize,
    /// The problem without the row.
    pub(super) linear: Linear,
    /// The row holds where the cost is below this.
    pub(super) limit: Number,
}

impl Goal {
    pub(super) fn of(linear: &Linear) -> Option<Self> {
        let row = linear.cost.is_none().then(|| choose_row(linear))??;
        let rows = linear.rows.select((0..linear.rows.len()).filter(|&index| index != row));
        let Canonical { terms, bound, .. } = linear.rows.form(row, false);
        let cost = Cost { terms, offset: Number::ZERO, unit: Number::ONE };
        let linear = Linear::plain(linear.variables, rows, Some(cost));
        Some(Self { row, linear, limit: Number::from_big(bound + 1) })
    }
}

/// Of the inequalities that are about the longest row, the one that the others oppose most.
fn choose_row(linear: &Linear) -> Option<usize> {
    let rows = &linear.rows;
    let longest = (0..rows.len()).map(|row| rows.lits(row).len()).max()?;
    let least = MIN_LENGTH.max(linear.variables / ONE_VARIABLE_IN).max(longest - longest / 4);
    if longest < least {
        return None;
    }
    let mut occurrences = vec![0u64; 2 * linear.variables];
    (0..rows.len()).flat_map(|row| rows.lits(row)).for_each(|lit| occurrences[lit.code()] += 1);
    let inequalities = rows.with_equations(0..rows.len()).filter(|&(_, is_equation)| !is_equation);
    let long = (inequalities.map(|(row, _)| row))
        .filter(|&row| rows.lits(row).len() >= least && rows.get(row).1 > Number::ONE);
    long.max_by_key(|&row| {
        rows.lits(row).iter().map(|&lit| occurrences[(!lit).code()]).sum::<u64>()
    })
}

/// The host of the decision problem, as the search for the goal sees it.
pub(super) struct Pursuit<'a> {
    pub(super) goal: &'a Goal,
    pub(super) host: &'a mut dyn Host,
}

impl Host for Pursuit<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let meets_goal = self.goal.linear.cost_at(values) < self.goal.limit;
        if meets_goal { self.host.solution(values) } else { Ok(()) }
    }

    /// Nothing beats the zero that a solution costs the host, so the first one ends the search.
    fn best_cost(&self) -> Option<Number> {
        self.host.best_cost().or_else(|| Some(self.goal.limit.clone()))
    }

    fn guide(&self) -> Option<Vec<bool>> {
        self.host.guide()
    }

    fn lend(&mut self, ticks: u64) -> Result<(), Stopped> {
        self.host.lend(ticks)
    }
}
