//! Answers one question of a session.
//!
//! An old solution may do. Otherwise the live search has a head start, which settles most questions. After that
//! the whole engine gets the problem as it stands, and the live search goes on in turns with it.

use std::cell::Cell;

use super::memory::Memory;
use super::mirror::Mirror;
use super::progress::{Goal, Progress};
use super::state::{Premise, State};
use super::whole::{Guest, Relay};
use crate::engine::{Budget, Cancel, Stats};
use crate::lazy::Reply;
use crate::problem::{Assignment, Lit, Number, Problem};
use crate::solve::judge::{CONTRADICTED, admit};
use crate::solve::rivals::Entry;
use crate::solve::{Method, Observer, Options, Outcome, Run, Solution, SolveError, Status, Watch};

/// The least head start: some milliseconds, and some passes over the problem.
const LEAST_TICKS: u64 = 4_000_000;
const PASSES: u64 = 100;
/// A live search that has answered all late questions that took longer gets so many times as much, and this share afterwards.
const MAX_HEAD_START: f64 = 12.0;
const SHARES: [f64; 2] = [0.1, 1.5];
const RECENCY: f64 = 0.3;
/// What a run of the whole engine takes beside the work that it counts.
const TICKS_TO_SET_UP: u64 = 30_000;

/// What lasts from one question to the next.
pub(super) struct Kept {
    pub(super) mirror: Option<Mirror>,
    pub(super) memory: Memory,
    /// The part of the late questions, of those past the least head start, that the live search has answered.
    merit: f64,
}

impl Default for Kept {
    fn default() -> Self {
        Self { mirror: None, memory: Memory::default(), merit: 0.2 }
    }
}

impl Kept {
    /// The search has the callback's constraints for good, so it goes with them.
    pub(super) fn forget_lazy(&mut self) {
        self.mirror.take_if(|mirror| mirror.lazy_rules > 0);
        self.memory.forget_floors();
    }
}

pub(super) enum Verdict {
    Point(Assignment),
    /// These premises leave no solution.
    Core(Vec<Premise>),
    Unknown,
}

/// The questions of one call, which share its limits.
pub(super) struct Inquiry<'a> {
    pub(super) state: &'a mut State,
    kept: &'a mut Kept,
    options: &'a Options,
    budget: Budget,
    /// Of the whole engine, and of the live search when the call began.
    stats: Stats,
    before: Stats,
    is_live: Option<bool>,
    has_cost: bool,
}

impl<'a> Inquiry<'a> {
    pub(super) fn new(
        state: &'a mut State,
        kept: &'a mut Kept,
        options: &'a Options,
        budget: Budget,
    ) -> Self {
        kept.mirror.take_if(|mirror| !mirror.was_made_with(options));
        let before = kept.mirror.as_ref().map(|mirror| mirror.live.stats()).unwrap_or_default();
        Self {
            state,
            kept,
            options,
            budget,
            stats: Stats::default(),
            before,
            is_live: None,
            has_cost: false,
        }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.stats.ticks
            + self.kept.mirror.as_ref().map_or(0, |mirror| mirror.live.ticks() - self.before.ticks)
    }

    /// The work of the whole call.
    pub(super) fn stats(&self, solutions: u64) -> Stats {
        let mut stats = self.stats.clone();
        self.kept
            .mirror
            .iter()
            .for_each(|mirror| stats.include(&mirror.live.stats().since(&self.before)));
        Stats { solutions, ticks: 0, ..stats }
    }

    /// The ticks that even an easy question may take.
    pub(super) fn least_ticks(&self) -> u64 {
        LEAST_TICKS
            + PASSES
                * self
                    .kept
                    .mirror
                    .as_ref()
                    .map_or(self.state.problem.base.size() as u64, |own| own.live.size())
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.budget.check().is_err()
    }

    /// Has the live search try these values first.
    pub(super) fn set_guide(&mut self, values: &[bool]) {
        self.kept.mirror.iter_mut().for_each(|mirror| mirror.set_guide(values));
    }

    /// Whether the live search has seen that the premises of the last question for any point imply this.
    pub(super) fn has_implied(&self, lit: Lit) -> bool {
        let mirror = self
            .kept
            .mirror
            .as_ref()
            .filter(|mirror| self.is_live == Some(true) && mirror.has_all_constraints());
        mirror.is_some_and(|mirror| mirror.live.implies(mirror.lit(Premise::Literal(lit))))
    }

    /// The premises are in order. Those that are returned leave no solution, if there is none.
    pub(super) fn solve(
        &mut self,
        premises: &[Premise],
        goal: Goal,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, Vec<Premise>), SolveError> {
        let senses = self.state.senses();
        let cutoff = self.options.cutoff_among(&senses)?.filter(|_| goal == Goal::Best);
        let mut watch = Watch::new(observer, self.options, senses.first().copied(), &self.budget);
        let mut progress = Progress { cutoff, ..Progress::new(&mut watch, goal, senses) };
        self.kept.memory.floor(premises).into_iter().for_each(|floor| progress.raise_floor(floor));
        self.set_guide(self.options.start.as_ref().map_or(&[], Assignment::values));
        unless_stopped(
            self.recall(premises, &mut progress)
                .and_then(|()| self.search(premises, u64::MAX, &mut progress)),
        )?;
        let mut best = progress.best.iter().map(|best| &best.1.assignment);
        best.all(|point| self.suits_lazy_rules(point)).then_some(()).ok_or(CONTRADICTED)?;
        let core = progress.core.clone().unwrap_or_default();
        let outcome = progress.into_outcome();
        outcome.solution.iter().for_each(|best| self.kept.memory.note_solution(&best.assignment));
        if let Some((bound, sense)) = outcome.bound.clone().zip(self.state.senses().first()) {
            self.kept.memory.note_floor(premises, sense.orient(bound));
        }
        Ok((outcome, core))
    }

    /// Looks for any solution, for at most about so many ticks.
    pub(super) fn any(&mut self, premises: &[Premise], ticks: u64) -> Result<Verdict, SolveError> {
        let mut observer = ();
        let mut progress = Progress::new(&mut observer, Goal::Any, Vec::new());
        unless_stopped(self.search(premises, ticks, &mut progress))?;
        Ok(match progress {
            Progress { best: Some((_, solution)), .. } => Verdict::Point(solution.assignment),
            Progress { core: Some(core), .. } => Verdict::Core(core),
            _ => Verdict::Unknown,
        })
    }

    /// Has the whole engine solve a problem whose first variables are the session's, to its end or to the call's.
    pub(super) fn solve_apart(
        &mut self,
        problem: &Problem,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let options = Options { start: None, ..self.options.within(&self.budget) };
        let mut run = Run::new(&options);
        let outcome = run.solve_whole(problem, observer);
        self.stats.include(&run.stats);
        outcome
    }

    fn suits_lazy_rules(&self, point: &Assignment) -> bool {
        let mut rules = self.state.lazy.iter().flat_map(|lazy| lazy.rules_from(0));
        rules.all(|rule| rule.holds_at(&self.state.problem.base, point))
    }

    /// Tries the caller's start, and the last solutions.
    fn recall(
        &mut self,
        premises: &[Premise],
        progress: &mut Progress<'_>,
    ) -> Result<(), SolveError> {
        let flat = self.state.problem.base.clone();
        let known = self.options.start.iter().chain(&self.kept.memory.solutions);
        for point in known.map(|point| flat.adopt_point(point)).collect::<Vec<_>>() {
            let solution =
                (!progress.is_done()).then(|| self.state.checked(point, premises)).flatten();
            if let Some(solution) = solution
                .filter(|one| progress.gains_by(one) && self.suits_lazy_rules(&one.assignment))
            {
                self.offer(solution, progress)?;
            }
        }
        Ok(())
    }

    /// Asks the callback, and keeps what it gives.
    fn offer(&mut self, solution: Solution, progress: &mut Progress<'_>) -> Result<(), SolveError> {
        let (problem, mut is_accepted) = (&self.state.problem, true);
        if let Some(lazy) = &self.state.lazy {
            let values: Vec<Number> = solution.values().cloned().collect();
            let Some(rules) = lazy.ask(&problem.base, &solution.assignment, &values) else {
                self.budget.enough.cancel();
                return Err(SolveError::Interrupted);
            };
            for rule in rules {
                admit(problem, &rule)?;
                is_accepted &= rule.holds_at(&problem.base, &solution.assignment);
                lazy.keep(rule);
            }
        }
        if is_accepted {
            progress.take(solution);
        }
        Ok(())
    }

    /// Tells whether the live search has all constraints.
    fn catch_up(&mut self) -> Result<bool, SolveError> {
        let is_first = self.is_live.is_none();
        if !self.is_live.unwrap_or_else(|| Mirror::suits(self.state, self.options)) {
            self.is_live = Some(false);
            return Ok(false);
        }
        let mirror = self.kept.mirror.get_or_insert_with(|| Mirror::new(self.options));
        mirror.catch_up(self.state, &self.budget)?;
        if is_first {
            (self.has_cost, self.is_live) =
                (mirror.update_cost(self.state.senses().len()), Some(true));
        }
        Ok(mirror.has_all_constraints())
    }

    fn search(
        &mut self,
        premises: &[Premise],
        ticks: u64,
        progress: &mut Progress<'_>,
    ) -> Result<(), SolveError> {
        if progress.is_done() {
            return Ok(());
        }
        let (start, mut has_guest) = (self.ticks(), false);
        if self.catch_up()? {
            let head_start =
                self.least_ticks() as f64 * (1.0 + (MAX_HEAD_START - 1.0) * self.kept.merit);
            self.search_live(premises, ticks.min(head_start as u64), progress)?;
            has_guest = self.state.lazy.is_none() && (self.has_cost || progress.goal == Goal::Any);
        }
        let (spent, mut has_won) = (self.ticks() - start, progress.is_done());
        if !has_won && spent < ticks {
            self.budget.check()?;
            has_won = self.search_whole(premises, ticks - spent, has_guest, progress)?;
        }
        if has_guest && spent > self.least_ticks() && progress.is_done() {
            self.kept.merit += RECENCY * (f64::from(has_won) - self.kept.merit);
        }
        Ok(())
    }

    fn mirror(&mut self) -> &mut Mirror {
        self.kept.mirror.as_mut().expect("it has caught up")
    }

    fn search_live(
        &mut self,
        premises: &[Premise],
        ticks: u64,
        progress: &mut Progress<'_>,
    ) -> Result<(), SolveError> {
        let (seeks_best, budget) =
            (progress.goal == Goal::Best && self.has_cost, self.budget.clone());
        let mirror = self.mirror();
        mirror.live.ask(premises.iter().map(|&one| mirror.lit(one)).collect(), seeks_best);
        let until = mirror.live.ticks().saturating_add(ticks);
        while !progress.is_done() && (seeks_best || progress.best.is_none()) && self.catch_up()? {
            let mirror = self.mirror();
            progress
                .limit()
                .filter(|_| seeks_best)
                .into_iter()
                .for_each(|cost| mirror.live.lower_cutoff(cost));
            match mirror.live.run(until, &budget)? {
                Reply::Paused => break,
                Reply::Core(core) => progress.core = Some(mirror.blamed(premises, core)),
                Reply::Candidate(values) => {
                    let point = mirror.point(&values);
                    let solution = self.state.checked(point, premises);
                    let solution =
                        solution.ok_or(SolveError::Internal("a solution violates a constraint"))?;
                    if !seeks_best && !progress.gains_by(&solution) {
                        break;
                    }
                    self.offer(solution, progress)?;
                }
            }
        }
        Ok(())
    }

    /// Tells whether it was the live search that ended it.
    fn search_whole(
        &mut self,
        premises: &[Premise],
        ticks: u64,
        has_guest: bool,
        progress: &mut Progress<'_>,
    ) -> Result<bool, SolveError> {
        let (is_best, state) = (progress.goal == Goal::Best, &*self.state);
        let mut options = self.options.clone();
        options.start =
            progress.best.as_ref().map(|best| best.1.assignment.clone()).or(options.start);
        if !is_best {
            (options.cutoff, options.gap, options.target) = (None, None, None);
        }
        let (snapshot, end) = (state.snapshot(premises, is_best), Cell::new(None));
        let mut run = Run::new(&options);
        (run.budget, run.max_ticks) =
            (Budget { enough: Cancel::new(), ..self.budget.clone() }, ticks);
        run.floor = progress.floor.clone().filter(|_| progress.senses.len() == 1 && self.has_cost);
        if let Some(mirror) = self.kept.mirror.as_mut().filter(|_| has_guest) {
            let rival = Box::new(Guest {
                start: mirror.live.ticks(),
                mirror,
                is_best,
                premises,
                end: &end,
            });
            let share = SHARES[0] + (SHARES[1] - SHARES[0]) * self.kept.merit;
            run.guest.set(Some(Entry { rival, method: Method::Lazy, share, due: 0 }));
        }
        let mut relay =
            Relay { state, premises, progress, stop: run.budget.enough.clone(), has_failed: false };
        let outcome = run.solve_whole(&snapshot, &mut relay)?;
        (!relay.has_failed)
            .then_some(())
            .ok_or(SolveError::Internal("a solution violates a constraint"))?;
        self.stats.include(&run.stats);
        self.stats.ticks += TICKS_TO_SET_UP + PASSES * snapshot.flat().size() as u64;
        (progress.is_unbounded, progress.method) =
            (outcome.is_unbounded && is_best, outcome.method);
        let end = end.take();
        let has_won = end.is_some();
        if matches!(outcome.status, Status::Optimum | Status::Unsatisfiable) {
            progress.core = Some(end.unwrap_or_else(|| premises.to_vec()));
        } else if !progress.is_done() && ticks == u64::MAX {
            // A limit or the callback has ended it, and so the whole call.
            self.budget.enough.cancel();
        }
        Ok(has_won)
    }
}

fn unless_stopped(end: Result<(), SolveError>) -> Result<(), SolveError> {
    end.or_else(|error| if error == SolveError::Interrupted { Ok(()) } else { Err(error) })
}
