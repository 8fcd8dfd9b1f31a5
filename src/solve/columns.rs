//! Gives a problem to the mixed engine, which has a column for each integer and continuous variable.

use super::checker::SolutionChecker;
use super::error::SolveError;
use super::run::Run;
use crate::canonical::{MipForm, Needs};
use crate::engine::{Listener, Stats, Stopped};
use crate::mixed::{Caller, End, Settings, Solver};
use crate::problem::{Assignment, Flat, Number};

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
        Some(self.form.values(point).iter().map(|value| value.as_ref().map_or(f64::NAN, Number::to_f64)).collect())
    }

    fn bound(&mut self, cost: Number) {
        self.checker.bound(cost);
    }
}

impl Run<'_> {
    fn mixed_settings(&self) -> Settings<'_> {
        Settings { seed: self.options.seed, techniques: self.options.techniques(), recorder: self.options.recorder(), depth: 0 }
    }

    /// By the mixed engine alone.
    pub(super) fn search_columns(&self, problem: &Flat, start: Option<&Assignment>, checker: &mut SolutionChecker<'_>, stats: &mut Stats) -> Result<(), SolveError> {
        Needs { takes_numerics: true, ..Needs::POLYNOMIALS }.check(problem)?;
        let form = MipForm::of(problem);
        let mut solver = Solver::new(form.mip.clone(), self.mixed_settings());
        let end = solver.run(u64::MAX, &self.budget, &mut Translator { form: &form, checker, start });
        stats.include(&solver.stats());
        checker.is_unbounded = end == End::Unbounded;
        if end == End::Proved { Ok(()) } else { Err(SolveError::Interrupted) }
    }
}
