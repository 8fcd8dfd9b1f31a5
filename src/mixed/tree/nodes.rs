//! The open nodes of the tree.
//!
//! The search *plunges*: it goes on with a child, or with a sibling on the way back, for as long as those look
//! nearly as good as any node. That keeps the changes of the relaxation small. Then it takes the best node of all.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::Branch;
use crate::mixed::kernel::Fact;

/// A plunge takes nodes that lie within this part of the gap above the best one.
const PLUNGE_WIDTH: f64 = 0.5;

/// A decision, and those above it.
pub(super) struct Step {
    pub(super) fact: Fact,
    pub(super) parent: Option<Rc<Step>>,
    /// The first decision has 1.
    pub(super) depth: usize,
}

/// A long path would overflow the stack if each step dropped the next.
impl Drop for Step {
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut step) = next.and_then(Rc::into_inner) {
            next = step.parent.take();
        }
    }
}

pub(super) struct Node {
    pub(super) step: Option<Rc<Step>>,
    /// A sure bound on its objective, and one that floats suggest.
    pub(super) bound: f64,
    pub(super) priority: f64,
    /// The branch that made it, and the objective above that, until its pseudocost has been updated.
    pub(super) origin: Option<(Branch, f64)>,
    /// Its part of the whole tree.
    pub(super) weight: f32,
}

/// With the count of those before it. Of equals the oldest goes first, so that none waits for ever.
struct Queued(Node, u64);

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.priority.total_cmp(&self.0.priority).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for Queued {}

#[derive(Default)]
pub(super) struct Nodes {
    queue: BinaryHeap<Queued>,
    queued: u64,
    /// Those of the present plunge, and how many it has taken.
    stack: Vec<Node>,
    plunged: usize,
}

impl Nodes {
    /// It comes next, unless the plunge ends.
    pub(super) fn push(&mut self, node: Node) {
        self.stack.push(node);
    }

    /// `most` is the highest objective of interest. A plunge takes at most `longest` nodes. With `is_deep` it
    /// never ends, which takes no more memory.
    pub(super) fn pop(&mut self, most: f64, longest: usize, is_deep: bool) -> Option<Node> {
        let least = self
            .stack
            .iter()
            .chain(self.queue.peek().map(|first| &first.0))
            .map(|node| node.priority)
            .fold(f64::INFINITY, f64::min);
        while let Some(node) = self.stack.pop() {
            let is_near = most == f64::INFINITY
                || node.priority - least <= PLUNGE_WIDTH * (most - least)
                || node.priority > most;
            if is_deep || self.plunged < longest && is_near {
                self.plunged += 1;
                return Some(node);
            }
            self.queued += 1;
            self.queue.push(Queued(node, self.queued));
        }
        self.plunged = 0;
        self.queue.pop().map(|first| first.0)
    }

    pub(super) fn len(&self) -> usize {
        self.queue.len() + self.stack.len()
    }

    /// No open node has a solution with a lower objective.
    pub(super) fn bound(&self) -> f64 {
        self.queue
            .iter()
            .map(|one| &one.0)
            .chain(&self.stack)
            .map(|node| node.bound)
            .fold(f64::INFINITY, f64::min)
    }
}
