//! Sparse vectors: stored end to end, and scattered for a solve.

use std::ops::Range;

/// An index and its value.
pub(crate) type Entry = (u32, f64);

/// Smaller magnitudes are rounding noise.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Default)]
pub(super) struct Vectors {
    entries: Vec<Entry>,
    ends: Vec<usize>,
}

impl Vectors {
    pub(super) fn entries(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &[Entry] {
        &self.entries[self.start(index)..self.ends[index]]
    }

    pub(super) fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
    }

    /// Gives each index a new name.
    pub(super) fn rename(&mut self, names: &[u32]) {
        self.entries.iter_mut().for_each(|entry| entry.0 = names[entry.0 as usize]);
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.entries.truncate(self.start(len));
        self.ends.truncate(len);
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.ends[before])
    }
}

/// `dense += factor · sparse`; returns the work done.
#[inline]
pub(super) fn add_multiple(dense: &mut [f64], factor: f64, sparse: &[Entry]) -> usize {
    sparse.iter().for_each(|&(index, value)| dense[index as usize] += factor * value);
    sparse.len()
}

#[inline]
pub(super) fn dot(dense: &[f64], sparse: &[Entry]) -> f64 {
    sparse.iter().map(|&(index, value)| dense[index as usize] * value).sum()
}

/// A dense vector that is all zeros between solves, with a bit for each entry that may not be zero.
///
/// A solve is *hypersparse* if its result has few entries (Hall and McKinnon 2005). With `SPARSE` the
/// methods keep the bits, so that a sweep passes 64 zeros at a time. Without it they look at every entry,
/// which is faster where many are not zero.
#[derive(Clone, Default)]
pub(super) struct Workspace {
    pub(super) values: Vec<f64>,
    marks: Vec<u64>,
}

impl Workspace {
    pub(super) fn grow(&mut self, len: usize) {
        self.values.resize(len.max(self.values.len()), 0.0);
        self.marks.resize(self.values.len().div_ceil(64), 0);
    }

    #[inline]
    pub(super) fn add<const SPARSE: bool>(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        if SPARSE {
            self.marks[index / 64] |= 1 << (index % 64);
        }
    }

    /// Returns the work done.
    #[inline]
    pub(super) fn add_multiple<const SPARSE: bool>(
        &mut self,
        factor: f64,
        sparse: &[Entry],
    ) -> usize {
        sparse
            .iter()
            .for_each(|&(index, value)| self.add::<SPARSE>(index as usize, factor * value));
        8 + sparse.len() * (1 + usize::from(SPARSE))
    }

    /// Visits the entries of `range` that are not zero, first to last. A visit may add to later ones.
    #[inline]
    pub(super) fn ascend<const SPARSE: bool>(
        &mut self,
        range: Range<usize>,
        mut visit: impl FnMut(&mut Self, usize),
    ) {
        if !SPARSE {
            for index in range {
                if self.values[index] != 0.0 {
                    visit(self, index);
                }
            }
            return;
        }
        let mut unseen = u64::MAX << (range.start % 64);
        for word in range.start / 64..range.end.div_ceil(64) {
            while self.marks[word] & unseen != 0 {
                let bit = (self.marks[word] & unseen).trailing_zeros() as usize;
                unseen = (u64::MAX << 1) << bit;
                if 64 * word + bit < range.end {
                    visit(self, 64 * word + bit);
                }
            }
            unseen = u64::MAX;
        }
    }

    /// Takes all entries out, last to first, and visits those that are not negligible. All lie in
    /// `range`. A visit may add to earlier ones.
    #[inline]
    pub(super) fn drain_down<const SPARSE: bool>(
        &mut self,
        range: Range<usize>,
        mut visit: impl FnMut(&mut Self, usize, f64),
    ) {
        let mut take = |this: &mut Self, index: usize| {
            let value = std::mem::take(&mut this.values[index]);
            if value.abs() > NEGLIGIBLE {
                visit(this, index, value);
            }
        };
        if !SPARSE {
            return range.rev().for_each(|index| take(self, index));
        }
        for word in (range.start / 64..range.end.div_ceil(64)).rev() {
            while self.marks[word] != 0 {
                let bit = self.marks[word].ilog2() as usize;
                self.marks[word] ^= 1 << bit;
                take(self, 64 * word + bit);
            }
        }
    }
}

/// Lists the entries that are not negligible. The loop has no branch, since the processor could not
/// predict one.
#[inline]
pub(super) fn gather(dense: &[f64], sparse: &mut Vec<Entry>) {
    sparse.resize(dense.len(), (0, 0.0));
    let mut count = 0;
    for (index, &value) in (0..).zip(dense) {
        sparse[count] = (index, value);
        count += usize::from(value.abs() > NEGLIGIBLE);
    }
    sparse.truncate(count);
}
