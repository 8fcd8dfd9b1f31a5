//! Reliability branching (Achterberg, Koch and Martin 2005).
//!
//! A *pseudocost* is the mean rise of the objective for each unit by which a column was pushed one way. Until it
//! rests on a few observations, *strong branching* tries the branch for some pivots. Conflicts break ties.

use crate::mixed::context::Goal;
use crate::mixed::kernel::Fact;
use crate::mixed::node::Worker;
use crate::problem::Var;

const RELIABLE: f64 = 3.0;
/// Strong branching stops after so many candidates that were no better.
const LOOKAHEAD: usize = 8;
const MAX_TRIED: usize = 60;
const PIVOTS: usize = 25;

/// One side of a branching.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) fact: Fact,
    /// By how much it pushes the column from its value in the relaxation.
    pub(super) push: f64,
    /// A guess at the rise of the objective, and what strong branching has seen of that.
    pub(super) expected: f64,
    pub(super) seen: f64,
}

pub(super) struct Pseudocosts {
    /// By the key of the branch's fact: the sum of the rates, and their number.
    records: Vec<(f64, f64)>,
    all: (f64, f64),
    pub(super) ticks: u64,
}

impl Pseudocosts {
    pub(super) fn new(columns: usize) -> Self {
        Self { records: vec![(0.0, 0.0); 2 * columns], all: (0.0, 0.0), ticks: 0 }
    }

    pub(super) fn observe(&mut self, branch: &Branch, rise: f64) {
        if branch.push > 1e-4 && rise.is_finite() {
            for record in [&mut self.records[branch.fact.key as usize], &mut self.all] {
                *record = (record.0 + rise.max(0.0) / branch.push, record.1 + 1.0);
            }
        }
    }

    fn usual_rate(&self) -> f64 {
        if self.all.0 > 0.0 { self.all.0 / self.all.1 } else { 1.0 }
    }

    fn branches(&self, column: usize, value: f64) -> [Branch; 2] {
        let sides = [
            (Fact::at_most(column, value.floor()), value - value.floor()),
            (Fact::at_least(column, value.ceil()), value.ceil() - value),
        ];
        sides.map(|(fact, push)| {
            let (sum, count) = self.records[fact.key as usize];
            Branch {
                fact,
                push,
                expected: push * if count > 0.0 { sum / count } else { self.usual_rate() },
                seen: 0.0,
            }
        })
    }

    /// The two sides of the best branching, down and then up. It tries branches while its ticks are below `limit`.
    pub(super) fn choose(&mut self, worker: &mut Worker, goal: &Goal, limit: u64) -> [Branch; 2] {
        let least = 1e-4 * self.usual_rate();
        let order = &worker.kernel.order;
        let candidates = worker.fractional();
        let activity = |column: usize| order.activity(Var::new(column)) / order.increment();
        let activities: Vec<f64> = candidates.iter().map(|&column| activity(column)).collect();
        let usual = activities.iter().sum::<f64>() / activities.len() as f64 + 1e-3;
        let score = |[down, up]: &[Branch; 2], activity: f64| {
            (down.expected + least) * (up.expected + least) * (1.0 + activity / (activity + usual))
        };
        let scored = |(&column, activity): (&usize, f64)| {
            let branches = self.branches(column, worker.lp.values[column]);
            (score(&branches, activity), activity, branches)
        };
        let mut scored: Vec<_> = candidates.iter().zip(activities).map(scored).collect();
        scored.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        worker.other_ticks += 60 * scored.len() as u64 + 2 * worker.model.primary as u64;
        let (objective, mut best, mut misses) = (worker.lp.objective(), (-1.0, scored[0].2), 0);
        for (_, activity, mut branches) in scored.iter().copied().take(MAX_TRIED) {
            let is_reliable =
                branches.iter().all(|branch| self.records[branch.fact.key as usize].1 >= RELIABLE);
            if !is_reliable && self.ticks < limit && scored.len() > 1 {
                let (column, before) = (branches[0].fact.column(), worker.lp.ticks());
                let [lower, upper] = worker.lp.bounds(column);
                for (branch, bounds) in branches
                    .into_iter()
                    .zip([(lower, branches[0].fact.value), (-branches[1].fact.value, upper)])
                {
                    let rise = worker.lp.rise_within(column, bounds, goal.most, PIVOTS);
                    self.observe(&branch, rise.min(goal.most - objective));
                    let own = &mut branches[branch.fact.key as usize & 1];
                    (own.seen, own.expected) = (rise, rise);
                }
                self.ticks += worker.lp.ticks() - before;
                if branches.iter().any(|branch| branch.seen == f64::INFINITY) {
                    return branches;
                }
            }
            let own = score(&branches, activity);
            (best, misses) = if own > best.0 { ((own, branches), 0) } else { (best, misses + 1) };
            if misses >= LOOKAHEAD {
                break;
            }
        }
        best.1
    }
}
