//! The subtrees that are still open. Between them they hold every solution that beats the best one.

use crate::engine::{Division, Subtree};
use crate::problem::{Lit, Number};

pub(super) struct Frontier {
    open: Vec<Subtree>,
}

/// Whether each point of `inner` is one of `outer`.
pub(super) fn lies_in(inner: &[Lit], outer: &[Lit]) -> bool {
    outer.iter().all(|lit| inner.contains(lit))
}

impl Frontier {
    pub(super) fn whole() -> Self {
        Self { open: vec![Subtree::default()] }
    }

    pub(super) fn open(&self) -> &[Subtree] {
        &self.open
    }

    /// The least of their bounds, if each has one.
    pub(super) fn bound(&self) -> Option<Number> {
        self.open.iter().map(|subtree| &subtree.bound).min().cloned().flatten()
    }

    /// Closes those in which no solution costs less.
    pub(super) fn cut_off(&mut self, cost: &Number) {
        self.open.retain(|subtree| subtree.bound.as_ref().is_none_or(|bound| bound < cost));
    }

    /// Takes what a worker has found out about a cube, which another may have divided or closed in the meantime.
    /// Tells whether it has split a subtree.
    pub(super) fn take(&mut self, Division { cube, open }: Division) -> bool {
        let Some(least) = open.iter().map(|subtree| &subtree.bound).min() else {
            self.open.retain(|subtree| !lies_in(&subtree.cube, &cube));
            return false;
        };
        for subtree in self.open.iter_mut().filter(|subtree| lies_in(&subtree.cube, &cube)) {
            subtree.bound = subtree.bound.take().max(least.clone());
        }
        let Some(place) = self.open.iter().position(|subtree| subtree.cube == cube) else {
            return false;
        };
        let (floor, is_split) = (self.open[place].bound.clone(), open.len() > 1);
        let raised = |Subtree { cube, bound }| Subtree { cube, bound: bound.max(floor.clone()) };
        self.open.splice(place..=place, open.into_iter().map(raised));
        is_split
    }
}
