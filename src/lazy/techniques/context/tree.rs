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

    /// `None` if no node is left.
    pub(crate) fn bound(&self) -> Option<&IBig> {
        self.open.peek().map(Node::bound).into_iter().chain(&self.taken).min()
    }
}
