//! Finds violated cycle inequalities by shortest paths (Barahona and Mahjoub 1986).
//!
//! A cut has an even number of the edges of any cycle. Take a closed walk that marks each edge as cut or
//! not, with an odd number marked as cut. Its *length* is the sum of the distances between the marks and
//! the edges' LP values. Every cut gives it a length of at least one, so a shorter walk is a violated
//! inequality. The shortest is found in a graph with two copies of each node, one for each parity.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::super::cut_function::Edge;
use super::proximal::Cycle;
use crate::sorting::CompactSort;

/// Distances are whole, in these units.
const ONE: u32 = 1 << 24;
const MIN_VIOLATION: f32 = 1e-2;
/// The search for short cycles settles this many nodes around each source.
const NEAR_NODES: usize = 100;
const WALKS_PER_SOURCE: usize = 2;

/// A move along an edge, to a node.
#[derive(Clone, Copy, Default)]
struct Move {
    to: usize,
    edge: usize,
    is_cut: bool,
}

pub(super) struct Separator {
    /// By node, its neighbours and the edges to them.
    neighbours: Vec<Vec<(usize, usize)>>,
    /// By node and parity: the distance from the source, and the move back towards it.
    paths: Vec<(u32, Move)>,
    /// By node, its place on the cycle at hand.
    places: Vec<Option<usize>>,
    next_source: usize,
    pub(super) ticks: u64,
}

/// How far an edge's LP value is from its mark.
fn distance_to(values: &[f32], edge: usize, is_cut: bool) -> f32 {
    (if is_cut { 1.0 - values[edge] } else { values[edge] }).clamp(0.0, 1.0)
}

impl Separator {
    pub(super) fn new(edges: &[Edge], nodes: usize) -> Self {
        let mut neighbours = vec![Vec::new(); nodes];
        for (index, Edge { ends: [first, second], .. }) in edges.iter().enumerate() {
            neighbours[*first].push((*second, index));
            neighbours[*second].push((*first, index));
        }
        let paths = vec![(u32::MAX, Move::default()); 2 * nodes];
        Self { neighbours, paths, places: vec![None; nodes], next_source: 0, ticks: 0 }
    }

    /// Looks for cycles of few edges first, and separates exactly only if it finds few.
    /// It stops at `most` cycles, or when its
    /// ticks are spent, and the next call goes on from that source.
    pub(super) fn separate(&mut self, values: &[f32], most: usize, allowance: u64) -> Vec<Cycle> {
        let nodes = self.neighbours.len();
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let lengths: Vec<u32> =
            values.iter().map(|value| (value.clamp(0.0, 1.0) * ONE as f32) as u32).collect();
        for (per_edge, reach) in [(ONE / 32, NEAR_NODES), (1, usize::MAX)] {
            let (mut is_clean, start) = (vec![false; nodes], self.ticks);
            for _ in 0..nodes {
                let is_enough = found.len() >= most
                    || self.ticks - start > allowance * if found.is_empty() { 10 } else { 1 };
                self.next_source = (self.next_source + 1) % nodes;
                if is_enough {
                    break;
                }
                if is_clean[self.next_source] {
                    continue;
                }
                for walk in
                    self.odd_walks(self.next_source, &lengths, (per_edge, reach), &mut is_clean)
                {
                    let cycle = self.without_chords(walk, values);
                    let mut cycle: Cycle = cycle
                        .iter()
                        .map(|step| 2 * step.edge as u32 + u32::from(step.is_cut))
                        .collect();
                    cycle.sort_unstable();
                    let length: f32 = cycle
                        .iter()
                        .map(|&entry| distance_to(values, entry as usize / 2, entry % 2 == 1))
                        .sum();
                    if length < 1.0 - MIN_VIOLATION && seen.insert(cycle.clone()) {
                        found.push(cycle);
                    }
                }
            }
            if found.len() > nodes / 10 {
                break;
            }
        }
        found
    }

    /// Dijkstra's method from `source`, until two paths of different parity meet. It settles at most `reach`
    /// nodes. If an unlimited search finds no walk, then neither `source` nor a node at distance zero from
    /// it is on a violated cycle. Those are marked in `is_clean`, and later searches skip them.
    fn odd_walks(
        &mut self,
        source: usize,
        lengths: &[u32],
        (per_edge, reach): (u32, usize),
        is_clean: &mut [bool],
    ) -> Vec<Vec<Move>> {
        let limit = ONE - (MIN_VIOLATION * ONE as f32) as u32;
        let (mut queue, mut reached) =
            (BinaryHeap::from([Reverse((0, 2 * source))]), vec![2 * source]);
        let (mut meetings, mut settled) = (Vec::new(), 0);
        self.paths[2 * source].0 = 0;
        while let Some(Reverse((distance, vertex))) = queue.pop() {
            if 2 * distance >= limit || settled >= reach || meetings.len() >= WALKS_PER_SOURCE {
                break;
            }
            if distance > self.paths[vertex].0 {
                continue;
            }
            settled += 1;
            self.ticks += 15 + 3 * self.neighbours[vertex / 2].len() as u64;
            for &(to, edge) in self.neighbours[vertex / 2].iter().filter(|next| !is_clean[next.0]) {
                for (is_cut, length) in [(false, lengths[edge]), (true, ONE - lengths[edge])] {
                    let (next, further) = (
                        2 * to + ((vertex % 2) ^ usize::from(is_cut)),
                        distance + length + per_edge,
                    );
                    let twin = self.paths[next ^ 1].0;
                    if twin <= distance && further + twin < limit {
                        meetings.push((
                            further + twin,
                            vertex,
                            Move { to, edge, is_cut },
                            next ^ 1,
                        ));
                    }
                    if further < self.paths[next].0 && 2 * further < limit {
                        reached.push(next);
                        self.paths[next] = (further, Move { to: vertex / 2, edge, is_cut });
                        queue.push(Reverse((further, next)));
                    }
                }
            }
        }
        meetings.compact_sort_by_key(|meeting| meeting.0);
        let back = |mut vertex: usize| {
            let mut moves = Vec::new();
            while vertex != 2 * source {
                let step = self.paths[vertex].1;
                moves.push((vertex / 2, step));
                vertex = 2 * step.to + ((vertex % 2) ^ usize::from(step.is_cut));
            }
            moves
        };
        let walk = |&(_, first, link, second): &(u32, usize, Move, usize)| {
            let out = back(first).into_iter().rev().map(|(to, step)| Move { to, ..step });
            out.chain([link]).chain(back(second).into_iter().map(|(_, step)| step)).collect()
        };
        let walks: Vec<_> = meetings.iter().take(WALKS_PER_SOURCE).map(walk).collect();
        for vertex in reached {
            is_clean[vertex / 2] |=
                reach == usize::MAX && walks.is_empty() && self.paths[vertex].0 < ONE >> 9;
            self.paths[vertex].0 = u32::MAX;
        }
        walks
    }

    /// A simple odd cycle within a closed odd walk, made shorter by chords while it stays violated.
    fn without_chords(&mut self, mut walk: Vec<Move>, values: &[f32]) -> Vec<Move> {
        loop {
            // Up to and with each move: the length, and whether an odd number of edges is cut.
            let sums: Vec<(f32, bool)> = (walk.iter())
                .scan((0.0, false), |sum, step| {
                    *sum =
                        (sum.0 + distance_to(values, step.edge, step.is_cut), sum.1 ^ step.is_cut);
                    Some(*sum)
                })
                .collect();
            let total = sums.last().map_or(0.0, |sum| sum.0);
            // The moves that stay, from after one place to another, and the chord that closes them.
            let mut best: Option<(f32, [usize; 2], Option<Move>)> = None;
            for (place, step) in walk.iter().enumerate() {
                self.ticks += 5 + self.neighbours[step.to].len() as u64;
                if let Some(earlier) = self.places[step.to].replace(place) {
                    let is_odd = sums[place].1 != sums[earlier].1;
                    best =
                        Some((0.0, if is_odd { [earlier, place] } else { [place, earlier] }, None));
                    break;
                }
                for &(other, edge) in &self.neighbours[step.to] {
                    let is_chord =
                        |&earlier: &usize| (2..walk.len() - 1).contains(&(place - earlier));
                    let Some(earlier) = self.places[other].filter(is_chord) else { continue };
                    let (inner, is_odd) =
                        (sums[place].0 - sums[earlier].0, sums[place].1 != sums[earlier].1);
                    for (length, stay, is_cut) in [
                        (inner, [earlier, place], !is_odd),
                        (total - inner, [place, earlier], is_odd),
                    ] {
                        let length = length + distance_to(values, edge, is_cut);
                        if length < best.map_or(1.0 - MIN_VIOLATION, |best| best.0) {
                            best = Some((
                                length,
                                stay,
                                Some(Move { to: walk[stay[0]].to, edge, is_cut }),
                            ));
                        }
                    }
                }
            }
            walk.iter().for_each(|step| self.places[step.to] = None);
            let Some((_, [after, last], chord)) = best else { return walk };
            let count = (last + walk.len() - after) % walk.len();
            walk = walk.iter().cycle().skip(after + 1).take(count).copied().chain(chord).collect();
        }
    }
}
