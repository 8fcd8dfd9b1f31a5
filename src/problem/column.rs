//! Compact storage for millions of numbers.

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

    /// Large numbers past `len` keep their room.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.cells.truncate(len);
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }
}
