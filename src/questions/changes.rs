//! Which constraints must be evaluated at a point, where the one before it was feasible.

use fixedbitset::FixedBitSet;

use crate::problem::Flat;

pub(super) struct Changes {
    /// By variable, its constraints.
    occurrences: Vec<Vec<u32>>,
    /// They add to the value, whether they have changed or not.
    soft: FixedBitSet,
    suspects: FixedBitSet,
}

impl Changes {
    pub(super) fn new(problem: &Flat) -> Self {
        let mut occurrences = vec![Vec::new(); problem.variables().len()];
        let mut soft = FixedBitSet::with_capacity(problem.constraints().len());
        for row in problem.constraints() {
            soft.set(row.index(), row.weight().is_some());
            row.variables()
                .iter()
                .for_each(|var| occurrences[var.index()].push(row.index() as u32));
        }
        Self { occurrences, suspects: soft.clone(), soft }
    }

    /// `last` is empty before the first point.
    pub(super) fn rows_to_check(&mut self, last: &[bool], values: &[bool]) -> &FixedBitSet {
        self.suspects.clone_from(&self.soft);
        if last.is_empty() {
            self.suspects.insert_range(..);
        }
        for (rows, _) in self
            .occurrences
            .iter()
            .zip(last.iter().zip(values))
            .filter(|(_, (old, new))| old != new)
        {
            rows.iter().for_each(|&row| self.suspects.insert(row as usize));
        }
        &self.suspects
    }
}
