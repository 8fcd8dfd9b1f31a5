//! Stands between an engine and the caller: nothing passes that the problem does not confirm.

use super::{Method, Observer, Outcome, Solution, SolveError, Status};
use crate::engine::{Listener, Stats, Stopped};
use crate::problem::{Assignment, Flat, Number};

pub(crate) struct SolutionChecker<'a> {
    pub(super) problem: &'a Flat,
    observer: &'a mut dyn Observer,
    /// The best solution, with its cost in each objective.
    best: Option<(Vec<Number>, Solution)>,
    pub(super) solutions: u64,
    /// In terms of cost.
    bound: Option<Number>,
    /// A bound that the engine does not know of, and so must be stopped at.
    floor: Option<Number>,
    /// Only solutions that cost less count.
    cutoff: Option<Number>,
    fault: Option<&'static str>,
    pub(super) is_unbounded: bool,
}

impl<'a> SolutionChecker<'a> {
    pub(crate) fn new(problem: &'a Flat, observer: &'a mut dyn Observer) -> Self {
        Self {
            problem,
            observer,
            best: None,
            solutions: 0,
            bound: None,
            floor: None,
            cutoff: None,
            fault: None,
            is_unbounded: false,
        }
    }

    /// Takes it as proved that no solution costs less.
    pub(crate) fn above(self, floor: Option<Number>) -> Self {
        Self { bound: floor.clone(), floor, ..self }
    }

    pub(crate) fn below(self, cutoff: Option<Number>) -> Self {
        Self { cutoff, ..self }
    }

    /// Tells whether the point is feasible, and so the first solution.
    pub(crate) fn take_start(&mut self, start: &Assignment) -> bool {
        self.problem.evaluate(start).is_feasible() && self.offer(start.clone()).is_ok()
    }

    pub(crate) fn best(&self) -> Option<&Solution> {
        self.best.as_ref().map(|(_, solution)| solution)
    }

    /// Only solutions that cost less are of interest. Any solution of a decision problem costs zero.
    pub(crate) fn cutoff(&self) -> Option<Number> {
        self.best
            .as_ref()
            .map(|(costs, _)| costs.first().cloned().unwrap_or_default())
            .or_else(|| self.cutoff.clone())
    }

    pub(crate) fn bound_on_cost(&self) -> Option<Number> {
        self.bound.clone()
    }

    /// `end` is `Ok` where the engine searched to the end.
    pub(crate) fn verdict(
        mut self,
        end: Result<(), Stopped>,
        method: Method,
        mut stats: Stats,
    ) -> Result<Outcome, SolveError> {
        if let Some(fault) = self.fault {
            return Err(SolveError::Internal(fault));
        }
        let status = match (&self.best, end) {
            (Some(_), _) if self.is_unbounded => Status::Satisfiable,
            (None, Ok(())) => Status::Unsatisfiable,
            (None, Err(Stopped)) => Status::Unknown,
            (Some(_), _) if self.problem.sense().is_none() => Status::Satisfiable,
            (Some((costs, _)), Err(Stopped)) if costs != self.bound.as_slice() => {
                Status::Satisfiable
            }
            (Some((costs, _)), _) => {
                self.bound(costs[0].clone());
                Status::Optimum
            }
        };
        (stats.solutions, stats.ticks) = (self.solutions, 0);
        let bound = self.problem.sense().zip(self.bound).map(|(sense, cost)| sense.orient(cost));
        let bound = bound.filter(|_| status != Status::Unsatisfiable);
        Ok(Outcome {
            status,
            is_unbounded: self.is_unbounded,
            solution: self.best.map(|(_, solution)| solution),
            bound,
            method,
            stats,
        })
    }

    pub(super) fn object(&mut self, fault: &'static str) -> Stopped {
        self.fault = Some(fault);
        Stopped
    }

    /// Takes a feasible point, and returns its true cost.
    pub(super) fn offer(&mut self, point: Assignment) -> Result<Number, Stopped> {
        let Some(solution) = Solution::checked(self.problem, point) else {
            return Err(self.object("a solution violates a constraint"));
        };
        let costs = solution.costs(self.problem);
        let cost = costs.first().cloned().unwrap_or_default();
        if self.bound.as_ref().is_some_and(|bound| cost < *bound) {
            return Err(self.object("a solution beats a bound that was taken as proved"));
        }
        let counts = self.cutoff.as_ref().is_none_or(|cutoff| cost < *cutoff);
        if counts && self.best.as_ref().is_none_or(|(best, _)| costs < *best) {
            self.observer.solution(&solution);
            self.best = Some((costs, solution));
            self.solutions += 1;
        }
        if self.floor.as_ref() == Some(&cost) { Err(Stopped) } else { Ok(cost) }
    }
}

impl Listener for SolutionChecker<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        self.offer(values.to_vec().into())
    }

    fn bound(&mut self, cost: Number) {
        let Some(sense) = self.problem.sense() else { return };
        let cutoff = self.best.as_ref().map(|(best, _)| &best[0]).or(self.cutoff.as_ref());
        let cost = cutoff.map_or(&cost, |cutoff| cutoff.min(&cost));
        if self.bound.as_ref().is_none_or(|bound| cost > bound) {
            self.observer.bound(&sense.orient(cost.clone()));
            self.bound = Some(cost.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict_after(engine: impl Fn(&mut SolutionChecker<'_>)) -> Result<Outcome, SolveError> {
        let problem = crate::parse("min: x + y; x + y >= 1;").unwrap().problem;
        let mut observer = ();
        let mut checker = SolutionChecker::new(problem.flat(), &mut observer);
        engine(&mut checker);
        checker.verdict(Ok(()), Method::Lazy, Stats::default())
    }

    #[test]
    fn an_infeasible_point_is_an_error_and_not_an_answer() {
        let verdict = verdict_after(|checker| assert!(checker.solution(&[false, false]).is_err()));
        assert!(matches!(verdict, Err(SolveError::Internal(_))));
    }

    /// Each lowered form is swapped for that of a slightly different model.
    #[test]
    fn a_point_that_only_the_rows_allow_is_an_error_and_not_an_answer() {
        let model = |rest: &str| format!("var n in 0..3; var a; {rest};");
        for (said, lowered) in [
            ("n + a >= 1", "n + a >= 0"),
            ("minimize n + 1", "minimize n"),
            ("soft 1: n + a >= 1", "soft 1: n + a >= 0"),
        ] {
            let [said, lowered] =
                [said, lowered].map(|rest| crate::parse(&model(rest)).unwrap().problem);
            let (mut flat, mut observer) = (lowered.flat().clone(), ());
            let zero = vec![false; flat.variables().len()];
            assert!(SolutionChecker::new(&flat, &mut observer).solution(&zero).is_ok());
            let origin = std::sync::Arc::make_mut(flat.origin.as_mut().unwrap());
            origin.model = said.model;
            origin.statements[0].0 = origin.tape.push(&origin.model.statements[0].expr);
            assert!(SolutionChecker::new(&flat, &mut observer).solution(&zero).is_err());
        }
    }

    #[test]
    fn a_solution_at_the_floor_stops_the_engine_as_an_optimum() {
        let problem = crate::parse("min: x + y; x + y >= 1;").unwrap().problem;
        let mut observer = ();
        let mut checker = SolutionChecker::new(problem.flat(), &mut observer).above(Some(1.into()));
        assert!(checker.solution(&[true, true]).is_ok());
        let end = checker.solution(&[true, false]).map(drop);
        assert!(end.is_err());
        let outcome = checker.verdict(end, Method::Lazy, Stats::default()).unwrap();
        assert_eq!(outcome.status, Status::Optimum);
    }

    #[test]
    fn a_solution_below_the_bound_is_an_error_and_not_an_answer() {
        let verdict = verdict_after(|checker| {
            checker.bound(2.into());
            assert!(checker.solution(&[true, false]).is_err());
        });
        assert!(matches!(verdict, Err(SolveError::Internal(_))));
    }
}
