//! A whole call of `solve`: with its start, its cutoff, its lazy constraints, and the limits on its answer.

use std::sync::Arc;

use super::enough::Watch;
use super::error::SolveError;
use super::judge::Judge;
use super::outcome::{Observer, Outcome};
use super::run::Run;
use crate::canonical::{Needs, gate};
use crate::problem::{Flat, Problem};

impl Run<'_> {
    pub(super) fn solve_whole(
        &mut self,
        problem: &Problem,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let flat = gate(problem, Needs { takes_shapes: true, takes_lazy: true, ..Needs::MIXED })?;
        self.solve_watched(flat, Judge::of(problem)?, observer)
    }

    pub(super) fn solve_watched(
        &mut self,
        problem: &Flat,
        judge: Option<Arc<Judge>>,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let start = self.options.start_point(problem);
        self.cutoff = self.options.cutoff_cost(problem)?;
        let mut watch = Watch::new(observer, self.options, problem.sense(), &self.budget);
        match judge {
            Some(judge) => self.solve_judged(&judge, start, &mut watch),
            None => self.solve_in_order(problem, start, &mut watch),
        }
    }
}
