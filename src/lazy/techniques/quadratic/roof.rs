//! Roof duality (Hammer, Hansen and Simeone 1984), by a maximum flow in the implication network
//! (Boros, Hammer and Tavares 2006): sides that every best cut has.

use std::collections::VecDeque;

use super::cut_function::CutFunction;

/// A vertex is a node on a side: `2 · node` on that of the reference, and the next opposite.
struct Network {
    /// An arc's reverse is its neighbour in this list.
    heads: Vec<usize>,
    room: Vec<i128>,
    arcs_from: Vec<Vec<usize>>,
    ticks: u64,
}

/// Nodes, each with whether it is opposite `reference`. Gives none once `max_ticks` are spent.
pub(super) fn persistent_sides(
    cost: &CutFunction,
    nodes: usize,
    reference: usize,
    (ticks, max_ticks): (&mut u64, u64),
) -> Vec<(usize, bool)> {
    let mut network = Network {
        heads: Vec::new(),
        room: Vec::new(),
        arcs_from: vec![Vec::new(); 2 * nodes],
        ticks: 0,
    };
    for edge in &cost.edges {
        for side in 0..2 {
            let from = 2 * edge.ends[0] + side;
            let to = 2 * edge.ends[1] + (side ^ usize::from(edge.weight < 0));
            for (tail, head) in [(from, to), (to, from)] {
                network.arcs_from[tail].push(network.heads.len());
                network.heads.push(head);
                network.room.push(edge.weight.abs());
            }
        }
    }
    let (source, sink) = (2 * reference, 2 * reference + 1);
    let mut levels = network.levels(source);
    while levels[sink].is_some() && network.ticks < max_ticks {
        network.block(source, sink, &levels);
        levels = network.levels(source);
    }
    *ticks += network.ticks;
    let is_forced =
        |&vertex: &usize| vertex != source && levels[vertex].is_some() && levels[sink].is_none();
    (0..2 * nodes).filter(is_forced).map(|vertex| (vertex / 2, vertex % 2 == 1)).collect()
}

impl Network {
    /// Each vertex's distance from the source, by arcs that have room.
    fn levels(&mut self, source: usize) -> Vec<Option<u32>> {
        let mut levels = vec![None; self.arcs_from.len()];
        levels[source] = Some(0);
        let mut queue = VecDeque::from([(source, 0)]);
        while let Some((vertex, level)) = queue.pop_front() {
            for &arc in self.arcs_from[vertex].iter().filter(|&&arc| self.room[arc] > 0) {
                if levels[self.heads[arc]].is_none() {
                    levels[self.heads[arc]] = Some(level + 1);
                    queue.push_back((self.heads[arc], level + 1));
                }
            }
        }
        self.ticks += 2 * self.heads.len() as u64;
        levels
    }

    /// Fills every shortest path (Dinitz 1970).
    fn block(&mut self, source: usize, sink: usize, levels: &[Option<u32>]) {
        let (mut tried, mut path) = (vec![0; levels.len()], Vec::<usize>::new());
        loop {
            self.ticks += 1;
            let vertex = path.last().map_or(source, |&arc| self.heads[arc]);
            if vertex == sink {
                let flow = path.iter().map(|&arc| self.room[arc]).min().unwrap_or(0);
                for &arc in &path {
                    self.room[arc] -= flow;
                    self.room[arc ^ 1] += flow;
                }
                self.ticks += path.len() as u64;
                path.truncate(path.iter().position(|&arc| self.room[arc] == 0).unwrap_or(0));
                continue;
            }
            let next_level = levels[vertex].map(|level| level + 1);
            match self.arcs_from[vertex].get(tried[vertex]) {
                Some(&arc) if self.room[arc] > 0 && levels[self.heads[arc]] == next_level => {
                    path.push(arc);
                }
                Some(_) => tried[vertex] += 1,
                None => match path.pop() {
                    Some(arc) => tried[self.heads[arc ^ 1]] += 1,
                    None => return,
                },
            }
        }
    }
}
