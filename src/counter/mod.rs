//! Counting without listing: by a decision diagram, or by a search that finds one of its own.
//!
//! A diagram is built from the top, one level for each variable. A node is what the variables
//! above leave of the constraints, and carries the number of paths that reach it; so only two
//! levels are ever held. That is fastest for a few long rows, or a narrow problem.

mod circuit;
mod components;
mod covers;
mod level;
mod measure;
mod order;
mod residuals;
mod search;

pub(crate) use circuit::Circuit;
pub(crate) use components::{Part, parts};
pub(crate) use covers::count_covers;
use dashu_int::UBig;
pub(crate) use measure::Measure;
pub(crate) use search::Counter;

use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::Var;

/// The default for the most nodes on one level.
pub(crate) const DEFAULT_MAX_NODES: usize = 2_000_000;
/// All levels together may have this many times as many.
const FULL_LEVELS: usize = 20;

/// Why counting ended early.
pub(crate) enum Halt {
    Stopped,
    /// This limit was passed, on the level of this variable.
    TooManyNodes(usize, Var),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// What a count may hold.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// On one level of a diagram.
    pub(crate) nodes: usize,
}

impl Room {
    /// The nodes of all levels, or the gates of a circuit.
    pub(crate) fn recorded(self) -> usize {
        self.nodes.max(1_000).saturating_mul(FULL_LEVELS)
    }
}

pub(crate) enum Count {
    Number(UBig),
    Recorded(Circuit),
}

impl Count {
    pub(crate) fn number(&self) -> &UBig {
        match self {
            Self::Number(number) => number,
            Self::Recorded(circuit) => circuit.count(circuit.root),
        }
    }
}

struct Allowance<'a> {
    budget: &'a Budget,
    max_nodes: usize,
    in_all: usize,
    spent: usize,
}

impl<'a> Allowance<'a> {
    fn new(max_nodes: usize, budget: &'a Budget) -> Self {
        Self { budget, max_nodes, in_all: Room { nodes: max_nodes }.recorded(), spent: 0 }
    }

    /// Checks a level that has, so far, this many nodes.
    fn check(&self, nodes: usize, var: Var) -> Result<(), Halt> {
        self.budget.check()?;
        match nodes {
            _ if nodes > self.max_nodes => Err(Halt::TooManyNodes(self.max_nodes, var)),
            _ if self.spent + nodes > self.in_all => Err(Halt::TooManyNodes(self.in_all, var)),
            _ => Ok(()),
        }
    }

    fn finish_level(&mut self, nodes: usize, var: Var) -> Result<(), Halt> {
        self.check(nodes, var)?;
        self.spent += nodes;
        Ok(())
    }
}

/// A diagram that is yet to be built.
pub(crate) struct Diagram<'a> {
    graph: components::Graph<'a>,
    order: Vec<Var>,
    /// No level has more than 2 to this power of nodes.
    pub(crate) width_bits: usize,
}

impl<'a> Diagram<'a> {
    pub(crate) fn new(linear: &'a Linear) -> Self {
        let graph = components::Graph::of(linear);
        let (width_bits, order) =
            order::choose(&graph, (0..linear.variables).map(Var::new).collect());
        Self { graph, order, width_bits }
    }

    /// Gives up after `nodes` in all. No variable may be hidden.
    pub(crate) fn count(
        &self,
        measure: &Measure,
        records: bool,
        (room, nodes): (Room, usize),
        budget: &Budget,
    ) -> Result<Count, Halt> {
        let mut allowance =
            Allowance { in_all: nodes.min(room.recorded()), ..Allowance::new(room.nodes, budget) };
        level::count_paths(&self.graph, &self.order, measure, records, &mut allowance)
    }
}
