//! Best-bound search with plunging, for the search with the relaxation.
//!
//! The search takes the open node with the lowest bound, and *plunges* into it: it goes on depth first,
//! and learns as ever. After some conflicts it leaves the other side of each of its decisions as an open
//! node, and takes the best one again. So the bound of the whole problem keeps rising.

use dashu_int::IBig;

use crate::lazy::kernel::integer::Int;
use crate::lazy::solver::{Solver, View};
use crate::lazy::techniques::context::{End, Node, SharedState};

/// A plunge has one conflict for so many of those before the tree, and one more for so many open nodes.
/// Short plunges raise the bound sooner, and long ones take less memory and fewer jumps.
const PLUNGE_ONE_IN: u64 = 10;
const NODES_PER_CONFLICT: u64 = 500;
const MAX_OPEN_NODES: usize = 500_000;

pub(super) struct Plunger {
    /// The conflicts before it begins.
    first: u64,
    /// The node that it has taken, and the conflicts at that time.
    current: Option<(Node, u64)>,
}

impl Plunger {
    pub(super) fn after(first: u64) -> Self {
        Self { first, current: None }
    }

    /// Between two stretches of search, moves on to another node if it is time.
    pub(super) fn steer(
        &mut self,
        solver: &mut Solver,
        shared: &mut SharedState,
    ) -> Result<(), End> {
        let conflicts = solver.view().stats.conflicts;
        let first = self.first;
        if 2 * conflicts >= first {
            solver.controls().node_bounds.into_iter().for_each(|bounds| bounds.is_wanted = true);
        }
        if conflicts < first {
            return Ok(());
        }
        let open = shared.tree.nodes().open();
        let length = 1 + first / PLUNGE_ONE_IN + open as u64 / NODES_PER_CONFLICT;
        let is_wanted = open == 0 && shared.exchange.is_some();
        let has_ended = |(_, since): &(Node, u64)| {
            is_wanted || conflicts >= since + length && open < MAX_OPEN_NODES
        };
        if self.current.as_ref().is_some_and(has_ended) {
            self.leave(solver, shared);
        }
        if self.current.is_some() {
            return Ok(());
        }
        let (node, bound) = {
            let mut nodes = shared.tree.nodes();
            (nodes.take(shared.cutoff.as_ref()), nodes.bound().cloned())
        };
        // A node that another thread has closed may rest on a solution that is not known here yet.
        shared.trade()?;
        shared.raise_bound_of_tree(bound)?;
        solver.follow(node.as_ref().map_or(&[], |node| &node.cube));
        shared.recorder.count("plunges", node.is_some().into());
        self.current = node.map(|node| (node, conflicts));
        Ok(())
    }

    pub(super) fn has_node(&self) -> bool {
        self.current.is_some()
    }

    /// Drops the node, which has no solution that beats the cutoff.
    pub(super) fn close(&mut self, shared: &SharedState) {
        self.current
            .take()
            .iter()
            .for_each(|(node, _)| shared.tree.nodes().replace(node, Vec::new()));
    }

    /// Hands the node back, divided along the path that the search is on.
    pub(super) fn leave(&mut self, solver: &Solver, shared: &SharedState) {
        let View { trail, node_bounds, .. } = solver.view();
        let Some(((node, _), bounds)) = self.current.take().zip(node_bounds) else { return };
        let bound_at = |level| IBig::from_f64(bounds.at(level, trail)).max(node.bound().clone());
        let (mut path, mut parts) = (node.cube.clone(), Vec::new());
        for level in 0..trail.level() {
            let decision = trail.lits()[trail.end_of(level)];
            if !node.cube.iter().any(|lit| lit.var() == decision.var()) {
                parts.push(Node::new([&path[..], &[!decision]].concat(), bound_at(level)));
                path.push(decision);
            } else if !node.cube.contains(&decision) {
                return shared.tree.nodes().replace(&node, vec![node.clone()]);
            }
        }
        parts.push(Node::new(path, bound_at(trail.level())));
        shared.tree.nodes().replace(&node, parts);
    }
}
