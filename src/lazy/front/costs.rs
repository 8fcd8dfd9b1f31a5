//! Several costs in machine words, and the vectors of them that are not dominated.

use crate::canonical::Cost;
use crate::problem::Lit;

const MAX_TOTAL_BITS: u32 = 60;

/// Each is a sum of positive multiples of literals, heaviest first.
pub(super) struct Costs(pub(super) Vec<Vec<(i64, Lit)>>);

impl Costs {
    pub(super) fn of(costs: &[Cost]) -> Option<Self> {
        let narrow = |cost: &Cost| {
            let terms =
                cost.terms.iter().map(|term| Some((i64::try_from(&term.weight).ok()?, term.lit)));
            let terms: Vec<_> = terms.collect::<Option<_>>()?;
            let total = terms.iter().try_fold(0i64, |total, term| total.checked_add(term.0))?;
            (total >> MAX_TOTAL_BITS == 0).then_some(terms)
        };
        costs.iter().map(narrow).collect::<Option<_>>().map(Self)
    }

    pub(super) fn total(&self, cost: usize) -> i64 {
        self.0[cost].iter().map(|term| term.0).sum()
    }

    /// In bits.
    pub(super) fn widest_total(&self) -> usize {
        (0..self.0.len())
            .map(|cost| self.total(cost).max(1).ilog2() as usize + 1)
            .max()
            .unwrap_or(0)
    }

    pub(super) fn at(&self, values: &[bool]) -> Vec<i64> {
        let paid = |terms: &Vec<(i64, Lit)>| {
            terms.iter().filter(|term| term.1.holds(values)).map(|term| term.0).sum()
        };
        self.0.iter().map(paid).collect()
    }
}

pub(super) fn is_as_good(one: &[i64], other: &[i64]) -> bool {
    one.iter().zip(other).all(|(one, other)| one <= other)
}

/// Vectors of one length, end to end, of which none is as good as another.
#[derive(Default)]
pub(super) struct Staircase(Vec<i64>);

impl Staircase {
    /// Whether one is as good as `vector`. That one moves forward, since the next question is alike.
    pub(super) fn covers(&mut self, vector: &[i64], ticks: &mut u64) -> bool {
        let width = vector.len();
        let place = self.0.chunks_exact(width).position(|own| is_as_good(own, vector));
        *ticks += place.map_or(self.0.len() / width, |place| place + 1) as u64;
        if let Some(place) = place {
            (0..width).for_each(|cost| self.0.swap(place * width + cost, place / 4 * width + cost));
        }
        place.is_some()
    }

    /// Tells whether it was new.
    pub(super) fn insert(&mut self, vector: &[i64], ticks: &mut u64) -> bool {
        let is_new = !self.covers(vector, ticks);
        if is_new {
            let kept = self.0.chunks_exact(vector.len()).filter(|own| !is_as_good(vector, own));
            self.0 = vector.iter().chain(kept.flatten()).copied().collect();
        }
        is_new
    }
}
