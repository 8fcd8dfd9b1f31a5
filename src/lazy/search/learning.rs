//! What the search does with a conflict: analyse it, jump back, and keep what was learned.

use super::{Learning, Search};
use crate::engine::LearnedRow;
use crate::lazy::kernel::analysis::Finding;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Reason, Refuted, Usage};
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

const MAX_SHARED_LENGTH: usize = 3;
const MAX_WIDELY_SHARED_LBD: usize = 8;
const MAX_SHARED_ROW_TERMS: usize = 100;
const MAX_WIDELY_SHARED_LENGTH: usize = 30;

/// Collects the learned clauses that are worth passing on to other searches.
#[derive(Default)]
pub(crate) struct Sharing {
    pub(crate) clauses: Vec<Box<[Lit]>>,
    /// How many variables the others know. No clause with a later one is collected.
    pub(crate) variables: usize,
    /// Whether longer clauses of low LBD count too, as they do for a like search on another thread.
    pub(crate) is_wide: bool,
    /// Where there is a list, the rows that are no clauses are collected too.
    pub(crate) rows: Option<Vec<LearnedRow>>,
}

impl<C: Int> Search<C> {
    /// Leaves a core in `self.learned`; an asserting row is stored and propagated.
    pub(super) fn learn_from(&mut self, conflict: Reason) -> Result<Finding, Refuted> {
        self.stats.conflicts += 1;
        self.patience = self.patience.saturating_sub(1);
        let base_level = self.base_level();
        // The short cuts for clauses leave no derivation to show.
        let is_watched = self.journal.is_some();
        let Self { state, learned, clausal, .. } = self;
        state.clock = state.clock.saturating_add(1);
        state.branching.decay();
        if let Reason::Transient(_) = conflict {
            // The relaxation may notice a conflict some levels late.
            let mut cover = Vec::new();
            state.store.explain(conflict, None, &state.trail, &mut cover);
            let levels = cover.iter().map(|lit| state.trail.level_of(lit.var()));
            state.backtrack(levels.max().unwrap_or(0));
        }
        if state.trail.level() == 0 {
            return Err(Refuted);
        }
        if self.strategy.target_phases && !self.restarts.is_focused() {
            state
                .branching
                .offer_target(&state.trail.lits()[..state.trail.end_of(state.trail.level() - 1)]);
        }
        let only_clauses = self.strategy.learning == Learning::CuttingPlanes;
        if state.trail.level() == base_level
            || is_watched
            || !clausal.analyse(conflict, only_clauses, state, learned)
        {
            if self.cutting.analyse(conflict, base_level == 1, state, learned)? == Finding::Core {
                return Ok(Finding::Core);
            }
            learned.normalize();
            state.ticks += 10 * learned.terms.len() as u64;
            if learned.degree == C::ONE && !is_watched {
                clausal.shorten(learned, state);
            }
        }
        let usage = Usage::learned(state.lbd(learned.lits()), state.clock);
        self.restarts.on_conflict(usage.lbd());
        if base_level == 0 {
            self.pace.note_conflict(usage.lbd());
        }
        state.backtrack(assertion_level(learned, &state.trail));
        if learned.degree > C::ONE && state.trail.level() > 0 && !is_watched {
            // What is not false, and too light to be forced, has no part in the propagation.
            let slack = learned.slack(&state.trail);
            learned.weaken(|term| term.weight <= slack && !state.trail.is_false(term.lit));
            learned.normalize();
            state.backtrack(assertion_level(learned, &state.trail));
        }
        let is_short = learned.degree == C::ONE
            && ((2..=MAX_SHARED_LENGTH).contains(&learned.terms.len())
                || self.sharing.is_wide
                    && usage.lbd() <= MAX_WIDELY_SHARED_LBD
                    && (2..=MAX_WIDELY_SHARED_LENGTH).contains(&learned.terms.len()));
        if is_short && learned.lits().all(|lit| lit.var().index() < self.sharing.variables) {
            self.sharing.clauses.push(learned.lits().collect());
        }
        if let Some(rows) = &mut self.sharing.rows
            && usage.lbd() <= MAX_WIDELY_SHARED_LBD
            && learned.terms.len() <= MAX_SHARED_ROW_TERMS
            && learned.degree > C::ONE
            && learned.lits().all(|lit| lit.var().index() < self.sharing.variables)
        {
            rows.extend(learned.for_others());
        }
        match state.trail.level() {
            0 => state.store.add(learned, usage, &mut state.trail)?,
            _ => state.store.attach(learned, usage, &mut state.trail),
        }
        Ok(Finding::Asserting)
    }
}

/// The earliest level on which a normalized, asserting row forces a literal.
fn assertion_level<C: Int>(row: &Row<C>, trail: &Trail) -> usize {
    let level_of =
        |lit: Lit| if trail.is_open(lit) { usize::MAX } else { trail.level_of(lit.var()) };
    if row.degree == C::ONE {
        let levels = row.lits().map(level_of);
        return levels
            .fold((0, 0), |(top, second), level| (top.max(level), second.max(top.min(level))))
            .1;
    }
    let mut falsified: Vec<(usize, &C)> = (row.terms.iter())
        .filter(|term| trail.is_false(term.lit))
        .map(|term| (level_of(term.lit), &term.weight))
        .collect();
    falsified.sort_unstable_by_key(|&(level, _)| level);
    let mut slack = row.total().minus(&row.degree);
    let mut heaviest_open = row.terms.iter().peekable();
    let mut level = 0;
    for (next_level, weight) in falsified {
        if next_level > level {
            while heaviest_open.next_if(|term| level_of(term.lit) <= level).is_some() {}
            if heaviest_open.peek().is_some_and(|term| term.weight > slack) {
                return level;
            }
            level = next_level;
        }
        slack -= weight;
    }
    level
}
