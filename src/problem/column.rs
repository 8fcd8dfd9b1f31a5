//! Compact storage for millions of numbers.

use std::ops::Range;

use super::Number;

/// A list of exact numbers that spends four bytes on each small integer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    /// The value itself from `LOWEST_INLINE` up; below it, a position in `spilled`.
    cells: Vec<i32>,
    spilled: Vec<Number>,
}

const LOWEST_INLINE: i32 = -(1 << 20);

impl Column {
    /// The most numbers that the cells below `LOWEST_INLINE` can address.
    pub(crate) const CAPACITY: usize = (1 << 31) - (1 << 20);

    #[inline]
    pub(crate) fn push(&mut self, number: Number) {
        let small = number.to_i64().and_then(|value| i32::try_from(value).ok());
        match small.filter(|&value| value >= LOWEST_INLINE) {
            Some(value) => self.cells.push(value),
            None => {
                assert!(self.spilled.len() < Self::CAPACITY, "too many numbers");
                self.cells.push(i32::MIN + self.spilled.len() as i32);
                self.spilled.push(number);
            }
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Number {
        match self.cells[index] {
            value if value >= LOWEST_INLINE => value.into(),
            place => self.spilled[place.abs_diff(i32::MIN) as usize].clone(),
        }
    }

    #[inline]
    pub(crate) fn is_one(&self, index: usize) -> bool {
        self.cells[index] == 1
    }

    /// The sum of the numbers in `range` that are chosen.
    #[inline]
    pub(crate) fn sum_where(
        &self,
        range: Range<usize>,
        chosen: impl Iterator<Item = bool>,
    ) -> Number {
        // Fewer than 2³² cells of 32 bits cannot overflow it.
        let mut small = 0i64;
        let mut large = Number::ZERO;
        for ((&cell, index), chosen) in self.cells[range.clone()].iter().zip(range).zip(chosen) {
            if cell >= LOWEST_INLINE {
                small += i64::from(cell) * i64::from(chosen);
            } else if chosen {
                large += &self.get(index);
            }
        }
        large + small.into()
    }

    /// Large numbers past `len` keep their room.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.cells.truncate(len);
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }
}
