//! The one trait of whatever takes turns in the portfolio.

use std::sync::Arc;

use super::caller::Caller;
use super::settings::{Settings, Work};
use super::shared::SharedState;
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};
use crate::lazy::kernel::end::End;
use crate::lazy::search::Strategy;
use crate::lazy::solver::Solver;
use crate::problem::Lit;

pub(crate) trait Subsolver {
    /// What `solve --stats` calls it.
    fn name(&self) -> &'static str;

    /// Works for its part of a round. An error ends the search, and says why.
    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End>;

    /// Its work so far.
    fn ticks(&self) -> u64;

    fn stats(&self) -> Stats {
        Stats::default()
    }

    /// For a heuristic, the successes that it is credited with before it has had any.
    fn promise(&self) -> f64 {
        0.5
    }

    /// How a CDCL search fares, which decides its share of a round.
    fn standing(&self, _: &SharedState) -> Option<(Strategy, Standing)> {
        None
    }

    /// The learned clauses that are worth carrying over a restart on a smaller problem.
    fn good_clauses(&self) -> Vec<Vec<Lit>> {
        Vec::new()
    }

    /// That of a CDCL search, once it is set up.
    fn solver(&mut self) -> Option<&mut Solver> {
        None
    }

    /// What further threads can do for it.
    fn shared_work(&self) -> Option<Arc<dyn SharedWork>> {
        None
    }
}

/// Work that any thread can take a part of, such as the nodes of a tree.
pub(crate) trait SharedWork: Send + Sync {
    /// Works for its share of a round, and asks now and then whether to go on.
    fn help(&self, round: u64, go_on: &mut dyn FnMut() -> Result<(), End>) -> Result<(), End>;
}

/// The whole engine, for a subproblem.
pub(crate) type SolvePart = fn(&Linear, Settings<'_>, &Budget, &mut dyn Caller, &mut Work) -> End;

#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    /// The ticks that shares are measured in. They grow from round to round.
    pub(crate) round: u64,
    /// For a subsolver that has a standing.
    pub(crate) shares: Shares,
    /// The work of all subsolvers, before and since the last restart.
    pub(crate) spent: u64,
    /// The work of the subsolvers on the original problem, which `spent` leaves out. Only they are told.
    pub(crate) spent_on_original: u64,
    /// Whether the search with the relaxation looks far nearer to the end than the others.
    pub(crate) relaxation_leads: bool,
    /// Whether no search looks like reaching its end, so that better solutions are all there is to gain.
    pub(crate) is_proof_remote: bool,
    /// Whether some search has been set up. One must be, however short memory is.
    pub(crate) has_search: bool,
    /// What this thread multiplies the share of the heuristics by.
    pub(crate) emphasis_on_heuristics: f64,
    pub(crate) budget: &'a Budget,
    pub(crate) solve: SolvePart,
}

impl<'a> Turn<'a> {
    /// For a subsolver that works before any portfolio does.
    pub(crate) fn alone(budget: &'a Budget, solve: SolvePart) -> Self {
        Self {
            round: 0,
            shares: Shares::default(),
            spent: 0,
            spent_on_original: 0,
            relaxation_leads: false,
            is_proof_remote: false,
            has_search: false,
            emphasis_on_heuristics: 1.0,
            budget,
            solve,
        }
    }
}

/// What is known of a CDCL worker. Before its first turn, nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    /// About the logarithm of the ticks that it would need to end.
    pub(crate) difficulty: Option<f64>,
    /// The distance from its own bound to the cutoff.
    pub(crate) gap: Option<f64>,
    /// By how much its cores have lately narrowed the gap in a tick.
    pub(crate) climb: f64,
    /// The part of its conflicts that the relaxation did not find.
    pub(crate) unaided: f64,
    /// The ticks for each conflict of a search whose relaxation has been solved at the root.
    pub(crate) ticks_per_conflict: f64,
}

/// A worker's ticks for each tick of the round: to look for better solutions, and for cores.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shares {
    pub(crate) improving: f64,
    pub(crate) cores: f64,
}
