//! P-minimal models (Soh, Banbara, Tamura and Le Berre 2017): one conflict-driven search finds a
//! point, forbids all that it dominates, and asks for a point that dominates it, until there is none.
//!
//! It takes its points from under a ceiling on one cost, which rises whenever none is left below it, as in BiOptSat
//! (Jabs, Berg, Niskanen and Järvisalo 2022). So each is near the front, and what refutes one ceiling helps with the next.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::costs::{Costs, Staircase, is_as_good};
use super::search::{FrontListener, FrontSearch};
use crate::canonical::{Linear, Weighted};
use crate::engine::{Budget, Stats, Stopped};
use crate::lazy::kernel::store::Refuted;
use crate::lazy::search::STRATEGIES;
use crate::lazy::solver::{Answer, Config, Solver};
use crate::problem::Lit;

const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;

/// A limit on the cost that has the fewest values. Its steps grow where it meets no point.
struct Ceiling {
    cost: usize,
    most: i64,
    step: i64,
    has_point: bool,
}

impl Ceiling {
    fn raise(&mut self) {
        let is_first = self.most == 0;
        self.step = if self.has_point || is_first { (self.step / 2).max(1) } else { 2 * self.step };
        (self.most, self.has_point) = (self.most + self.step, false);
    }
}

pub(super) struct MinimalPoints<'a> {
    linear: &'a Linear,
    costs: Rc<Costs>,
    solver: Solver,
    /// By cost and value, the literals of [`Self::at_most`].
    selectors: Vec<BTreeMap<i64, Lit>>,
    known: Staircase,
    /// Known vectors that the search has not been told of.
    waiting: Vec<Vec<i64>>,
    /// The point that it is trying to dominate.
    current: Option<(Vec<i64>, Vec<bool>)>,
    /// It holds while there is no such point.
    ceiling: Ceiling,
}

impl<'a> MinimalPoints<'a> {
    pub(super) fn new(
        linear: &'a Linear,
        costs: Rc<Costs>,
        seed: u64,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let config =
            Config { widest_weight: costs.widest_total(), ..Config::new(STRATEGIES[0], seed) };
        let mut solver = Solver::new(linear, config, budget)?;
        let branching = solver.controls().branching;
        costs.0.iter().rev().flatten().for_each(|&(_, lit)| branching.prefer(!lit));
        let selectors = vec![BTreeMap::new(); costs.0.len()];
        let (known, waiting, current) = Default::default();
        let cost = (0..costs.0.len()).min_by_key(|&cost| costs.total(cost)).unwrap_or(0);
        let ceiling = Ceiling { cost, most: 0, step: 1, has_point: false };
        Ok(Self { linear, costs, solver, selectors, known, waiting, current, ceiling })
    }

    /// A literal whose truth keeps this cost at or below `most`.
    fn at_most(&mut self, cost: usize, most: i64) -> Result<Lit, Refuted> {
        if let Some(&lit) = self.selectors[cost].get(&most) {
            return Ok(lit);
        }
        let (lit, spared) = (Lit::from(self.solver.add_variable()), self.costs.total(cost) - most);
        if spared > 0 {
            let terms = self.costs.0[cost].iter().copied().chain([(spared, lit)]);
            let terms: Vec<_> =
                terms.map(|(weight, lit)| Weighted { weight: weight.into(), lit: !lit }).collect();
            *self.solver.controls().ticks += 20 * terms.len() as u64;
            self.solver.add_row(&terms, &spared.into())?;
        }
        let lower = self.selectors[cost].range(..most).next_back().map(|(_, &lower)| [!lower, lit]);
        let higher = self.selectors[cost].range(most..).next().map(|(_, &higher)| [!lit, higher]);
        self.selectors[cost].insert(most, lit);
        lower.iter().chain(&higher).try_for_each(|clause| self.solver.add_clause(clause))?;
        Ok(lit)
    }

    /// Demands that some cost is lower than in `vector`.
    fn forbid(&mut self, vector: &[i64]) -> Result<(), Refuted> {
        let paid = vector.iter().enumerate().filter(|&(_, &value)| value > 0);
        let escapes = paid.map(|(cost, value)| self.at_most(cost, value - 1));
        let escapes = escapes.collect::<Result<Vec<_>, _>>()?;
        self.solver.add_clause(&escapes)
    }

    /// Tells the solver of all known points, and has it look for one that dominates the current.
    fn prepare(&mut self) -> Result<(), Refuted> {
        while let Some(vector) = self.waiting.pop() {
            self.forbid(&vector)?;
        }
        if self.solver.view().cube.is_empty() {
            let Ceiling { cost, most, .. } = self.ceiling;
            let limits: Vec<_> = match &self.current {
                Some((vector, _)) => vector.iter().copied().enumerate().collect(),
                None if most < self.costs.total(cost) => vec![(cost, most)],
                None => return Ok(()),
            };
            let cube = limits.into_iter().map(|(cost, most)| self.at_most(cost, most));
            let cube = cube.collect::<Result<Vec<_>, _>>()?;
            self.solver.follow(&cube);
        }
        Ok(())
    }

    fn take_solution(&mut self) -> Vec<bool> {
        let mut values = self.solver.candidate();
        values.truncate(self.linear.variables);
        let vector = self.costs.at(&values);
        *self.solver.controls().ticks += 3 * self.linear.rows.size() as u64;
        self.note(vector.clone(), &values);
        if self.current.is_none() {
            (self.current, self.ceiling.has_point) = (Some((vector, values.clone())), true);
            self.solver.controls().cube.clear();
        }
        values
    }

    fn note(&mut self, vector: Vec<i64>, values: &[bool]) {
        if self.known.insert(&vector, self.solver.controls().ticks) {
            self.waiting.retain(|other| !is_as_good(&vector, other));
            self.waiting.push(vector.clone());
            if self.current.as_ref().is_some_and(|(current, _)| is_as_good(&vector, current)) {
                self.current = Some((vector, values.to_vec()));
                self.solver.controls().cube.clear();
            }
        }
    }
}

impl FrontSearch for MinimalPoints<'_> {
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        listener: &mut dyn FrontListener,
    ) -> Result<bool, Stopped> {
        let until = self.solver.ticks() + ticks;
        while let left @ 1.. = until.saturating_sub(self.solver.ticks()) {
            budget.check()?;
            match self.prepare().and_then(|()| self.solver.run(left.min(TICKS_BETWEEN_CHECKS))) {
                Err(Refuted) => return Ok(true),
                Ok(Answer::Candidate) => listener.solution(&self.take_solution())?,
                Ok(Answer::CubeRefuted) => {
                    self.solver.controls().cube.clear();
                    self.solver.assume(&[]);
                    match self.current.take() {
                        Some((_, values)) => listener.nondominated(&values)?,
                        None => self.ceiling.raise(),
                    }
                }
                Ok(_) => {}
            }
        }
        Ok(false)
    }

    fn take_in(&mut self, values: &[bool]) {
        let values = self.linear.complete(values);
        self.note(self.costs.at(&values), &values);
    }

    fn stats(&self) -> Stats {
        Stats { ticks: self.solver.ticks(), ..self.solver.view().stats.clone() }
    }
}
