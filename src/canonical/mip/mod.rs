//! A problem as a mixed-integer linear program (MIP), for the mixed engine.
//!
//! A numeric variable is a column. So is an integer that stands only in sums: its bits are put together
//! again. Products of bits, soft rows and `!=` get 0–1 columns of their own.

mod builder;
mod one_sided;

use builder::Builder;

use crate::problem::{Assignment, Flat, Integer, Interval, Number};

/// Minimises `offset + Σ cost · x`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mip {
    pub(crate) columns: Vec<MipColumn>,
    pub(crate) rows: Vec<MipRow>,
    pub(crate) offset: Number,
}

#[derive(Clone, Debug)]
pub(crate) struct MipColumn {
    /// Whole numbers, unless it is continuous.
    pub(crate) bounds: Interval,
    pub(crate) integrality: Integrality,
    pub(crate) cost: Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Integrality {
    Continuous,
    /// An integer that is expected to come out whole once the others are, and so is branched on last.
    Implied,
    Integer,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct MipRow {
    /// In order, each column once.
    pub(crate) terms: Vec<(u32, Number)>,
    pub(crate) sides: Interval,
    /// The row must hold only where this 0–1 column has this value.
    pub(crate) condition: Option<(u32, bool)>,
}

impl MipColumn {
    pub(crate) fn is_integer(&self) -> bool {
        self.integrality != Integrality::Continuous
    }

    pub(crate) fn fixed_value(&self) -> Option<&Number> {
        self.bounds[0].as_ref().filter(|_| self.bounds[0] == self.bounds[1])
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.is_integer() && self.bounds == [Some(Number::ZERO), Some(Number::ONE)]
    }
}

impl Mip {
    pub(crate) fn cost_at(&self, point: &[Number]) -> Number {
        let terms = self.columns.iter().zip(point).filter(|(column, _)| !column.cost.is_zero());
        terms.fold(self.offset.clone(), |sum, (column, value)| sum + &column.cost * value)
    }

    /// The number of its columns, rows and terms.
    pub(crate) fn size(&self) -> usize {
        self.columns.len() + self.rows.iter().map(|row| 1 + row.terms.len()).sum::<usize>()
    }
}

/// A flat problem's MIP, with the way back.
pub(crate) struct MipForm<'a> {
    flat: &'a Flat,
    pub(crate) mip: Mip,
    /// By bit, its column. The numeric variables are the first columns.
    bits: Vec<Option<u32>>,
    /// The integers that are one column, whose value is their place in their domain.
    integers: Vec<(Integer, u32)>,
    /// By constraint, the row that says all of it.
    pub(crate) rows: Vec<Option<u32>>,
}

impl<'a> MipForm<'a> {
    /// For the first objective. Each product must have been multiplied out.
    pub(crate) fn of(flat: &'a Flat) -> Self {
        Builder::new(flat).build()
    }

    /// The same for a problem in bits, if most of its wide integers stand only in sums, and it has some.
    pub(crate) fn if_wide(flat: &'a Flat) -> Option<Self> {
        let builder = (flat.has_integers() && !flat.has_products()).then(|| Builder::new(flat))?;
        builder.has_wide_columns().then(|| builder.build())
    }

    /// The auxiliary variables get the values that the others call for, which makes the point no worse.
    pub(crate) fn assignment(&self, point: &[Number]) -> Assignment {
        let value = |column: &Option<u32>| column.map(|column| !point[column as usize].is_zero());
        let mut bits: Vec<_> = self.bits.iter().map(value).collect();
        for &(integer, column) in &self.integers {
            let place = point[column as usize].floor();
            self.flat.integer(integer).bits_at(&place).for_each(|(var, on)| bits[var.index()] = Some(on));
        }
        let numbers = point[..self.flat.numerics.variables.len()].iter().cloned().map(Some);
        self.flat.complete_with(&bits, &numbers.collect::<Vec<_>>())
    }

    /// By column, its value at a point. The columns that the flat problem lacks have none.
    pub(crate) fn values(&self, point: &Assignment) -> Vec<Option<Number>> {
        let mut values = vec![None; self.mip.columns.len()];
        (0..self.flat.numerics.variables.len()).for_each(|index| values[index] = Some(point.number(index as u32)));
        for (column, &bit) in self.bits.iter().zip(point.values()) {
            column.iter().for_each(|&column| values[column as usize] = Some(u8::from(bit).into()));
        }
        for &(integer, column) in &self.integers {
            values[column as usize] = Some(Number::from_big(self.flat.integer(integer).place_at(point.values())));
        }
        values
    }
}
