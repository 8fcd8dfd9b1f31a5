//! Vivification (Luo et al. 2017): a learned clause is made false literal by literal, and keeps
//! only those that propagation needs to refute that.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Reason, Refuted};
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

/// Works at the root, on the useful clauses that are new since the last reduction, until the ticks
/// reach `until`. Saved phases stay as they are.
pub(super) fn vivify<C: Int>(state: &mut State<C>, until: u64) -> Result<(), Refuted> {
    let mut is_needed = vec![false; state.trail.variables()];
    for (clause, mut lits) in state.store.new_useful_clauses() {
        let State { trail, store, ticks, branching, .. } = state;
        store.propagate(trail, ticks).map_err(|_| Refuted)?;
        if *ticks >= until {
            break;
        }
        if lits.iter().any(|&lit| trail.is_true(lit)) {
            continue;
        }
        branching.sort_by_activity(&mut lits);
        let (mut causes, mut shorter) = (Vec::new(), Vec::new());
        for &lit in &lits {
            if trail.is_true(lit) {
                store.explain(trail.reason_of(lit.var()), Some(lit), trail, &mut causes);
                shorter.push(lit);
                break;
            } else if trail.is_open(lit) {
                trail.open_level();
                trail.assign(!lit, Reason::None);
                if let Err(conflict) = store.propagate(trail, ticks) {
                    store.explain(conflict, None, trail, &mut causes);
                    break;
                }
            }
        }
        let is_refuted = !causes.is_empty();
        let explain = |lit: Lit, trail: &Trail, causes: &mut Vec<Lit>| {
            store.explain(trail.reason_of(lit.var()), Some(!lit), trail, causes)
        };
        let mut seen = Vec::new();
        while let Some(lit) = causes.pop() {
            if !trail.is_fixed(lit) && !std::mem::replace(&mut is_needed[lit.var().index()], true) {
                seen.push(lit);
                match trail.reason_of(lit.var()) {
                    Reason::None => shorter.push(lit),
                    _ => explain(lit, trail, &mut causes),
                }
            }
        }
        *ticks +=
            (10 * seen.len() + 2 * (trail.lits().len() - trail.end_of(0)) + 5 * lits.len()) as u64;
        seen.iter().for_each(|lit| is_needed[lit.var().index()] = false);
        if trail.level() > 0 {
            store.undo_to(0, trail);
        }
        if is_refuted && shorter.len() < lits.len() {
            let usage = store.retire(clause, shorter.len());
            store.add(&mut Row::cardinality(shorter, 1), usage, trail)?;
        }
    }
    state.store.propagate(&mut state.trail, &mut state.ticks).map_err(|_| Refuted)
}
