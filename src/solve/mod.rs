//! Chooses an engine, runs it, and checks its answer.

mod checker;
mod choice;
mod columns;
mod convex;
mod enough;
mod error;
mod judge;
mod lazy_rows;
#[cfg(feature = "subcube")]
pub(crate) mod monotone;
mod options;
mod outcome;
mod penalties;
mod priority;
mod products;
mod proof;
mod ratio;
mod rivals;
mod run;
mod session;
mod shapes;
mod tours;
mod whole;

pub(crate) use checker::SolutionChecker;
pub(crate) use choice::elimination_order;
pub(crate) use enough::Watch;
pub use error::SolveError;
pub(crate) use error::at_variable;
pub(crate) use judge::Judge;
pub use options::{Method, Options};
pub use outcome::{Observer, Outcome, Solution, Status};
pub use proof::Proof;
pub(crate) use run::Run;
pub use session::{Answer, Choices, Core, RuleId, Session};

use crate::problem::{Flat, Problem};

/// Finds a best solution of a problem, or any solution of a decision problem.
///
/// Several objectives are taken in order of priority.
/// Running out of time is no error: the [`Outcome`] then has the best solution and bound so far.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, SolveError> {
    solve_observed(problem, options, &mut ())
}

/// Like [`solve()`], and tells `observer` of each better solution and bound as it is found.
pub fn solve_observed(
    problem: &Problem,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    Run::new(options).solve_whole(problem, observer)
}

pub(crate) fn solve_flat(
    problem: &Flat,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    Run::new(options).solve_watched(problem, None, observer)
}
