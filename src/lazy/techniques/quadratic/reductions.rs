//! Makes the graph of a problem without rows smaller, and keeps its least cut (Lange, Andres and
//! Swoboda 2019; Rehfeldt, Koch and Shinano 2023).

use std::collections::BTreeMap;

use super::cut_function::{CutFunction, Edge, Image};
use super::roof;
use crate::sorting::CompactSort;
use crate::technique::{Technique, Techniques};

/// The flows may take some hundreds of passes over the network, within these limits.
const ROOF_TICKS_PER_EDGE: u64 = 6000;
const ROOF_TICKS: (u64, u64) = (30_000_000, 2_000_000_000);
const MAX_PASSES: usize = 20;

/// A node that is gone takes the side on which these edges to the others weigh least.
struct Removal {
    node: usize,
    edges: Vec<(usize, i128)>,
}

/// The way back from the reduced graph.
pub(super) struct Reduction {
    nodes: usize,
    pub(super) kept: Vec<usize>,
    removals: Vec<Removal>,
}

impl Reduction {
    pub(super) fn none(nodes: usize) -> Self {
        Self { nodes, kept: (0..nodes).collect(), removals: Vec::new() }
    }

    pub(super) fn restore(&self, reduced: &[bool]) -> Vec<bool> {
        let mut sides = vec![false; self.nodes];
        self.kept.iter().zip(reduced).for_each(|(&node, &side)| sides[node] = side);
        for Removal { node, edges } in self.removals.iter().rev() {
            let pull =
                |&(other, weight): &(usize, i128)| if sides[other] { weight } else { -weight };
            sides[*node] = edges.iter().map(pull).sum::<i128>() > 0;
        }
        sides
    }
}

struct Graph {
    constant: i128,
    neighbours: Vec<BTreeMap<usize, i128>>,
    is_gone: Vec<bool>,
    removals: Vec<Removal>,
    ticks: u64,
}

pub(super) fn reduce(
    cost: &CutFunction,
    nodes: usize,
    techniques: Techniques,
    ticks: &mut u64,
) -> (CutFunction, Reduction) {
    let mut graph = Graph {
        constant: cost.constant,
        neighbours: vec![BTreeMap::new(); nodes],
        is_gone: vec![false; nodes],
        removals: Vec::new(),
        ticks: 0,
    };
    cost.edges.iter().for_each(|edge| graph.add(edge.ends, edge.weight));
    let max_ticks =
        (ROOF_TICKS_PER_EDGE * cost.edges.len() as u64).clamp(ROOF_TICKS.0, ROOF_TICKS.1);
    for _ in 0..MAX_PASSES {
        let before = graph.removals.len();
        if techniques.has(Technique::RoofDuality) {
            graph.fix_persistent(max_ticks);
        }
        if techniques.has(Technique::GraphReductions) {
            (0..nodes).rev().for_each(|node| graph.simplify_from(node));
        }
        if graph.removals.len() == before {
            break;
        }
    }
    *ticks += graph.ticks;
    let mut kept: Vec<usize> =
        (0..nodes).filter(|&node| !graph.neighbours[node].is_empty()).collect();
    kept.compact_sort_by_key(|&node| -graph.strength(node));
    let mut images = vec![Image::of(0); nodes];
    kept.iter().enumerate().for_each(|(new, &old)| images[old] = Image::of(new));
    (graph.function().contracted(&images), Reduction { nodes, kept, removals: graph.removals })
}

impl Graph {
    fn add(&mut self, [first, second]: [usize; 2], weight: i128) {
        self.ticks += 30;
        for (from, to) in [(first, second), (second, first)].into_iter().filter(|_| first != second)
        {
            let sum = self.neighbours[from].entry(to).or_default();
            *sum += weight;
            if *sum == 0 {
                self.neighbours[from].remove(&to);
            }
        }
    }

    fn function(&self) -> CutFunction {
        let edges = self.neighbours.iter().enumerate().flat_map(|(node, others)| {
            others.range(node..).map(move |(&other, &weight)| Edge::new(node, other, weight))
        });
        CutFunction::new(self.constant, edges.collect())
    }

    fn strength(&self, node: usize) -> i128 {
        self.neighbours[node].values().map(|weight| weight.abs()).sum()
    }

    fn take_out(&mut self, node: usize) -> Vec<(usize, i128)> {
        self.is_gone[node] = true;
        let edges = std::mem::take(&mut self.neighbours[node]);
        edges.keys().for_each(|&other| _ = self.neighbours[other].remove(&node));
        edges.into_iter().collect()
    }

    fn merge(&mut self, node: usize, into: usize, is_opposite: bool) {
        let sign = if is_opposite { -1 } else { 1 };
        for (other, weight) in self.take_out(node) {
            self.constant += if is_opposite { weight } else { 0 };
            self.add([into, other], sign * weight);
        }
        self.removals.push(Removal { node, edges: vec![(into, sign)] });
    }

    fn fix_persistent(&mut self, max_ticks: u64) {
        let nodes = self.neighbours.len();
        let Some(reference) = (0..nodes).max_by_key(|&node| self.strength(node)) else { return };
        let (function, left) = (self.function(), max_ticks.saturating_sub(self.ticks));
        for (node, side) in
            roof::persistent_sides(&function, nodes, reference, (&mut self.ticks, left))
        {
            self.merge(node, reference, side);
        }
    }

    /// Goes on to the neighbours of each node that it removes.
    fn simplify_from(&mut self, node: usize) {
        let mut waiting = vec![node];
        while let Some(node) = waiting.pop() {
            let others: Vec<usize> = self.neighbours[node].keys().copied().collect();
            self.ticks += 10 + 5 * others.len() as u64;
            if !self.is_gone[node] && (self.follow_heaviest(node) || self.replace_star(node)) {
                waiting
                    .extend(others.into_iter().filter(|&other| self.neighbours[other].len() < 20));
            }
        }
    }

    /// An edge that weighs as much as the node's others together gets its way.
    fn follow_heaviest(&mut self, node: usize) -> bool {
        let heaviest = self.neighbours[node].iter().max_by_key(|(_, weight)| weight.abs());
        let Some((&other, &weight)) = heaviest else { return false };
        let dominates = 2 * weight.abs() >= self.strength(node);
        if dominates {
            self.merge(node, other, weight < 0);
        }
        dominates
    }

    /// The least that a node of three edges costs is the weight of a triangle on its neighbours.
    fn replace_star(&mut self, node: usize) -> bool {
        if self.neighbours[node].len() != 3 {
            return false;
        }
        let weights: Vec<i128> = self.neighbours[node].values().copied().collect();
        let total: i128 = weights.iter().sum();
        let together = total.min(0);
        let alone = [0, 1, 2].map(|one| weights[one].min(total - weights[one]) - together);
        let sum: i128 = alone.iter().sum();
        if sum % 2 != 0 {
            return false;
        }
        let edges = self.take_out(node);
        self.constant += together;
        for (one, alone) in alone.into_iter().enumerate() {
            self.add([edges[(one + 1) % 3].0, edges[(one + 2) % 3].0], sum / 2 - alone);
        }
        self.removals.push(Removal { node, edges });
        true
    }
}
