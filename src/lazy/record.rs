//! What the workers of one thread share: the best solution, the bound, and what is proved for good.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::host::Host;
use super::integer::Int;
use super::proof::SharedWriter;
use super::row::Term;
use super::store::Refuted;
use super::threads::Link;
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::{Lit, Number};

/// Why a search ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// Nothing beats the best solution, or there is none.
    Proved,
    Stopped,
    /// Its ticks are spent.
    Spent,
    /// Variables are fixed, or symmetries found, so that it pays to simplify and start again.
    Shrunk,
}

impl From<Refuted> for End {
    fn from(_: Refuted) -> Self {
        Self::Proved
    }
}

impl From<Stopped> for End {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// A short clause, and the worker that learned it.
#[derive(Clone)]
pub(super) struct SharedClause {
    pub(super) lits: Box<[Lit]>,
    pub(super) author: u64,
}

/// Costs here are in the units of [`Linear::cost`].
pub(super) struct Record<'a, C> {
    pub(super) linear: &'a Linear,
    pub(super) host: &'a mut dyn Host,
    /// Heaviest first; empty where every solution is as good as any other.
    pub(super) cost: Vec<Term<C>>,
    /// Only solutions that cost less are of interest.
    pub(super) best: Option<C>,
    /// Values near which to look; none before the first solution or hint.
    pub(super) values: Vec<bool>,
    pub(super) bound: C,
    /// Literals, and clauses, that are true in every solution that beats the best one.
    pub(super) units: Vec<Lit>,
    pub(super) clauses: Vec<SharedClause>,
    is_unit: Vec<bool>,
    /// The relaxation's solution at the root, once there is one.
    pub(super) relaxed: Vec<f64>,
    pub(super) proof: Option<&'a SharedWriter>,
    pub(super) link: Option<Link<C>>,
}

impl<'a, C: Int> Record<'a, C> {
    pub(super) fn new(linear: &'a Linear, host: &'a mut dyn Host) -> Self {
        let terms = linear.cost.iter().flat_map(|cost| &cost.terms);
        let cost =
            terms.map(|term| Term { weight: C::from_big(&term.weight), lit: term.lit }).collect();
        if let Some(cost) = &linear.cost {
            host.bound(cost.offset.clone());
        }
        Self {
            linear,
            values: host.guide().unwrap_or_default(),
            host,
            cost,
            best: linear.ceiling.as_ref().map(C::from_big),
            bound: C::ZERO,
            units: Vec::new(),
            clauses: Vec::new(),
            is_unit: vec![false; 2 * linear.variables],
            relaxed: Vec::new(),
            proof: None,
            link: None,
        }
    }

    /// Takes a solution, whose values may go on past the linear problem's variables.
    pub(super) fn offer(&mut self, values: &[bool]) -> Result<(), End> {
        let values = &values[..self.linear.variables];
        self.host.solution(values)?;
        self.link.iter().for_each(|link| link.post_solution(self.linear, values));
        self.refresh()
    }

    /// Takes over the host's best solution.
    pub(super) fn refresh(&mut self) -> Result<(), End> {
        let units = self.host.best_cost().map(|cost| self.units_of(&cost));
        if let Some(units) =
            units.filter(|units| self.best.as_ref().is_none_or(|best| units < best))
        {
            self.tighten(units, self.host.guide().unwrap_or_default());
        }
        self.check_gap()
    }

    /// A cost that came from outside may lie beyond those that this problem has.
    fn units_of(&self, cost: &Number) -> C {
        let Some(linear) = &self.linear.cost else { return C::ZERO };
        let beyond = linear.terms.iter().map(|term| &term.weight).sum::<IBig>() + 1;
        C::from_big(&linear.units_reaching(cost).clamp(IBig::ZERO, beyond))
    }

    /// A cost as a float. Where the costs are past the floats, all are scaled down alike.
    pub(super) fn rough(&self, cost: &C) -> f64 {
        let heaviest = self.cost.first().map_or(0, |term| term.weight.to_big().bit_len());
        (cost.to_big() >> heaviest.saturating_sub(500)).to_f64().value()
    }

    /// Takes a lower cost to beat. Values that were lost on the way here leave the old ones.
    pub(super) fn tighten(&mut self, best: C, values: Vec<bool>) {
        self.best = Some(best);
        if !values.is_empty() {
            self.values = values;
        }
    }

    /// Asks whether to go on, and trades news with the other threads.
    pub(super) fn check(&mut self, budget: &Budget) -> Result<(), End> {
        budget.check()?;
        self.host.lend(0)?;
        self.trade()
    }

    pub(super) fn trade(&mut self) -> Result<(), End> {
        let Some(mut link) = self.link.take() else { return Ok(()) };
        let traded = link.trade(self);
        self.link = Some(link);
        traded
    }

    pub(super) fn raise_bound(&mut self, bound: &C) -> Result<(), End> {
        if *bound > self.bound {
            self.bound = bound.clone();
            if let Some(cost) = &self.linear.cost {
                self.host.bound(cost.of_units(bound.to_big()));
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
    pub(super) fn share_units(&mut self, units: &[Lit]) {
        for &unit in units {
            if let Some(known @ false) = self.is_unit.get_mut(unit.code()) {
                *known = true;
                self.units.push(unit);
            }
        }
    }
}
