//! The decision diagram (BDD) of all rows but the resource, built from the top.
//!
//! A node's *state* has, for each open row, its degree less the weights of its true literals so far.
//! Partial assignments with the same state have the same completions, and so share a node.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::order::Plan;
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::lazy::kernel::integer::Int;
use crate::problem::Var;

pub(super) const NO_NODE: u32 = u32::MAX;

pub(super) struct Level {
    pub(super) var: Var,
    /// By value of the variable: its cost, and what it spends of the resource.
    pub(super) costs: [i64; 2],
    pub(super) spending: [i64; 2],
    /// By node and value, the node of the next level.
    pub(super) children: Vec<[u32; 2]>,
}

/// The first level has one node, the root. All complete paths end at one terminal below the last level.
pub(super) struct Diagram {
    pub(super) levels: Vec<Level>,
    /// The slack of the resource's row: the most weight that its false literals may have in all.
    pub(super) capacity: i64,
}

/// A row of the level that is being built.
#[derive(Clone, Copy)]
struct OpenRow {
    row: usize,
    /// Its index in the states of the level above, if it was open there.
    place: Option<usize>,
}

impl Diagram {
    pub(super) fn of(
        linear: &Linear,
        plan: &Plan,
        budget: &Budget,
        ticks: &mut u64,
    ) -> Result<Self, Stopped> {
        let mut columns = vec![Vec::new(); linear.variables];
        let (mut degrees, mut to_come) = (Vec::new(), vec![0; linear.rows.len()]);
        for (row, total) in to_come.iter_mut().enumerate() {
            let (terms, degree) = linear.rows.get(row);
            degrees.push(i64::from_number(&degree));
            for (weight, lit) in terms.map(|(weight, lit)| (i64::from_number(&weight), lit)) {
                columns[lit.var().index()].push((row, weight, lit.is_positive()));
                *total += weight;
            }
        }
        let mut costs = vec![[0; 2]; linear.variables];
        for term in linear.cost.iter().flat_map(|cost| &cost.terms) {
            costs[term.lit.var().index()][usize::from(term.lit.is_positive())] =
                i64::from_big(&term.weight);
        }
        let capacity = plan.resource.map_or(0, |row| to_come[row] - degrees[row]);
        let (mut open, mut is_open) = (Vec::<OpenRow>::new(), vec![false; degrees.len()]);
        let mut gains = vec![[0; 2]; degrees.len()];
        let (mut nodes, mut levels) = (Nodes::new(0), Vec::new());
        nodes.intern(&[]);
        for &var in &plan.order {
            budget.check()?;
            let mut spending = [0; 2];
            for &(row, weight, sign) in &columns[var.index()] {
                if Some(row) == plan.resource {
                    spending[usize::from(!sign)] = weight;
                    continue;
                }
                gains[row][usize::from(sign)] = weight;
                to_come[row] -= weight;
                open.extend(
                    (!std::mem::replace(&mut is_open[row], true))
                        .then_some(OpenRow { row, place: None }),
                );
            }
            let mut next = Nodes::new(open.iter().filter(|open| to_come[open.row] > 0).count());
            let mut states = Vec::new();
            let mut child = |node: usize, value: usize| {
                states.clear();
                for &OpenRow { row, place } in &open {
                    let lack = place.map_or(degrees[row], |place| nodes.get(node)[place])
                        - gains[row][value];
                    if lack > to_come[row] {
                        return NO_NODE;
                    }
                    states.extend((to_come[row] > 0).then_some(lack.max(0)));
                }
                next.intern(&states)
            };
            let children = (0..nodes.count).map(|node| [child(node, 0), child(node, 1)]).collect();
            *ticks += (nodes.count * (15 + open.len())) as u64;
            levels.push(Level { var, costs: costs[var.index()], spending, children });
            columns[var.index()].iter().for_each(|&(row, ..)| gains[row] = [0; 2]);
            open.retain(|open| to_come[open.row] > 0);
            open.iter_mut().enumerate().for_each(|(place, open)| open.place = Some(place));
            nodes = next;
        }
        Ok(Self { levels, capacity })
    }
}

/// The unique table of one level: its distinct states, end to end, with `width` numbers each.
struct Nodes {
    states: Vec<i64>,
    width: usize,
    count: usize,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Nodes {
    fn new(width: usize) -> Self {
        Self {
            states: Vec::new(),
            width,
            count: 0,
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    fn get(&self, node: usize) -> &[i64] {
        &self.states[node * self.width..][..self.width]
    }

    fn intern(&mut self, states: &[i64]) -> u32 {
        let Self { states: all, width, count, table, hasher } = self;
        let get = |node: &u32| &all[*node as usize * *width..][..*width];
        let entry = table.entry(
            hasher.hash_one(states),
            |node| get(node) == states,
            |node| hasher.hash_one(get(node)),
        );
        let node = *entry.or_insert(*count as u32).get();
        if node as usize == *count {
            all.extend(states);
            *count += 1;
        }
        node
    }
}
