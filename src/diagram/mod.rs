//! Counting without listing, by decision diagrams.
//!
//! A diagram is built from the top, one level for each variable. A node is what the variables
//! above leave of the constraints, and carries the number of paths that reach it; so only two
//! levels are ever held. Parts of a problem that share no variable are counted apart.

mod components;
mod covers;
mod level;
mod order;
mod residuals;

pub(crate) use covers::count_covers;
use dashu_int::UBig;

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

struct Allowance<'a> {
    budget: &'a Budget,
    max_nodes: usize,
    spent: usize,
}

impl<'a> Allowance<'a> {
    fn new(max_nodes: usize, budget: &'a Budget) -> Self {
        Self { budget, max_nodes, spent: 0 }
    }

    /// Checks a level that has, so far, this many nodes.
    fn check(&self, nodes: usize, var: Var) -> Result<(), Halt> {
        self.budget.check()?;
        let in_all = self.max_nodes.max(1_000).saturating_mul(FULL_LEVELS);
        match nodes {
            _ if nodes > self.max_nodes => Err(Halt::TooManyNodes(self.max_nodes, var)),
            _ if self.spent + nodes > in_all => Err(Halt::TooManyNodes(in_all, var)),
            _ => Ok(()),
        }
    }

    fn finish_level(&mut self, nodes: usize, var: Var) -> Result<(), Halt> {
        self.check(nodes, var)?;
        self.spent += nodes;
        Ok(())
    }
}

/// The number of solutions of the rows.
pub(crate) fn count_solutions(
    linear: &Linear,
    max_nodes: usize,
    budget: &Budget,
) -> Result<UBig, Halt> {
    if (0..linear.rows.len()).any(|row| linear.rows.lits(row).is_empty()) {
        return Ok(UBig::ZERO);
    }
    let graph = components::Graph::of(linear);
    let mut components = graph.components();
    let free = linear.variables - components.iter().map(Vec::len).sum::<usize>();
    // A small part without solutions should be met before a large one that is out of reach.
    components.sort_by_key(Vec::len);
    let mut allowance = Allowance::new(max_nodes, budget);
    let mut count = UBig::ONE << free;
    for variables in components {
        count *= level::count_paths(&graph, &order::choose(&graph, variables), &mut allowance)?;
        if count.is_zero() {
            break;
        }
    }
    Ok(count)
}
