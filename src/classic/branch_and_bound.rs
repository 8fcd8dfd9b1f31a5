//! Branch and bound on the linear relaxation (Land and Doig 1960; Dakin 1965), in exact fractions.

use super::effort::{Effort, Halt};
use super::simplex::{Relaxed, relax};
use crate::canonical::Program;
use crate::problem::{Interval, LOWER, Number, Sense, UPPER};

/// Which of the variables with a fractional value branch and bound takes. A tie goes to the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Branching {
    /// The first, in the order of the problem.
    #[default]
    First,
    /// The one that is furthest from a whole number.
    MostFractional,
    /// The one with the largest fractional part.
    LargestFraction,
}

/// Which node branch and bound takes next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeOrder {
    /// Depth first, and the branch with `<=` before the one with `>=`.
    #[default]
    DownFirst,
    /// Depth first, and the branch with `>=` first.
    UpFirst,
    /// It solves both branches of a node, and then branches on the open node with the best bound.
    BestBound,
}

/// A node of the tree.
pub(crate) struct Subproblem {
    /// The root has none.
    pub(crate) branch: Option<Branch>,
    /// The solution of its relaxation, and its value; nothing if that is infeasible or unbounded.
    pub(crate) point: Vec<Number>,
    pub(crate) value: Number,
    /// No whole solution here is better than this. It is the value, rounded if all values are whole.
    pub(crate) bound: Number,
    pub(crate) end: End,
    bounds: Vec<Interval>,
}

#[derive(Clone)]
pub(crate) struct Branch {
    pub(crate) parent: usize,
    pub(crate) column: usize,
    /// Whether `limit` is a lower bound.
    pub(crate) is_up: bool,
    pub(crate) limit: Number,
}

pub(crate) enum End {
    Infeasible,
    /// Only the root can be. The search stops there.
    Unbounded,
    /// Its bound is no better than this value of the incumbent.
    Pruned(Number),
    /// Its solution is whole, and the new incumbent.
    Whole,
    /// On this column.
    Branched(usize),
}

struct Search<'a> {
    program: &'a Program,
    rule: Branching,
    nodes: Vec<Subproblem>,
    incumbent: Option<Number>,
}

/// The nodes in the order in which they are solved. The last whole one is optimal.
pub(crate) fn branch_and_bound(
    program: &Program,
    (rule, order): (Branching, NodeOrder),
    effort: &mut Effort<'_>,
) -> Result<Vec<Subproblem>, Halt> {
    let mut search = Search { program, rule, nodes: Vec::new(), incumbent: None };
    // Branches that have yet to be solved, and solved nodes that have yet to be branched on.
    let (mut unsolved, mut open) = (vec![None], Vec::new());
    loop {
        if let Some(branch) = unsolved.pop_if(|_| order == NodeOrder::BestBound || open.is_empty())
        {
            open.extend(search.solve(branch, effort)?);
            continue;
        }
        effort.spend(10 * open.len())?;
        let best =
            (0..open.len()).min_by_key(|&place| search.cost(&search.nodes[open[place]].value));
        let Some(parent) = best.map(|place| open.remove(place)) else { return Ok(search.nodes) };
        if let Some(incumbent) = search.that_beats(&search.nodes[parent].bound) {
            search.nodes[parent].end = End::Pruned(incumbent);
        } else if let End::Branched(column) = search.nodes[parent].end {
            let value = &search.nodes[parent].point[column];
            let limit = |is_up| if is_up { value.rounded_up() } else { value.rounded_down() };
            let is_up_first = order == NodeOrder::UpFirst;
            let branch = |is_up| Some(Branch { parent, column, is_up, limit: limit(is_up) });
            unsolved.extend([!is_up_first, is_up_first].map(branch));
        }
    }
}

impl Search<'_> {
    fn sense(&self) -> Sense {
        self.program.sense.unwrap_or(Sense::Minimize)
    }

    fn cost(&self, value: &Number) -> Number {
        self.sense().orient(value.clone())
    }

    /// The incumbent's value, if it is as good as `bound`.
    fn that_beats(&self, bound: &Number) -> Option<Number> {
        self.incumbent.clone().filter(|incumbent| self.cost(incumbent) <= self.cost(bound))
    }

    /// Returns the new node, if it is to be branched on.
    fn solve(
        &mut self,
        branch: Option<Branch>,
        effort: &mut Effort<'_>,
    ) -> Result<Option<usize>, Halt> {
        let program = self.program;
        effort.hold(self.nodes.len() * (4 + 3 * program.columns.len()))?;
        let mut bounds: Vec<Interval> = match &branch {
            Some(branch) => self.nodes[branch.parent].bounds.clone(),
            None => program.columns.iter().map(|column| column.bounds.clone()).collect(),
        };
        if let Some(Branch { column, is_up, limit, .. }) = &branch {
            bounds[*column][if *is_up { LOWER } else { UPPER }] = Some(limit.clone());
        }
        let (point, value, bound) = Default::default();
        let mut node = Subproblem { branch, point, value, bound, end: End::Infeasible, bounds };
        match relax(program, &node.bounds, effort)? {
            Relaxed::Infeasible(_) => {}
            Relaxed::Unbounded => node.end = End::Unbounded,
            Relaxed::Optimal(point, _) => {
                node.value = program.value_at(&point);
                node.bound = match program.has_whole_values() {
                    true => self.cost(&self.cost(&node.value).rounded_up()),
                    false => node.value.clone(),
                };
                node.end = match (self.that_beats(&node.bound), self.fractional(&point)) {
                    (Some(incumbent), _) => End::Pruned(incumbent),
                    (None, Some(column)) => End::Branched(column),
                    (None, None) => End::Whole,
                };
                node.point = point;
            }
        }
        if let End::Whole = node.end {
            self.incumbent = Some(node.value.clone());
        }
        let is_open = matches!(node.end, End::Branched(_));
        self.nodes.push(node);
        Ok(is_open.then(|| self.nodes.len() - 1))
    }

    /// The column to branch on.
    fn fractional(&self, point: &[Number]) -> Option<usize> {
        let is_fractional = |&column: &usize| {
            self.program.columns[column].is_integer && !point[column].is_integer()
        };
        (0..point.len()).filter(is_fractional).min_by_key(|&column| {
            let part = &point[column] - &point[column].rounded_down();
            match self.rule {
                Branching::First => Number::ZERO,
                Branching::MostFractional => (&(&part + &part) - &Number::ONE).abs(),
                Branching::LargestFraction => -part,
            }
        })
    }
}
