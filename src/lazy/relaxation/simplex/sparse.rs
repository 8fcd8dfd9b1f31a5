//! Sparse vectors, stored end to end.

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
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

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
