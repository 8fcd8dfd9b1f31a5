//! What follows from the problem's rows at a node.

use hashbrown::HashMap;

use super::super::cut_function::{Classes, CutFunction, Edge};
use super::certificate::CUT_BITS;

/// A longer row is not multiplied by its opposite.
const MAX_SQUARED_LENGTH: usize = 150;

/// Propagates the rows to a fixed point. An edge that weighs more than its row's slack has only one
/// possible value, so its ends are contracted.
pub(super) fn propagate(rows: &[CutFunction], classes: &mut Classes) {
    let mut nodes = usize::MAX;
    while !rows.is_empty() {
        let (images, left) = classes.images();
        if std::mem::replace(&mut nodes, left) == left {
            break;
        }
        let mut lowest = vec![0; left];
        images.iter().enumerate().rev().for_each(|(old, image)| lowest[image.node] = old);
        for row in rows.iter().map(|row| row.contracted(&images)) {
            let slack = row.ceiling();
            // A clash leaves the row violated, which the first step sees.
            for edge in row.edges.iter().filter(|edge| edge.weight.abs() > slack) {
                classes.join(edge.ends.map(|end| lowest[end]), edge.weight > 0);
            }
        }
    }
}

/// How many of a linear row's literals must be true at least, if its weights differ.
pub(super) fn cardinality(row: &CutFunction) -> Option<CutFunction> {
    let mut sizes: Vec<i128> = row.edges.iter().map(|edge| edge.weight.abs()).collect();
    sizes.sort_unstable();
    (row.is_linear() && sizes.first() != sizes.last()).then_some(())?;
    let (mut lack, mut needed) = (-row.floor(), 0);
    while lack > 0 {
        (lack, needed) = (lack - sizes.pop()?, needed + 1);
    }
    let edges = row.edges.iter().map(|&edge| Edge { weight: edge.weight.signum(), ..edge });
    let complemented = row.edges.iter().filter(|edge| edge.weight < 0).count();
    Some(CutFunction::new(complemented as i128 - needed, edges.collect()))
}

/// The rows, and for each two linear ones that bound one sum from both sides, `l <= a·x <= u`, also
/// `(a·x - l) (u - a·x) >= 0`. All are relaxed to weights that fit the certificate.
pub(super) fn with_squares(rows: &[CutFunction]) -> Vec<CutFunction> {
    let mut rows: Vec<_> = rows.iter().map(|row| row.clone().narrowed(CUT_BITS)).collect();
    let (mut by_sum, mut squares) = (HashMap::new(), Vec::new());
    for row in rows.iter().filter(|row| row.is_linear() && row.edges.len() <= MAX_SQUARED_LENGTH) {
        let sum = |sign: i128| -> Vec<_> {
            row.edges.iter().map(|edge| (edge.ends[1], sign * edge.weight)).collect()
        };
        squares.extend(by_sum.get(&sum(-1)).map(|&other| row.times(other).narrowed(CUT_BITS)));
        by_sum.insert(sum(1), row);
    }
    drop(by_sum);
    rows.append(&mut squares);
    rows
}
