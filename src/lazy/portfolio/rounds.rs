//! The subsolvers take turns on one thread, in rounds of growing length.

use std::convert::Infallible;

use super::config::{FIRST_ROUND, PASSES_PER_ROUND, ROUND_GROWTH, Role, size_of};
use super::shares;
use super::subsolvers::{Member, Place};
use crate::canonical::Linear;
use crate::engine::{Budget, Scheduler, Stats};
use crate::lazy::presolve;
use crate::lazy::techniques::context::{End, Settings, SharedState, SolvePart, Turn};
use crate::technique::Technique;

pub(super) struct Portfolio<'a> {
    pub(super) members: Vec<Member<'a>>,
    pub(super) scheduler: Scheduler,
    turns: usize,
    /// The work before the last restart.
    pub(super) ticks_before: u64,
    pub(super) role: Role,
    pub(super) may_shrink: bool,
    pub(super) solve: SolvePart,
}

impl<'a> Portfolio<'a> {
    pub(super) fn new(
        linear: &Linear,
        settings: Settings<'_>,
        members: Vec<Member<'a>>,
        solve: SolvePart,
    ) -> Self {
        let round = FIRST_ROUND.max(PASSES_PER_ROUND * size_of(linear));
        Self {
            scheduler: Scheduler::new(members.len(), round).growing(ROUND_GROWTH),
            members,
            turns: 0,
            ticks_before: 0,
            role: Role::Alone,
            may_shrink: settings.techniques.has(Technique::Presolve),
            solve,
        }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.members.iter().map(|member| member.subsolver.ticks()).sum()
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.members.iter().for_each(|member| stats.include(&member.subsolver.stats()));
        stats
    }

    /// Stops between turns once `max_ticks` are spent. Another call goes on from there.
    pub(super) fn run(&mut self, max_ticks: u64, budget: &Budget, shared: &mut SharedState) -> End {
        let Err(end) = self.take_turns(max_ticks, budget, shared);
        if end == End::Proved {
            shared.recorder.close();
        }
        end
    }

    fn take_turns(
        &mut self,
        max_ticks: u64,
        budget: &Budget,
        shared: &mut SharedState,
    ) -> Result<Infallible, End> {
        shared.refresh()?;
        loop {
            shared.check(budget)?;
            let before = self.ticks();
            if before >= max_ticks || shared.is_errand_over() {
                return Err(End::Spent);
            }
            let (index, round) = self.scheduler.next();
            let Member { place, subsolver } = &self.members[index];
            // Any search may be the one that a worker of many should back.
            let is_search = shared.errand.is_some() && subsolver.standing(shared).is_some();
            if *place == Place::EveryThread || self.role.is_first() || is_search {
                let turn = self.turn_of(index, round, budget, shared);
                let turn = Turn { round: round.min(max_ticks), ..turn };
                shared.recorder.enter(self.members[index].subsolver.name());
                self.members[index].subsolver.take_turn(&turn, shared)?;
            }
            // A subsolver takes its own share of the round, so each is charged a whole one.
            self.scheduler.charge(index, round, 1.0);
            self.turns += 1;
            if shared.caller.give_way(self.ticks() - before)? {
                shared.refresh()?;
            }
            if self.has_shrunk(shared) && presolve::fits(shared.linear, budget) {
                return Err(End::Shrunk);
            }
        }
    }

    fn turn_of<'b>(
        &self,
        index: usize,
        round: u64,
        budget: &'b Budget,
        shared: &SharedState,
    ) -> Turn<'b> {
        let standings: Vec<_> =
            self.members.iter().map(|member| member.subsolver.standing(shared)).collect();
        let shares = shares::shares(&standings, self.role, !shared.cost.is_empty(), round);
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
            is_proof_remote: shares::is_proof_remote(&standings, spent),
            has_search: self
                .members
                .iter()
                .zip(&standings)
                .any(|(member, standing)| standing.is_some() && member.subsolver.ticks() > 0),
            emphasis_on_heuristics: self.role.emphasis_on_heuristics(),
            budget,
            solve: self.solve,
        }
    }

    /// A restart loses much of what was learned, so the longer the search has run, the more
    /// variables must be fixed.
    fn has_shrunk(&self, shared: &SharedState) -> bool {
        let needed = if self.turns < 8 * self.members.len() { 0.2 } else { 0.4 };
        let fixed = shared.units.len() as f64;
        let may_say = self.role.is_first() || shared.errand.is_some();
        self.may_shrink && may_say && fixed > needed * shared.linear.variables as f64
    }
}
