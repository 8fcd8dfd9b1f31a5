//! Which variables to decide first, so that the rest falls apart: those near the root of a tree
//! decomposition (Korhonen and Järvisalo 2021).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::kernel::Kernel;
use crate::problem::Var;

/// A longer row would make every decomposition wide, and so is left out.
const MAX_CLIQUE: usize = 64;
/// Past this degree the search gains nothing by knowing more.
const MAX_DEGREE: usize = 200;
/// Up to this degree, the edges that an elimination adds are counted.
const MAX_FILL_DEGREE: usize = 40;
const MAX_WORK: usize = 200_000_000;

pub(super) struct Decomposition {
    /// By variable, the bags between its highest and the root.
    pub(super) depths: Vec<u32>,
    pub(super) width: usize,
}

struct Graph {
    neighbours: Vec<Vec<u32>>,
    marks: Vec<usize>,
    mark: usize,
    work: usize,
}

impl Graph {
    fn of(kernel: &Kernel) -> Self {
        let of_variable = |var: Var| {
            let rows =
                kernel.occurrences[var.index()].iter().map(|&row| &kernel.rows[row as usize].lits);
            let in_rows = rows.filter(|lits| lits.len() <= MAX_CLIQUE).flatten();
            let lits = in_rows.chain(
                [var.into(), !var]
                    .iter()
                    .flat_map(|lit| &kernel.partners[lit.code()])
                    .collect::<Vec<_>>(),
            );
            let others = lits
                .map(|lit| lit.var())
                .filter(|&other| other != var && kernel.is_open(other) && kernel.is_open(var));
            let mut others: Vec<u32> = others.map(|other| other.index() as u32).collect();
            others.sort_unstable();
            others.dedup();
            others
        };
        let count = kernel.placements.len();
        Self {
            neighbours: (0..count).map(Var::new).map(of_variable).collect(),
            marks: vec![0; count],
            mark: 0,
            work: 0,
        }
    }

    fn mark_neighbours(&mut self, node: usize) {
        self.mark += 1;
        self.neighbours[node].iter().for_each(|&other| self.marks[other as usize] = self.mark);
        self.work += self.neighbours[node].len();
    }

    /// Twice the edges that eliminating it would add, or a bound on that.
    fn fill(&mut self, node: usize) -> usize {
        let degree = self.neighbours[node].len();
        let mut missing = degree * degree.saturating_sub(1);
        if degree <= MAX_FILL_DEGREE && self.work < MAX_WORK / 2 {
            self.mark_neighbours(node);
            for &other in &self.neighbours[node] {
                let seconds = &self.neighbours[other as usize];
                missing -= seconds
                    .iter()
                    .filter(|&&second| self.marks[second as usize] == self.mark)
                    .count();
                self.work += seconds.len();
            }
        }
        missing
    }

    /// Joins its neighbours. Its own list stays, as its bag.
    fn eliminate(&mut self, node: usize) {
        let bag = std::mem::take(&mut self.neighbours[node]);
        for &other in &bag {
            self.mark_neighbours(other as usize);
            let list = &mut self.neighbours[other as usize];
            list.retain(|&second| second as usize != node);
            list.extend(
                bag.iter()
                    .filter(|&&second| second != other && self.marks[second as usize] != self.mark),
            );
        }
        self.neighbours[node] = bag;
    }
}

impl Decomposition {
    /// Eliminates the variable that adds the fewest edges, again and again.
    pub(super) fn of(kernel: &mut Kernel) -> Self {
        let (mut graph, count) = (Graph::of(kernel), kernel.placements.len());
        let mut fills: Vec<usize> = (0..count).map(|node| graph.fill(node)).collect();
        let entry = |node: usize, fill: usize, graph: &Graph| {
            Reverse((fill, graph.neighbours[node].len(), node))
        };
        let mut queue: BinaryHeap<_> =
            (0..count).map(|node| entry(node, fills[node], &graph)).collect();
        let (mut order, mut places) = (Vec::new(), vec![usize::MAX; count]);
        while let Some(Reverse((fill, degree, node))) = queue.pop() {
            if places[node] != usize::MAX || fill != fills[node] {
                continue;
            }
            if degree > MAX_DEGREE || graph.work > MAX_WORK {
                break;
            }
            places[node] = order.len();
            order.push(node);
            graph.eliminate(node);
            for other in graph.neighbours[node].clone().into_iter().map(|other| other as usize) {
                fills[other] = graph.fill(other);
                queue.push(entry(other, fills[other], &graph));
            }
        }
        kernel.ticks += graph.work as u64;
        // What is left is the root's bag.
        let (mut depths, mut width) = (vec![0; count], count - order.len());
        for &node in order.iter().rev() {
            let bag = &graph.neighbours[node];
            width = width.max(bag.len());
            if let Some(parent) =
                bag.iter().map(|&other| other as usize).min_by_key(|&other| places[other])
            {
                let shares_bag =
                    places[parent] != usize::MAX && bag.len() == graph.neighbours[parent].len() + 1;
                depths[node] = depths[parent] + u32::from(!shares_bag);
            }
        }
        Self { depths, width }
    }
}
