//! A MIP as the search holds it: each row in whole numbers, and beside them in floats.
//!
//! Each float is the nearest one to its exact number, so its relative error is at most 2⁻⁵³. Whatever is
//! concluded from floats allows for that, and for the rounding of its own sums.

use std::rc::Rc;

use crate::canonical::{Integrality, Mip, MipColumn, MipRow};
use crate::problem::{Interval, LOWER, Number, UPPER};
use crate::simplex::Entry;

/// Beyond this, and below its inverse, products of floats could overflow or underflow.
const MAX_SIZE: f64 = 1e100;

pub(super) struct Row {
    pub(super) entries: Vec<Entry>,
    /// The exact coefficients of the entries.
    pub(super) whole: Vec<Number>,
    pub(super) sides: Interval,
    /// The sides as floats, rounded outwards.
    pub(super) ends: [f64; 2],
    /// Whether all its columns are integers, so that its sum is one.
    pub(super) is_integral: bool,
    /// The Euclidean length of its entries.
    pub(super) norm: f64,
}

impl Row {
    pub(super) fn new(mut row: MipRow, columns: &[MipColumn]) -> Self {
        let is_integral = make_whole(&mut row, columns);
        let entries: Vec<_> =
            row.terms.iter().map(|(column, weight)| (*column, weight.to_f64())).collect();
        Self {
            norm: entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt(),
            entries,
            whole: row.terms.into_iter().map(|term| term.1).collect(),
            ends: outer_floats(&row.sides),
            sides: row.sides,
            is_integral,
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, &Number)> {
        self.entries.iter().zip(&self.whole).map(|(entry, weight)| (entry.0 as usize, weight))
    }

    #[inline]
    pub(super) fn activity(&self, values: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, weight)| weight * values[column as usize]).sum()
    }

    pub(super) fn holds_at(&self, point: &[Number]) -> bool {
        let sum =
            self.terms().fold(Number::ZERO, |sum, (column, weight)| sum + weight * &point[column]);
        violated_side(&sum, &self.sides).is_none()
    }
}

pub(super) fn violated_side(value: &Number, [lower, upper]: &Interval) -> Option<usize> {
    let is_below = lower.as_ref().is_some_and(|lower| value < lower);
    is_below
        .then_some(LOWER)
        .or_else(|| upper.as_ref().is_some_and(|upper| value > upper).then_some(UPPER))
}

pub(super) fn outer_floats([lower, upper]: &Interval) -> [f64; 2] {
    [
        lower.as_ref().map_or(f64::NEG_INFINITY, Number::float_below),
        upper.as_ref().map_or(f64::INFINITY, Number::float_above),
    ]
}

/// The greatest number of which all are whole multiples, or 1 if there are none.
fn common_unit<'n>(numbers: impl Iterator<Item = &'n Number>) -> Number {
    let divides = |unit: &Number, number: &Number| *unit == Number::ONE && number.is_integer();
    let unit =
        numbers.fold(
            Number::ZERO,
            |unit, number| if divides(&unit, number) { unit } else { unit.gcd(number) },
        );
    if unit.is_zero() { Number::ONE } else { unit }
}

/// Scales a row so that its coefficients are whole numbers with no common divisor. If all its columns are
/// integers, it also rounds the sides inwards, and returns true.
pub(super) fn make_whole(row: &mut MipRow, columns: &[MipColumn]) -> bool {
    let unit = common_unit(row.terms.iter().map(|term| &term.1));
    if unit != Number::ONE {
        let numbers =
            row.terms.iter_mut().map(|term| &mut term.1).chain(row.sides.iter_mut().flatten());
        numbers.for_each(|number| *number = number.over(&unit));
    }
    let is_integral = row.terms.iter().all(|term| columns[term.0 as usize].is_integer());
    if is_integral {
        let [lower, upper] = &row.sides;
        row.sides =
            [lower.as_ref().map(Number::rounded_up), upper.as_ref().map(Number::rounded_down)];
    }
    is_integral
}

/// The numbers `origin + k · step`, for whole `k`.
#[derive(Clone)]
pub(super) struct Lattice {
    origin: Number,
    step: Number,
}

impl Lattice {
    /// That of the costs of a MIP's solutions, if only integers have a cost.
    pub(super) fn of(mip: &Mip) -> Option<Self> {
        let costly = || mip.columns.iter().filter(|column| !column.cost.is_zero());
        let step = || common_unit(costly().map(|column| &column.cost));
        costly()
            .all(MipColumn::is_integer)
            .then(|| Self { origin: mip.offset.clone(), step: step() })
    }

    /// The least of them that is not below `number`.
    pub(super) fn ceiling(&self, number: &Number) -> Number {
        &self.origin + &(&(number - &self.origin).over(&self.step).rounded_up() * &self.step)
    }

    /// The greatest of them that is below `number`.
    pub(super) fn last_below(&self, number: &Number) -> Number {
        &self.ceiling(number) - &self.step
    }
}

/// Where a 0–1 column has a value, a column that is never negative must be 0. That column is the slack of a
/// conditional row, for which no big M was found.
#[derive(Clone, Copy)]
pub(super) struct Switch {
    pub(super) column: u32,
    pub(super) value: bool,
    pub(super) slack: u32,
}

pub(super) struct Model {
    pub(super) mip: Mip,
    /// Those of the MIP, and then the slacks of the switches.
    pub(super) columns: Vec<MipColumn>,
    pub(super) rows: Vec<Rc<Row>>,
    pub(super) switches: Vec<Switch>,
    /// The cost is the MIP's offset, plus `unit` times this sum. The search measures it by the sum.
    pub(super) objective: Row,
    unit: Number,
    /// The columns that are integers: first those that are branched on first.
    pub(super) integers: Vec<u32>,
    /// How many those are.
    pub(super) primary: usize,
    /// By column and direction, how many rows a move that way may violate.
    pub(super) locks: Vec<[u32; 2]>,
    pub(super) size: usize,
}

impl Model {
    pub(super) fn new(mip: Mip) -> Self {
        let (mut columns, mut rows, mut switches) = (mip.columns.clone(), Vec::new(), Vec::new());
        for row in &mip.rows {
            let mut row = row.clone();
            if let Some((column, value)) = row.condition.take() {
                // No slack mends sides that cross. Such a row says only that its condition is false.
                if matches!(&row.sides, [Some(lower), Some(upper)] if lower > upper) {
                    row.terms = vec![(column, Number::ONE)];
                    row.sides = [(); 2].map(|()| Some(u8::from(!value).into()));
                    rows.push(Rc::new(Row::new(row, &columns)));
                    continue;
                }
                for side in [LOWER, UPPER].into_iter().filter(|&side| row.sides[side].is_some()) {
                    let slack = columns.len() as u32;
                    let bounds = [Some(Number::ZERO), None];
                    columns.push(MipColumn {
                        bounds,
                        integrality: Integrality::Continuous,
                        cost: Number::ZERO,
                    });
                    switches.push(Switch { column, value, slack });
                    row.terms.push((slack, if side == LOWER { Number::ONE } else { -Number::ONE }));
                }
            }
            rows.push(Rc::new(Row::new(row, &columns)));
        }
        let costs = (0..).zip(&columns).filter(|one| !one.1.cost.is_zero());
        let terms: Vec<_> = costs.map(|(index, column)| (index, column.cost.clone())).collect();
        let unit = common_unit(terms.iter().map(|term| &term.1));
        let of_kind = |kind| {
            (0..).zip(&columns).filter(move |one| one.1.integrality == kind).map(|one| one.0)
        };
        let mut integers: Vec<u32> = of_kind(Integrality::Integer).collect();
        let primary = integers.len();
        integers.extend(of_kind(Integrality::Implied));
        let mut locks = vec![[0; 2]; columns.len()];
        for row in &rows {
            for side in [LOWER, UPPER].into_iter().filter(|&side| row.sides[side].is_some()) {
                row.entries.iter().for_each(|&(column, weight)| {
                    locks[column as usize][side ^ usize::from(weight < 0.0)] += 1
                });
            }
        }
        switches
            .iter()
            .for_each(|switch| locks[switch.column as usize][usize::from(switch.value)] += 1);
        let objective = Row::new(MipRow { terms, ..MipRow::default() }, &columns);
        Self {
            size: mip.size(),
            mip,
            columns,
            rows,
            switches,
            objective,
            unit,
            integers,
            primary,
            locks,
        }
    }

    pub(super) fn primary_integers(&self) -> impl Iterator<Item = usize> + Clone {
        self.integers[..self.primary].iter().map(|&column| column as usize)
    }

    pub(super) fn in_units(&self, cost: &Number) -> Number {
        (cost - &self.mip.offset).over(&self.unit)
    }

    pub(super) fn cost_of(&self, units: &Number) -> Number {
        &self.mip.offset + &(units * &self.unit)
    }

    /// Whether all its numbers are of a size that floats can deal with.
    pub(super) fn suits_floats(&self) -> bool {
        let suits = |number: &Number| {
            number.is_zero() || (1.0 / MAX_SIZE..MAX_SIZE).contains(&number.to_f64().abs())
        };
        let mut rows = self.rows.iter().map(|row| &**row).chain([&self.objective]);
        rows.all(|row| row.norm < MAX_SIZE && row.sides.iter().flatten().all(suits))
            && self.columns.iter().all(|column| column.bounds.iter().flatten().all(suits))
    }
}
