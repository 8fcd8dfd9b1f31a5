//! Columns whose part of the matrix is totally unimodular. Whatever the other columns are, the linear
//! program over these has an optimum at a vertex, and that is a sum of right-hand sides and bounds,
//! each at most once (Hoffman and Kruskal 1956).
//!
//! Recognised are the matrices in which, once rows and columns with a single entry are peeled off,
//! each row is a difference, or each column is an arc (Heller and Tompkins 1956).

use super::analysis::{Analysis, Lists};
use super::bounds::outwards;
use crate::problem::{LOWER, Number, Term, UPPER};

/// Columns that rows connect, and those rows, each with the size of its entries in the columns.
#[derive(Default)]
struct Block {
    columns: Vec<usize>,
    rows: Vec<(usize, Number)>,
}

impl Analysis<'_> {
    /// Gives steps to the continuous columns that can have them.
    pub(super) fn find_steps_of_vertices(&mut self) {
        let is_open: Vec<_> = self.steps.iter().map(Option::is_none).collect();
        for block in self.unimodular_blocks(&is_open) {
            let step = self.step_of_vertices(&block, &is_open).map(|step| step.gcd(&Number::ONE));
            for column in block.columns {
                (self.steps[column], self.is_narrowed[column]) = (step.clone(), true);
            }
        }
    }

    /// Gives bounds to columns that have steps, and none so far.
    pub(super) fn bound_vertices(&mut self) {
        let is_open: Vec<_> =
            (0..self.steps.len()).map(|column| !self.is_bounded(column)).collect();
        let gains = self.gains();
        for block in self.unimodular_blocks(&is_open) {
            let Some(step) = self.step_of_vertices(&block, &is_open) else { continue };
            let suits = |&column: &usize| {
                let multiple = self.steps[column].as_ref().and_then(|own| step.checked_div(own));
                let has_optimum =
                    |side: usize| !gains[column][side] || self.bounds[column][side].is_some();
                multiple.is_some_and(|multiple| multiple.is_integer())
                    && has_optimum(LOWER)
                    && has_optimum(UPPER)
            };
            if !block.columns.iter().all(suits) {
                continue;
            }
            let Some(reach) = self.reach_of_vertices(&block, &is_open) else { continue };
            for column in block.columns {
                let [lower, upper] = &mut self.bounds[column];
                lower.get_or_insert_with(|| outwards(&-&reach, LOWER));
                upper.get_or_insert_with(|| outwards(&reach, UPPER));
                self.is_narrowed[column] |= !self.is_defined[column];
            }
        }
    }

    fn other_terms<'t>(
        &'t self,
        row: usize,
        is_open: &'t [bool],
    ) -> impl Iterator<Item = &'t Term> {
        self.matrix.terms_of(row).iter().filter(|term| !is_open[term.column()])
    }

    /// A semi-continuous column also has the ends of its gap.
    fn ends_of(&self, column: usize) -> impl Iterator<Item = &Number> {
        let stated = &self.columns[column];
        self.bounds[column].iter().chain(stated.bounds.iter().filter(|_| stated.is_semi)).flatten()
    }

    fn step_of_vertices(&self, block: &Block, is_open: &[bool]) -> Option<Number> {
        let mut step =
            self.step_of(block.columns.iter().flat_map(|&column| self.ends_of(column)), [])?;
        for (row, size) in &block.rows {
            let sides = self.matrix.rows[*row].sides.iter().flatten();
            step =
                step.gcd(&self.step_of(sides, self.other_terms(*row, is_open))?.checked_div(size)?);
        }
        Some(step)
    }

    /// No entry of a vertex is larger.
    fn reach_of_vertices(&self, block: &Block, is_open: &[bool]) -> Option<Number> {
        let mut reach = Number::ZERO;
        for &column in &block.columns {
            reach += &self.ends_of(column).map(Number::abs).max().unwrap_or_default();
        }
        for (row, size) in &block.rows {
            let mut largest = Number::ZERO;
            for side in [LOWER, UPPER] {
                let others = self.activity(self.other_terms(*row, is_open), side);
                for target in self.matrix.rows[*row].sides.iter().flatten() {
                    largest = largest.max((target - others.value()?).abs());
                }
            }
            reach += &largest.checked_div(size)?;
        }
        Some(reach)
    }

    fn unimodular_blocks(&self, is_open: &[bool]) -> Vec<Block> {
        if !is_open.contains(&true) {
            return Vec::new();
        }
        let (columns, in_products) = (is_open.len(), self.in_products());
        let own_terms = |row: usize| {
            let terms = self.matrix.terms_of(row).iter();
            terms.filter(move |term| is_open[term.column()] && !self.is_folded[row])
        };
        let entries = (0..self.matrix.rows.len()).flat_map(|row| {
            own_terms(row)
                .map(move |term| (term.column(), columns + row, term.coefficient.is_negative()))
        });
        let mut graph = Graph::new(columns + self.matrix.rows.len(), entries);
        let (mut is_seen, mut blocks) = (vec![false; graph.degrees.len()], Vec::new());
        for first in (0..columns).filter(|&column| is_open[column]) {
            let nodes = graph.component(first, &mut is_seen);
            let (mut block, mut is_even) = (Block::default(), !nodes.is_empty());
            for &node in &nodes {
                let Some(row) = node.checked_sub(columns) else {
                    is_even &= !in_products[node];
                    block.columns.push(node);
                    continue;
                };
                let mut sizes = own_terms(row).map(|term| term.coefficient.abs());
                let size = sizes.next().expect("an entry led here");
                is_even &= sizes.all(|other| other == size);
                block.rows.push((row, size));
            }
            if is_even
                && [true, false]
                    .into_iter()
                    .any(|of_rows| graph.is_incidence(&nodes, |node| (node >= columns) == of_rows))
            {
                blocks.push(block);
            }
        }
        blocks
    }
}

/// A node for each column and each row, and an edge with a sign for each entry.
struct Graph {
    /// Twice the neighbour, plus 1 for a negative entry.
    edges: Lists,
    /// Within the core, which is what peeling leaves. Zero for other nodes.
    degrees: Vec<usize>,
    is_flipped: Vec<Option<bool>>,
}

impl Graph {
    fn new(nodes: usize, entries: impl Iterator<Item = (usize, usize, bool)> + Clone) -> Self {
        let both_ways = |(a, b, is_negative): (usize, usize, bool)| {
            [(a, b), (b, a)].map(|(from, to)| (from, 2 * to + usize::from(is_negative)))
        };
        let edges = Lists::new(nodes, entries.flat_map(both_ways));
        let mut degrees: Vec<_> = (0..nodes).map(|node| edges.of(node).len()).collect();
        let mut leaves: Vec<_> = (0..nodes).filter(|&node| degrees[node] == 1).collect();
        while let Some(leaf) = leaves.pop() {
            degrees[leaf] = 0;
            for next in edges.of(leaf).map(|edge| edge / 2) {
                degrees[next] = degrees[next].saturating_sub(1);
                leaves.extend((degrees[next] == 1).then_some(next));
            }
        }
        Self { edges, degrees, is_flipped: vec![None; nodes] }
    }

    /// Empty if `first` has been seen.
    fn component(&self, first: usize, is_seen: &mut [bool]) -> Vec<usize> {
        let mut is_new = |node: &usize| !std::mem::replace(&mut is_seen[*node], true);
        let (mut nodes, mut done) = (Vec::from_iter(Some(first).filter(&mut is_new)), 0);
        while let Some(&node) = nodes.get(done) {
            nodes.extend(self.edges.of(node).map(|edge| edge / 2).filter(&mut is_new));
            done += 1;
        }
        nodes
    }

    /// Whether the other nodes can be flipped so that each arc of the core has one entry of each sign.
    fn is_incidence(&mut self, nodes: &[usize], is_arc: impl Fn(usize) -> bool) -> bool {
        let Self { edges, degrees, is_flipped } = self;
        let core = || nodes.iter().copied().filter(|&node| degrees[node] > 0);
        let in_core = |node: usize| edges.of(node).filter(|edge| degrees[edge / 2] > 0);
        if core().any(|node| is_arc(node) && degrees[node] != 2) {
            return false;
        }
        core().for_each(|node| is_flipped[node] = None);
        // Peeling leaves the core connected.
        let mut stack =
            Vec::from_iter(core().find(|&node| !is_arc(node)).map(|node| (node, false)));
        while let Some((node, flip)) = stack.pop() {
            match is_flipped[node].replace(flip) {
                Some(earlier) if earlier != flip => return false,
                Some(_) => continue,
                None => {}
            }
            for edge in in_core(node) {
                let far = in_core(edge / 2).filter(|far| far / 2 != node);
                stack.extend(far.map(|far| (far / 2, flip ^ (edge % 2 == far % 2))));
            }
        }
        true
    }
}
