//! From a point of the presolved MIP back to one of the MIP before, at the same cost.

use crate::canonical::{MipColumn, MipRow};
use crate::problem::{LOWER, Number};

/// How a column that is gone gets its value from those that were left at the time.
pub(super) enum Step {
    /// It is what makes this equation hold.
    Solved(u32, MipRow),
    /// It costs nothing, and these rows all gain as it moves towards a side that has no bound. It goes as
    /// far as they need.
    Escaped { column: u32, own: MipColumn, side: usize, rows: Vec<MipRow> },
}

pub(in crate::mixed) struct Postsolve {
    /// By column of the presolved MIP, what it was before.
    pub(in crate::mixed) kept: Vec<u32>,
    /// By column before, its value if it is fixed, and else 0.
    pub(super) values: Vec<Number>,
    pub(super) steps: Vec<Step>,
}

impl Postsolve {
    pub(in crate::mixed) fn restore(&self, point: &[Number]) -> Vec<Number> {
        let mut values = self.values.clone();
        self.kept
            .iter()
            .zip(point)
            .for_each(|(&column, value)| values[column as usize] = value.clone());
        for step in self.steps.iter().rev() {
            match step {
                Step::Solved(column, row) => {
                    values[*column as usize] = value_at_side(row, *column, &values)
                }
                Step::Escaped { column, own, side, rows } => {
                    let needed = rows.iter().map(|row| value_at_side(row, *column, &values));
                    let needed = needed.chain(own.bounds[1 - side].clone());
                    let value = if *side == LOWER { needed.min() } else { needed.max() }
                        .unwrap_or_default();
                    values[*column as usize] = match (own.is_integer(), *side) {
                        (false, _) => value,
                        (true, LOWER) => value.rounded_down(),
                        (true, _) => value.rounded_up(),
                    };
                }
            }
        }
        values
    }
}

/// The value of a column at which a row meets its only side.
fn value_at_side(row: &MipRow, column: u32, values: &[Number]) -> Number {
    let (mut rest, mut own) =
        (row.sides.iter().flatten().next().expect("it has a side").clone(), &Number::ONE);
    for (other, weight) in &row.terms {
        match &values[*other as usize] {
            _ if *other == column => own = weight,
            value if !value.is_zero() => rest = rest - weight * value,
            _ => {}
        }
    }
    rest.over(own)
}
