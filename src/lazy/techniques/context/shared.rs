//! What the subsolvers of one thread share: the incumbent, the bound, and what is proved for good.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::caller::Caller;
use super::errand::Errand;
use super::exchange::{Exchange, SharedClause};
use super::symmetries::Symmetries;
use super::tree::Tree;
use crate::canonical::{Linear, Weighted};
use crate::engine::{Budget, Recorder};
use crate::lazy::kernel::end::End;
use crate::lazy::kernel::proof::SharedWriter;
use crate::lazy::presolve::Postsolve;
use crate::lazy::relaxation::RootSolution;
use crate::problem::{Lit, Number};

/// Integer costs here are in the units of [`Linear::cost`].
pub(crate) struct SharedState<'a> {
    /// The problem that is searched, and the way back from it to the caller's.
    pub(crate) linear: &'a Linear,
    pub(crate) postsolve: &'a Postsolve,
    pub(crate) caller: &'a mut dyn Caller,
    /// Heaviest first; empty where every solution is as good as any other.
    pub(crate) cost: &'a [Weighted],
    /// Only solutions that cost less are of interest.
    pub(crate) cutoff: Option<IBig>,
    /// Values near which to look; none before the first solution or hint.
    pub(crate) incumbent: Vec<bool>,
    pub(crate) bound: IBig,
    /// For the original problem, the bound that the search of the simplified one has reached.
    pub(crate) bound_of_search: IBig,
    /// Literals, and clauses, that are true in every solution that beats the cutoff.
    pub(crate) units: Vec<Lit>,
    pub(crate) clauses: Vec<SharedClause>,
    /// How many older clauses have been dropped from the front of those.
    pub(crate) forgotten_clauses: usize,
    is_unit: Vec<bool>,
    /// The relaxation's solution at the root, once there is one.
    pub(crate) relaxed: RootSolution,
    pub(crate) tree: Tree,
    /// Where there is one, the tree covers only its cube.
    pub(crate) errand: Option<Errand>,
    pub(crate) proof: Option<&'a SharedWriter>,
    pub(crate) recorder: Recorder<'a>,
    pub(crate) exchange: Option<Exchange>,
    /// What a search that ends as [`End::Shrunk`] has found.
    pub(crate) symmetries: Option<Symmetries>,
}

impl<'a> SharedState<'a> {
    pub(crate) fn new(
        linear: &'a Linear,
        postsolve: &'a Postsolve,
        caller: &'a mut dyn Caller,
    ) -> Self {
        let mut shared = Self {
            linear,
            postsolve,
            caller,
            cost: linear.cost.as_ref().map_or(&[], |cost| &cost.terms),
            cutoff: linear.cutoff.clone(),
            incumbent: Vec::new(),
            bound: IBig::ZERO,
            bound_of_search: IBig::ZERO,
            units: Vec::new(),
            clauses: Vec::new(),
            forgotten_clauses: 0,
            is_unit: vec![false; 2 * linear.variables],
            relaxed: RootSolution::default(),
            tree: Tree::new(),
            errand: None,
            proof: None,
            recorder: Recorder::default(),
            exchange: None,
            symmetries: None,
        };
        shared.bound_cost().into_iter().for_each(|cost| shared.caller.bound(cost));
        shared.incumbent = shared.hint().unwrap_or_default();
        shared
    }

    /// The caller's cutoff. Where a row has become the cost, the caller has none until a solution
    /// is found. Then it has zero, which nothing beats.
    pub(crate) fn cutoff_cost(&self) -> Option<Number> {
        self.caller.cutoff().or_else(|| self.postsolve.goal().cloned())
    }

    /// The bound, if it is one on the caller's cost.
    pub(crate) fn bound_cost(&self) -> Option<Number> {
        let cost = self.linear.cost.as_ref().filter(|_| self.postsolve.goal().is_none())?;
        Some(cost.of_units(self.bound.clone()))
    }

    /// The caller's hint, over this problem's variables.
    pub(crate) fn hint(&self) -> Option<Vec<bool>> {
        self.caller.hint().map(|values| self.postsolve.project(values))
    }

    /// Has the caller judge a solution, whose values may go on past the problem's variables, and lowers the cutoff.
    /// A point that violates a row which is yet to be made is passed over.
    pub(crate) fn offer(&mut self, values: &[bool]) -> Result<(), End> {
        if !self.linear.accepts(values)? {
            return Ok(());
        }
        let before = self.cutoff.clone();
        let result = self.pass_on(values);
        self.recorder.solutions((self.cutoff != before || result == Err(End::Proved)).into());
        result
    }

    fn pass_on(&mut self, values: &[bool]) -> Result<(), End> {
        let values = &values[..self.linear.variables];
        let restored = self.postsolve.restore(values.to_vec());
        restored.map_or(Ok(()), |values| self.caller.solution(&values))?;
        if let Some(exchange) = self.exchange.as_ref().filter(|exchange| exchange.thread > 0) {
            exchange.post_solution(self.linear.cost_at(values), values);
        }
        self.refresh()
    }

    /// Takes over the caller's cutoff and hint.
    pub(crate) fn refresh(&mut self) -> Result<(), End> {
        let units = self.cutoff_cost().map(|cost| self.units_of(&cost));
        if let Some(units) =
            units.filter(|units| self.cutoff.as_ref().is_none_or(|cutoff| units < cutoff))
        {
            self.tighten(units, self.hint().unwrap_or_default());
        }
        self.check_gap()
    }

    /// A cost that came from outside may lie beyond those that this problem has.
    pub(crate) fn units_of(&self, cost: &Number) -> IBig {
        let Some(linear) = &self.linear.cost else { return IBig::ZERO };
        let beyond = linear.terms.iter().map(|term| &term.weight).sum::<IBig>() + 1;
        linear.units_reaching(cost).clamp(IBig::ZERO, beyond)
    }

    /// A cost as a float. Where the costs are past the floats, all are scaled down alike.
    pub(crate) fn rough(&self, cost: &IBig) -> f64 {
        let heaviest = self.cost.first().map_or(0, |term| term.weight.bit_len());
        (cost >> heaviest.saturating_sub(500)).to_f64().value()
    }

    /// By how much the cutoff has fallen. A first solution counts for one.
    pub(crate) fn gain_since(&self, earlier: Option<&IBig>) -> f64 {
        let gain = |now| earlier.map_or(1.0, |earlier| self.rough(&(earlier - now)));
        self.cutoff.as_ref().map_or(0.0, gain)
    }

    /// Takes a lower cutoff, with the values of its solution if there are any.
    fn tighten(&mut self, cutoff: IBig, values: Vec<bool>) {
        self.cutoff = Some(cutoff);
        if !values.is_empty() {
            self.incumbent = values;
        }
    }

    /// Asks whether to go on, and trades news with the other threads.
    pub(crate) fn check(&mut self, budget: &Budget) -> Result<(), End> {
        budget.check()?;
        self.caller.poll()?;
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
        match (&self.cutoff, &pool.cutoff) {
            (Some(own), other)
                if thread == 0 && other.as_ref().is_none_or(|other| *own < other.0) =>
            {
                pool.cutoff = Some((own.clone(), self.incumbent.clone()));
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
        solution.map_or(Ok(()), |(_, values)| self.pass_on(&values))?;
        self.take_bound(&bound)?;
        end.map_or(Ok(()), Err)
    }

    pub(crate) fn raise_bound(&mut self, bound: &IBig) -> Result<(), End> {
        if *bound > self.bound && *bound > self.bound_of_search {
            self.recorder.bound();
        }
        self.take_bound(bound)
    }

    /// Takes the least bound of the tree's nodes, which is `None` once no node is left.
    pub(crate) fn raise_bound_of_tree(&mut self, bound: Option<IBig>) -> Result<(), End> {
        let bound = bound
            .map(|bound| self.cutoff.clone().map_or(bound.clone(), |cutoff| cutoff.min(bound)));
        let Some(errand) = &mut self.errand else {
            return self.raise_bound(&bound.ok_or(End::Proved)?);
        };
        match bound.filter(|bound| Some(bound) != self.cutoff.as_ref()) {
            Some(bound) => errand.bound = bound.max(errand.bound.clone()),
            None => errand.refuted = Some(errand.cube.clone()),
        }
        Ok(())
    }

    /// The forgotten ones too.
    pub(crate) fn clauses_so_far(&self) -> usize {
        self.forgotten_clauses + self.clauses.len()
    }

    /// Whether a worker of many should leave off, and report.
    pub(crate) fn is_errand_over(&self) -> bool {
        self.errand.as_ref().is_some_and(Errand::is_over)
    }

    fn take_bound(&mut self, bound: &IBig) -> Result<(), End> {
        if *bound > self.bound {
            self.bound = bound.clone();
            self.bound_cost().into_iter().for_each(|cost| self.caller.bound(cost));
        }
        self.check_gap()
    }

    fn check_gap(&self) -> Result<(), End> {
        if self.cutoff.as_ref().is_some_and(|cutoff| *cutoff <= self.bound) {
            Err(End::Proved)
        } else {
            Ok(())
        }
    }

    /// Literals of a worker's own totalizers are left out.
    pub(crate) fn share_units(&mut self, units: &[Lit]) {
        for &unit in units {
            if let Some(known @ false) = self.is_unit.get_mut(unit.code()) {
                *known = true;
                self.units.push(unit);
            }
        }
    }
}
