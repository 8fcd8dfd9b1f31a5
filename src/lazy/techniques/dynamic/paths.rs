//! The resource-constrained shortest path: the cheapest one through the diagram within the capacity.
//!
//! Lagrangian relaxation of the capacity gives each node a lower bound on the cost from there on
//! (Handler and Zang 1980). A labelling pass then keeps, at each node, the paths to it that may end at or
//! below a cutoff, and that no other dominates in both cost and spending (Nemhauser and Ullmann 1969).
//! The cutoff starts near the bound, and rises until a pass finds a path. All of it is in integers.

use super::diagram::{Diagram, NO_NODE};
use crate::engine::Budget;
use crate::lazy::kernel::integer::Int;
use crate::lazy::techniques::context::{End, SharedState};

const UNREACHABLE: i128 = i128::MAX / 2;
const MAX_MULTIPLIER_UPDATES: usize = 40;
/// The most paths that are remembered, at four bytes each, and the most on one level.
const MAX_PATHS: usize = 40_000_000;
const MAX_LEVEL_PATHS: usize = 2_000_000;

/// A path's *length* is `cost` times its cost, plus `resource` times its spending. So the Lagrange
/// multiplier is the fraction `resource / cost`.
#[derive(Clone, Copy)]
struct Multipliers {
    cost: i128,
    resource: i128,
}

impl Multipliers {
    fn of(self, cost: i64, spent: i64) -> i128 {
        self.cost * i128::from(cost) + self.resource * i128::from(spent)
    }
}

struct Path {
    values: Vec<bool>,
    cost: i64,
    spent: i64,
}

/// By level and node, the length of the shortest path from there to the terminal.
struct Distances {
    multipliers: Multipliers,
    levels: Vec<Vec<i128>>,
}

impl Distances {
    fn new(diagram: &Diagram, multipliers: Multipliers, ticks: &mut u64) -> Self {
        let mut distances = Self { multipliers, levels: vec![vec![0]; diagram.levels.len() + 1] };
        for (depth, level) in diagram.levels.iter().enumerate().rev() {
            let least = |node| {
                distances.via(diagram, depth, node, 0).min(distances.via(diagram, depth, node, 1))
            };
            distances.levels[depth] = (0..level.children.len()).map(least).collect();
            *ticks += 10 + 3 * level.children.len() as u64;
        }
        distances
    }

    #[inline]
    fn via(&self, diagram: &Diagram, depth: usize, node: usize, value: usize) -> i128 {
        let level = &diagram.levels[depth];
        match self.levels[depth + 1].get(level.children[node][value] as usize) {
            Some(&rest) if rest < UNREACHABLE => {
                rest + self.multipliers.of(level.costs[value], level.spending[value])
            }
            _ => UNREACHABLE,
        }
    }

    fn shortest(&self, diagram: &Diagram) -> Option<Path> {
        let (mut path, mut node) =
            (Path { values: vec![false; diagram.levels.len()], cost: 0, spent: 0 }, 0);
        (self.levels[0][0] < UNREACHABLE).then_some(())?;
        for (depth, level) in diagram.levels.iter().enumerate() {
            let value =
                usize::from(self.via(diagram, depth, node, 1) < self.via(diagram, depth, node, 0));
            path.values[level.var.index()] = value == 1;
            (path.cost, path.spent) =
                (path.cost + level.costs[value], path.spent + level.spending[value]);
            node = level.children[node][value] as usize;
        }
        Some(path)
    }
}

/// Ends the whole search if it succeeds. Otherwise tells whether a larger allowance could help.
pub(super) fn search(
    diagram: &Diagram,
    allowance: u64,
    shared: &mut SharedState,
    budget: &Budget,
    ticks: &mut u64,
) -> Result<bool, End> {
    let limit = *ticks + allowance;
    let mut distances = Distances::new(diagram, Multipliers { cost: 1, resource: 0 }, ticks);
    let mut cheap = distances.shortest(diagram).ok_or(End::Proved)?;
    if cheap.spent <= diagram.capacity {
        return shared.offer(&cheap.values).and(Err(End::Proved));
    }
    distances = Distances::new(diagram, Multipliers { cost: 0, resource: 1 }, ticks);
    let mut thrifty = distances
        .shortest(diagram)
        .filter(|path| path.spent <= diagram.capacity)
        .ok_or(End::Proved)?;
    for _ in 0..MAX_MULTIPLIER_UPDATES {
        budget.check()?;
        // The multiplier at which the two paths have the same length. `cheap` is over the capacity,
        // and `thrifty` within it.
        let multipliers = Multipliers {
            cost: (cheap.spent - thrifty.spent).into(),
            resource: (thrifty.cost - cheap.cost).max(0).into(),
        };
        distances = Distances::new(diagram, multipliers, ticks);
        let path = distances.shortest(diagram).expect("there were paths before");
        if distances.levels[0][0]
            >= multipliers
                .of(cheap.cost, cheap.spent)
                .min(multipliers.of(thrifty.cost, thrifty.spent))
        {
            break;
        }
        if path.spent > diagram.capacity { cheap = path } else { thrifty = path }
    }
    shared.offer(&thrifty.values)?;
    let multipliers = distances.multipliers;
    let mut bound = -(multipliers.of(0, diagram.capacity) - distances.levels[0][0])
        .div_euclid(multipliers.cost) as i64;
    let mut step = (thrifty.cost - bound) / 1000;
    loop {
        shared.raise_bound(&bound.into())?;
        let best = shared.cutoff.as_ref().map_or(thrifty.cost, i64::from_big);
        let cutoff = (bound + step).min(best - 1);
        match cheapest_within(diagram, &distances, cutoff, limit, budget, ticks)? {
            Pass::Found(values) => return shared.offer(&values).and(Err(End::Proved)),
            Pass::Nothing => (bound, step) = (cutoff + 1, 3 * step + 1),
            Pass::OutOfTicks => return Ok(true),
            Pass::OutOfMemory => return Ok(false),
        }
    }
}

enum Pass {
    Found(Vec<bool>),
    Nothing,
    OutOfTicks,
    OutOfMemory,
}

/// A path from the root to `node`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    node: u32,
    spent: i64,
    cost: i64,
    /// The way back: twice the index of its predecessor on the level above, plus the value taken.
    link: u32,
}

fn cheapest_within(
    diagram: &Diagram,
    distances: &Distances,
    cutoff: i64,
    limit: u64,
    budget: &Budget,
    ticks: &mut u64,
) -> Result<Pass, End> {
    let most = distances.multipliers.of(cutoff, diagram.capacity);
    let (mut labels, mut next) = (vec![Label { node: 0, spent: 0, cost: 0, link: 0 }], Vec::new());
    let (mut links, mut remembered) = (Vec::<Vec<u32>>::new(), 0);
    for (level, rest) in diagram.levels.iter().zip(&distances.levels[1..]) {
        for value in 0..2 {
            for (place, label) in labels.iter().enumerate() {
                let node = level.children[label.node as usize][value];
                let (cost, spent) =
                    (label.cost + level.costs[value], label.spent + level.spending[value]);
                let fits = node != NO_NODE && spent <= diagram.capacity && cost <= cutoff;
                if fits && distances.multipliers.of(cost, spent) + rest[node as usize] <= most {
                    next.push(Label { node, spent, cost, link: (2 * place + value) as u32 });
                }
            }
        }
        *ticks += 10 + 3 * labels.len() as u64 + 4 * next.len() as u64;
        // `next` consists of sorted runs, which a stable sort merges.
        next.sort();
        next.dedup_by(|later, kept| later.node == kept.node && later.cost >= kept.cost);
        links.push(next.iter().map(|label| label.link).collect());
        remembered += next.len();
        budget.check()?;
        if remembered > MAX_PATHS || next.len() > MAX_LEVEL_PATHS || budget.is_tight() {
            return Ok(Pass::OutOfMemory);
        } else if *ticks > limit {
            return Ok(Pass::OutOfTicks);
        }
        std::mem::swap(&mut labels, &mut next);
        next.clear();
    }
    let Some(mut place) = labels.len().checked_sub(1) else { return Ok(Pass::Nothing) };
    let mut values = vec![false; diagram.levels.len()];
    for (level, links) in diagram.levels.iter().zip(links).rev() {
        values[level.var.index()] = links[place] % 2 == 1;
        place = links[place] as usize / 2;
    }
    Ok(Pass::Found(values))
}
