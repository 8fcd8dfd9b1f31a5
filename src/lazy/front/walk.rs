//! Depth-first branch and bound: a node is closed once a known point is as good as its bounds.
//! It learns nothing, and is the fastest way through a small space with a large front.

use std::rc::Rc;

use super::costs::{Costs, Staircase};
use super::search::{FrontListener, FrontSearch};
use crate::canonical::Linear;
use crate::engine::{Budget, Stats, Stopped};
use crate::lazy::kernel::propagator::{self, Propagator};
use crate::lazy::kernel::reason::Reason;
use crate::lazy::kernel::trail::Trail;
use crate::problem::{Lit, Number, Var};
use crate::sorting::CompactSort;

const NODES_BETWEEN_CHECKS: u64 = 256;

struct Decision {
    lit: Lit,
    /// Whether the other value has been searched already.
    is_last: bool,
    /// The part of the whole tree that is below each value.
    parts: [f64; 2],
}

pub(super) struct Walk<'a> {
    linear: &'a Linear,
    costs: Rc<Costs>,
    /// Literals of which one is true, the most promising first. Each variable is in one choice.
    choices: Vec<Vec<Lit>>,
    /// By literal and then by cost, what it costs to choose it.
    prices: Vec<i64>,
    /// What is paid in any case.
    base: Vec<i64>,
    known: Staircase,
    trail: Trail,
    store: Box<dyn Propagator>,
    path: Vec<Decision>,
    is_over: bool,
    stats: Stats,
}

/// Disjoint rows that say "exactly one of these", and then each other variable's two values.
fn choices_of(linear: &Linear) -> Vec<Vec<Lit>> {
    let (rows, mut is_taken, mut choices) =
        (&linear.rows, vec![false; linear.variables], Vec::new());
    for (row, _) in rows.with_equations(0..rows.len()).filter(|&(_, is_equation)| is_equation) {
        let is_choice = |row: &usize| rows.get(*row).1 == Number::ONE;
        let Some(lits) = [row, row + 1].into_iter().find(is_choice).map(|row| rows.lits(row))
        else {
            continue;
        };
        if lits.iter().all(|lit| !is_taken[lit.var().index()]) {
            lits.iter().for_each(|lit| is_taken[lit.var().index()] = true);
            choices.push(lits.to_vec());
        }
    }
    let others = (0..linear.variables).filter(|&index| !is_taken[index]).map(Var::new);
    choices.extend(others.map(|var| vec![!var, var.into()]));
    choices
}

impl<'a> Walk<'a> {
    /// `None` where the rows contradict each other at once.
    pub(super) fn new(linear: &'a Linear, costs: Rc<Costs>) -> Option<Self> {
        let (store, trail) = propagator::load(linear).ok()?;
        let (mut choices, width) = (choices_of(linear), costs.0.len());
        let (mut prices, mut base) = (vec![0; 2 * linear.variables * width], vec![0; width]);
        let mut is_choice = vec![false; 2 * linear.variables];
        choices.iter().flatten().for_each(|lit| is_choice[lit.code()] = true);
        let mut blend = vec![0.0; 2 * linear.variables];
        for (cost, terms) in costs.0.iter().enumerate() {
            let total = costs.total(cost) as f64;
            for &(weight, lit) in terms {
                let (lit, price) =
                    if is_choice[lit.code()] { (lit, weight) } else { (!lit, -weight) };
                base[cost] += (-price).max(0);
                prices[lit.code() * width + cost] = price;
                blend[lit.code()] += price as f64 / total;
            }
        }
        choices.iter_mut().for_each(|lits| {
            lits.compact_sort_by(|a, b| blend[a.code()].total_cmp(&blend[b.code()]))
        });
        let stake = |lits: &[Lit]| blend[lits[lits.len() - 1].code()] - blend[lits[0].code()];
        choices.compact_sort_by(|a, b| stake(b).total_cmp(&stake(a)));
        let (known, path, is_over, stats) = Default::default();
        Some(Self {
            linear,
            costs,
            choices,
            prices,
            base,
            known,
            trail,
            store,
            path,
            is_over,
            stats,
        })
    }

    /// Each choice costs at least as much as its cheapest literal that is left.
    fn bound(&mut self, bound: &mut [i64], cheapest: &mut [i64]) {
        bound.copy_from_slice(&self.base);
        let width = bound.len();
        for lits in &self.choices {
            cheapest.fill(i64::MAX);
            for lit in lits.iter().filter(|&&lit| !self.trail.is_false(lit)) {
                let prices = &self.prices[lit.code() * width..][..width];
                cheapest
                    .iter_mut()
                    .zip(prices)
                    .for_each(|(least, &price)| *least = price.min(*least));
            }
            bound.iter_mut().zip(&*cheapest).for_each(|(sum, least)| *sum += least);
            self.stats.ticks += 1 + lits.len() as u64 / 2;
        }
    }

    fn descend(&mut self) {
        let is_open = |lit: &&Lit| self.trail.is_open(**lit);
        let lits = self
            .choices
            .iter()
            .find(|lits| lits.iter().any(|lit| is_open(&lit)))
            .expect("some variable is open");
        let part = self.path.last().map_or(1.0, |last| last.parts[usize::from(last.is_last)]);
        let first = part / lits.iter().filter(is_open).count() as f64;
        let lit = *lits.iter().find(is_open).expect("it was found by that");
        self.decide(Decision { lit, is_last: false, parts: [first, part - first] });
    }

    fn decide(&mut self, decision: Decision) {
        self.stats.decisions += 1;
        self.trail.open_level();
        self.trail.assign(decision.lit, Reason::None);
        self.path.push(decision);
    }

    fn turn(&mut self) {
        let Some(depth) = self.path.iter().rposition(|decision| !decision.is_last) else {
            self.is_over = true;
            return;
        };
        let Decision { lit, parts, .. } = self.path[depth];
        self.store.undo_to(depth, &mut self.trail);
        self.path.truncate(depth);
        self.decide(Decision { lit: !lit, is_last: true, parts });
    }
}

impl FrontSearch for Walk<'_> {
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        listener: &mut dyn FrontListener,
    ) -> Result<bool, Stopped> {
        let until = self.stats.ticks + ticks;
        let (mut bound, mut cheapest) = (self.base.clone(), self.base.clone());
        while !self.is_over && self.stats.ticks < until {
            if self.stats.decisions.is_multiple_of(NODES_BETWEEN_CHECKS) {
                budget.check()?;
            }
            self.stats.ticks += 10;
            if self.store.propagate(&mut self.trail, &mut self.stats.ticks) {
                self.bound(&mut bound, &mut cheapest);
                if !self.known.covers(&bound, &mut self.stats.ticks) {
                    if !self.trail.is_complete() {
                        self.descend();
                        continue;
                    }
                    self.known.insert(&bound, &mut self.stats.ticks);
                    let values = (0..self.linear.own_variables)
                        .map(|var| self.trail.is_true(Var::new(var).into()));
                    listener.solution(&values.collect::<Vec<_>>())?;
                    self.stats.ticks += 3 * self.linear.rows.size() as u64;
                }
            }
            self.turn();
        }
        Ok(self.is_over)
    }

    fn take_in(&mut self, values: &[bool]) {
        self.known.insert(&self.costs.at(&self.linear.complete(values)), &mut 0);
    }

    fn stats(&self) -> Stats {
        self.stats.clone()
    }

    fn forecast(&self) -> Option<f64> {
        let done: f64 = self
            .path
            .iter()
            .filter(|decision| decision.is_last)
            .map(|decision| decision.parts[0])
            .sum();
        Some(self.stats.ticks as f64 / done.max(f64::MIN_POSITIVE))
    }
}
