//! The exact duals of the LP that is left where the integers of a MIP are fixed.

use std::rc::Rc;

use super::exact::Answer;
use super::model::Model;
use super::relaxation::{Relaxation, exact_from_scratch};
use crate::canonical::{Mip, MipRow};
use crate::engine::{Budget, Stopped};
use crate::problem::Number;

pub(crate) struct Prices {
    /// The LP's optimum.
    pub(crate) cost: Number,
    /// The reduced cost of each column, and the dual value of each row.
    pub(crate) columns: Vec<Number>,
    pub(crate) rows: Vec<Number>,
}

/// With the integers as in `point`, which must satisfy the rows that have no other column. `None` if the LP has
/// no optimum.
pub(crate) fn prices(
    mip: &Mip,
    point: &[Number],
    budget: &Budget,
) -> Result<Option<Prices>, Stopped> {
    let mut fixed = mip.clone();
    for (column, value) in fixed.columns.iter_mut().zip(point).filter(|one| one.0.is_integer()) {
        column.bounds = [Some(value.clone()), Some(value.clone())];
    }
    for row in &mut fixed.rows {
        let is_on = row
            .condition
            .take()
            .is_none_or(|(column, value)| point[column as usize].is_zero() != value);
        if !is_on || row.terms.iter().all(|term| mip.columns[term.0 as usize].is_integer()) {
            *row = MipRow::default();
        }
    }
    let model = Rc::new(Model::new(fixed));
    let mut floats = model.suits_floats().then(|| Relaxation::new(model.clone()));
    floats.iter_mut().try_for_each(|lp| {
        lp.solve(f64::INFINITY, 100_000 * model.size as u64, budget).map(drop)
    })?;
    let mut lp =
        floats.as_ref().map_or_else(|| exact_from_scratch(&model, budget), |lp| lp.exact(budget));
    let Answer::Optimal(optimum, _) = lp.solve(&|_| false)? else { return Ok(None) };
    let unit = model.cost_of(&Number::ONE) - model.cost_of(&Number::ZERO);
    let mut columns: Vec<Number> = lp.reduced_costs()?.iter().map(|price| price * &unit).collect();
    let scaled = columns.split_off(mip.columns.len()).into_iter().zip(&model.rows).zip(&mip.rows);
    let rows = scaled.map(|((dual, whole), own)| {
        whole.whole.first().map_or(Number::ZERO, |first| dual * first.over(&own.terms[0].1))
    });
    Ok(Some(Prices { cost: mip.cost_at(&optimum), columns, rows: rows.collect() }))
}
