//! Iterated local search on a tour: it swaps two stretches, or reverses one, for as long as that gains, and
//! then shuffles three short stretches (a double bridge) and starts again.
//!
//! It knows only the cost of each leg, and which legs are fixed. Other constraints are checked at the end.

use fastrand::Rng;

use crate::engine::{Budget, Recorder, Stats, Stopped};
use crate::problem::{Flat, Polynomial, Tour};
use crate::solve::checker::SolutionChecker;
use crate::solve::rivals::{Rival, Turn};
use crate::sorting::CompactSort;
use crate::technique::Technique;

/// It has a table with an entry for each pair.
const MAX_NODES: usize = 2_000;
const NEIGHBOURS: usize = 8;
const LONGEST_STRETCH: usize = 30;
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// It gives up once so many of its best tours have broken other constraints.
const MAX_REFUSALS: u32 = 3;
/// A worse tour is taken if it is within this part of an average leg, times a random number.
const TOLERANCE: f64 = 0.3;

pub(in crate::solve) struct TourSearch<'a> {
    problem: &'a Flat,
    tour: &'a Tour,
    recorder: Recorder<'a>,
    /// By the node that is left, and then the one that is entered. The dearest leg costs 1 more than the cheapest,
    /// which costs 0, and one that is missing costs more than any tour.
    costs: Vec<f64>,
    is_symmetric: bool,
    /// By node, where its cheapest legs lead.
    nearest: Vec<Vec<usize>>,
    order: Vec<usize>,
    /// By node.
    places: Vec<usize>,
    /// The nodes at which a move may gain.
    due: Vec<usize>,
    length: f64,
    best: (f64, Vec<usize>),
    offered: f64,
    refusals: u32,
    rng: Rng,
    ticks: u64,
}

impl<'a> TourSearch<'a> {
    /// `None` unless the problem has one tour, of a size that suits.
    pub(in crate::solve) fn new(
        problem: &'a Flat,
        seed: u64,
        recorder: Recorder<'a>,
    ) -> Option<Self> {
        let [tour @ Tour { nodes: ..=MAX_NODES, .. }] = &problem.tours[..] else { return None };
        let (nodes, costs) = (tour.nodes, costs_of(problem, tour)?);
        let nearest = |from: usize| {
            let mut others: Vec<usize> = (0..nodes).filter(|&to| to != from).collect();
            others.compact_sort_by(|&a, &b| {
                costs[from * nodes + a].total_cmp(&costs[from * nodes + b])
            });
            others[..NEIGHBOURS].to_vec()
        };
        let order: Vec<usize> = (0..nodes).collect();
        Some(Self {
            problem,
            tour,
            recorder,
            is_symmetric: (0..nodes * nodes)
                .all(|at| costs[at] == costs[at % nodes * nodes + at / nodes]),
            nearest: (0..nodes).map(nearest).collect(),
            costs,
            places: order.clone(),
            due: order.clone(),
            length: f64::INFINITY,
            best: (f64::INFINITY, order.clone()),
            order,
            offered: f64::INFINITY,
            refusals: 0,
            rng: Rng::with_seed(seed),
            ticks: 0,
        })
    }

    /// The ticks in which it usually comes near to the optimum.
    pub(in crate::solve) fn head_start(&self) -> u64 {
        1500 * (self.order.len() as u64).pow(2).min(100_000)
    }

    fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs[from * self.order.len() + to]
    }

    /// The node so many steps on.
    fn after(&self, node: usize, steps: usize) -> usize {
        self.order[(self.places[node] + steps) % self.order.len()]
    }

    fn steps_between(&self, from: usize, to: usize) -> usize {
        (self.places[to] + self.order.len() - self.places[from]) % self.order.len()
    }

    /// Reverses the nodes that are from `steps.start` to before `steps.end` steps after a place.
    fn reverse(&mut self, place: usize, steps: std::ops::Range<usize>) {
        let nodes = self.order.len();
        for inward in 0..steps.len() / 2 {
            let (a, b) =
                ((place + steps.start + inward) % nodes, (place + steps.end - 1 - inward) % nodes);
            self.order.swap(a, b);
            (self.places[self.order[a]], self.places[self.order[b]]) = (a, b);
        }
        self.ticks += 2 * steps.len() as u64;
    }

    /// Puts the stretches after a node, which end at these steps, in the opposite order. Each keeps its direction.
    fn swap_stretches(&mut self, node: usize, ends: &[usize]) {
        let (place, mut start) = (self.places[node], 1);
        for &steps in [0].iter().chain(ends) {
            self.due.extend([self.after(node, steps), self.after(node, steps + 1)]);
        }
        for &end in ends {
            self.reverse(place, start..end + 1);
            start = end + 1;
        }
        self.reverse(place, 1..start);
    }

    /// Replaces the legs from two nodes by one between them, and one between the nodes that followed (2-opt).
    fn cross(&mut self, a: usize, b: usize) -> bool {
        let (next_a, next_b) = (self.after(a, 1), self.after(b, 1));
        let gain = self.cost(a, next_a) + self.cost(b, next_b)
            - self.cost(a, b)
            - self.cost(next_a, next_b);
        if gain > 1e-9 {
            let (a, b) =
                if 2 * self.steps_between(a, b) > self.order.len() { (b, a) } else { (a, b) };
            self.due.extend([a, b, next_a, next_b]);
            self.reverse(self.places[a], 1..self.steps_between(a, b) + 1);
        }
        gain > 1e-9
    }

    /// Makes the first move that gains by a cheap new leg from this node.
    fn improve_at(&mut self, a: usize) {
        let (nodes, next_a) = (self.order.len(), self.after(a, 1));
        let before_a = self.after(a, nodes - 1);
        for near in 0..NEIGHBOURS {
            let next_b = self.nearest[a][near];
            let b = self.after(next_b, nodes - 1);
            self.ticks += 20;
            if self.is_symmetric && (self.cross(a, next_b) || self.cross(before_a, b)) {
                return;
            }
            let gain = self.cost(a, next_a) - self.cost(a, next_b);
            for near in 0..if gain > 0.0 { NEIGHBOURS } else { 0 } {
                let next_c = self.nearest[b][near];
                let (c, gain) = (
                    self.after(next_c, nodes - 1),
                    gain + self.cost(b, next_b) - self.cost(b, next_c),
                );
                let ends = [b, c].map(|end| self.steps_between(a, end));
                self.ticks += 12;
                if ends[0] < ends[1] && gain + self.cost(c, next_c) - self.cost(c, next_a) > 1e-9 {
                    // Of the three stretches around the tour, swapping any two gives the same.
                    let lengths = [ends[0], ends[1] - ends[0], nodes - ends[1]];
                    let longest = (0..3).max_by_key(|&one| lengths[one]).expect("there are three");
                    let [first, second] = [1, 2].map(|later| lengths[(longest + later) % 3]);
                    return self.swap_stretches([b, c, a][longest], &[first, first + second]);
                }
            }
        }
    }

    /// Kicks the tour, descends, and goes back unless the result is about as good.
    fn step(&mut self) {
        let (nodes, before) = (self.order.len(), self.order.clone());
        if self.due.is_empty() {
            let mut end = 0;
            let ends = [(); 3].map(|()| {
                end += self.rng.usize(1..=LONGEST_STRETCH.min((nodes - 2) / 3));
                end
            });
            let node = self.rng.usize(..nodes);
            self.swap_stretches(node, &ends);
        }
        while let Some(node) = self.due.pop() {
            self.improve_at(node);
        }
        let length: f64 = self.order.iter().map(|&node| self.cost(node, self.after(node, 1))).sum();
        self.ticks += 4 * nodes as u64;
        if length < self.best.0 - 1e-9 {
            self.best = (length, self.order.clone());
        }
        if length
            <= self.length
                + TOLERANCE * self.rng.f64() * self.best.0.min(nodes as f64) / nodes as f64
        {
            self.length = length;
        } else {
            before.iter().enumerate().for_each(|(place, &node)| self.places[node] = place);
            self.order = before;
        }
    }

    /// With the other variables as in the best solution so far.
    fn offer(&mut self, checker: &mut SolutionChecker<'_>) -> Result<(), Stopped> {
        let (order, mut next) = (&self.best.1, vec![0; self.order.len()]);
        order.iter().zip(order.iter().cycle().skip(1)).for_each(|(&from, &to)| next[from] = to);
        let known = checker.best().map(|best| best.assignment.clone());
        let mut values = known.unwrap_or_else(|| self.problem.adopt(&[])).0;
        for leg in &self.tour.legs {
            values[leg.lit.var().index()] = (next[leg.from] == leg.to) == leg.lit.is_positive();
        }
        let (point, before) = (self.problem.adopt(&values), checker.solutions);
        self.ticks += 4 * self.problem.size() as u64;
        if self.problem.evaluate(&point).is_feasible() {
            checker.offer(point)?;
            self.recorder.solutions(checker.solutions - before);
        } else {
            self.refusals += 1;
        }
        Ok(())
    }
}

/// `None` if they are past the floats.
fn costs_of(problem: &Flat, Tour { nodes, legs, .. }: &Tour) -> Option<Vec<f64>> {
    let (mut of_lits, nodes) = (vec![0.0; 2 * problem.variables().len()], *nodes);
    for term in problem.objective().into_iter().flat_map(Polynomial::monomials) {
        if let [lit] = term.factors {
            of_lits[lit.code()] += problem.sense()?.orient(term.coefficient).to_f64();
        }
    }
    let own = || legs.iter().map(|leg| of_lits[leg.lit.code()] - of_lits[(!leg.lit).code()]);
    let least = own().fold(f64::INFINITY, f64::min);
    let spread = (own().fold(least, f64::max) - least).max(f64::MIN_POSITIVE);
    (least.is_finite() && spread.is_finite()).then_some(())?;
    let (mut is_fixed, missing) = (vec![false; of_lits.len()], 2.0 * nodes as f64);
    problem.unit_literals().for_each(|lit| is_fixed[lit.code()] = true);
    let mut costs = vec![missing; nodes * nodes];
    for (leg, cost) in legs.iter().zip(own()).filter(|(leg, _)| !is_fixed[(!leg.lit).code()]) {
        costs[leg.from * nodes + leg.to] = (cost - least) / spread;
    }
    for leg in legs.iter().filter(|leg| is_fixed[leg.lit.code()]) {
        (0..nodes).filter(|&to| to != leg.to).for_each(|to| costs[leg.from * nodes + to] = missing);
    }
    Some(costs)
}

impl Rival for TourSearch<'_> {
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        checker: &mut SolutionChecker<'_>,
    ) -> Result<Turn, Stopped> {
        self.recorder.enter(Technique::TourSearch.name());
        let (until, mut end) = (self.ticks.saturating_add(ticks), Ok(()));
        // No tour is shorter than 0.
        while self.ticks < until && self.best.0 > 0.0 && end.is_ok() {
            let pause = until.min(self.ticks + TICKS_BETWEEN_CHECKS);
            while self.ticks < pause {
                self.step();
            }
            end = budget.check();
        }
        let has_all_legs = self.best.0 < 2.0 * self.order.len() as f64;
        if has_all_legs && self.best.0 < self.offered {
            self.offered = self.best.0;
            self.offer(checker)?;
        }
        end.map(|()| {
            if self.refusals >= MAX_REFUSALS || self.best.0 == 0.0 {
                Turn::GaveUp
            } else {
                Turn::Spent
            }
        })
    }

    fn stats(&self) -> Stats {
        Stats { ticks: self.ticks, ..Stats::default() }
    }
}
