//! Conflict analysis by cutting planes.
//!
//! The cut starts as the violated row and stays violated throughout. Walking back along the trail,
//! each forced literal that the cut opposes is cancelled by adding a multiple of its reduced
//! reason, until the cut would have forced something on an earlier level.

use super::cut::Cut;
use super::reduction::reduce_reason;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Reason, Refuted};
use crate::problem::{Lit, Var};

/// Learned weights may have this many more bits than the problem's own.
const SPARE_BITS: usize = 10;

/// What the row that analysis derived is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    /// It forces a literal on an earlier level than the current one.
    Asserting,
    /// The assumptions alone violate it.
    Core,
}

pub(crate) struct Cutting<C> {
    cut: Cut<C>,
    reason: Row<C>,
    /// The most bits in a learned weight.
    learned_bits: usize,
    involved: Vec<Var>,
    is_involved: Vec<bool>,
}

impl<C: Int> Cutting<C> {
    /// `widest_weight` is the bit length of the largest weight in the problem.
    pub(crate) fn new(widest_weight: usize) -> Self {
        Self {
            cut: Cut::new(),
            reason: Row::default(),
            learned_bits: (widest_weight + SPARE_BITS).clamp(2 * SPARE_BITS, C::STORED_BITS),
            involved: Vec::new(),
            is_involved: Vec::new(),
        }
    }

    pub(crate) fn grow(&mut self, variables: usize) {
        self.cut.grow(variables);
        self.is_involved.resize(variables, false);
    }

    /// Derives a row into `learned`, undoing the trail as far as that row stays violated.
    /// If `assuming`, level 1 holds the assumptions.
    pub(crate) fn analyse(
        &mut self,
        conflict: Reason,
        assuming: bool,
        state: &mut State<C>,
        learned: &mut Row<C>,
    ) -> Result<Finding, Refuted> {
        state.store.load(conflict, learned);
        state.note_use(conflict, learned.lits());
        learned.use_units(&state.trail);
        self.involve(learned, state);
        let finding = loop {
            let false_lits = learned.lits().filter(|&lit| state.trail.is_false(lit));
            let level = false_lits.map(|lit| state.trail.level_of(lit.var())).max().unwrap_or(0);
            state.backtrack(level);
            if level == 0 {
                break Err(state.store.refute(learned, &state.trail));
            }
            let for_core = assuming && level == 1;
            if for_core {
                move_assumptions_first(state);
            }
            state.ticks += 3 * self.cut.add(learned, &C::ONE, &state.trail) as u64;
            let finding = self.resolve_level(for_core, state, learned);
            self.cut.drain(learned);
            let fits = learned.terms.iter().all(|term| term.weight.bits() <= self.learned_bits);
            match finding {
                Some(finding) if fits => break Ok(finding),
                Some(_) => learned.shrink(self.learned_bits - SPARE_BITS, &state.trail),
                None => state.backtrack(level - 1),
            }
        };
        for var in self.involved.drain(..) {
            self.is_involved[var.index()] = false;
            state.branching.bump(var);
            state.ticks += 4;
        }
        finding
    }

    /// Returns `None` once the cut is violated without the current level.
    fn resolve_level(
        &mut self,
        for_core: bool,
        state: &mut State<C>,
        spare: &mut Row<C>,
    ) -> Option<Finding> {
        loop {
            debug_assert!(self.cut.slack().below_zero());
            let earlier_slack = self.cut.earlier_slack();
            if earlier_slack.below_zero() {
                return None;
            }
            let opposes = |lit: &Lit| self.cut.weight_of(!*lit).is_some();
            let position = state.trail.lits().iter().rposition(opposes).expect("a false literal");
            let forced = state.trail.lits()[position];
            let reason = state.trail.reason_of(forced.var());
            let opposed = self.cut.weight_of(!forced).expect("just found").clone();
            state.undo_from(position + 1);
            if for_core && reason == Reason::None {
                return Some(Finding::Core);
            }
            // To look at every literal is slow, and is done only for a reader.
            let is_watched = state.store.cited.is_some();
            if !for_core
                && (opposed > earlier_slack || is_watched && self.cut.forces_earlier(&state.trail))
            {
                return Some(Finding::Asserting);
            }
            state.store.load(reason, &mut self.reason);
            state.ticks += 4 + 2 * self.reason.terms.len() as u64;
            state.note_use(reason, self.reason.lits());
            self.reason.use_units(&state.trail);
            let factor = match reason {
                Reason::General(_) => {
                    reduce_reason(&mut self.reason, forced, &opposed, &state.trail)
                }
                _ => opposed,
            };
            let reason_bits = self.reason.total().bits();
            // Big integers have no limit of their own, but would grow at every step.
            if self.cut.bits().max(factor.bits() + reason_bits)
                > C::WORKING_BITS.min(3 * self.learned_bits + 32)
            {
                self.make_room(reason_bits, state, spare);
                continue;
            }
            let reason = std::mem::take(&mut self.reason);
            self.involve(&reason, state);
            state.ticks += 2 * self.cut.add(&reason, &factor, &state.trail) as u64;
            self.reason = reason;
            debug_assert!(self.cut.weight_of(!forced).is_none());
            state.undo_from(position);
        }
    }

    /// Divides the cut so that its product with a reason of this size fits the integer width.
    /// That always succeeds: at worst the cut's weights all become 1, and any stored row fits.
    fn make_room(&mut self, reason_bits: usize, state: &mut State<C>, spare: &mut Row<C>) {
        self.cut.drain(spare);
        let bits = (C::WORKING_BITS - reason_bits).min(self.learned_bits);
        spare.shrink(bits, &state.trail);
        state.ticks += 4 * self.cut.add(spare, &C::ONE, &state.trail) as u64;
    }

    fn involve(&mut self, row: &Row<C>, state: &State<C>) {
        for lit in row.lits().filter(|&lit| state.trail.is_false(lit)) {
            if !std::mem::replace(&mut self.is_involved[lit.var().index()], true) {
                self.involved.push(lit.var());
            }
        }
    }
}

/// Reorders level 1 so that its forced literals can all be undone while the assumptions stay.
/// Each reason then has at least the false literals that it had.
fn move_assumptions_first<C: Int>(state: &mut State<C>) {
    let start = state.trail.end_of(0);
    let with_reason = |&lit: &Lit| (lit, state.trail.reason_of(lit.var()));
    let level: Vec<_> = state.trail.lits()[start..].iter().map(with_reason).collect();
    state.undo_from(start);
    for assumptions in [true, false] {
        for &(lit, reason) in level.iter().filter(|(_, r)| (*r == Reason::None) == assumptions) {
            state.trail.assign(lit, reason);
        }
    }
}
