//! Conflict analysis by consensus on covers alone: the first unique implication point, and
//! recursive minimisation (Sörensson and Biere 2009).
//!
//! Where every reason is a clause this derives what cutting planes would, several times faster.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, Id, Log};
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::Reason;
use crate::lazy::kernel::trail::Trail;
use crate::problem::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, or implied by it.
    Implied,
    NotImplied,
}

const MAX_DEPTH: usize = 100;
/// Minimisation does not look into longer rows than this, unless they are clauses.
const MAX_EXPLAINED_LENGTH: usize = 100;
/// The unit tests have only short rows, and must reach this too.
const LONG_ROW: usize = if cfg!(test) { 4 } else { 300 };
const MAX_USES_OF_LONG_ROW: u32 = if cfg!(test) { 2 } else { 4 };

#[derive(Default)]
pub(crate) struct Clausal {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    clause: Vec<Lit>,
    /// The explanations in use, as a stack.
    explanations: Vec<Lit>,
    /// One bit for each level in the clause, modulo 64.
    levels: u64,
    hints: Vec<Id>,
    /// The long rows that this analysis has met, and how often.
    long_rows: Vec<(Reason, u32)>,
}

impl Clausal {
    pub(crate) fn grow(&mut self, variables: usize) {
        self.marks.resize(variables, Mark::None);
    }

    /// Derives an asserting clause into `learned`, leaving the trail as it is. Gives up and returns
    /// false on a reason that is not a clause if `only_clauses`, or if the conflict does not
    /// involve the current level.
    pub(crate) fn analyse<C: Int>(
        &mut self,
        conflict: Reason,
        only_clauses: bool,
        state: &mut State<C>,
        learned: &mut Row<C>,
    ) -> bool {
        let found = self.resolve(conflict, only_clauses, state);
        if found {
            self.marked.iter().for_each(|&var| state.branching.bump(var));
            state.ticks += 4 * self.marked.len() as u64;
            self.minimize(state, learned);
            if let Some(log) = &mut state.store.log {
                learned.derivation = self.prove(log.id_of(conflict), log, &state.trail);
            }
        }
        self.unmark();
        found
    }

    /// Drops the literals of a false clause that its other literals imply.
    pub(crate) fn shorten<C: Int>(&mut self, clause: &mut Row<C>, state: &mut State<C>) {
        self.clause.clear();
        self.clause.extend(clause.lits());
        clause.lits().for_each(|lit| self.mark(lit.var(), Mark::Implied));
        let (length, derivation) = (clause.terms.len(), std::mem::take(&mut clause.derivation));
        self.minimize(state, clause);
        if clause.terms.len() == length {
            clause.derivation = derivation;
        } else if let Some(log) = &mut state.store.log {
            let long = log.derive(&derivation, &state.trail);
            clause.derivation = self.prove(long, log, &state.trail);
            log.discard(long);
        }
        self.unmark();
    }

    /// Once the clause is false, the marked variables follow in order, and then `conflict` is violated.
    fn prove(&mut self, conflict: Id, log: &mut Log, trail: &Trail) -> Derivation {
        self.clause.iter().for_each(|lit| self.marks[lit.var().index()] = Mark::None);
        self.marked.retain(|var| {
            std::mem::replace(&mut self.marks[var.index()], Mark::None) == Mark::Implied
        });
        trail.sort_by_position(&mut self.marked);
        self.hints.clear();
        self.hints.extend(self.marked.iter().map(|&var| log.id_of(trail.reason_of(var))));
        self.hints.push(conflict);
        self.hints.dedup();
        log.confirm(&self.clause, &self.hints, trail)
    }

    fn resolve<C: Int>(
        &mut self,
        conflict: Reason,
        only_clauses: bool,
        state: &mut State<C>,
    ) -> bool {
        self.clause.clear();
        self.long_rows.clear();
        let (mut reason, mut forced) = (conflict, None);
        let mut position = state.trail.lits().len();
        let mut unresolved = 0;
        loop {
            if only_clauses && !matches!(reason, Reason::Binary(..) | Reason::Clause(_)) {
                return false;
            }
            self.explain(reason, forced, state);
            for &lit in &self.explanations {
                let (var, level) = (lit.var(), state.trail.level_of(lit.var()));
                if self.marks[var.index()] == Mark::None && level > 0 {
                    self.marks[var.index()] = Mark::Implied;
                    self.marked.push(var);
                    match level == state.trail.level() {
                        true => unresolved += 1,
                        false => self.clause.push(lit),
                    }
                }
            }
            if unresolved == 0 {
                return false;
            }
            let is_marked = |lit: &Lit| self.marks[lit.var().index()] != Mark::None;
            position = state.trail.lits()[..position].iter().rposition(is_marked).expect("counted");
            let lit = state.trail.lits()[position];
            unresolved -= 1;
            if unresolved == 0 {
                self.clause.push(!lit);
                return true;
            }
            (reason, forced) = (state.trail.reason_of(lit.var()), Some(lit));
        }
    }

    /// A long row, such as the cost, may have forced thousands of literals, and a pass over it for each
    /// would take quadratic time. So after a few it is explained fully, and then has nothing more to add.
    #[inline]
    fn explain<C: Int>(&mut self, reason: Reason, forced: Option<Lit>, state: &mut State<C>) {
        let (length, store) = (state.store.length(reason), &state.store);
        self.explanations.clear();
        state.ticks += 4;
        let is_long = length > LONG_ROW && !matches!(reason, Reason::Clause(_));
        match forced.filter(|_| is_long).map(|lit| (lit, self.count_use(reason))) {
            Some((_, uses)) if uses > MAX_USES_OF_LONG_ROW => return,
            Some((lit, MAX_USES_OF_LONG_ROW)) => {
                store.explain_fully(reason, lit, &state.trail, &mut self.explanations)
            }
            _ => store.explain(reason, forced, &state.trail, &mut self.explanations),
        }
        state.ticks += length as u64;
        state.note_use(reason, self.explanations.iter().copied());
    }

    fn count_use(&mut self, reason: Reason) -> u32 {
        let known = self.long_rows.iter().position(|row| row.0 == reason);
        let place = known.unwrap_or(self.long_rows.len());
        self.long_rows.extend(known.is_none().then_some((reason, 0)));
        self.long_rows[place].1 += 1;
        self.long_rows[place].1
    }

    fn minimize<C: Int>(&mut self, state: &mut State<C>, result: &mut Row<C>) {
        let level_bit = |lit: &Lit| 1 << (state.trail.level_of(lit.var()) % 64);
        self.levels = self.clause.iter().map(level_bit).fold(0, |all, bit| all | bit);
        self.explanations.clear();
        let mut clause = std::mem::take(&mut self.clause);
        clause.retain(|&lit| {
            state.trail.level_of(lit.var()) == state.trail.level() || !self.follows(lit, 0, state)
        });
        result.set(clause.iter().map(|&lit| (C::ONE, lit)), C::ONE);
        self.clause = clause;
    }

    /// Whether the falsity of `lit` follows from that of the marked literals before it.
    fn follows<C: Int>(&mut self, lit: Lit, depth: usize, state: &mut State<C>) -> bool {
        let reason = state.trail.reason_of(lit.var());
        let length = state.store.length(reason);
        let too_long = length > MAX_EXPLAINED_LENGTH
            && matches!(reason, Reason::General(_) | Reason::Transient(_));
        if reason == Reason::None || too_long || depth > MAX_DEPTH {
            return false;
        }
        let start = self.explanations.len();
        state.store.explain(reason, Some(!lit), &state.trail, &mut self.explanations);
        state.ticks += 3 + length as u64 / 2;
        let follows = (start..self.explanations.len()).all(|index| {
            let cause = self.explanations[index];
            let level = state.trail.level_of(cause.var());
            match self.marks[cause.var().index()] {
                Mark::Implied => true,
                Mark::NotImplied => false,
                Mark::None if level == 0 => true,
                Mark::None if self.levels >> (level % 64) & 1 == 0 => false,
                Mark::None => {
                    let follows = self.follows(cause, depth + 1, state);
                    self.mark(cause.var(), if follows { Mark::Implied } else { Mark::NotImplied });
                    follows
                }
            }
        });
        self.explanations.truncate(start);
        follows
    }

    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    fn unmark(&mut self) {
        self.marked.drain(..).for_each(|var| self.marks[var.index()] = Mark::None);
    }
}
