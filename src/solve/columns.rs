//! Gives a problem to the mixed engine, which has a column for each integer and continuous variable.

use super::checker::SolutionChecker;
use super::error::SolveError;
use super::options::Method;
use super::run::Run;
use crate::canonical::{Linear, MipForm, Needs, Shape};
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::lazy;
use crate::mixed::{Caller, End, Settings, Solver};
use crate::problem::{Assignment, Flat, Number};
use crate::technique::Technique;

/// Where both engines run, the mixed one first has so many ticks alone, and then so many for each of the other's.
const HEAD_START: u64 = 20_000_000;
const HEAD_START_PER_TERM: u64 = 5_000;
const MIXED_SHARE: f64 = 2.0;

/// Between the mixed engine and the checker.
struct Translator<'a, 'c> {
    form: &'a MipForm<'a>,
    checker: &'a mut SolutionChecker<'c>,
    start: Option<&'a Assignment>,
}

impl Caller for Translator<'_, '_> {
    fn solution(&mut self, point: &[Number]) -> Result<(), Stopped> {
        let cost = self.checker.offer(self.form.assignment(point))?;
        match cost <= self.form.mip.cost_at(point) {
            true => Ok(()),
            false => Err(self.checker.object("a solution costs more than its columns do")),
        }
    }

    fn cutoff(&self) -> Option<Number> {
        self.checker.cutoff()
    }

    fn guide(&self) -> Option<Vec<f64>> {
        let point = self.checker.best().map(|best| &best.assignment).or(self.start)?;
        Some(
            self.form
                .values(point)
                .iter()
                .map(|value| value.as_ref().map_or(f64::NAN, Number::to_f64))
                .collect(),
        )
    }

    fn bound(&mut self, cost: Number) {
        self.checker.bound(cost);
    }
}

/// The lazy engine's listener, which gives the mixed engine turns between that one's.
struct InTurns<'a, 'c> {
    translator: Translator<'a, 'c>,
    solver: Solver<'a>,
    budget: &'a Budget,
    /// The ticks that the mixed engine may have used by now.
    due: u64,
    /// How its last turn has ended.
    end: End,
}

impl Listener for InTurns<'_, '_> {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        self.translator.checker.solution(values)
    }

    fn bound(&mut self, cost: Number) {
        self.translator.checker.bound(cost);
    }

    fn give_way(&mut self, ticks: u64) -> Result<Option<(Number, Vec<bool>)>, Stopped> {
        self.due += (ticks as f64 * MIXED_SHARE) as u64;
        let before = self.translator.cutoff();
        if self.end == End::Spent {
            let ticks = self.due.saturating_sub(self.solver.ticks());
            self.end = self.solver.run(ticks, self.budget, &mut self.translator);
        }
        if !matches!(self.end, End::Spent | End::GaveUp) {
            return Err(Stopped);
        }
        let lower = self.translator.cutoff().filter(|now| Some(now) != before.as_ref());
        let found = lower.zip(self.translator.checker.best());
        Ok(found.map(|(cost, best)| (cost, best.assignment.values().to_vec())))
    }
}

impl Run<'_> {
    fn mixed_settings(&self) -> Settings<'_> {
        Settings {
            seed: self.options.seed,
            techniques: self.options.techniques(),
            recorder: self.options.recorder(),
            depth: 0,
            takes_turns: false,
        }
    }

    /// By both engines in turn. The lazy one has the integers in bits, which is better for some, and the mixed
    /// one has them whole. `None` if the problem has no such integers.
    pub(super) fn search_both_ways(
        &self,
        problem: &Flat,
        settings: lazy::Settings<'_>,
        start: Option<&Assignment>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> Option<(Method, Result<(), SolveError>)> {
        let form =
            settings.techniques.has(Technique::Columns).then(|| MipForm::if_wide(problem))??;
        let solver =
            Solver::new(form.mip.clone(), Settings { takes_turns: true, ..self.mixed_settings() });
        let due = HEAD_START + HEAD_START_PER_TERM * form.mip.size() as u64;
        let mut both = InTurns {
            translator: Translator { form: &form, checker, start },
            solver,
            budget: &self.budget,
            due,
            end: End::Spent,
        };
        let end = both.give_way(0).and_then(|found| {
            settings.recorder.enter("set-up");
            let linear = Linear::of(problem, Shape::search(settings.techniques), &self.budget)?;
            let start = found.as_ref().map(|found| &found.1[..]).or(settings.start);
            lazy::solve(
                &linear,
                lazy::Settings { start, ..settings },
                &self.budget,
                &mut both,
                stats,
            )
        });
        stats.include(&both.solver.stats());
        Some(if both.end == End::Proved {
            (Method::Mixed, Ok(()))
        } else {
            (Method::Lazy, end.map_err(SolveError::from))
        })
    }

    /// By the mixed engine alone.
    pub(super) fn search_columns(
        &self,
        problem: &Flat,
        start: Option<&Assignment>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> Result<(), SolveError> {
        Needs { takes_numerics: true, ..Needs::POLYNOMIALS }.check(problem)?;
        let form = MipForm::of(problem);
        let mut solver = Solver::new(form.mip.clone(), self.mixed_settings());
        let end =
            solver.run(u64::MAX, &self.budget, &mut Translator { form: &form, checker, start });
        stats.include(&solver.stats());
        checker.is_unbounded = end == End::Unbounded;
        if end == End::Proved { Ok(()) } else { Err(SolveError::Interrupted) }
    }
}
