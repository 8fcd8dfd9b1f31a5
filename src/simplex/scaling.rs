//! Scaling: brings the entries near one, so that one tolerance suits them all. Every factor is a power of
//! two, so no digit is lost.

use super::sparse::Entry;

const PASSES: usize = 3;

fn power_of_two(value: f64) -> f64 {
    value.log2().round().exp2()
}

/// What a row is multiplied by, so that its largest entry is about one.
pub(super) fn row_scale(entries: &[Entry]) -> f64 {
    let largest = entries.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
    if largest > 0.0 { 1.0 / power_of_two(largest) } else { 1.0 }
}

/// What each column is multiplied by. Each pass divides every row, and then every column, by the
/// geometric mean of its smallest and largest entry.
pub(crate) fn column_scales(columns: usize, rows: &[&[Entry]]) -> Vec<f64> {
    const NO_RANGE: (f64, f64) = (f64::INFINITY, 0.0);
    let widened = |(least, most): (f64, f64), size: f64| (least.min(size), most.max(size));
    let factor = |(least, most): (f64, f64)| {
        if most > 0.0 { 1.0 / (least.sqrt() * most.sqrt()) } else { 1.0 }
    };
    let mut scales = vec![1.0; columns];
    let is_even = rows.iter().all(|row| row.iter().all(|entry| entry.1.abs() == row[0].1.abs()));
    for _ in 0..if is_even { 0 } else { PASSES } {
        let mut ranges = vec![NO_RANGE; columns];
        for row in rows {
            let sizes = row.iter().map(|&(column, value)| value.abs() * scales[column as usize]);
            let own = factor(sizes.fold(NO_RANGE, widened));
            for &(column, value) in *row {
                ranges[column as usize] = widened(ranges[column as usize], value.abs() * own);
            }
        }
        scales = ranges.into_iter().map(|range| power_of_two(factor(range))).collect();
    }
    scales
}
