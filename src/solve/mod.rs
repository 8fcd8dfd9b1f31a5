//! Chooses an engine, runs it, and checks its answer.

mod choice;
mod conflict;
mod error;
mod lazy_rows;
#[cfg(feature = "subcube")]
pub(crate) mod monotone;
mod options;
mod outcome;
mod proof;
mod referee;

pub(crate) use choice::elimination_order;
pub use conflict::{Conflict, minimal_conflict};
pub use error::SolveError;
pub(crate) use error::at_variable;
pub use options::{Method, Options};
pub use outcome::{Observer, Outcome, Solution, Status};
pub use proof::Proof;
pub(crate) use referee::Referee;

use crate::canonical::Linear;
use crate::classic::Prepared;
use crate::engine::{Stats, Stopped};
use crate::lazy;
use crate::problem::Problem;

/// Finds a best solution of a problem, or any solution of a decision problem.
///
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
    let budget = options.budget();
    let mut referee = Referee::new(problem, observer);
    let mut stats = Stats::default();
    let mut effort = options.effort(problem, &budget);
    let start = options.start_point(problem);
    if start.as_ref().is_some_and(|start| referee.take_start(start)) && problem.sense().is_none() {
        return referee.verdict(Ok(()), options.method, stats);
    }
    let (method, end) = match options.method {
        #[cfg(feature = "subcube")]
        Method::Subcube => {
            (Method::Subcube, monotone::solve(problem, options, &budget, &mut referee, &mut stats)?)
        }
        Method::Auto
            if choice::classic_solves_quickly(problem, &budget, &mut referee, &mut stats) =>
        {
            (Method::Classic, Ok(()))
        }
        Method::Auto | Method::Lazy => {
            let settings = options.lazy_settings(start.as_ref());
            let end = match lazy_rows::decide(problem, settings, &budget, &mut referee) {
                Ok(false) => {
                    Linear::for_search(problem, settings.techniques, &budget).and_then(|linear| {
                        lazy::solve(&linear, settings, &budget, &mut referee, &mut stats)
                    })
                }
                decided => decided.map(drop),
            };
            (Method::Lazy, end)
        }
        Method::Classic => match Prepared::new(problem, &elimination_order(problem), &mut effort) {
            Ok(prepared) => {
                effort.lift_step_limit();
                let end = prepared.search(&mut effort, &mut referee, &mut stats);
                (Method::Classic, end.map_err(|_| Stopped))
            }
            Err(failure) => match SolveError::of_classic(failure, problem) {
                SolveError::Interrupted => (Method::Classic, Err(Stopped)),
                error => return Err(error),
            },
        },
    };
    referee.verdict(end, method, stats)
}
