//! P-minimal models (Soh, Banbara, Tamura and Le Berre 2017): one conflict-driven search finds a
//! point, forbids all that it dominates, and asks for a point that dominates it, until there is none.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::costs::{Costs, Staircase, is_as_good};
use super::search::{FrontListener, FrontSearch};
use crate::canonical::Linear;
use crate::engine::{Budget, Stats, Stopped};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Refuted, Usage};
use crate::lazy::search::{Outcome, Search};
use crate::lazy::techniques::conflict_search::STRATEGIES;
use crate::problem::{Lit, Number, Var};

const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;

pub(super) struct MinimalPoints<'a, C: Int> {
    linear: &'a Linear,
    costs: Rc<Costs>,
    search: Search<C>,
    /// By cost and value, a literal that keeps the cost at or below it.
    ceilings: Vec<BTreeMap<i64, Lit>>,
    known: Staircase,
    /// Known vectors that the search has not been told of.
    waiting: Vec<Vec<i64>>,
    /// The point that it is trying to dominate.
    current: Option<(Vec<i64>, Vec<bool>)>,
    is_over: bool,
}

impl<'a, C: Int> MinimalPoints<'a, C> {
    pub(super) fn new(
        linear: &'a Linear,
        costs: Rc<Costs>,
        widest_weight: usize,
        seed: u64,
    ) -> Self {
        let (mut search, mut row) =
            (Search::new(STRATEGIES[0], widest_weight, seed), Row::default());
        search.add_variables(linear.variables);
        let is_over = (0..linear.rows.len()).any(|index| {
            row.set_to_input(linear, index);
            search.add(&mut row, Usage::PERMANENT).is_err()
        });
        costs.0.iter().rev().flatten().for_each(|&(_, lit)| search.state.branching.prefer(!lit));
        let (ceilings, known) = (vec![BTreeMap::new(); costs.0.len()], Staircase::default());
        Self { linear, costs, search, ceilings, known, waiting: Vec::new(), current: None, is_over }
    }

    fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Result<(), Refuted> {
        self.search.add(&mut Row::cardinality(lits, 1), Usage::PERMANENT)
    }

    fn ceiling(&mut self, cost: usize, most: i64) -> Result<Lit, Refuted> {
        if let Some(&lit) = self.ceilings[cost].get(&most) {
            return Ok(lit);
        }
        self.search.state.backtrack(0);
        let lit = Lit::from(self.search.add_variables(1));
        let (spared, mut row) = (self.costs.total(cost) - most, Row::default());
        let weight = |weight: i64| C::from_number(&Number::from(weight));
        let terms = self.costs.0[cost].iter().map(|&(own, paid)| (weight(own), !paid));
        if spared > 0 {
            row.set(terms.chain([(weight(spared), !lit)]), weight(spared));
            self.search.state.ticks += 20 * row.terms.len() as u64;
            self.search.add(&mut row, Usage::PERMANENT)?;
        }
        let lower = self.ceilings[cost].range(..most).next_back().map(|(_, &lower)| [!lower, lit]);
        let higher = self.ceilings[cost].range(most..).next().map(|(_, &higher)| [!lit, higher]);
        self.ceilings[cost].insert(most, lit);
        lower.into_iter().chain(higher).try_for_each(|clause| self.add_clause(clause)).map(|()| lit)
    }

    fn forbid(&mut self, vector: &[i64]) -> Result<(), Refuted> {
        let paid = vector.iter().enumerate().filter(|&(_, &value)| value > 0);
        let escapes = paid
            .map(|(cost, value)| self.ceiling(cost, value - 1))
            .collect::<Result<Vec<_>, _>>()?;
        self.add_clause(escapes)
    }

    /// Tells the search of all known points, and has it look for one that dominates the current.
    fn prepare(&mut self) -> Result<(), Refuted> {
        while let Some(vector) = self.waiting.pop() {
            self.forbid(&vector)?;
        }
        if let Some((vector, _)) = self.current.clone().filter(|_| self.search.cube.is_empty()) {
            let ceilings =
                vector.iter().enumerate().map(|(cost, &value)| self.ceiling(cost, value));
            self.search.cube = ceilings.collect::<Result<_, _>>()?;
        }
        Ok(())
    }

    fn take_solution(&mut self) -> Vec<bool> {
        let trail = &self.search.state.trail;
        let values: Vec<bool> =
            (0..self.linear.variables).map(|var| trail.is_true(Var::new(var).into())).collect();
        let vector = self.costs.at(&values);
        self.search.state.ticks += 3 * self.linear.rows.size() as u64;
        self.note(vector.clone(), &values);
        if self.current.is_none() {
            self.current = Some((vector, values.clone()));
        }
        values
    }

    fn note(&mut self, vector: Vec<i64>, values: &[bool]) {
        if self.known.insert(&vector, &mut self.search.state.ticks) {
            self.waiting.retain(|other| !is_as_good(&vector, other));
            self.waiting.push(vector.clone());
            if self.current.as_ref().is_some_and(|(current, _)| is_as_good(&vector, current)) {
                self.current = Some((vector, values.to_vec()));
                self.search.cube.clear();
            }
        }
    }
}

impl<C: Int> FrontSearch for MinimalPoints<'_, C> {
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        listener: &mut dyn FrontListener,
    ) -> Result<bool, Stopped> {
        let until = self.search.state.ticks + ticks;
        while !self.is_over && self.search.state.ticks < until {
            budget.check()?;
            let pause = until.min(self.search.state.ticks + TICKS_BETWEEN_CHECKS);
            match self.prepare().and_then(|()| self.search.run(pause)) {
                Err(Refuted) => self.is_over = true,
                Ok(Outcome::Solution) => listener.solution(&self.take_solution())?,
                Ok(Outcome::CubeRefuted) => {
                    self.search.cube.clear();
                    self.search.state.backtrack(0);
                    self.current
                        .take()
                        .map_or(Ok(()), |(_, values)| listener.nondominated(&values))?;
                }
                Ok(_) => {}
            }
        }
        Ok(self.is_over)
    }

    fn take_in(&mut self, values: &[bool]) {
        let values = self.linear.complete(values);
        self.note(self.costs.at(&values), &values);
    }

    fn stats(&self) -> Stats {
        Stats { ticks: self.search.state.ticks, ..self.search.stats.clone() }
    }
}
