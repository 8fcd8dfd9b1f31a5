//! What the participants of one thread share: the best solution, the bound, and what is proved for good.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::end::End;
use super::exchange::{Exchange, SharedClause};
use super::parent::Parent;
use super::symmetries::Symmetries;
use crate::canonical::Linear;
use crate::engine::Budget;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::SharedWriter;
use crate::lazy::kernel::row::Term;
use crate::lazy::relaxation::RootSolution;
use crate::problem::{Lit, Number};

/// Costs here are in the units of [`Linear::cost`].
pub(crate) struct SharedState<'a, C> {
    pub(crate) linear: &'a Linear,
    pub(crate) parent: &'a mut dyn Parent,
    /// Heaviest first; empty where every solution is as good as any other.
    pub(crate) cost: Vec<Term<C>>,
    /// Only solutions that cost less are of interest.
    pub(crate) best: Option<C>,
    /// Values near which to look; none before the first solution or hint.
    pub(crate) incumbent: Vec<bool>,
    pub(crate) bound: C,
    /// For the original problem, the bound that the search of the simplified one has reached.
    pub(crate) bound_of_search: C,
    /// Literals, and clauses, that are true in every solution that beats the best one.
    pub(crate) units: Vec<Lit>,
    pub(crate) clauses: Vec<SharedClause>,
    is_unit: Vec<bool>,
    /// The relaxation's solution at the root, once there is one.
    pub(crate) relaxed: RootSolution,
    pub(crate) proof: Option<&'a SharedWriter>,
    pub(crate) exchange: Option<Exchange<C>>,
    /// What a search that ends as [`End::Shrunk`] has found.
    pub(crate) symmetries: Option<Symmetries>,
}

impl<'a, C: Int> SharedState<'a, C> {
    pub(crate) fn new(linear: &'a Linear, parent: &'a mut dyn Parent) -> Self {
        let terms = linear.cost.iter().flat_map(|cost| &cost.terms);
        let cost =
            terms.map(|term| Term { weight: C::from_big(&term.weight), lit: term.lit }).collect();
        if let Some(cost) = &linear.cost {
            parent.bound(cost.offset.clone());
        }
        Self {
            linear,
            incumbent: parent.hint().unwrap_or_default(),
            parent,
            cost,
            best: linear.ceiling.as_ref().map(C::from_big),
            bound: C::ZERO,
            bound_of_search: C::ZERO,
            units: Vec::new(),
            clauses: Vec::new(),
            is_unit: vec![false; 2 * linear.variables],
            relaxed: RootSolution::default(),
            proof: None,
            exchange: None,
            symmetries: None,
        }
    }

    /// Takes a solution, whose values may go on past the linear problem's variables.
    pub(crate) fn offer(&mut self, values: &[bool]) -> Result<(), End> {
        let values = &values[..self.linear.variables];
        self.parent.solution(values)?;
        if let Some(exchange) = self.exchange.as_ref().filter(|exchange| exchange.thread > 0) {
            exchange.post_solution(self.linear.cost_at(values), values);
        }
        self.refresh()
    }

    /// Takes over the parent's best solution.
    pub(crate) fn refresh(&mut self) -> Result<(), End> {
        let units = self.parent.best_cost().map(|cost| self.units_of(&cost));
        if let Some(units) =
            units.filter(|units| self.best.as_ref().is_none_or(|best| units < best))
        {
            self.tighten(units, self.parent.hint().unwrap_or_default());
        }
        self.check_gap()
    }

    /// A cost that came from outside may lie beyond those that this problem has.
    pub(crate) fn units_of(&self, cost: &Number) -> C {
        let Some(linear) = &self.linear.cost else { return C::ZERO };
        let beyond = linear.terms.iter().map(|term| &term.weight).sum::<IBig>() + 1;
        C::from_big(&linear.units_reaching(cost).clamp(IBig::ZERO, beyond))
    }

    /// A cost as a float. Where the costs are past the floats, all are scaled down alike.
    pub(crate) fn rough(&self, cost: &C) -> f64 {
        let heaviest = self.cost.first().map_or(0, |term| term.weight.to_big().bit_len());
        (cost.to_big() >> heaviest.saturating_sub(500)).to_f64().value()
    }

    /// Takes a lower cost to beat. Values that were lost on the way here leave the old ones.
    pub(crate) fn tighten(&mut self, best: C, values: Vec<bool>) {
        self.best = Some(best);
        if !values.is_empty() {
            self.incumbent = values;
        }
    }

    /// Asks whether to go on, and trades news with the other threads.
    pub(crate) fn check(&mut self, budget: &Budget) -> Result<(), End> {
        budget.check()?;
        self.parent.poll()?;
        self.trade()
    }

    pub(crate) fn trade(&mut self) -> Result<(), End> {
        let Some(mut exchange) = self.exchange.take() else { return Ok(()) };
        let (thread, mut pool) = (exchange.thread, exchange.pool());
        let units = pool.units[exchange.read[0]..].to_vec();
        pool.units.extend(&self.units[exchange.posted[0]..]);
        self.share_units(&units);
        let own = self.clauses[exchange.posted[1]..].iter();
        pool.clauses.extend(own.map(|clause| (thread, clause.clone())));
        let foreign = pool.clauses[exchange.read[1]..].iter().filter(|(from, _)| *from != thread);
        self.clauses.extend(foreign.map(|(_, clause)| clause.clone()));
        pool.bound = pool.bound.clone().max(self.bound.clone());
        match (&self.best, &pool.best) {
            (Some(own), other)
                if thread == 0 && other.as_ref().is_none_or(|other| *own < other.0) =>
            {
                pool.best = Some((own.clone(), self.incumbent.clone()));
            }
            (own, Some(other)) if own.as_ref().is_none_or(|own| other.0 < *own) => {
                self.tighten(other.0.clone(), other.1.clone());
            }
            _ => {}
        }
        // Whatever was read may rest on this solution, so it is passed on before anything else is.
        let solution = pool.solution.take_if(|_| thread == 0);
        let (bound, end) = (pool.bound.clone(), pool.end);
        let read = [pool.units.len(), pool.clauses.len()];
        drop(pool);
        (exchange.read, exchange.posted) = (read, [self.units.len(), self.clauses.len()]);
        self.exchange = Some(exchange);
        solution.map_or(Ok(()), |(_, values)| self.offer(&values))?;
        self.raise_bound(&bound)?;
        end.map_or(Ok(()), Err)
    }

    pub(crate) fn raise_bound(&mut self, bound: &C) -> Result<(), End> {
        if *bound > self.bound {
            self.bound = bound.clone();
            if let Some(cost) = &self.linear.cost {
                self.parent.bound(cost.of_units(bound.to_big()));
            }
        }
        self.check_gap()
    }

    fn check_gap(&self) -> Result<(), End> {
        if self.best.as_ref().is_some_and(|best| *best <= self.bound) {
            Err(End::Proved)
        } else {
            Ok(())
        }
    }

    /// Literals of a worker's own counters are left out.
    pub(crate) fn share_units(&mut self, units: &[Lit]) {
        for &unit in units {
            if let Some(known @ false) = self.is_unit.get_mut(unit.code()) {
                *known = true;
                self.units.push(unit);
            }
        }
    }
}
