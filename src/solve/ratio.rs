//! A ratio as the objective, by Dinkelbach's method (1967). With a denominator above 0, a point beats
//! the value `v` just where `numerator - v · denominator` beats 0. Each round optimises that
//! polynomial for the best `v` so far, until no point beats it.

use super::checker::SolutionChecker;
use super::error::SolveError;
use super::options::Method;
use super::outcome::{Observer, Solution, Status};
use super::run::Run;
use crate::engine::{Listener, Stats, Stopped};
use crate::problem::{Assignment, Expansion, Flat, Number, Objective, Sense};

impl Run<'_> {
    /// `objective` is the problem's one, and a ratio.
    pub(super) fn search_ratio(
        &self,
        problem: &Flat,
        objective: &Objective,
        start: Option<&Assignment>,
        checker: &mut SolutionChecker<'_>,
        stats: &mut Stats,
    ) -> Result<(Method, Result<(), Stopped>), SolveError> {
        let (sense, ratio) = (objective.sense(), objective.expression());
        let denominator = Expansion::of(ratio.parts()[1].monomials()).merged();
        let step = denominator.0.iter().fold(Number::ONE, |step, term| step.gcd(&term.0));
        let least_denominator = problem.range_of(&denominator).0.max(step);
        let mut round = problem.clone();
        loop {
            let best = checker.best().cloned();
            let to_beat = best.as_ref().and_then(|best| best.value.clone());
            let to_beat = to_beat.or(self.cutoff.clone().map(|cost| sense.orient(cost)));
            let cutoff = to_beat.as_ref().map(|_| Number::ZERO);
            let value = to_beat.unwrap_or_default();
            let excess = ratio.excess_of_ratio(&value).expect("it is a ratio");
            round.set_objective(sense, excess).expect("it is over these variables");
            let mut run = Run { budget: self.budget.clone(), cutoff, ..Run::new(self.options) };
            let mut relay = Relay { checker, sense, value, least_denominator: &least_denominator };
            let start = best.as_ref().map(|best| &best.assignment).or(start);
            let outcome = run.solve(&round, start, &mut relay)?;
            stats.include(&run.stats);
            match outcome.status {
                Status::Optimum => {}
                Status::Unsatisfiable => return Ok((outcome.method, Ok(()))),
                _ => return Ok((outcome.method, Err(Stopped))),
            }
        }
    }
}

/// Passes on what a round finds, in terms of the ratio.
struct Relay<'a, 'b> {
    checker: &'a mut SolutionChecker<'b>,
    sense: Sense,
    value: Number,
    least_denominator: &'a Number,
}

impl Observer for Relay<'_, '_> {
    fn solution(&mut self, solution: &Solution) {
        // The checker keeps any objection for its verdict.
        let _ = self.checker.solution(solution.assignment.values());
    }

    fn bound(&mut self, bound: &Number) {
        let gain = self.sense.orient(bound.clone()).min(Number::ZERO);
        let gain = gain.checked_div(self.least_denominator).expect("it is above 0");
        self.checker.bound(self.sense.orient(self.value.clone()) + gain);
    }
}
