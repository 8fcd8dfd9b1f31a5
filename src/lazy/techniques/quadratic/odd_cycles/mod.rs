//! Branch and cut for max-cut on a sparse graph, as in McSparse and QuBowl (Charfreitag et al. 2022;
//! Rehfeldt, Koch and Shinano 2023).
//!
//! The LP relaxation has a variable from 0 to 1 for each edge, which says whether the edge is cut. Its
//! rows are odd-cycle inequalities, which `separation` finds at every node of the tree. `proximal` solves
//! it in floats, and the bound is then added up from the rounded multipliers in integers.

mod proximal;
mod separation;

use std::sync::Arc;

use fastrand::Rng;
use hashbrown::HashSet;
use proximal::Proximal;
use separation::Separator;

use super::cut_function::Classes;
use super::model::Model;
use super::tree::{Bounder, Step};
use crate::sorting::CompactSort;

const MAX_EDGES: usize = 100_000;
const MAX_MEAN_DEGREE: usize = 9;
/// The largest open weight is scaled to this many bits, and multipliers are rounded there.
const EXACT_BITS: usize = 40;
const MOVES_PER_ROUND: usize = 30;
const STRONG_BRANCHING_MOVES: usize = 40;
const STRONG_BRANCHING_CANDIDATES: usize = 8;
/// The chance that a nearly tight cycle without a multiplier stays for another round.
const SURVIVAL: f32 = 0.8;
/// Tailing off. With `(3, 4.0)`: branch once four times the gain of the last three rounds would not
/// close the gap.
const PATIENCE: (usize, f64) = (3, 4.0);
const ROOT_PATIENCE: (usize, f64) = (8, 10.0);

pub(super) struct Node {
    /// Edges, and whether they are cut.
    fixed: Vec<(usize, bool)>,
    start: Arc<Proximal>,
}

pub(super) struct OddCycles {
    relaxation: Proximal,
    /// The weights of the open edges, in the relaxation's scale.
    costs: Vec<f32>,
    separator: Separator,
    fixed: Vec<(usize, bool)>,
    /// By edge, what the fixed edges imply.
    states: Vec<Option<bool>>,
    is_consistent: bool,
    is_root: bool,
    /// After each round at this node, the least gap so far.
    gaps: Vec<f64>,
    rng: Rng,
}

impl OddCycles {
    pub(super) fn suits(model: &Model) -> bool {
        let edges = model.cost.edges.len();
        model.rows.is_empty() && edges <= MAX_EDGES.min(MAX_MEAN_DEGREE * model.nodes / 2)
    }

    /// Fixes every edge whose ends the fixed edges connect, and scales the others' weights.
    fn propagate(&mut self, model: &Model) {
        let (mut classes, edges) = (Classes::new(model.nodes), &model.cost.edges);
        self.is_consistent =
            self.fixed.iter().all(|&(edge, is_cut)| classes.join(edges[edge].ends, is_cut));
        self.states = edges.iter().map(|edge| classes.are_apart(edge.ends)).collect();
        let weights = || {
            edges
                .iter()
                .zip(&self.states)
                .map(|(edge, state)| state.map_or(edge.weight as f64, |_| 0.0))
        };
        let open = self.states.iter().filter(|state| state.is_none()).count();
        let scale = weights().map(f64::abs).sum::<f64>().max(1.0) / open.max(1) as f64;
        self.costs = weights().map(|weight| (weight / scale) as f32).collect();
        let factor = self.relaxation.scale / scale;
        // Multipliers that served far heavier edges would only mislead.
        let factor = if factor < 100.0 { factor as f32 } else { 0.0 };
        self.relaxation.cycles.iter_mut().for_each(|cycle| cycle.1 *= factor);
        self.relaxation.scale = scale;
    }

    /// Returns the exact Lagrangian bound of these multipliers, and the gap from it to the cutoff. It also
    /// does reduced-cost fixing: an edge is fixed if its other value would lift the bound past the cutoff.
    fn prove(&mut self, multipliers: &[f32], model: &Model) -> (i128, f64) {
        let (edges, shift) = (&model.cost.edges, EXACT_BITS.saturating_sub(model.cost.bits()));
        let mut costs: Vec<i128> = edges.iter().map(|edge| edge.weight << shift).collect();
        let (mut sum, unit) = (0, self.relaxation.scale * (shift as f64).exp2());
        for ((cycle, _), &multiplier) in
            self.relaxation.cycles.iter().zip(multipliers).filter(|row| *row.1 > 0.0)
        {
            let multiplier = (f64::from(multiplier) * unit).min(1e28) as i128;
            sum += multiplier;
            for (edge, is_cut) in cycle.iter().map(|&entry| (entry as usize / 2, entry % 2 == 1)) {
                costs[edge] += if is_cut { multiplier } else { -multiplier };
                sum -= if is_cut { multiplier } else { 0 };
            }
        }
        let least = |(&cost, state): (&i128, &Option<bool>)| {
            state.map_or(cost.min(0), |is_cut| cost * i128::from(is_cut))
        };
        sum += costs.iter().zip(&self.states).map(least).sum::<i128>();
        let room = ((model.cutoff() - model.cost.constant) << shift) - sum;
        let forced = (0..edges.len())
            .filter(|&edge| self.states[edge].is_none() && costs[edge].abs() > room);
        let before = self.fixed.len();
        self.fixed.extend(forced.map(|edge| (edge, costs[edge] < 0)));
        if self.fixed.len() > before && room >= 0 {
            self.propagate(model);
        }
        (model.cost.constant - (-sum >> shift), room as f64 / (shift as f64).exp2())
    }

    /// The cut that agrees with the relaxation on a spanning tree of its most decided edges.
    fn rounded(&mut self, model: &Model) -> Vec<bool> {
        let value = |edge: usize| self.states[edge].map_or(self.relaxation.values[edge], f32::from);
        let doubt =
            |edge: usize| self.states[edge].map_or(0.5 - (value(edge) - 0.5).abs(), |_| -1.0);
        let mut order: Vec<usize> = (0..self.states.len()).collect();
        self.rng.shuffle(&mut order);
        order.compact_sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        let mut classes = Classes::new(model.nodes);
        order
            .iter()
            .for_each(|&edge| _ = classes.join(model.cost.edges[edge].ends, value(edge) > 0.5));
        (0..model.nodes).map(|node| classes.find(node).is_opposite).collect()
    }

    /// Forgets cycles that have had no multiplier, and adds violated ones.
    fn separate(&mut self, means: &[f32], model: &Model, allowance: u64) {
        let Proximal { cycles, values, .. } = &mut self.relaxation;
        let mut means = means.iter();
        let slack = |cycle: &[u32]| {
            cycle
                .iter()
                .map(|&entry| (values[entry as usize / 2] - (entry % 2) as f32).abs())
                .sum::<f32>()
                - 1.0
        };
        let (keep, rng) = (SURVIVAL, &mut self.rng);
        cycles.retain(|cycle| {
            means.next().is_some_and(|&mean| mean > 0.0)
                || slack(&cycle.0) < 0.3 && rng.f32() < keep
        });
        let mut found = self.separator.separate(values, 2 * model.nodes + 20, allowance);
        let known: HashSet<_> = cycles.iter().map(|cycle| &cycle.0).collect();
        found.retain(|cycle| !known.contains(cycle));
        drop(known);
        cycles.extend(found.into_iter().map(|cycle| (cycle, 0.0)));
        // Cycles of one length side by side make the loops over them predictable.
        cycles.compact_sort_by_key(|cycle| cycle.0.len());
    }

    /// Strong branching. The candidates are fractional edges with much cost and many multipliers on them.
    /// It takes the one whose two values raise the bound most, by the product of the two rises.
    fn branch(&mut self, model: &Model, ticks: &mut u64) -> Step<Node> {
        let edges = &model.cost.edges;
        let doubt = |edge: usize| 0.501 - (self.relaxation.values[edge] - 0.5).abs();
        let mut loads: Vec<f32> = self.costs.iter().map(|cost| cost.abs()).collect();
        for (cycle, multiplier) in &self.relaxation.cycles {
            cycle.iter().for_each(|&entry| loads[entry as usize / 2] += multiplier);
        }
        let open = || (0..edges.len()).filter(|&edge| self.states[edge].is_none());
        let mut ranked: Vec<(f32, usize)> =
            open().map(|edge| (doubt(edge) * loads[edge], edge)).collect();
        ranked.compact_sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(STRONG_BRANCHING_CANDIDATES);
        let mut bound_with = |fixed: Option<(usize, bool)>| {
            let (mut relaxation, mut states) = (self.relaxation.clone(), self.states.clone());
            fixed.into_iter().for_each(|(edge, is_cut)| states[edge] = Some(is_cut));
            let means = relaxation.iterate(&self.costs, &states, STRONG_BRANCHING_MOVES, ticks);
            relaxation.estimate(&self.costs, &states, &means)
        };
        let base = bound_with(None);
        let scored = ranked.into_iter().map(|(_, edge)| {
            let rises =
                [false, true].map(|is_cut| (bound_with(Some((edge, is_cut))) - base).max(1e-3));
            (rises[0] * rises[1], edge)
        });
        let Some((_, edge)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            model.offer(self.rounded(model));
            return Step::Split(Vec::new());
        };
        let start = Arc::new(std::mem::take(&mut self.relaxation));
        let child = |is_cut| Node {
            fixed: [&self.fixed[..], &[(edge, is_cut)]].concat(),
            start: start.clone(),
        };
        Step::Split([false, true].map(child).into())
    }
}

impl Bounder for OddCycles {
    type Node = Node;

    fn new(model: &Model, seed: u64) -> Self {
        Self {
            relaxation: Proximal::default(),
            costs: Vec::new(),
            separator: Separator::new(&model.cost.edges, model.nodes),
            fixed: Vec::new(),
            states: Vec::new(),
            is_consistent: true,
            is_root: true,
            gaps: Vec::new(),
            rng: Rng::with_seed(seed),
        }
    }

    fn root(model: &Model) -> Node {
        let values = model.cost.edges.iter().map(|edge| f32::from(edge.weight < 0)).collect();
        Node {
            fixed: Vec::new(),
            start: Arc::new(Proximal { cycles: Vec::new(), values, scale: 1.0 }),
        }
    }

    fn enter(&mut self, Node { fixed, start }: Node, model: &Model) {
        (self.is_root, self.fixed, self.relaxation) =
            (fixed.is_empty(), fixed, Arc::unwrap_or_clone(start));
        self.gaps.clear();
        self.propagate(model);
    }

    fn step(&mut self, bound: &mut i128, model: &Model, ticks: &mut u64) -> Step<Node> {
        if !self.is_consistent {
            return Step::Split(Vec::new());
        }
        let means = self.relaxation.iterate(&self.costs, &self.states, MOVES_PER_ROUND, ticks);
        let (proved, gap) = self.prove(&means, model);
        *bound = proved.max(*bound);
        *ticks += 20 * self.states.len() as u64;
        if *bound > model.cutoff() || !self.is_consistent {
            return Step::Split(Vec::new());
        }
        self.gaps.push(self.gaps.last().map_or(gap, |last| last.min(gap)));
        let rounds = self.gaps.len();
        if rounds.is_multiple_of(4) {
            *ticks += model.improve(self.rounded(model), model.nodes / 2, &mut self.rng)
                + 30 * self.states.len() as u64;
        }
        let (span, horizon) = if self.is_root { ROOT_PATIENCE } else { PATIENCE };
        let gap = self.gaps[rounds - 1];
        if rounds > span && (gap >= horizon * (self.gaps[rounds - 1 - span] - gap) || rounds > 500)
        {
            return self.branch(model, ticks);
        }
        let before = self.separator.ticks;
        self.separate(&means, model, *ticks);
        *ticks += self.separator.ticks - before;
        Step::Unfinished
    }
}
