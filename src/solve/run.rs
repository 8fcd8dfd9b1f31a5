//! One call's budget and counts, and the engine that it gives a problem with one objective to.

use std::cell::Cell;
use std::sync::Arc;

use super::checker::SolutionChecker;
use super::choice::{self, elimination_order};
use super::error::SolveError;
use super::options::{Method, Options};
use super::outcome::{Observer, Outcome};
use super::rivals::Entry;
use crate::canonical::{Needs, Separator};
use crate::classic::{Effort, Prepared, Unconstrained, descend};
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::lazy;
use crate::problem::{Assignment, Flat, Number};

pub(crate) struct Run<'a> {
    pub(crate) options: &'a Options,
    pub(crate) budget: Budget,
    /// Of all problems so far.
    pub(crate) stats: Stats,
    /// Only solutions that cost less count.
    pub(crate) cutoff: Option<Number>,
    /// The lazy engine stops after about so many.
    pub(crate) max_ticks: u64,
    /// No solution costs less.
    pub(super) floor: Option<Number>,
    /// Knows the lazy constraints. The lazy engine asks it before it takes a point for a solution.
    pub(crate) judge: Option<Arc<dyn Separator>>,
    /// A search of the caller's, which takes turns with the lazy engine.
    pub(super) guest: Cell<Option<Entry<'a>>>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self {
            options,
            budget: options.budget(),
            stats: Stats::default(),
            cutoff: None,
            max_ticks: u64::MAX,
            floor: None,
            judge: None,
            guest: Cell::new(None),
        }
    }

    pub(crate) fn solve(
        &mut self,
        problem: &Flat,
        start: Option<&Assignment>,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        self.solve_above(problem, self.floor.clone(), start, observer)
    }

    /// No solution may cost less than `floor`, and one that costs as much ends the search.
    pub(crate) fn solve_above(
        &mut self,
        problem: &Flat,
        floor: Option<Number>,
        start: Option<&Assignment>,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let mut checker =
            SolutionChecker::new(problem, observer).above(floor).below(self.cutoff.clone());
        let mut stats = Stats::default();
        if start.is_some_and(|start| checker.take_start(start)) && problem.sense().is_none() {
            return checker.verdict(Ok(()), self.options.method, stats);
        }
        let recorder = self.options.recorder();
        recorder.begin_problem();
        let searched = self.search(problem, start, &mut checker, &mut stats);
        if let Ok((method, end)) = searched {
            // These engines say themselves which of their parts has found what.
            recorder.solutions(if matches!(method, Method::Lazy | Method::Mixed) {
                0
            } else {
                checker.solutions
            });
            end.iter().for_each(|()| recorder.close());
        }
        recorder.leave();
        let (method, end) = searched?;
        self.stats.include(&stats);
        checker.verdict(end, method, stats)
    }

    fn search(
        &self,
        problem: &Flat,
        start: Option<&Assignment>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> Result<(Method, Result<(), Stopped>), SolveError> {
        let Self { options, budget, .. } = self;
        let (cutoff, recorder) = (self.cutoff.as_ref(), options.recorder());
        let settings = lazy::Settings { cutoff, recorder, ..options.lazy_settings(start) };
        recorder.enter(match options.method {
            Method::Auto | Method::Lazy | Method::Mixed => "set-up",
            Method::Classic => "classic",
            Method::Basic => "basic",
            #[cfg(feature = "subcube")]
            Method::Subcube => "subcube",
        });
        if options.method == Method::Mixed
            || options.method == Method::Auto && problem.has_numerics()
        {
            return ended(Method::Mixed, self.search_columns(problem, start, checker, stats));
        }
        Needs { takes_shapes: true, ..Needs::OPTIMUM }.check(problem)?;
        if let [objective] = problem.objectives()
            && objective.expression().as_ratio().is_some()
            && !problem.has_penalty()
        {
            return self.search_ratio(problem, objective, start, checker, stats);
        }
        if !matches!(options.method, Method::Auto | Method::Lazy) {
            Needs::POLYNOMIALS.check(problem)?;
        }
        let (method, end) = match options.method {
            Method::Auto
                if !problem.has_products()
                    && self.judge.is_none()
                    && choice::classic_solves_quickly(
                        problem,
                        (budget, recorder),
                        checker,
                        stats,
                    ) =>
            {
                (Method::Classic, Ok(()))
            }
            Method::Auto | Method::Lazy => {
                self.search_bits(problem, settings, start, checker, stats)
            }
            #[cfg(feature = "subcube")]
            Method::Subcube => {
                return Ok((
                    Method::Subcube,
                    super::monotone::solve(problem, options, budget, checker, stats)?,
                ));
            }
            Method::Mixed => unreachable!("it has been dealt with"),
            Method::Basic => {
                let end =
                    by_basic_algorithm(problem, &mut options.effort(problem, budget), checker);
                (Method::Basic, end)
            }
            Method::Classic => {
                let mut effort = options.effort(problem, budget);
                let prepared = Prepared::new(problem, &elimination_order(problem), &mut effort);
                let end = prepared
                    .map_err(|failure| SolveError::of_classic(failure, problem))
                    .and_then(|prepared| {
                        effort.lift_step_limit();
                        prepared
                            .search(&mut effort, checker, stats)
                            .map_err(|_| SolveError::Interrupted)
                    });
                (Method::Classic, end)
            }
        };
        ended(method, end)
    }
}

/// An interruption is no error here.
fn ended(
    method: Method,
    end: Result<(), SolveError>,
) -> Result<(Method, Result<(), Stopped>), SolveError> {
    match end {
        Err(SolveError::Interrupted) => Ok((method, Err(Stopped))),
        end => end.map(|()| (method, Ok(()))),
    }
}

fn by_basic_algorithm(
    problem: &Flat,
    effort: &mut Effort<'_>,
    checker: &mut SolutionChecker<'_>,
) -> Result<(), SolveError> {
    let explain = |failure| SolveError::of_classic(failure, problem);
    let cost = Unconstrained::of(problem, effort).map_err(explain)?;
    let descent = descend(&cost.sum, problem.variables().len(), &[], effort).map_err(explain)?;
    if let Some(point) = descent.minimisers().next().filter(|_| cost.is_feasible(&descent.minimum))
    {
        checker.solution(&point)?;
    }
    Ok(())
}
