//! A session's two links to a run of the whole engine.

use std::cell::Cell;

use super::mirror::Mirror;
use super::progress::Progress;
use super::state::{Premise, State};
use crate::engine::{Budget, Cancel, Stats, Stopped};
use crate::lazy::Reply;
use crate::problem::{Flat, Number};
use crate::solve::checker::SolutionChecker;
use crate::solve::rivals::{Rival, Turn};
use crate::solve::{Observer, Solution};

/// Takes what the whole engine finds for the session's own.
pub(super) struct Relay<'a, 'p> {
    pub(super) state: &'a State,
    pub(super) premises: &'a [Premise],
    pub(super) progress: &'a mut Progress<'p>,
    pub(super) stop: Cancel,
    pub(super) has_failed: bool,
}

impl Observer for Relay<'_, '_> {
    fn solution(&mut self, solution: &Solution) {
        let flat: &Flat = &self.state.problem.base;
        match self.state.checked(flat.adopt_point(&solution.assignment), self.premises) {
            Some(own) => self.progress.take(own),
            None => self.has_failed = true,
        }
        if self.has_failed || self.progress.is_done() {
            self.stop.cancel();
        }
    }

    fn bound(&mut self, bound: &Number) {
        if let Some(sense) = self.progress.senses.first() {
            self.progress.raise_floor(sense.orient(bound.clone()));
        }
    }
}

/// The live search, as it goes on with its question beside the whole engine.
pub(super) struct Guest<'a> {
    pub(super) mirror: &'a mut Mirror,
    pub(super) is_best: bool,
    pub(super) premises: &'a [Premise],
    /// Its ticks when it came.
    pub(super) start: u64,
    /// Gets its core, if it ends the search.
    pub(super) end: &'a Cell<Option<Vec<Premise>>>,
}

impl Rival for Guest<'_> {
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        checker: &mut SolutionChecker<'_>,
    ) -> Result<Turn, Stopped> {
        let until = self.mirror.live.ticks().saturating_add(ticks);
        loop {
            checker
                .cutoff()
                .filter(|_| self.is_best)
                .iter()
                .for_each(|cost| self.mirror.live.lower_cutoff(cost));
            match self.mirror.live.run(until, budget)? {
                Reply::Paused => return Ok(Turn::Spent),
                Reply::Core(core) => {
                    self.end.set(Some(self.mirror.blamed(self.premises, core)));
                    return Ok(Turn::Proved);
                }
                Reply::Candidate(values) => {
                    checker.offer(checker.problem.adopt(self.mirror.point(&values).values()))?;
                    if !self.is_best {
                        self.end.set(Some(Vec::new()));
                        return Err(Stopped);
                    }
                }
            }
        }
    }

    /// Its other work is counted with the live search.
    fn stats(&self) -> Stats {
        Stats { ticks: self.mirror.live.ticks() - self.start, ..Stats::default() }
    }
}
