//! What [`solve`](crate::solve()) tells its caller.

use std::fmt;

use super::Method;
use crate::engine::Stats;
use crate::problem::{Assignment, Evaluation, Flat, Number};

/// What is known about a problem after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// The solution is proved best.
    Optimum,
    /// There is a solution: that settles a decision problem, and is the best so far of any other.
    Satisfiable,
    /// There is proved to be no solution.
    Unsatisfiable,
    /// The run stopped before it found a solution.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimum => "optimum",
            Self::Satisfiable => "satisfiable",
            Self::Unsatisfiable => "unsatisfiable",
            Self::Unknown => "unknown",
        })
    }
}

/// A feasible point, checked against the problem as it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The value of each of the problem's variables.
    pub assignment: Assignment,
    /// Its value in the problem's own sense and scale; `None` for a decision problem.
    pub value: Option<Number>,
    /// The values of the objectives after the first.
    pub later_values: Vec<Number>,
}

impl Solution {
    /// The value of each objective, in order of priority.
    pub fn values(&self) -> impl Iterator<Item = &Number> {
        self.value.iter().chain(&self.later_values)
    }

    /// `None` for an infeasible point.
    pub(crate) fn checked(problem: &Flat, assignment: Assignment) -> Option<Self> {
        let Evaluation { value, later_values, .. } =
            Some(problem.evaluate(&assignment)).filter(Evaluation::is_feasible)?;
        problem.model_confirms(&assignment).then_some(Self { assignment, value, later_values })
    }

    /// Its values, each turned so that less is better.
    pub(crate) fn costs(&self, problem: &Flat) -> Vec<Number> {
        problem
            .senses()
            .zip(self.values())
            .map(|(sense, value)| sense.orient(value.clone()))
            .collect()
    }
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was proved.
    pub status: Status,
    /// Whether it is proved that there are solutions of ever better value. The status is then
    /// [`Status::Satisfiable`], and the solution is one of them.
    pub is_unbounded: bool,
    /// The best solution found.
    pub solution: Option<Solution>,
    /// No solution has a better value in the first objective. `None` where nothing is optimised, or nothing is known.
    pub bound: Option<Number>,
    /// The engine that ran.
    pub method: Method,
    /// The work that it did.
    pub stats: Stats,
}

/// Hears of a run's progress as it happens. `()` hears nothing.
pub trait Observer {
    /// A solution that is better than all before it.
    fn solution(&mut self, solution: &Solution) {
        let _ = solution;
    }

    /// A bound that is tighter than all before it: no solution has a better value.
    fn bound(&mut self, bound: &Number) {
        let _ = bound;
    }
}

impl Observer for () {}
