//! Half of a definition is often enough (Plaisted and Greenbaum 1986).
//!
//! An auxiliary variable has rows that keep it from being too large, and rows that keep it from being too
//! small. If nothing else gains from its being too large, the first can go, and likewise the second. So
//! `minimize max(x, y)` is left with two rows and no 0–1 column, and `x + 3 <= y or y + 5 <= x` with one
//! big-M row for each side.

use std::ops::Range;

use super::{MipForm, MipRow};
use crate::problem::{Definition, Flat, LOWER, UPPER};

/// Calls `visit` with each column of the row, and each direction in which moving it may violate the row.
fn locks_of(row: &MipRow, mut visit: impl FnMut(usize, usize)) {
    for (column, coefficient) in &row.terms {
        let sides = [LOWER, UPPER].into_iter().filter(|&side| row.sides[side].is_some());
        sides.for_each(|side| {
            visit(*column as usize, side ^ usize::from(coefficient.is_negative()))
        });
    }
    row.condition.iter().for_each(|&(column, value)| visit(column as usize, usize::from(value)));
}

pub(super) fn drop_needless_halves(flat: &Flat, form: &mut MipForm<'_>) {
    let MipForm { mip, rows, bits, .. } = form;
    let mut locks: Vec<[u32; 2]> = mip
        .columns
        .iter()
        .map(|own| [own.cost.is_negative(), own.cost.is_positive()].map(u32::from))
        .collect();
    mip.rows.iter().for_each(|row| locks_of(row, |column, side| locks[column][side] += 1));
    // The later ones go first, since they may be all that locks an earlier one.
    for definition in flat.definitions().iter().rev() {
        // The column, and by direction the constraints of its own that stop it from going that way.
        let (column, own): (u32, [Range<usize>; 2]) = match definition {
            &Definition::Comparison(var, row) => {
                let Some(column) = bits[var.index()] else { continue };
                (column, [row + 1..row + 2, row..row + 1])
            }
            Definition::NumericGreatest(index, sums, upper) => {
                (*index, [upper.start - sums.len()..upper.start, upper.clone()])
            }
            _ => continue,
        };
        let column = column as usize;
        let mut others = locks[column];
        for row in own.iter().flat_map(|own| rows[own.clone()].iter().flatten()) {
            locks_of(&mip.rows[*row as usize], |one, side| {
                others[side] -= u32::from(one == column)
            });
        }
        let is_greatest = matches!(definition, Definition::NumericGreatest(..));
        let is_needless = |&side: &usize| others[1 - side] == 0 && (side == UPPER || !is_greatest);
        for side in [LOWER, UPPER].into_iter().filter(is_needless) {
            for row in rows[own[side].clone()].iter_mut().filter_map(Option::take) {
                locks_of(&std::mem::take(&mut mip.rows[row as usize]), |column, side| {
                    locks[column][side] -= 1
                });
            }
        }
    }
}
