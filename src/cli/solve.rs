//! `resolvent solve`.

use std::process::ExitCode;

use resolvent::SolveError;

use super::arguments::Solve;
use super::failure::Failure;
use super::input::read_problem;
use super::output::counted;
use super::report::{self, Settings};

pub(super) fn run(arguments: Solve) -> Result<ExitCode, Failure> {
    let Solve { common, method, max_terms, running, pretty, threads: _ } = arguments;
    let settings =
        Settings { json: common.json, quiet: common.quiet, pretty, method: method.into(), running };
    report::run(settings, move |report, mut options| {
        options.max_terms = max_terms;
        let problem = read_problem(&common)?;
        let sizes = [
            counted(problem.named_variables().len(), "variable"),
            counted(problem.constraints().len(), "constraint"),
        ];
        let problem = report.begin(problem, &sizes.join(", "));
        resolvent::solve_observed(problem, &options, report).map_err(|error| match error {
            SolveError::TooLarge { .. } => Failure::ClassicEngine(error),
            _ => error.into(),
        })
    })
}
