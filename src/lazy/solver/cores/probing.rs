//! Probes for the small cores that propagation alone shows, many in one pass.
//!
//! A core takes weight from all its literals, and raises the bound by the weight of only one. So
//! small cores should be taken first, whereas a search would take whichever it meets.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::Reason;
use crate::problem::Lit;
use crate::sorting::CompactSort;

/// A pass that has found something ends after this much work.
const LEAST_TICKS: u64 = 100_000;
const TICKS_PER_TERM: u64 = 20;

#[derive(Default)]
pub(super) struct CoreProber {
    is_seen: Vec<bool>,
    /// False literals, in the order in which they were traced.
    seen: Vec<Lit>,
    causes: Vec<Lit>,
}

impl CoreProber {
    /// Sets of `assumptions` that cannot all hold, none much larger than the smallest, which is last.
    /// The root must be fully propagated.
    pub(super) fn conflicts<C: Int>(
        &mut self,
        assumptions: &[Lit],
        state: &mut State<C>,
    ) -> Vec<Vec<Lit>> {
        self.is_seen.resize(state.trail.variables(), false);
        let (mut found, mut largest) = (Vec::new(), usize::MAX);
        let size = state.store.size() + assumptions.len();
        let limit = state.ticks + LEAST_TICKS + TICKS_PER_TERM * size as u64;
        for &lit in assumptions {
            let State { store, trail, ticks, .. } = &mut *state;
            if *ticks > limit && !found.is_empty() {
                break;
            }
            let level = trail.level();
            *ticks += 5;
            self.causes.clear();
            let mut set = Vec::new();
            if trail.is_false(lit) && !trail.is_fixed(lit) {
                self.causes.push(lit);
                set.push(lit);
            } else if trail.is_open(lit) {
                trail.open_level();
                trail.assign(lit, Reason::None);
                let Err(conflict) = store.propagate(trail, ticks) else { continue };
                store.explain(conflict, None, trail, &mut self.causes);
            } else {
                continue;
            }
            if self.trace(&mut set, largest, state) {
                largest = largest.min(set.len() + set.len() / 2);
                found.push(set);
            }
            if state.trail.level() > level {
                state.store.undo_to(level, &mut state.trail);
            }
        }
        state.ticks += 3 * (state.trail.lits().len() - state.trail.end_of(0)) as u64;
        state.store.undo_to(0, &mut state.trail);
        found.retain(|set| set.len() <= largest);
        found.compact_sort_by_key(Vec::len);
        found.reverse();
        found
    }

    /// Adds the assumptions behind the causes to `set`, and tells whether it stayed within `largest`.
    fn trace<C: Int>(&mut self, set: &mut Vec<Lit>, largest: usize, state: &mut State<C>) -> bool {
        let State { store, trail, ticks, .. } = state;
        while let Some(lit) = self.causes.pop().filter(|_| set.len() <= largest) {
            if trail.is_fixed(lit) || std::mem::replace(&mut self.is_seen[lit.var().index()], true)
            {
                continue;
            }
            self.seen.push(lit);
            match trail.reason_of(lit.var()) {
                Reason::None => set.push(!lit),
                reason => {
                    *ticks += 4 + store.length(reason) as u64;
                    store.explain(reason, Some(!lit), trail, &mut self.causes);
                }
            }
        }
        self.seen.drain(..).for_each(|lit| self.is_seen[lit.var().index()] = false);
        set.len() <= largest
    }
}
