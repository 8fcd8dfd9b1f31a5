//! What the workers share: the best solution, the bound, and the values proved for good.

use super::integer::Int;
use super::row::Term;
use super::store::Refuted;
use crate::canonical::Linear;
use crate::engine::{Listener, Stopped};
use crate::problem::Lit;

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
        }
    }

    /// Takes a solution, whose values may go on past the linear problem's variables.
    pub(super) fn offer(&mut self, values: impl Iterator<Item = bool>) -> Result<(), End> {
        let values: Vec<bool> = values.take(self.linear.variables).collect();
        let true_cost = self.listener.solution(&values[..self.linear.own_variables])?;
        let Some(cost) = &self.linear.cost else { return Err(End::Proved) };
        let units = C::from_big(&cost.to_units(&true_cost));
        if self.best.as_ref().is_none_or(|best| units < *best) {
            (self.best, self.values) = (Some(units), values);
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
