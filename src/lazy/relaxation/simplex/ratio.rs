//! The bound-flipping ratio test, with Harris's tolerance (Koberstein 2005).
//!
//! As the dual step grows, one reduced cost after another changes sign. Such a variable can move
//! to its other bound instead of entering the basis, for as long as the leaving one stays violated.

use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE};

#[derive(Clone, Copy, Default)]
pub(super) struct Breakpoint {
    pub(super) variable: u32,
    /// The step at which its reduced cost reaches zero.
    pub(super) step: f64,
    /// The size of its entry in the pivot row.
    pub(super) pivot: f64,
    /// How much of the violation a flip removes.
    pub(super) reach: f64,
}

/// Returns the place of the entering variable, and moves those to flip before it. `None` if the
/// violation outlasts them all, so that the problem is infeasible.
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
            violation -= points[last].reach;
            if violation <= PRIMAL_TOLERANCE {
                return Some(steadiest_near(points, last));
            }
        }
        passed += batch;
    }
    None
}

/// Among the breakpoints that tie with the one at `last`, takes the largest pivot.
fn steadiest_near(points: &mut [Breakpoint], last: usize) -> usize {
    let Breakpoint { step, pivot, .. } = points[last];
    let first = points[..last].partition_point(|point| point.step < step - DUAL_TOLERANCE / pivot);
    let limit = |point: &Breakpoint| point.step + DUAL_TOLERANCE / point.pivot;
    let limit = points[first..].iter().map(limit).fold(f64::INFINITY, f64::min).max(step);
    let tied = (first..points.len()).filter(|&place| points[place].step <= limit);
    let best = tied.max_by(|&a, &b| points[a].pivot.total_cmp(&points[b].pivot)).unwrap_or(last);
    points.swap(first, best);
    first
}
