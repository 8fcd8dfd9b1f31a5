//! The subsolvers that work on the problem as it was posed, with its products. They outlast every
//! restart, and take their turns together, as one member of whichever portfolio is running.

use std::sync::Arc;

use dashu_int::IBig;

use crate::canonical::Linear;
use crate::engine::Stats;
use crate::lazy::presolve::Postsolve;
use crate::lazy::techniques::context::{End, SharedState, SharedWork, Subsolver, Turn};

/// Where a proof is remote, their rounds are this many times as long.
const REMOTE_FACTOR: u64 = 3;
/// The searches of the presolved problem take about this many ticks for each tick of a round.
const TICKS_OF_SEARCHES: u64 = 3;

pub(crate) struct Original<'a> {
    linear: &'a Linear,
    subsolvers: Vec<Box<dyn Subsolver + 'a>>,
    spent: u64,
    /// Their own bound, and the best that a search of the presolved problem has had.
    bounds: (IBig, IBig),
}

impl<'a> Original<'a> {
    pub(super) fn of(linear: &'a Linear, subsolvers: Vec<Box<dyn Subsolver + 'a>>) -> Self {
        Self { linear, subsolvers, spent: 0, bounds: Default::default() }
    }

    pub(crate) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.subsolvers.iter().for_each(|subsolver| stats.include(&subsolver.stats()));
        stats
    }

    fn take_turns(&mut self, turn: &Turn<'_>, search: &mut SharedState) -> Result<(), End> {
        search.caller.poll()?;
        let round = turn.round.saturating_mul(if turn.is_proof_remote { REMOTE_FACTOR } else { 1 });
        self.spent = self.spent.saturating_add(round.saturating_mul(TICKS_OF_SEARCHES));
        let spent_on_original = self.subsolvers.iter().map(|subsolver| subsolver.ticks()).sum();
        let turn = Turn { round, spent: self.spent, spent_on_original, ..*turn };
        let (bound_of_search, no_steps) = (search.bound_cost(), Postsolve::default());
        let mut shared = SharedState::new(self.linear, &no_steps, search.caller);
        shared.recorder = search.recorder;
        shared.refresh()?;
        let bound_of_search =
            bound_of_search.map(|cost| shared.units_of(&cost)).unwrap_or_default();
        shared.bound = self.bounds.0.clone();
        shared.bound_of_search = bound_of_search.max(self.bounds.1.clone());
        for subsolver in &mut self.subsolvers {
            shared.recorder.enter(subsolver.name());
            subsolver.take_turn(&turn, &mut shared)?;
        }
        self.bounds = (shared.bound, shared.bound_of_search);
        let spent: u64 = self.subsolvers.iter().map(|subsolver| subsolver.ticks()).sum();
        search.caller.give_way(spent - spent_on_original)?;
        Ok(())
    }
}

/// In a subproblem there are none, and the turn only fetches the caller's cutoff.
impl Subsolver for Option<&mut Original<'_>> {
    fn name(&self) -> &'static str {
        "set-up"
    }

    fn ticks(&self) -> u64 {
        0
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        self.as_mut().map_or(Ok(()), |original| original.take_turns(turn, shared))?;
        shared.refresh()
    }

    fn shared_work(&self) -> Option<Arc<dyn SharedWork>> {
        self.as_ref()?.subsolvers.iter().find_map(|subsolver| subsolver.shared_work())
    }
}
