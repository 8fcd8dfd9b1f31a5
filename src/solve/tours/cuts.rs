//! Finds the subtours that a point violates.
//!
//! An edge's weight is the sum of its two legs, so each node has the weight 2 around it. Floats only choose
//! the sets of nodes: the row of any set holds for every tour.

use dashu_int::IBig;

use crate::canonical::{Canonical, Comparison, Separator, Weighted};
use crate::engine::Stopped;
use crate::lists::Partition;
use crate::problem::{Leg, Lit};

const ZERO_BELOW: f64 = 1e-6;
/// A row that is violated by less moves the bound too little.
const LEAST_VIOLATION: f64 = 0.02;

/// Its lower node, its higher one, and its weight.
type Edge = (usize, usize, f64);

pub(super) struct Cuts {
    /// By node: where each leg from it leads, and its literal.
    legs: Vec<Vec<(usize, Lit)>>,
}

impl Cuts {
    pub(super) fn new(nodes: usize, legs: &[Leg]) -> Self {
        let mut by_node = vec![Vec::new(); nodes];
        legs.iter().for_each(|leg| by_node[leg.from].push((leg.to, leg.lit)));
        Self { legs: by_node }
    }

    fn support(&self, value: impl Fn(Lit) -> f64) -> Vec<Edge> {
        let mut edges = Vec::new();
        for (from, legs) in self.legs.iter().enumerate() {
            let all = legs.iter().map(|&(to, lit)| (from.min(to), from.max(to), value(lit)));
            edges.extend(all.filter(|edge| edge.2 > ZERO_BELOW));
        }
        edges.sort_unstable_by_key(|edge| (edge.0, edge.1));
        edges.dedup_by(|next, kept| {
            ((next.0, next.1) == (kept.0, kept.1)).then(|| kept.2 += next.2).is_some()
        });
        edges
    }

    /// The connected parts that the chosen edges leave.
    fn parts(&self, edges: &[Edge], is_chosen: impl Fn(f64) -> bool) -> Vec<Vec<usize>> {
        let mut partition = Partition::new(self.legs.len());
        edges
            .iter()
            .filter(|edge| is_chosen(edge.2))
            .for_each(|edge| partition.join(edge.0, edge.1));
        partition.parts()
    }

    /// Fewer edges lie in the set than it has nodes. The other nodes give the same row, so the smaller side is written.
    fn row(&self, set: &[usize]) -> Canonical {
        let (mut is_in, is_small) =
            (vec![false; self.legs.len()], 2 * set.len() <= self.legs.len());
        set.iter().for_each(|&node| is_in[node] = true);
        let side: Vec<usize> = (0..is_in.len()).filter(|&node| is_in[node] == is_small).collect();
        let inner =
            side.iter().flat_map(|&node| &self.legs[node]).filter(|leg| is_in[leg.0] == is_small);
        let terms = inner.map(|&(_, lit)| Weighted { weight: IBig::ONE, lit }).collect();
        Canonical { terms, comparison: Comparison::AtMost, bound: (side.len() - 1).into() }
    }

    /// One for each connected part, if there are several.
    fn apart(&self, edges: &[Edge]) -> Vec<Canonical> {
        let parts = self.parts(edges, |_| true);
        let rows = if parts.len() <= 2 { parts.len() - 1 } else { parts.len() };
        parts[..rows].iter().map(|part| self.row(part)).collect()
    }

    /// The light cuts among those that the method of Stoer and Wagner (1997) passes on its way to the lightest.
    /// No violated cut is lost by first joining the ends of each edge of weight 1.
    fn light_cuts(&self, edges: &[Edge], work: &mut usize) -> Vec<Canonical> {
        let mut sets = self.parts(edges, |weight| weight > 1.0 - ZERO_BELOW);
        let mut set_of = vec![0; self.legs.len()];
        sets.iter()
            .enumerate()
            .for_each(|(set, nodes)| nodes.iter().for_each(|&node| set_of[node] = set));
        let count = sets.len();
        let mut between = vec![vec![0.0; count]; count];
        for &(a, b, weight) in edges {
            between[set_of[a]][set_of[b]] += weight;
            between[set_of[b]][set_of[a]] += weight;
        }
        let (mut left, mut rows): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
        while left.len() > 1 {
            // Orders the sets, each time taking the one that is tied most to those before it.
            let mut ties = vec![0.0; count];
            for place in 1..left.len() {
                let (newest, mut best) = (&between[left[place - 1]], place);
                for other in place..left.len() {
                    ties[left[other]] += newest[left[other]];
                    best = if ties[left[other]] > ties[left[best]] { other } else { best };
                }
                left.swap(place, best);
            }
            *work += left.len() * left.len();
            let (last, before) = (left[left.len() - 1], left[left.len() - 2]);
            if ties[last] < 2.0 - LEAST_VIOLATION {
                rows.push(self.row(&sets[last]));
            }
            left.pop();
            let nodes = std::mem::take(&mut sets[last]);
            sets[before].extend(nodes);
            for &other in &left {
                between[before][other] += between[last][other];
                between[other][before] = between[before][other];
            }
        }
        rows
    }
}

impl Separator for Cuts {
    fn at_point(&self, values: &[bool]) -> Result<Vec<Canonical>, Stopped> {
        Ok(self.apart(&self.support(|lit| f64::from(lit.holds(values)))))
    }

    fn at_fractions(&self, values: &[f64]) -> (Vec<Canonical>, usize) {
        let edges = self.support(|lit| lit.fraction_at(values));
        let (mut rows, mut work) = (self.apart(&edges), 30 * edges.len());
        if rows.is_empty() {
            rows = self.light_cuts(&edges, &mut work);
        }
        (rows, work)
    }
}
