//! The levels of a diagram. A node holds one state for each row that is under way.

use std::hash::BuildHasher;

use dashu_int::UBig;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::components::Graph;
use super::residuals::{FRESH, Residuals, SATISFIED};
use super::{Allowance, Halt};
use crate::problem::Var;

/// A node with more states than this counts as several against the limit.
const STATES_PER_NODE: usize = 32;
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

    fn reach(&mut self, node: &[u32], paths: &UBig) {
        let hash = self.hasher.hash_one(node);
        if let Some(&index) = self.table.find(hash, |&index| self.node(index as usize) == node) {
            return self.paths[index as usize] += paths;
        }
        self.states.extend_from_slice(node);
        self.paths.push(paths.clone());
        let Self { width, states, hasher, table, paths } = self;
        let rehash = |&index: &u32| hasher.hash_one(&states[index as usize * *width..][..*width]);
        table.insert_unique(hash, paths.len() as u32 - 1, rehash);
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

/// The number of solutions of one connected part, with its variables in this order.
pub(super) fn count_paths(
    graph: &Graph<'_>,
    order: &[Var],
    allowance: &mut Allowance<'_>,
) -> Result<UBig, Halt> {
    // The rows under way, each with its place in a node. A place that is free holds `SATISFIED`.
    let mut under_way: HashMap<usize, (usize, Residuals)> = HashMap::new();
    let mut free_places = Vec::new();
    let (mut level, mut next) = (Level::default(), Level::default());
    level.reach(&[], &UBig::ONE);
    for &var in order {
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
        for index in 0..level.paths.len() {
            for value in [false, true] {
                child[..level.width].copy_from_slice(level.node(index));
                let survives = steps.iter_mut().all(|(occurrence, place, starts, transition)| {
                    let state = if *starts { FRESH } else { child[*place] };
                    let followed = transition.follow(state, occurrence.lit.is_positive() == value);
                    followed.map(|state| child[*place] = state).is_some()
                });
                if survives {
                    next.reach(&child, &level.paths[index]);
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
    }
    Ok(level.paths.iter().sum())
}
