//! Takes the longest row of a decision problem for a cost, and the row's bound for the cutoff.
//!
//! Such a row is often a budget. As a cost it directs the relaxation, its cuts and its branching,
//! and it has cores. The problem stays the same: a point beats the cutoff exactly where the row holds.

use dashu_int::IBig;

use crate::canonical::{Canonical, Cost, Linear};
use crate::lazy::kernel::proof::SharedWriter;
use crate::lazy::presolve::Step;
use crate::problem::Number;

/// A row with fewer terms is seldom a budget.
const MIN_LENGTH: usize = 20;
/// Nor is one that has less than one in this many of the variables.
const ONE_VARIABLE_IN: usize = 8;

pub(crate) struct RowAsCost {
    cost: Cost,
    /// The row holds where the cost is below this.
    cutoff: Number,
}

impl RowAsCost {
    /// With the problem in which the row is the cost.
    pub(crate) fn of(linear: &Linear, proof: Option<&SharedWriter>) -> Option<(Linear, Self)> {
        let row = linear.cost.is_none().then(|| choose_row(linear))??;
        let rows = linear.rows.select((0..linear.rows.len()).filter(|&index| index != row));
        let Canonical { terms, bound, .. } = linear.rows.form(row, false);
        let cost = Cost { terms, offset: Number::ZERO, unit: Number::ONE };
        let cutoff = Number::from_big(bound + 1);
        proof.inspect(|proof| proof.lock().take_for_cutoff(row, cutoff.numerator()));
        Some((Linear::plain(linear.variables, rows, Some(cost.clone())), Self { cost, cutoff }))
    }
}

/// Of the inequalities that are nearly as long as the longest row, the one whose literals occur
/// complemented most often.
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

impl Step for RowAsCost {
    fn restore(&self, values: Vec<bool>) -> Option<Vec<bool>> {
        let paid = self.cost.terms.iter().filter(|term| term.lit.holds(&values));
        (paid.map(|term| &term.weight).sum::<IBig>() < self.cutoff.numerator()).then_some(values)
    }

    fn goal(&self) -> Option<&Number> {
        Some(&self.cutoff)
    }
}
