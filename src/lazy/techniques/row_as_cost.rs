//! A decision problem whose longest row is taken for a cost, with the row's bound as the cost to beat.
//!
//! Such a row is often a budget. As a cost it directs the relaxation, its cuts and its branching,
//! and it has cores. The problem stays the same, for just the solutions beat that cost.

use std::sync::Arc;

use crate::canonical::{Canonical, Cost, Linear};
use crate::engine::Stopped;
use crate::lazy::techniques::context::{End, Parent, SharedWork};
use crate::problem::Number;

/// The row has at least this many terms, and one of this many variables.
const MIN_LENGTH: usize = 20;
const ONE_VARIABLE_IN: usize = 8;

pub(crate) struct RowAsCost {
    pub(crate) row: usize,
    /// The problem without the row.
    pub(crate) linear: Linear,
    /// The row holds where the cost is below this.
    pub(crate) limit: Number,
}

impl RowAsCost {
    pub(crate) fn of(linear: &Linear) -> Option<Self> {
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

/// The parent of the decision problem, as the search for the goal sees it.
pub(crate) struct RowAsCostParent<'a> {
    pub(crate) goal: &'a RowAsCost,
    pub(crate) parent: &'a mut dyn Parent,
}

impl Parent for RowAsCostParent<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let meets_goal = self.goal.linear.cost_at(values) < self.goal.limit;
        if meets_goal { self.parent.solution(values) } else { Ok(()) }
    }

    /// Nothing beats the zero that a solution costs the parent, so the first one ends the search.
    fn best_cost(&self) -> Option<Number> {
        self.parent.best_cost().or_else(|| Some(self.goal.limit.clone()))
    }

    fn hint(&self) -> Option<Vec<bool>> {
        self.parent.hint()
    }

    fn poll(&mut self) -> Result<(), End> {
        self.parent.poll()
    }

    fn take_turns(&mut self, round: u64) -> Result<(), End> {
        self.parent.take_turns(round)
    }

    fn shared_work(&self) -> Vec<Arc<dyn SharedWork>> {
        self.parent.shared_work()
    }
}
