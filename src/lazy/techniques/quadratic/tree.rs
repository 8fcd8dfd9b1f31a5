//! A tree of branch and bound, whose nodes any thread can take.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::model::Model;

/// With more nodes open the search goes depth first, which keeps their number down.
const MAX_BEST_FIRST: usize = 100;

/// A way to bound a node, a few milliseconds at a time.
pub(super) trait Bounder: Send {
    /// What a node is, with all that gives its bound a warm start.
    type Node: Send;

    fn new(model: &Model, seed: u64) -> Self;

    fn root(model: &Model) -> Self::Node;

    /// Makes this the node that the next steps work on.
    fn enter(&mut self, node: Self::Node, model: &Model);

    /// May raise `bound`, below which the node has no solution, and adds its work to `ticks`.
    fn step(&mut self, bound: &mut i128, model: &Model, ticks: &mut u64) -> Step<Self::Node>;
}

pub(super) enum Step<N> {
    Unfinished,
    /// Every solution of interest is in one of these nodes, which may be none.
    Split(Vec<N>),
}

/// A tree, whatever bounds its nodes.
pub(super) trait Search: Send + Sync {
    /// Returns the work done, or `None` if no node is to be had just now.
    fn step(&self, model: &Model) -> Option<u64>;

    /// No solution of interest costs less; `None` once there is none.
    fn bound(&self) -> Option<i128>;

    /// The nodes that have been finished.
    fn nodes(&self) -> u64;

    /// The most decisions that a node has had.
    fn depth(&self) -> usize;
}

pub(super) struct Tree<B: Bounder>(Mutex<Frontier<B>>);

/// Each node has its bound and its depth beside it.
struct Frontier<B: Bounder> {
    open: Vec<(i128, usize, B::Node)>,
    paused: Vec<(i128, usize, B)>,
    /// The bounds of the nodes that threads are working on.
    busy: Vec<i128>,
    idle: Vec<B>,
    finished: u64,
    deepest: usize,
    seed: u64,
}

impl<B: Bounder> Tree<B> {
    pub(super) fn new(model: &Model, seed: u64) -> Self {
        let open = vec![(model.cost.floor(), 0, B::root(model))];
        let (paused, busy, idle) = Default::default();
        Self(Mutex::new(Frontier { open, paused, busy, idle, finished: 0, deepest: 0, seed }))
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier<B>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, model: &Model) -> Option<(i128, usize, B)> {
        let mut frontier = self.frontier();
        if let Some((bound, depth, bounder)) = frontier.paused.pop() {
            frontier.busy.push(bound);
            return Some((bound, depth, bounder));
        }
        let open = &mut frontier.open;
        let newest_first = (0..open.len()).rev();
        let choices = newest_first.take(if open.len() > MAX_BEST_FIRST { 1 } else { open.len() });
        let (bound, depth, node) = open.remove(choices.min_by_key(|&place| open[place].0)?);
        frontier.busy.push(bound);
        frontier.seed = frontier.seed.wrapping_add(1);
        let (idle, seed) = (frontier.idle.pop(), frontier.seed);
        drop(frontier);
        let mut bounder = idle.unwrap_or_else(|| B::new(model, seed));
        bounder.enter(node, model);
        Some((bound, depth, bounder))
    }
}

impl<B: Bounder> Search for Tree<B> {
    fn step(&self, model: &Model) -> Option<u64> {
        let (before, depth, mut bounder) = self.take(model)?;
        let (mut bound, mut ticks) = (before, 1000);
        let step = match bound > model.cutoff() {
            true => Step::Split(Vec::new()),
            false => bounder.step(&mut bound, model, &mut ticks),
        };
        let is_closed = bound > model.cutoff();
        let mut frontier = self.frontier();
        let place = frontier.busy.iter().position(|&other| other == before);
        frontier.busy.swap_remove(place.expect("it was put there"));
        match step {
            Step::Unfinished if !is_closed => {
                frontier.paused.push((bound, depth, bounder));
                return Some(ticks);
            }
            Step::Split(nodes) if !is_closed => {
                frontier.open.extend(nodes.into_iter().map(|node| (bound, depth + 1, node)));
            }
            _ => {}
        }
        frontier.idle.push(bounder);
        frontier.finished += 1;
        frontier.deepest = frontier.deepest.max(depth);
        Some(ticks)
    }

    fn bound(&self) -> Option<i128> {
        let Frontier { open, paused, busy, .. } = &*self.frontier();
        let waiting = open.iter().map(|node| node.0).chain(paused.iter().map(|node| node.0));
        waiting.chain(busy.iter().copied()).min()
    }

    fn nodes(&self) -> u64 {
        self.frontier().finished
    }

    fn depth(&self) -> usize {
        self.frontier().deepest
    }
}
