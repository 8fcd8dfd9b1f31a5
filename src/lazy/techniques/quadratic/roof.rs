//! Roof duality (Hammer, Hansen and Simeone 1984), by a maximum flow in the implication network
//! (Boros, Hammer and Tavares 2006): a bound, and literals that are true in every minimum.

use std::collections::VecDeque;

use super::cut_function::CutFunction;
use crate::engine::Stopped;
use crate::lazy::kernel::integer::Int;
use crate::problem::{Lit, Var};

/// The implication network of a quadratic posiform. Its source is a literal that stands for 1, and its sink
/// is the complement. An arc's room counts halves of a coefficient.
pub(crate) struct Network<C> {
    /// An arc's reverse is its neighbour in this list.
    heads: Vec<Lit>,
    room: Vec<C>,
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
    let mut network = Network::new(nodes);
    for edge in &cost.edges {
        let [first, second] = edge.ends.map(Var::new);
        network.add([first.into(), second.lit(edge.weight < 0)], [edge.weight.abs(); 2]);
    }
    let go_on = |ticks| if ticks < max_ticks { Ok(()) } else { Err(Stopped) };
    let persistent = network.fill(Var::new(reference).into(), go_on, |_, _| ());
    *ticks += network.ticks;
    persistent.into_iter().flatten().map(|lit| (lit.var().index(), !lit.is_positive())).collect()
}

impl<C: Int> Network<C> {
    pub(crate) fn new(variables: usize) -> Self {
        Self {
            heads: Vec::new(),
            room: Vec::new(),
            arcs_from: vec![Vec::new(); 2 * variables],
            ticks: 0,
        }
    }

    /// Adds multiples of `u v` and of `~u ~v`. Unless the first is to be paid, `u` implies `~v`, and `v` implies `~u`.
    pub(crate) fn add(&mut self, [u, v]: [Lit; 2], weights: [C; 2]) {
        for (from, to) in [(u, !v), (v, !u)] {
            for ((tail, head), weight) in [(from, to), (to, from)].into_iter().zip(&weights) {
                self.arcs_from[tail.code()].push(self.heads.len());
                self.heads.push(head);
                self.room.push(weight.clone());
            }
        }
    }

    /// For each pair that was added, the room of its two arcs, each with that of its reverse.
    pub(crate) fn rooms(&self) -> impl Iterator<Item = [[&C; 2]; 2]> {
        self.room.chunks(4).map(|room| [[&room[0], &room[1]], [&room[2], &room[3]]])
    }

    /// Sends a maximum flow, and returns the literals that the source still reaches. `go_on` is told the
    /// work so far. `each` hears of every augmenting path, by the head and the room of each arc, and of its flow.
    pub(crate) fn fill(
        &mut self,
        source: Lit,
        go_on: impl Fn(u64) -> Result<(), Stopped>,
        mut each: impl FnMut(&mut dyn Iterator<Item = (Lit, C)>, &C),
    ) -> Result<Vec<Lit>, Stopped> {
        loop {
            let levels = self.levels(source);
            if levels[(!source).code()].is_none() {
                let reached =
                    (0..levels.len()).filter(|&code| levels[code].is_some_and(|level| level > 0));
                return Ok(reached.map(Lit::from_code).collect());
            }
            go_on(self.ticks)?;
            self.block(source, &levels, &mut each);
        }
    }

    /// Each literal's distance from the source, by arcs that have room.
    fn levels(&mut self, source: Lit) -> Vec<Option<u32>> {
        let mut levels = vec![None; self.arcs_from.len()];
        levels[source.code()] = Some(0);
        let mut queue = VecDeque::from([(source, 0)]);
        while let Some((lit, level)) = queue.pop_front() {
            for &arc in self.arcs_from[lit.code()].iter().filter(|&&arc| !self.room[arc].is_zero())
            {
                if levels[self.heads[arc].code()].is_none() {
                    levels[self.heads[arc].code()] = Some(level + 1);
                    queue.push_back((self.heads[arc], level + 1));
                }
            }
        }
        self.ticks += 2 * self.heads.len() as u64;
        levels
    }

    /// Fills every shortest path (Dinitz 1970).
    fn block(
        &mut self,
        source: Lit,
        levels: &[Option<u32>],
        each: &mut impl FnMut(&mut dyn Iterator<Item = (Lit, C)>, &C),
    ) {
        let (mut tried, mut path) = (vec![0; levels.len()], Vec::<usize>::new());
        loop {
            self.ticks += 1;
            let lit = path.last().map_or(source, |&arc| self.heads[arc]);
            if lit == !source {
                let flow =
                    path.iter().map(|&arc| &self.room[arc]).min().cloned().unwrap_or(C::ZERO);
                each(&mut path.iter().map(|&arc| (self.heads[arc], self.room[arc].clone())), &flow);
                for &arc in &path {
                    self.room[arc] -= &flow;
                    self.room[arc ^ 1] += &flow;
                }
                self.ticks += path.len() as u64;
                path.truncate(path.iter().position(|&arc| self.room[arc].is_zero()).unwrap_or(0));
                continue;
            }
            let next_level = levels[lit.code()].map(|level| level + 1);
            match self.arcs_from[lit.code()].get(tried[lit.code()]) {
                Some(&arc)
                    if !self.room[arc].is_zero()
                        && levels[self.heads[arc].code()] == next_level =>
                {
                    path.push(arc);
                }
                Some(_) => tried[lit.code()] += 1,
                None => match path.pop() {
                    Some(arc) => tried[self.heads[arc ^ 1].code()] += 1,
                    None => return,
                },
            }
        }
    }
}
