//! Sparse vectors, stored end to end.

/// An index and its value.
pub(in crate::lazy) type Entry = (u32, f64);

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

    /// Becomes the `len` columns of the matrix whose rows are `rows`, with row `i` named `name(i)`.
    pub(super) fn set_to_transpose(
        &mut self,
        rows: &Self,
        len: usize,
        name: impl Fn(usize) -> u32,
    ) {
        self.ends.clear();
        self.ends.resize(len, 0);
        rows.entries.iter().for_each(|&(column, _)| self.ends[column as usize] += 1);
        let mut start = 0;
        for end in &mut self.ends {
            start += std::mem::replace(end, start);
        }
        self.entries.resize(start, (0, 0.0));
        for row in 0..rows.len() {
            for &(column, value) in rows.get(row) {
                self.entries[self.ends[column as usize]] = (name(row), value);
                self.ends[column as usize] += 1;
            }
        }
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
