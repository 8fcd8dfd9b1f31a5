//! The top of the chain of parents: the problem as it was posed, and the engine's caller.

use std::sync::Arc;

use dashu_int::IBig;

use super::driver::solve_part;
use super::participants::{self, Member};
use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::SharedWriter;
use crate::lazy::techniques::context::{
    End, Parent, Settings, SharedState, SharedWork, Shares, Turn,
};
use crate::problem::Number;

/// Passes solutions and bounds on to the listener, and to the proof.
pub(crate) struct Caller<'a> {
    linear: &'a Linear,
    listener: &'a mut dyn Listener,
    proof: Option<&'a SharedWriter>,
    best: Option<Number>,
    hint: Option<Vec<bool>>,
}

impl<'a> Caller<'a> {
    pub(crate) fn new(
        linear: &'a Linear,
        settings: Settings<'a>,
        listener: &'a mut dyn Listener,
    ) -> Result<Self, Stopped> {
        let hint = settings.start.map(|point| linear.complete(point));
        let start = hint.clone().filter(|start| linear.rows.hold_at(0..linear.stated_rows, start));
        let mut caller =
            Self { linear, listener, proof: settings.proof, best: settings.cutoff.cloned(), hint };
        start.map_or(Ok(()), |values| caller.solution(&values))?;
        Ok(caller)
    }
}

impl Parent for Caller<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let own = &values[..self.linear.own_variables];
        let cost = self.listener.solution(own)?;
        if self.best.as_ref().is_none_or(|best| cost < *best) {
            let values = self.linear.complete(own);
            if let Some(proof) = self.proof {
                let units = self.linear.cost.as_ref().map(|linear| linear.to_units(&cost));
                proof.borrow_mut().improve(&values, units.unwrap_or(IBig::ZERO));
            }
            (self.best, self.hint) = (Some(cost), Some(values));
        }
        Ok(())
    }

    fn best_cost(&self) -> Option<Number> {
        self.best.clone()
    }

    fn hint(&self) -> Option<Vec<bool>> {
        self.hint.clone()
    }

    fn bound(&mut self, cost: Number) {
        self.listener.bound(cost);
    }

    fn poll(&mut self) -> Result<(), End> {
        let has_failed = self.proof.is_some_and(|proof| proof.borrow().has_failed());
        if has_failed { Err(End::Stopped) } else { Ok(()) }
    }
}

/// Holds the participants that work on the original problem, whatever becomes of the simplified one.
pub(crate) struct Original<'a, C: Int> {
    shared: SharedState<'a, C>,
    members: Vec<Member<'a, C>>,
    budget: &'a Budget,
    spent: u64,
    latest_bound: Option<Number>,
}

impl<'a, C: Int> Original<'a, C> {
    pub(crate) fn new(
        linear: &'a Linear,
        settings: Settings<'_>,
        budget: &'a Budget,
        caller: &'a mut dyn Parent,
    ) -> Self {
        let members = participants::members(linear, settings, true);
        Self {
            shared: SharedState::new(linear, caller),
            members,
            budget,
            spent: 0,
            latest_bound: None,
        }
    }

    pub(crate) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.members.iter().for_each(|member| stats.include(&member.participant.stats()));
        stats
    }
}

impl<C: Int> Parent for Original<'_, C> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        self.shared.parent.solution(values)
    }

    fn best_cost(&self) -> Option<Number> {
        self.shared.parent.best_cost()
    }

    fn hint(&self) -> Option<Vec<bool>> {
        self.shared.parent.hint()
    }

    fn bound(&mut self, cost: Number) {
        self.latest_bound = Some(cost.clone());
        self.shared.parent.bound(cost);
    }

    fn poll(&mut self) -> Result<(), End> {
        self.shared.parent.poll()
    }

    fn shared_work(&self) -> Vec<Arc<dyn SharedWork>> {
        self.members.iter().filter_map(|member| member.participant.shared_work()).collect()
    }

    fn take_turns(&mut self, round: u64) -> Result<(), End> {
        self.poll()?;
        // The searches of the simplified problem take about three times a round.
        self.spent = self.spent.saturating_add(round.saturating_mul(3));
        let turn = Turn {
            round,
            shares: Shares::default(),
            spent: self.spent,
            spent_on_original: self.members.iter().map(|member| member.participant.ticks()).sum(),
            relaxation_leads: false,
            is_proof_remote: false,
            has_search: true,
            emphasis_on_heuristics: 1.0,
            budget: self.budget,
            solve: solve_part,
        };
        let shared = &mut self.shared;
        if let Some(bound) = self.latest_bound.take() {
            shared.bound_of_search = shared.units_of(&bound).max(shared.bound_of_search.clone());
        }
        self.members.iter_mut().try_for_each(|member| member.participant.take_turn(&turn, shared))
    }
}
