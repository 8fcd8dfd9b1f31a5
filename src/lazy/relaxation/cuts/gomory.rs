//! Gomory's mixed-integer cuts: the MIR cut of a row of the tableau whose basic variable is fractional.

use super::mir::Aggregation;
use crate::lazy::kernel::integer::Int;
use crate::lazy::relaxation::pool::Pool;
use crate::simplex::Simplex;
use crate::sorting::CompactSort;

/// The multipliers are rounded to so many binary places.
const PLACES: i32 = 50;
const MAX_MULTIPLIER: f64 = 1e4;
/// A variable that is nearer to a whole number gives a weak cut, with weights far apart.
const LEAST_FRACTION: f64 = 0.05;

pub(super) fn separate<C: Int>(
    pool: &Pool<C>,
    simplex: &mut Simplex,
    wanted: usize,
    aggregations: &mut Vec<Aggregation<C::Wide>>,
) {
    let fraction = |variable: usize| 0.5 - (simplex.value(variable) - 0.5).abs();
    let mut variables: Vec<usize> =
        simplex.basic_variables().filter(|&v| fraction(v) > LEAST_FRACTION).collect();
    // A short row of the inverse basis adds up few rows, and so gives a short cut.
    let promise = |variable: usize| fraction(variable) / simplex.weight(variable);
    variables.compact_sort_by(|&a, &b| promise(b).total_cmp(&promise(a)));
    let unit = 2f64.powi(PLACES);
    for variable in variables.into_iter().take(wanted) {
        let multipliers = simplex.inverse_row(variable);
        if multipliers.len() <= pool.max_cut_length()
            && multipliers.iter().all(|entry| entry.1.abs() < MAX_MULTIPLIER)
        {
            let part = |&(place, multiplier): &(u32, f64)| {
                let row = pool.active_rows()[place as usize];
                (row, C::Wide::from_f64(multiplier / pool.rows[row].scale * unit))
            };
            let parts = multipliers.iter().map(part).collect();
            aggregations.push(Aggregation {
                parts,
                divisor: C::Wide::from_f64(unit),
                flipped: Vec::new(),
            });
        }
    }
}
