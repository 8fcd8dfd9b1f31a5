//! Gomory's mixed-integer cuts (1960): round the row of the tableau that has a fractional variable.

use super::rounding::{CUT_BITS, Recipe};
use crate::lazy::kernel::integer::Int;
use crate::lazy::relaxation::pool::Pool;
use crate::lazy::relaxation::simplex::Simplex;

const MAX_CUTS: usize = 60;
const MIN_FRACTION: f64 = 0.02;
/// Larger multipliers are a sign of a poor basis. The limit also keeps the sums within 128 bits.
const MAX_MULTIPLIER: f64 = 1e4;
/// The multiple of all numbers up to 16, so that multipliers with such denominators become whole.
const SMOOTH: f64 = 720_720.0;

pub(super) fn separate<C: Int>(
    pool: &Pool<C>,
    simplex: &mut Simplex,
    widest_weight: usize,
    recipes: &mut Vec<Recipe<C::Wide>>,
) {
    let fraction = |variable: usize| 0.5 - (simplex.values()[variable] - 0.5).abs();
    let mut fractional: Vec<(f64, usize)> =
        simplex.basic_variables().map(|variable| (fraction(variable), variable)).collect();
    fractional.retain(|&(fraction, _)| fraction > MIN_FRACTION);
    // A short row of the inverse basis tends to give a deep cut.
    fractional
        .iter_mut()
        .for_each(|(score, variable)| *score *= (1.0 - *score) / simplex.edge_weight(*variable));
    fractional.sort_by(|a, b| b.0.total_cmp(&a.0));
    let divisor = SMOOTH * 2f64.powi(widest_weight.max(CUT_BITS) as i32 + 2);
    for &(_, variable) in fractional.iter().take(MAX_CUTS) {
        let multipliers = simplex.tableau_multipliers(variable);
        if multipliers.iter().all(|multiplier| multiplier.abs() < MAX_MULTIPLIER) {
            let factor = |(&row, multiplier): (&usize, &f64)| {
                (row, C::Wide::from_f64(multiplier / pool.rows[row].scale * divisor))
            };
            let parts = pool
                .active_rows()
                .iter()
                .zip(multipliers)
                .filter(|(_, multiplier)| multiplier.abs() > 1e-12)
                .map(factor)
                .filter(|(_, factor)| !factor.is_zero());
            recipes.push(Recipe {
                parts: parts.collect(),
                divisor: C::Wide::from_f64(divisor),
                exceptions: Vec::new(),
            });
        }
    }
}
