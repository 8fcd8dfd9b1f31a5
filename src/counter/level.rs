//! The levels of a diagram. A node holds one state for each row that is under way.

use std::hash::BuildHasher;

use dashu_int::UBig;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::circuit::Circuit;
use super::components::Graph;
use super::measure::Measure;
use super::residuals::{FRESH, Residuals, SATISFIED};
use super::{Allowance, Count, Halt};
use crate::problem::Var;

/// A node with more states than this counts as several against the limit.
const STATES_PER_NODE: usize = 32;
const NOWHERE: u32 = u32::MAX;
const NODES_BETWEEN_CHECKS: usize = 1 << 10;

#[derive(Default)]
struct Level {
    width: usize,
    /// The nodes' states, `width` for each.
    states: Vec<u32>,
    paths: Vec<UBig>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Level {
    fn node(&self, index: usize) -> &[u32] {
        &self.states[index * self.width..][..self.width]
    }

    fn reach(&mut self, node: &[u32], paths: &UBig) -> u32 {
        let hash = self.hasher.hash_one(node);
        if let Some(&index) = self.table.find(hash, |&index| self.node(index as usize) == node) {
            self.paths[index as usize] += paths;
            return index;
        }
        self.states.extend_from_slice(node);
        self.paths.push(paths.clone());
        let Self { width, states, hasher, table, paths } = self;
        let rehash = |&index: &u32| hasher.hash_one(&states[index as usize * *width..][..*width]);
        table.insert_unique(hash, paths.len() as u32 - 1, rehash);
        paths.len() as u32 - 1
    }

    fn clear(&mut self, width: usize) {
        self.width = width;
        self.states.clear();
        self.paths.clear();
        self.table.clear();
    }

    fn weight(&self) -> usize {
        self.paths.len() * (1 + self.width / STATES_PER_NODE)
    }
}

/// The count of the solutions of one part, with its variables in this order.
pub(super) fn count_paths(
    graph: &Graph<'_>,
    order: &[Var],
    measure: &Measure,
    records: bool,
    allowance: &mut Allowance<'_>,
) -> Result<Count, Halt> {
    // The rows under way, each with its place in a node. A place that is free holds `SATISFIED`.
    let mut under_way: HashMap<usize, (usize, Residuals)> = HashMap::new();
    let mut free_places = Vec::new();
    let (mut level, mut next) = (Level::default(), Level::default());
    level.reach(&[], &UBig::ONE);
    // By level and node, where each value leads.
    let mut edges: Vec<Vec<[u32; 2]>> = Vec::new();
    for &var in order {
        let mut targets = vec![[NOWHERE; 2]; if records { level.paths.len() } else { 0 }];
        let mut width = level.width;
        let mut steps = Vec::new();
        for occurrence in graph.occurrences(var) {
            let starts = !under_way.contains_key(&occurrence.row);
            let (place, residuals) = under_way.remove(&occurrence.row).unwrap_or_else(|| {
                let (degree, total) = graph.degree_and_total(occurrence.row);
                width += usize::from(free_places.is_empty());
                (free_places.pop().unwrap_or(width - 1), Residuals::new(degree, total))
            });
            steps.push((occurrence, place, starts, residuals.step(occurrence.weight.numerator())));
        }
        next.clear(width);
        let mut child = vec![SATISFIED; width];
        for (index, paths) in level.paths.iter().enumerate() {
            for value in [false, true] {
                child[..level.width].copy_from_slice(level.node(index));
                let survives = steps.iter_mut().all(|(occurrence, place, starts, transition)| {
                    let state = if *starts { FRESH } else { child[*place] };
                    let followed = transition.follow(state, occurrence.lit.is_positive() == value);
                    followed.map(|state| child[*place] = state).is_some()
                });
                match measure.weight(var.lit(value)) {
                    _ if !survives => {}
                    // The circuit will have the counts.
                    _ if records => {
                        targets[index][usize::from(value)] = next.reach(&child, &UBig::ZERO)
                    }
                    weight if weight.is_one() => _ = next.reach(&child, paths),
                    weight => _ = next.reach(&child, &(paths * weight)),
                }
            }
            if index % NODES_BETWEEN_CHECKS == 0 {
                allowance.check(next.weight(), var)?;
            }
        }
        allowance.finish_level(next.weight(), var)?;
        for (occurrence, place, _, transition) in steps {
            match transition.after.is_finished() {
                true => free_places.push(place),
                false => drop(under_way.insert(occurrence.row, (place, transition.after))),
            }
        }
        std::mem::swap(&mut level, &mut next);
        edges.push(targets);
    }
    if !records {
        return Ok(Count::Number(level.paths.iter().sum()));
    }
    let (mut circuit, mut below) = (Circuit::new(measure), vec![Circuit::TRUE; level.paths.len()]);
    for (&var, targets) in order.iter().zip(edges).rev() {
        allowance.budget.check()?;
        let gate = |target: u32| below.get(target as usize).copied().unwrap_or(Circuit::FALSE);
        below = targets.into_iter().map(|pair| circuit.decision(var, pair.map(gate))).collect();
    }
    circuit.root = below[0];
    Ok(Count::Recorded(circuit))
}
