//! What a search writes down when it is watched.

use dashu_int::IBig;

use super::Search;
use crate::lazy::kernel::analysis::Finding;
use crate::lazy::kernel::derivation::Step;
use crate::lazy::kernel::inequality::{Inequality, Rule, replay};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::{Reason, Refuted, Usage};
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

/// At a conflict so many stored rows are looked at, beside those that have forced something.
const MAX_INSPECTED: usize = 64;

pub(crate) enum Note {
    /// A row from outside, and how it was made simpler.
    Given(Derived),
    Decided {
        lit: Lit,
        level: usize,
    },
    /// Without a cause, it is forced by the row that came last, which has none to spare.
    Forced {
        lit: Lit,
        level: usize,
        by: Option<Cause>,
    },
    Restarted,
    /// The literals of `cover` are true, and violate the row.
    Conflict {
        row: Inequality,
        slack: IBig,
        cover: Vec<Lit>,
        level: usize,
    },
    /// The search goes back to this level; or else the row has no solution.
    Learned(Derived, Option<usize>),
}

pub(crate) struct Cause {
    pub(crate) row: Inequality,
    pub(crate) slack: IBig,
}

pub(crate) struct Derived {
    pub(crate) row: Inequality,
    steps: Vec<Step>,
    cited: Vec<Inequality>,
}

impl Derived {
    /// Each rule with its result; `None` if they do not end in the row.
    pub(crate) fn lines(&self) -> Option<Vec<(Rule, Inequality)>> {
        let is_void = |row: &Inequality| row.degree <= IBig::ZERO;
        let ends_in_it = |(_, last): &(Rule, Inequality)| {
            *last == self.row || is_void(last) && is_void(&self.row)
        };
        replay(&self.steps, &self.cited).filter(|lines| lines.last().is_some_and(ends_in_it))
    }
}

#[derive(Default)]
pub(super) struct Journal {
    notes: Vec<Note>,
    /// The part of the trail that has been told, each literal with its level.
    told: Vec<(Lit, usize)>,
}

impl<C: Int> Search<C> {
    /// From now on it keeps notes, and learns by rules that can be shown one by one.
    pub(crate) fn watch(&mut self) {
        self.journal = Some(Journal::default());
        self.state.store.cited = Some(Default::default());
    }

    pub(crate) fn take_notes(&mut self) -> Vec<Note> {
        self.journal.as_mut().map(|journal| std::mem::take(&mut journal.notes)).unwrap_or_default()
    }

    /// As [`Self::add`], with a note of the row.
    pub(crate) fn give(&mut self, row: &mut Row<C>) -> Result<(), Refuted> {
        self.state.store.cite(row);
        self.state.backtrack(0);
        self.forget_undone();
        let added = self.add(row, Usage::PERMANENT);
        if self.journal.is_some() {
            let given = Note::Given(self.derived(row));
            self.note(given);
            self.note_trail();
        }
        added
    }

    fn note(&mut self, note: Note) {
        if let Some(journal) = &mut self.journal {
            journal.notes.push(note);
        }
    }

    fn derived(&self, row: &Row<C>) -> Derived {
        let cited = self.state.store.cited.as_ref().map(|cited| cited.take()).unwrap_or_default();
        Derived { row: Inequality::of(row), steps: row.derivation.0.clone(), cited }
    }

    /// Tells whether there was anything to forget.
    fn forget_undone(&mut self) -> bool {
        let (Some(journal), trail) = (&mut self.journal, &self.state.trail) else { return false };
        let stays = |&(&(lit, level), &now): &(&(Lit, usize), &Lit)| {
            lit == now && level == trail.level_of(lit.var())
        };
        let kept = journal.told.iter().zip(trail.lits()).take_while(stays).count();
        journal.told.drain(kept..).count() > 0
    }

    fn row_of(&self, reason: Reason) -> Inequality {
        let mut row = Row::default();
        self.state.store.copy(reason, &mut row);
        Inequality::of(&row)
    }

    /// Propagation visits rows in an order of its own, and may force more values before it notices a
    /// violated row. A reader would stop at once. So this takes those values back, and returns that row.
    #[cold]
    pub(super) fn first_conflict(&mut self, noticed: Reason) -> Reason {
        let (trail, store) = (&self.state.trail, &self.state.store);
        let start = trail.level().checked_sub(1).map_or(0, |level| trail.end_of(level));
        let reasons = trail.lits()[start..].iter().map(|lit| trail.reason_of(lit.var()));
        let rows = [noticed].into_iter().chain(reasons).chain(store.reasons().take(MAX_INSPECTED));
        let violation = |reason: Reason| {
            let slacks = slacks(trail, &self.row_of(reason), usize::MAX);
            let (lit, _) = slacks.into_iter().find(|(_, slack)| *slack < IBig::ZERO)?;
            Some((trail.position_of(lit?.var()), reason))
        };
        let violated = rows.filter(|&reason| reason != Reason::None).filter_map(violation);
        let first = violated
            .filter(|&(position, _)| position >= start)
            .min_by_key(|&(position, _)| position);
        let Some((position, reason)) = first else { return noticed };
        let told = self.journal.as_ref().map_or(0, |journal| journal.told.len());
        let kept = if trail.level() == 0 { told.max(position + 1) } else { position + 1 };
        self.state.undo_from(kept.min(trail.lits().len()));
        reason
    }

    #[cold]
    pub(super) fn note_trail(&mut self) {
        if self.forget_undone() {
            self.note(Note::Restarted);
        }
        let told = self.journal.as_ref().map_or(usize::MAX, |journal| journal.told.len());
        for position in told..self.state.trail.lits().len() {
            let lit = self.state.trail.lits()[position];
            let level = self.state.trail.level_of(lit.var());
            self.note(match self.state.trail.reason_of(lit.var()) {
                Reason::None if level > 0 => Note::Decided { lit, level },
                Reason::None => Note::Forced { lit, level, by: None },
                reason => Note::Forced {
                    lit,
                    level,
                    by: Some(cause(&self.state.trail, self.row_of(reason), position)),
                },
            });
            self.journal.iter_mut().for_each(|journal| journal.told.push((lit, level)));
        }
    }

    /// As [`Self::learn_from`], with notes of the conflict and of what was learned.
    #[cold]
    pub(super) fn learn_in_the_open(&mut self, conflict: Reason) -> Result<Finding, Refuted> {
        let (row, mut cover) = (self.row_of(conflict), Vec::new());
        let (_, slack) = slacks(&self.state.trail, &row, usize::MAX).pop().unwrap_or_default();
        self.state.store.explain(conflict, None, &self.state.trail, &mut cover);
        cover.iter_mut().for_each(|lit| *lit = !*lit);
        cover.sort_unstable();
        let level = self.state.trail.level();
        self.note(Note::Conflict { row, slack, cover, level });
        let finding = self.learn_from(conflict);
        if level > 0 {
            self.forget_undone();
            let level = finding.is_ok().then(|| self.state.trail.level());
            self.note(Note::Learned(self.derived(&self.learned), level));
        }
        finding
    }
}

/// The slack of a row after each of its literals that became false before `position`, from none on.
fn slacks(trail: &Trail, row: &Inequality, position: usize) -> Vec<(Option<Lit>, IBig)> {
    let mut falsified: Vec<Lit> =
        row.terms.keys().copied().filter(|&lit| trail.is_false(lit)).collect();
    falsified.retain(|lit| trail.position_of(lit.var()) < position);
    falsified.sort_unstable_by_key(|lit| trail.position_of(lit.var()));
    let mut slacks = vec![(None, row.terms.values().sum::<IBig>() - &row.degree)];
    for lit in falsified {
        slacks.push((Some(!lit), &slacks[slacks.len() - 1].1 - &row.terms[&lit]));
    }
    slacks
}

fn cause(trail: &Trail, row: Inequality, position: usize) -> Cause {
    let (_, slack) = slacks(trail, &row, position).pop().unwrap_or_default();
    Cause { row, slack }
}
