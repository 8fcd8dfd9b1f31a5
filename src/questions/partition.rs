//! The cheapest partition of items into clusters, for a cost in code that is superadditive
//! (Carbonneau, Caporossi and Hansen 2012, after Brusco's repetitive branch and bound).

use std::cmp::Ordering;
use std::ops::{Add, Sub};

use fastrand::Rng;

use crate::engine::Budget;
use crate::solve::{Options, SolveError, Status};

const HEURISTIC_STARTS: usize = 20;
const MAX_PASSES: usize = 30;
/// Ending subsets grow by one part in this many of the items.
const ENDING_STEPS: usize = 16;
const NODES_BETWEEN_CHECKS: u64 = 1024;

/// A set of items, with whatever makes its cost quick to find.
///
/// The cost must be superadditive: zero without items, never negative, and for two disjoint sets
/// together at least the sum of theirs. The least error of any model that is fitted to the items is.
pub trait Cluster: Clone {
    /// The answer is as exact as this arithmetic.
    type Cost: Clone + PartialOrd + Add<Output = Self::Cost> + Sub<Output = Self::Cost>;

    /// Takes in an item that it does not have.
    fn insert(&mut self, item: usize);

    /// The cost of its items.
    fn cost(&self) -> Self::Cost;
}

/// The parts of [`optimize_partition`]. By default all are on; leaving one out only takes longer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartitionOptions {
    /// Solves for the last items first, and bounds by that what they will add.
    pub ending_subsets: bool,
    /// Takes first the items that fit a good partition worst, from each cluster in turn.
    pub sequencing: bool,
    /// Opens only one empty cluster at a time.
    pub symmetry_breaking: bool,
}

impl Default for PartitionOptions {
    fn default() -> Self {
        Self { ending_subsets: true, sequencing: true, symmetry_breaking: true }
    }
}

/// The result of [`optimize_partition`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartitionOutcome<V> {
    /// [`Status::Optimum`] if the cost is superadditive, or after a stop [`Status::Satisfiable`].
    pub status: Status,
    /// By item, its cluster in the best partition found.
    pub clusters: Vec<usize>,
    /// The sum of their costs.
    pub cost: V,
    /// The nodes of all searches, those for ending subsets included.
    pub nodes: u64,
}

/// Divides the items `0..items` among at most `clusters` copies of `empty`, at the least total cost.
///
/// `examples/regression.rs` fits several lines to points with it.
pub fn optimize_partition<C: Cluster>(
    items: usize,
    clusters: usize,
    empty: &C,
    parts: &PartitionOptions,
    options: &Options,
) -> Result<PartitionOutcome<C::Cost>, SolveError> {
    if clusters == 0 {
        return Err(SolveError::Unsupported("a partition needs at least one cluster"));
    }
    let mut search = Search {
        empty,
        clusters: clusters.min(items.max(1)),
        breaks_symmetry: parts.symmetry_breaking,
        budget: options.budget(),
        order: (0..items).collect(),
        floors: vec![empty.cost(); items + 1],
        nodes: 0,
    };
    let mut labels = vec![0; items];
    let end = search.run(&mut labels, parts, Rng::with_seed(options.seed));
    let status = match end {
        Ok(()) => Status::Optimum,
        Err(SolveError::Interrupted) => Status::Satisfiable,
        Err(error) => return Err(error),
    };
    Ok(PartitionOutcome {
        status,
        cost: search.cost_of(&labels, 0),
        clusters: labels,
        nodes: search.nodes,
    })
}

fn is_less<V: PartialOrd>(one: &V, other: &V) -> Result<bool, SolveError> {
    Ok(one.partial_cmp(other).ok_or(SolveError::Incomparable)? == Ordering::Less)
}

/// What an item adds to a cluster's cost, and the cluster with it.
fn joining<C: Cluster>(cluster: &C, item: usize) -> (C::Cost, C) {
    let mut joined = cluster.clone();
    joined.insert(item);
    (joined.cost() - cluster.cost(), joined)
}

struct Search<'a, C: Cluster> {
    empty: &'a C,
    clusters: usize,
    breaks_symmetry: bool,
    budget: Budget,
    order: Vec<usize>,
    /// By place in the order, the least that the items from there on cost.
    floors: Vec<C::Cost>,
    nodes: u64,
}

/// An item's place in the search: its cluster, as that was without it, and the totals before it.
struct Level<C: Cluster> {
    label: usize,
    before: (C, C::Cost),
    total: C::Cost,
    used: usize,
}

impl<C: Cluster> Search<'_, C> {
    fn run(
        &mut self,
        labels: &mut Vec<usize>,
        parts: &PartitionOptions,
        mut rng: Rng,
    ) -> Result<(), SolveError> {
        for _ in 0..HEURISTIC_STARTS {
            let found = self.local_optimum(&mut rng)?;
            if is_less(&self.cost_of(&found, 0), &self.cost_of(labels, 0))? {
                *labels = found;
            }
        }
        if parts.sequencing {
            self.order = self.sequence(labels)?;
        }
        let step = self.order.len().div_ceil(ENDING_STEPS).max(1);
        for first in (step..self.order.len()).step_by(step).rev().filter(|_| parts.ending_subsets) {
            let least = self.optimise(first, &mut labels.clone())?;
            self.floors[..=first].fill(least);
        }
        self.optimise(0, labels).map(drop)
    }

    fn cluster_of(&self, items: impl Iterator<Item = usize>) -> C {
        let mut cluster = self.empty.clone();
        items.for_each(|item| cluster.insert(item));
        cluster
    }

    /// Of the items from the place `first` on.
    fn cost_of(&self, labels: &[usize], first: usize) -> C::Cost {
        let members =
            |label| self.order[first..].iter().copied().filter(move |&item| labels[item] == label);
        (0..self.clusters)
            .fold(self.empty.cost(), |total, label| total + self.cluster_of(members(label)).cost())
    }

    fn rest_of_cluster(&self, item: usize, labels: &[usize]) -> C {
        self.cluster_of(
            (0..labels.len()).filter(|&other| other != item && labels[other] == labels[item]),
        )
    }

    /// Moves each item in turn to where it adds least, starting from few random ones in each cluster.
    fn local_optimum(&self, rng: &mut Rng) -> Result<Vec<usize>, SolveError> {
        let (mut order, mut labels) = (self.order.clone(), vec![usize::MAX; self.order.len()]);
        let mut clusters = vec![self.empty.clone(); self.clusters];
        rng.shuffle(&mut order);
        for _ in 0..MAX_PASSES {
            let earlier = labels.clone();
            for &item in &order {
                self.budget.check()?;
                if let Some(own) = clusters.get_mut(labels[item]) {
                    *own = self.rest_of_cluster(item, &labels);
                }
                let mut best = (0, joining(&clusters[0], item));
                for (label, cluster) in clusters.iter().enumerate().skip(1) {
                    let other = joining(cluster, item);
                    if is_less(&other.0, &best.1.0)? {
                        best = (label, other);
                    }
                }
                (labels[item], clusters[best.0]) = (best.0, best.1.1);
            }
            if labels == earlier {
                break;
            }
        }
        Ok(labels)
    }

    fn sequence(&self, labels: &[usize]) -> Result<Vec<usize>, SolveError> {
        let mut errors = Vec::new();
        for item in 0..labels.len() {
            self.budget.check()?;
            errors.push(joining(&self.rest_of_cluster(item, labels), item).0);
        }
        let mut ranks = Vec::new();
        for (item, error) in errors.iter().enumerate() {
            let mut mates = (0..labels.len()).filter(|&other| labels[other] == labels[item]);
            let worse = mates.try_fold(0, |count, other| {
                is_less(error, &errors[other]).map(|is| count + usize::from(is))
            })?;
            ranks.push((worse, labels[item], item));
        }
        ranks.sort_unstable();
        Ok(ranks.into_iter().map(|(.., item)| item).collect())
    }

    /// Improves `labels` to the best for the items from the place `first` on, and returns their cost.
    fn optimise(&mut self, first: usize, labels: &mut [usize]) -> Result<C::Cost, SolveError> {
        let (mut best, zero) = (self.cost_of(labels, first), self.empty.cost());
        let mut clusters = vec![(self.empty.clone(), zero.clone()); self.clusters];
        let (mut path, mut total, mut used, mut label) = (Vec::<Level<C>>::new(), zero, 0, 0);
        loop {
            let place = first + path.len();
            let choices =
                if self.breaks_symmetry { self.clusters.min(used + 1) } else { self.clusters };
            if place == self.order.len() || label == choices {
                let Some(level) = path.pop() else { return Ok(best) };
                (clusters[level.label], total, used, label) =
                    (level.before, level.total, level.used, level.label + 1);
                continue;
            }
            self.nodes += 1;
            if self.nodes.is_multiple_of(NODES_BETWEEN_CHECKS) {
                self.budget.check()?;
            }
            let mut joined = clusters[label].0.clone();
            joined.insert(self.order[place]);
            let cost = joined.cost();
            let raised = total.clone() + (cost.clone() - clusters[label].1.clone());
            if !is_less(&(raised.clone() + self.floors[place + 1].clone()), &best)? {
                label += 1;
                continue;
            }
            let before = std::mem::replace(&mut clusters[label], (joined, cost));
            path.push(Level { label, before, total: std::mem::replace(&mut total, raised), used });
            (used, label) = (used.max(label + 1), 0);
            if place + 1 == self.order.len() {
                self.order[first..]
                    .iter()
                    .zip(&path)
                    .for_each(|(&item, level)| labels[item] = level.label);
                best = total.clone();
            }
        }
    }
}
