//! How fast a search is closing its space, for comparing searches that work in different ways.

/// A conflict with an LBD of `g` rests on about `g` decisions, and so rules out about one
/// part in `2^g` of the space.
#[derive(Default)]
pub(crate) struct Pace {
    conflicts: f64,
    lbd: f64,
    ticks: f64,
}

impl Pace {
    pub(crate) fn note_conflict(&mut self, lbd: usize) {
        self.conflicts += 1.0;
        self.lbd += lbd as f64;
    }

    pub(crate) fn note_ticks(&mut self, ticks: u64) {
        self.ticks += ticks as f64;
    }

    /// About the logarithm of the ticks that the whole space would take.
    pub(crate) fn difficulty(&self) -> Option<f64> {
        (self.conflicts > 0.0)
            .then(|| self.lbd / self.conflicts + (self.ticks / self.conflicts).log2())
    }

    /// Lets what has been seen count for less than what comes.
    pub(crate) fn fade(&mut self) {
        [self.conflicts, self.lbd, self.ticks] =
            [self.conflicts, self.lbd, self.ticks].map(|sum| 0.7 * sum);
    }
}
