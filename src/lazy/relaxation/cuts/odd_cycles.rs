//! Odd-cycle cuts (Barahona and Mahjoub 1986): zero-half cuts whose rows form a cycle, by shortest paths.
//!
//! The nodes are the fractional variables. A row in which two of them have odd weights is an edge, and
//! its slack is the edge's length. A sum of the rows that define one product can be an edge too. Around
//! a cycle all weights add up to even ones, so a cycle with an odd degree and a length below 1 gives a
//! violated cut. On products, the cycles of three edges are the triangle inequalities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::is_fractional;
use super::mir::Aggregation;
use crate::lazy::kernel::integer::Int;
use crate::lazy::relaxation::pool::Pool;
use crate::sorting::CompactSort;

/// Lengths are whole, in these units. Each edge adds a little, so that short cycles win ties.
const UNIT: f64 = 10_000.0;
const PER_EDGE: u32 = 150;
const MAX_LENGTH: u32 = 9_500;
const MAX_CUTS: usize = 1500;
const MAX_WORK: usize = 5_000_000;

/// A sum of rows modulo 2.
#[derive(Clone, Default)]
struct Edge {
    /// The fractional variables with an odd weight.
    ends: Vec<usize>,
    is_odd: bool,
    slack: f64,
    rows: Vec<usize>,
}

/// Keeps the items that occur an odd number of times, sorted.
fn symmetric_difference(list: &mut Vec<usize>) {
    list.sort_unstable();
    *list = list
        .chunk_by(|a, b| a == b)
        .filter(|same| same.len() % 2 == 1)
        .map(|same| same[0])
        .collect();
}

pub(super) fn separate<C: Int>(
    pool: &Pool<C>,
    values: &[f64],
    aggregations: &mut Vec<Aggregation<C::Wide>>,
    work: &mut usize,
) {
    let edges = edges(pool, values, work);
    // An edge with only one end is joined to an extra node, `ground`. Dijkstra's method runs on two
    // copies of each node: `2 v` is reached with an even degree so far, and `2 v + 1` with an odd one.
    let ground = values.len();
    let mut arcs: Vec<Vec<(usize, u32, usize)>> = vec![Vec::new(); ground + 1];
    for (index, edge) in edges.iter().enumerate() {
        let length = (edge.slack.max(0.0) * UNIT) as u32 + PER_EDGE;
        if let ([from] | [from, _], ..MAX_LENGTH) = (&edge.ends[..], length) {
            let to = edge.ends.get(1).copied().unwrap_or(ground);
            arcs[*from].push((to, length, index));
            arcs[to].push((*from, length, index));
        }
    }
    let sources: Vec<usize> = (0..ground).filter(|&node| arcs[node].len() > 1).collect();
    let (mut found, mut seen, limit) = (Vec::new(), HashSet::new(), *work + MAX_WORK);
    // By doubled node: its distance, and the node and the edge before it.
    let mut paths = vec![(u32::MAX, 0, 0); 2 * arcs.len()];
    for &source in &sources {
        let (mut queue, mut reached, mut closing) =
            (BinaryHeap::from([Reverse((0, 2 * source))]), vec![2 * source], Vec::new());
        paths[2 * source].0 = 0;
        while let Some(Reverse((distance, node))) =
            queue.pop().filter(|Reverse((distance, _))| 2 * distance < MAX_LENGTH)
        {
            if distance > paths[node].0 {
                continue;
            }
            for &(to, length, edge) in &arcs[node / 2] {
                let next = 2 * to + ((node % 2) ^ usize::from(edges[edge].is_odd));
                if paths[next ^ 1].0 <= distance
                    && distance + length + paths[next ^ 1].0 < MAX_LENGTH
                {
                    closing.push((distance + length + paths[next ^ 1].0, node, edge, next ^ 1));
                }
                if distance + length < paths[next].0 {
                    reached.push(next);
                    paths[next] = (distance + length, node, edge);
                    queue.push(Reverse((distance + length, next)));
                }
            }
            *work += 30 + 8 * arcs[node / 2].len();
        }
        closing.sort_unstable();
        for &(length, first, edge, second) in closing.iter().take(2 + 2 * MAX_CUTS / sources.len())
        {
            let mut rows = edges[edge].rows.clone();
            for mut node in [first, second] {
                while node != 2 * source {
                    rows.extend(&edges[paths[node].2].rows);
                    node = paths[node].1;
                }
            }
            symmetric_difference(&mut rows);
            *work += 100 + 10 * rows.len();
            found.extend(seen.insert(rows.clone()).then_some((length, rows)));
        }
        reached.into_iter().for_each(|node| paths[node].0 = u32::MAX);
        if *work > limit {
            break;
        }
    }
    found.compact_sort_by_key(|&(length, _)| length);
    aggregations
        .extend(found.into_iter().take(MAX_CUTS).map(|(_, rows)| Aggregation::zero_half(rows)));
}

/// The problem's short rows, modulo 2. A variable that is odd in only one row is weakened away, and
/// one that is odd in only two is cancelled by adding those rows.
fn edges<C: Int>(pool: &Pool<C>, values: &[f64], work: &mut usize) -> Vec<Edge> {
    let (mut edges, mut holders) = (Vec::new(), vec![Vec::new(); values.len()]);
    for (index, row) in
        pool.rows.iter().enumerate().filter(|(_, row)| !row.is_cut && row.exact.terms.len() <= 8)
    {
        let mut edge = Edge {
            ends: Vec::new(),
            is_odd: row.exact.degree.to_count() % 2 == 1,
            slack: -row.exact.degree.to_f64(),
            rows: vec![index],
        };
        for term in &row.exact.terms {
            let value = term.lit.fraction_at(values);
            edge.slack += term.weight.to_f64() * value;
            if term.weight.to_count() % 2 == 1 {
                edge.is_odd ^= value > 0.5;
                edge.ends.extend(is_fractional(value).then_some(term.lit.var().index()));
            }
        }
        *work += 60;
        if edge.slack < 1.0 {
            edge.ends.iter().for_each(|&end| holders[end].push(edges.len()));
            edges.push(edge);
        }
    }
    let mut is_merged = vec![false; edges.len()];
    for (variable, holders) in holders.iter().enumerate().rev() {
        match holders[..] {
            [only] => {
                edges[only].ends.retain(|&end| end != variable);
                edges[only].slack += values[variable].min(1.0 - values[variable]);
            }
            [first, second] if !is_merged[first] && !is_merged[second] => {
                let Edge { ends, is_odd, slack, rows } = std::mem::take(&mut edges[second]);
                let edge = &mut edges[first];
                edge.ends.extend(ends);
                symmetric_difference(&mut edge.ends);
                edge.rows.extend(rows);
                (edge.is_odd, edge.slack) = (edge.is_odd ^ is_odd, edge.slack + slack);
                (is_merged[first], is_merged[second]) = (true, true);
            }
            _ => {}
        }
    }
    edges
}
