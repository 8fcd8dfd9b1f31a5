//! The bound-flipping (long-step) ratio test, BFRT, with Harris's tolerance (Koberstein 2005).
//!
//! As the dual step grows, one reduced cost after another changes sign. Such a variable can move
//! to its other bound instead of entering the basis. Each such *flip* brings the leaving variable
//! nearer to the bound that it violates, and flips go on for as long as some violation is left.

use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE};

/// A nonbasic variable whose reduced cost changes sign as the dual step grows.
#[derive(Clone, Copy, Default)]
pub(super) struct Breakpoint {
    pub(super) variable: u32,
    /// The step at which its reduced cost reaches zero.
    pub(super) step: f64,
    /// In the pivot row.
    pub(super) entry: f64,
    /// How much of the leaving variable's violation a flip removes. That violation is the slope of
    /// the dual objective.
    pub(super) slope_change: f64,
}

/// Reorders `points`, and returns the index of the entering variable. Those before it are to flip.
/// `None` if flipping them all still leaves a violation: the dual is unbounded, and the LP infeasible.
pub(super) fn choose_entering(
    points: &mut [Breakpoint],
    mut violation: f64,
    work: &mut usize,
) -> Option<usize> {
    let mut passed = 0;
    while passed < points.len() {
        // Few breakpoints are passed as a rule, so only a growing batch is sorted.
        let rest = &mut points[passed..];
        let batch = (8 + 4 * passed).min(rest.len());
        let by_step = |a: &Breakpoint, b: &Breakpoint| a.step.total_cmp(&b.step);
        rest.select_nth_unstable_by(batch - 1, by_step);
        rest[..batch].sort_unstable_by(by_step);
        *work += 4 * rest.len() + 10 * batch;
        for last in passed..passed + batch {
            violation -= points[last].slope_change;
            if violation <= PRIMAL_TOLERANCE {
                return Some(harris_pass(points, last));
            }
        }
        passed += batch;
    }
    None
}

/// Of the breakpoints whose steps are within the tolerance of that at `last`, takes the one with the
/// largest pivot, which is the most stable. Moves it before the others, and returns its index.
fn harris_pass(points: &mut [Breakpoint], last: usize) -> usize {
    let (step, pivot) = (points[last].step, points[last].entry.abs());
    let first = points[..last].partition_point(|point| point.step < step - DUAL_TOLERANCE / pivot);
    let limit = |point: &Breakpoint| point.step + DUAL_TOLERANCE / point.entry.abs();
    let limit = points[first..].iter().map(limit).fold(f64::INFINITY, f64::min).max(step);
    let tied = (first..points.len()).filter(|&place| points[place].step <= limit);
    let best = tied
        .max_by(|&a, &b| points[a].entry.abs().total_cmp(&points[b].entry.abs()))
        .unwrap_or(last);
    points.swap(first, best);
    first
}
