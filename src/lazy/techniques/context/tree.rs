//! The open nodes of the branch-and-bound tree, which all threads share.
//!
//! A node is a *cube*: the decisions that lead to it. The open nodes, and those that are being searched,
//! hold between them every solution that beats the cutoff. So the least of their bounds is a bound on the
//! whole problem, and once none is left the incumbent is optimal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dashu_int::IBig;

use crate::problem::Lit;

/// The lowest bound comes first, and of equal ones the deepest node, which is nearest to a solution.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node {
    bound: Reverse<IBig>,
    depth: usize,
    pub(crate) cube: Vec<Lit>,
}

impl Node {
    pub(crate) fn new(cube: Vec<Lit>, bound: IBig) -> Self {
        Self { bound: Reverse(bound), depth: cube.len(), cube }
    }

    pub(crate) fn bound(&self) -> &IBig {
        &self.bound.0
    }
}

pub(crate) struct Nodes {
    open: BinaryHeap<Node>,
    /// The bounds of the nodes that are being searched.
    taken: Vec<IBig>,
}

#[derive(Clone)]
pub(crate) struct Tree(Arc<Mutex<Nodes>>);

impl Tree {
    /// Only the root is open.
    pub(super) fn new() -> Self {
        let open = [Node::new(Vec::new(), IBig::ZERO)].into();
        Self(Arc::new(Mutex::new(Nodes { open, taken: Vec::new() })))
    }

    pub(crate) fn nodes(&self) -> MutexGuard<'_, Nodes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Nodes {
    pub(crate) fn open(&self) -> usize {
        self.open.len()
    }

    /// The best open node, unless the cutoff rules it out.
    pub(crate) fn take(&mut self, cutoff: Option<&IBig>) -> Option<Node> {
        self.open.peek().filter(|node| cutoff.is_none_or(|cutoff| node.bound() < cutoff))?;
        self.open.pop().inspect(|node| self.taken.push(node.bound().clone()))
    }

    /// Replaces a node that was taken by the parts of it that are still open.
    pub(crate) fn replace(&mut self, node: &Node, parts: Vec<Node>) {
        let place = self.taken.iter().position(|bound| bound == node.bound());
        self.taken.swap_remove(place.expect("it was taken"));
        self.open.extend(parts);
    }

    /// Keeps what its nodes have in a cube. If they did not cover that, the cube becomes the only node.
    /// No node may be taken.
    pub(crate) fn confine(&mut self, cube: &[Lit], was_covered: bool) {
        let old = if was_covered {
            std::mem::take(&mut self.open).into_vec()
        } else {
            vec![Node::new(Vec::new(), IBig::ZERO)]
        };
        let meeting =
            old.into_iter().filter(|node| !cube.iter().any(|&lit| node.cube.contains(&!lit)));
        let within = |node: Node| {
            let rest = node.cube.iter().filter(|lit| !cube.contains(lit));
            Node::new(cube.iter().chain(rest).copied().collect(), node.bound.0)
        };
        self.open = meeting.map(within).collect();
    }

    /// At most so many disjoint cubes that hold all open nodes below the cutoff, each with the least of their
    /// bounds. The cube with the most nodes is split first, where their paths part. No node may be taken.
    pub(crate) fn branches(&self, count: usize, cutoff: Option<&IBig>) -> Vec<Node> {
        let shared_path = |nodes: &[&Node]| {
            let common = |node: &&Node| {
                node.cube.iter().zip(&nodes[0].cube).take_while(|(a, b)| a == b).count()
            };
            nodes.iter().map(common).min().unwrap_or(0)
        };
        let open =
            self.open.iter().filter(|node| cutoff.is_none_or(|cutoff| node.bound() < cutoff));
        let mut groups: Vec<Vec<&Node>> = vec![open.collect()];
        groups.retain(|group| !group.is_empty());
        while groups.len() < count
            && let Some(group) =
                groups.iter_mut().filter(|group| group.len() > 1).max_by_key(|group| group.len())
        {
            let depth = shared_path(group);
            let Some(&lit) = group[0].cube.get(depth) else { break };
            let has = |node: &Node, lit| node.cube.get(depth) == Some(&lit);
            if !group.iter().all(|node| has(node, lit) || has(node, !lit)) {
                break;
            }
            let other = group.extract_if(.., |node| has(node, !lit)).collect();
            groups.push(other);
        }
        let branch = |group: &Vec<&Node>| {
            let bound = group.iter().map(|node| node.bound()).min().cloned().unwrap_or_default();
            Node::new(group[0].cube[..shared_path(group)].to_vec(), bound)
        };
        groups.iter().map(branch).collect()
    }

    /// `None` if no node is left.
    pub(crate) fn bound(&self) -> Option<&IBig> {
        self.open.peek().map(Node::bound).into_iter().chain(&self.taken).min()
    }
}
