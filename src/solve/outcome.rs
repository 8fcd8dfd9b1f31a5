//! What [`solve`](crate::solve()) tells its caller.

use std::fmt;

use super::Method;
use crate::classic::{Failure, Halt, Stage};
use crate::engine::Stats;
use crate::problem::{Assignment, Number, Problem};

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
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was proved.
    pub status: Status,
    /// The best solution found.
    pub solution: Option<Solution>,
    /// No solution has a better value. `None` where nothing is optimised, or nothing is known.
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

/// Why a run gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The work outgrew a limit in [`Options`](crate::Options).
    #[error("{step} takes more than {limit} {unit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was being done, in words that name the constraint or the variable.
        step: String,
        /// The index of the constraint that did it, where one did.
        constraint: Option<usize>,
        /// The limit that was passed.
        limit: u64,
        /// What the limit counts, such as `terms`.
        unit: &'static str,
    },
    /// An engine's result failed its check. That is a fault of this crate, and no answer is given.
    #[error("internal error: {0}; please report it, with the problem")]
    Internal(&'static str),
}

impl SolveError {
    /// `None` where the engine only ran out of time.
    pub(crate) fn of_classic(failure: Failure, problem: &Problem) -> Option<Self> {
        let (limit, unit) = match failure.halt {
            Halt::Stopped => return None,
            Halt::TooManyTerms(limit) => (limit as u64, "terms"),
            Halt::TooManySteps(limit) => (limit, "steps"),
        };
        let (step, constraint) = match failure.stage {
            Stage::Constraint(index) => {
                (format!("adding {} to the resolvent", problem.constraint(index)), Some(index))
            }
            Stage::Objective => ("expanding the objective".to_owned(), None),
            Stage::Elimination(var) => {
                let name = problem.name(var);
                let mentions = |constraint: &crate::problem::ConstraintRef<'_>| {
                    constraint.monomials().any(|m| m.factors.iter().any(|lit| lit.var() == var))
                };
                let longest = problem.constraints().filter(mentions).max_by_key(|c| c.monomials().len());
                let source = longest.map_or(String::new(), |longest| format!(", a variable of {longest},"));
                (format!("eliminating {name}{source} from the resolvent"), longest.map(|c| c.index()))
            }
        };
        Some(Self::TooLarge { step, constraint, limit, unit })
    }
}
