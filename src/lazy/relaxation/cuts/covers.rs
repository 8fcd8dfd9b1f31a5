//! Lifted knapsack cover cuts, as complemented MIR (c-MIR) cuts of one row (Marchand and Wolsey 2001).
//!
//! In a row `Σ a · l >= d`, suppose true the literals that are 1 in the LP solution, and some
//! fractional ones. If their weights fall short of `d`, one of the other literals must be true: the
//! complements of those others are a cover. Rounding the row, with a weight of the cover as the
//! divisor, gives that inequality, and lifts the remaining terms into it.

use super::is_fractional;
use super::mir::Aggregation;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::trail::Trail;
use crate::lazy::relaxation::pool::Pool;
use crate::problem::Var;
use crate::sorting::CompactSort;

/// Bounds both the divisors and the covers that are tried for one row.
const MAX_FRACTIONAL: usize = 12;

/// A term whose literal is fractional.
struct Open {
    var: Var,
    weight: i64,
    value: f64,
}

pub(super) fn separate<C: Int>(
    pool: &Pool<C>,
    values: &[f64],
    aggregations: &mut Vec<Aggregation<C::Wide>>,
    work: &mut usize,
) {
    let mut open = Vec::new();
    for (index, row) in
        pool.rows.iter().enumerate().filter(|(_, row)| row.scale > 1.0 && !row.is_cut)
    {
        for is_upright in [true, false].into_iter().take(1 + usize::from(row.is_equation)) {
            let degree = if is_upright {
                row.exact.degree.clone()
            } else {
                row.exact.total().minus(&row.exact.degree)
            };
            let (mut lack, mut heaviest_false) = (degree.to_count() as i64, 0);
            open.clear();
            for term in &row.exact.terms {
                let (weight, value) = (
                    term.weight.to_count() as i64,
                    if is_upright { term.lit } else { !term.lit }.fraction_at(values),
                );
                if is_fractional(value) {
                    open.push(Open { var: term.lit.var(), weight, value });
                } else if value > 0.5 {
                    lack -= weight;
                } else {
                    heaviest_false = heaviest_false.max(weight);
                }
            }
            *work += 4 * row.exact.terms.len();
            if lack <= 0 {
                continue;
            }
            open.compact_sort_by(|a, b| b.value.total_cmp(&a.value));
            if let Some((taken, divisor)) = best_cover(&open, lack, heaviest_false, work) {
                let is_flipped =
                    |(place, term): &(usize, &Open)| (*place < taken) != (term.value > 0.5);
                let flipped =
                    open.iter().enumerate().filter(is_flipped).map(|(_, term)| term.var).collect();
                let factor = C::Wide::from_f64(if is_upright { 1.0 } else { -1.0 });
                aggregations.push(Aggregation {
                    parts: vec![(index, factor)],
                    divisor: C::Wide::from_big(&divisor.into()),
                    flipped,
                });
            }
        }
    }
}

/// For each row with weights, how many of its literals must be true. That is one cut for all of its
/// smallest covers.
pub(super) fn cardinalities<C: Int>(
    pool: &Pool<C>,
    trail: &Trail,
    work: &mut usize,
) -> Vec<Row<C>> {
    let rows = pool.active().filter(|row| row.scale > 1.0 && !row.is_cut);
    let reduced = rows.filter_map(|row| {
        *work += 4 * row.exact.terms.len();
        let mut row = row.exact.clone();
        row.use_units(trail);
        let needed = row.fewest_needed().filter(|_| !row.is_trivial())?;
        row.reduce_to_cardinality(needed);
        Some(row)
    });
    reduced.collect()
}

/// The choice that gives the most efficacious cut: how many literals from the front of `open` to suppose
/// true, and the divisor. `lack` is the degree less the weights of the literals that are 1.
fn best_cover(
    open: &[Open],
    lack: i64,
    heaviest_false: i64,
    work: &mut usize,
) -> Option<(usize, i64)> {
    let mut divisors: Vec<i64> =
        open.iter().take(MAX_FRACTIONAL).map(|term| term.weight).chain([heaviest_false]).collect();
    divisors.extend(
        divisors
            .iter()
            .max()
            .map(|&largest| [largest + 1, largest / 2, largest / 4])
            .into_iter()
            .flatten(),
    );
    divisors.retain(|&divisor| divisor > 1);
    divisors.sort_unstable();
    divisors.dedup();
    let (mut best, mut best_depth) = (None, 1e-3);
    let middle = open.partition_point(|term| term.value > 0.5);
    for taken in
        middle.saturating_sub(MAX_FRACTIONAL / 2)..=open.len().min(middle + MAX_FRACTIONAL / 2)
    {
        let lack = lack - open[..taken].iter().map(|term| term.weight).sum::<i64>();
        for &divisor in divisors.iter().rev().filter(|&&divisor| lack % divisor != 0) {
            let r = lack.rem_euclid(divisor);
            let rounded = |a: i64| {
                a.div_euclid(divisor) as f64 + a.rem_euclid(divisor).min(r) as f64 / r as f64
            };
            let (mut violation, mut square) = (rounded(lack), 1e-9);
            for (place, term) in open.iter().enumerate() {
                let (a, z) = if place < taken {
                    (-term.weight, 1.0 - term.value)
                } else {
                    (term.weight, term.value)
                };
                violation -= rounded(a) * z;
                square += rounded(a).powi(2);
            }
            *work += 10 + 15 * open.len();
            if violation / square.sqrt() > best_depth + 1e-9 {
                (best, best_depth) = (Some((taken, divisor)), violation / square.sqrt());
            }
        }
    }
    best
}
