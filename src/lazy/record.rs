//! What the workers share: the best solution, the bound, and the values proved for good.

use super::integer::Int;
use super::proof::SharedWriter;
use super::row::Term;
use super::store::Refuted;
use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stopped};
use crate::problem::{Lit, Number, Var};

/// Why the engine stops.
pub(super) enum End {
    /// Nothing beats the best solution, or there is none.
    Proved,
    Stopped,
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

/// Costs here are in the units of [`Linear::cost`].
pub(super) struct Record<'a, C> {
    linear: &'a Linear,
    listener: &'a mut dyn Listener,
    /// Heaviest first; empty where every solution is as good as any other.
    pub(super) cost: Vec<Term<C>>,
    /// Only solutions that cost less are of interest.
    pub(super) best: Option<C>,
    /// The best solution, over the linear problem's variables.
    pub(super) values: Vec<bool>,
    pub(super) bound: C,
    /// Literals that are true in every solution that beats the best one.
    pub(super) units: Vec<Lit>,
    is_unit: Vec<bool>,
    /// Values to try first.
    pub(super) hint: Vec<Lit>,
    pub(super) proof: Option<&'a SharedWriter>,
}

impl<'a, C: Int> Record<'a, C> {
    pub(super) fn new(linear: &'a Linear, listener: &'a mut dyn Listener) -> Self {
        let terms = linear.cost.iter().flat_map(|cost| &cost.terms);
        let cost =
            terms.map(|term| Term { weight: C::from_big(&term.weight), lit: term.lit }).collect();
        if let Some(cost) = &linear.cost {
            listener.bound(cost.offset.clone());
        }
        Self {
            linear,
            listener,
            cost,
            best: linear.ceiling.as_ref().map(C::from_big),
            values: Vec::new(),
            bound: C::ZERO,
            units: Vec::new(),
            is_unit: vec![false; 2 * linear.variables],
            hint: Vec::new(),
            proof: None,
        }
    }

    /// Takes a point of the problem's own variables as the first solution, or else as a hint.
    pub(super) fn start_from(&mut self, point: &[bool]) -> Result<(), End> {
        let values = self.linear.complete(point);
        if self.linear.rows.hold_at(0..self.linear.rows.len(), &values) {
            return self.offer(values.into_iter());
        }
        self.hint = (0..values.len()).map(|index| Var::new(index).lit(values[index])).collect();
        Ok(())
    }

    pub(super) fn check(&self, budget: &Budget) -> Result<(), Stopped> {
        if self.proof.is_some_and(|proof| proof.borrow().has_failed()) {
            Err(Stopped)
        } else {
            budget.check()
        }
    }

    /// Takes a solution, whose values may go on past the linear problem's variables.
    pub(super) fn offer(&mut self, values: impl Iterator<Item = bool>) -> Result<(), End> {
        let own: Vec<bool> = values.take(self.linear.own_variables).collect();
        let true_cost = self.listener.solution(&own)?;
        let units = self
            .linear
            .cost
            .as_ref()
            .map_or(C::ZERO, |cost| C::from_big(&cost.to_units(&true_cost)));
        if self.best.as_ref().is_none_or(|best| units < *best) {
            self.values = self.linear.complete(&own);
            self.proof
                .iter()
                .for_each(|proof| proof.borrow_mut().improve(&self.values, units.to_big()));
            self.best = Some(units);
        }
        self.check_gap()
    }

    pub(super) fn raise_bound(&mut self, bound: &C) -> Result<(), End> {
        if *bound > self.bound {
            self.bound = bound.clone();
            if let Some(cost) = &self.linear.cost {
                self.listener.bound(cost.of_units(bound.to_big()));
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

/// Takes one solution, and stops the search.
pub(super) struct FirstSolution(pub(super) Option<Vec<bool>>);

impl Listener for FirstSolution {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        self.0 = Some(values.to_vec());
        Err(Stopped)
    }

    fn bound(&mut self, _: Number) {}
}
