//! The one trait of whatever takes turns in the portfolio.

use std::sync::Arc;

use super::end::End;
use super::parent::{Parent, SharedWork};
use super::settings::{Settings, Work};
use super::shared::SharedState;
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};
use crate::lazy::kernel::integer::Int;
use crate::lazy::search::Strategy;
use crate::problem::Lit;

pub(crate) trait Participant<C: Int> {
    /// Works for its part of a round. An error ends the search, and says why.
    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState<C>) -> Result<(), End>;

    /// Its work so far.
    fn ticks(&self) -> u64;

    fn stats(&self) -> Stats {
        Stats::default()
    }

    /// How a conflict-driven search fares. Those share their part of a round by it.
    fn standing(&self, _: &SharedState<C>) -> Option<(Strategy, Standing)> {
        None
    }

    /// What further threads can do for it, if it works on the original problem.
    fn shared_work(&self) -> Option<Arc<dyn SharedWork>> {
        None
    }
}

/// The whole engine, for a subproblem. With literals to take for true, it presolves first.
pub(crate) type Subsolver =
    fn(&Linear, Option<&[Lit]>, Settings<'_>, &Budget, &mut dyn Parent, &mut Work) -> End;

#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    /// The ticks that shares are measured in. They grow from round to round.
    pub(crate) round: u64,
    /// For a participant that has a standing.
    pub(crate) shares: Shares,
    /// The work of all participants, on this problem and on those that it is left of.
    pub(crate) spent: u64,
    /// For those on the original problem, their own work, which is not part of that.
    pub(crate) spent_on_original: u64,
    /// Whether the search with the relaxation looks far nearer to the end than the others.
    pub(crate) relaxation_leads: bool,
    /// Whether no search looks like reaching its end, so that better solutions are all there is to gain.
    pub(crate) is_proof_remote: bool,
    /// Whether some search has been set up. One must be, however short memory is.
    pub(crate) has_search: bool,
    /// What this thread multiplies the share of a heuristic by.
    pub(crate) emphasis_on_heuristics: f64,
    pub(crate) budget: &'a Budget,
    pub(crate) solve: Subsolver,
}

/// What is known of a worker. Before its first turn, nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    pub(crate) difficulty: Option<f64>,
    /// The distance from its own bound to the best cost.
    pub(crate) gap: Option<f64>,
    /// By how much its cores have lately narrowed that in a tick.
    pub(crate) climb: f64,
    /// The part of its conflicts that the relaxation did not find.
    pub(crate) unaided: f64,
    /// The ticks for each conflict of a search whose relaxation has been solved at the root.
    pub(crate) ticks_per_conflict: f64,
}

/// A worker's ticks, for each tick of the round.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shares {
    pub(crate) improving: f64,
    pub(crate) cores: f64,
}
