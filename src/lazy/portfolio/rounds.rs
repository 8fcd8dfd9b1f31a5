//! The participants take turns on one thread, in rounds of growing length.

use std::convert::Infallible;

use super::config::{FIRST_ROUND, PASSES_PER_ROUND, Role};
use super::participants::{self, Member, Place};
use super::schedule;
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};
use crate::lazy::kernel::integer::Int;
use crate::lazy::techniques::context::{End, Settings, SharedState, Subsolver, Turn};
use crate::technique::Technique;

pub(super) struct Portfolio<'a, C: Int> {
    pub(super) members: Vec<Member<'a, C>>,
    /// The ticks of this round, and the turns taken so far.
    pub(super) round: u64,
    turns: usize,
    /// The work on the problem that this one is left of.
    pub(super) ticks_before: u64,
    pub(super) role: Role,
    may_shrink: bool,
    pub(super) solve: Subsolver,
}

impl<'a, C: Int> Portfolio<'a, C> {
    pub(super) fn new(linear: &'a Linear, settings: Settings<'_>, solve: Subsolver) -> Self {
        let size = linear.rows.size() + linear.variables;
        let techniques = participants::within_limits(linear, settings).techniques;
        Self {
            members: participants::members(linear, settings, false),
            round: FIRST_ROUND.max(PASSES_PER_ROUND * size as u64),
            turns: 0,
            ticks_before: 0,
            role: Role::Alone,
            may_shrink: techniques.has(Technique::Presolve),
            solve,
        }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.members.iter().map(|member| member.participant.ticks()).sum()
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.members.iter().for_each(|member| stats.include(&member.participant.stats()));
        stats
    }

    /// Stops between turns once `max_ticks` are spent. Another call goes on from there.
    pub(super) fn run(
        &mut self,
        max_ticks: u64,
        budget: &Budget,
        shared: &mut SharedState<C>,
    ) -> End {
        let Err(end) = self.take_turns(max_ticks, budget, shared);
        end
    }

    fn take_turns(
        &mut self,
        max_ticks: u64,
        budget: &Budget,
        shared: &mut SharedState<C>,
    ) -> Result<Infallible, End> {
        shared.refresh()?;
        loop {
            shared.check(budget)?;
            if self.ticks() >= max_ticks {
                return Err(End::Spent);
            }
            let index = self.turns % self.members.len();
            if self.members[index].place == Place::EveryThread || self.role.is_first() {
                let turn = self.turn_of(index, self.round.min(max_ticks), budget, shared);
                self.members[index].participant.take_turn(&turn, shared)?;
            }
            self.turns += 1;
            if self.turns.is_multiple_of(self.members.len()) {
                self.round = self.round.saturating_add(self.round / 4);
            }
            if self.has_shrunk(shared) {
                return Err(End::Shrunk);
            }
        }
    }

    fn turn_of<'b>(
        &self,
        index: usize,
        round: u64,
        budget: &'b Budget,
        shared: &SharedState<C>,
    ) -> Turn<'b> {
        let standings: Vec<_> =
            self.members.iter().map(|member| member.participant.standing(shared)).collect();
        let shares = schedule::shares(&standings, self.role, !shared.cost.is_empty(), self.round);
        let share_of = |relaxation: bool| -> f64 {
            let searches = standings.iter().zip(&shares).filter(|(standing, _)| {
                standing.is_some_and(|(strategy, _)| strategy.relaxation == relaxation)
            });
            searches.map(|(_, shares)| shares.improving).sum()
        };
        let spent = self.ticks() + self.ticks_before;
        Turn {
            round,
            shares: shares[index],
            spent,
            spent_on_original: 0,
            relaxation_leads: share_of(true) > 2.0 * share_of(false),
            is_proof_remote: schedule::is_proof_remote(&standings, spent),
            has_search: self
                .members
                .iter()
                .zip(&standings)
                .any(|(member, standing)| standing.is_some() && member.participant.ticks() > 0),
            emphasis_on_heuristics: self.role.emphasis_on_heuristics(),
            budget,
            solve: self.solve,
        }
    }

    /// A new start loses all that was learned, so the longer the search has run, the more it takes.
    fn has_shrunk(&self, shared: &SharedState<C>) -> bool {
        let needed = if self.turns < 8 * self.members.len() { 0.2 } else { 0.4 };
        let fixed = shared.units.len() as f64;
        self.may_shrink && self.role.is_first() && fixed > needed * shared.linear.variables as f64
    }
}
