//! The heuristics that the search is compared with. Each returns the best value within its calls.

use fastrand::Rng;

use crate::family::Instance;

struct Counter<'a> {
    instance: &'a Instance,
    calls_left: u64,
    best: i64,
}

impl Counter<'_> {
    /// `None` once the calls are spent; inside that, the objective and the excess if it is feasible.
    fn call(&mut self, point: &[bool]) -> Option<Option<(i64, i64)>> {
        self.calls_left = self.calls_left.checked_sub(1)?;
        let feasible = Some(self.instance.at(point)).filter(|&(_, excess)| excess <= 0);
        self.best = self.best.max(feasible.map_or(0, |(value, _)| value));
        Some(feasible)
    }
}

fn within(
    instance: &Instance,
    calls: u64,
    method: impl FnOnce(&mut Counter<'_>, Vec<bool>) -> Option<()>,
) -> i64 {
    let mut counter = Counter { instance, calls_left: calls, best: 0 };
    method(&mut counter, vec![false; instance.variables()]);
    counter.best
}

/// The paper's greedy algorithm, by `C/A`.
pub(crate) fn greedy(instance: &Instance, calls: u64) -> i64 {
    within(instance, calls, |counter, mut point| {
        let (_, empty) = counter.call(&point)??;
        loop {
            let mut ratios = Vec::new();
            for var in (0..point.len()).filter(|&var| !point[var]).collect::<Vec<_>>() {
                point[var] = true;
                ratios.extend(
                    counter.call(&point)?.map(|(value, excess)| {
                        (value as f64 / ((excess - empty) as f64 + 1e-9), var)
                    }),
                );
                point[var] = false;
            }
            point[ratios.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?.1] = true;
        }
    })
}

/// From random limiting points, takes the first addition or swap that improves, until none does.
pub(crate) fn multi_start(instance: &Instance, calls: u64, seed: u64) -> i64 {
    let (mut rng, count) = (Rng::with_seed(seed), instance.variables());
    within(instance, calls, |counter, empty| {
        loop {
            let (mut point, mut value) = (empty.clone(), -1);
            let mut moves: Vec<(usize, usize)> = (0..count).map(|var| (var, var)).collect();
            let mut improved = true;
            while std::mem::take(&mut improved) {
                rng.shuffle(&mut moves);
                for &(out, into) in &moves {
                    if point[into] || out != into && !point[out] {
                        continue;
                    }
                    let mut next = point.clone();
                    (next[out], next[into]) = (false, true);
                    if let Some((better, _)) =
                        counter.call(&next)?.filter(|&(other, _)| other > value)
                    {
                        (point, value, improved) = (next, better, true);
                    }
                }
                moves = (0..count * count).map(|pair| (pair / count, pair % count)).collect();
            }
        }
    })
}
