//! How a command fails.

use std::io::{self, Write};
use std::process::ExitCode;

use resolvent::{ReadError, SolveError};

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(
        "{0}\nUse `--method lazy`, which never builds the whole resolvent, or raise `--max-terms`."
    )]
    ClassicEngine(SolveError),
    #[error("{0}{hint}", hint = remedy(.0))]
    Solve(#[from] SolveError),
    #[error("`--order` {0}")]
    Order(String),
    #[error("cannot write the output: {0}")]
    Write(#[from] io::Error),
    #[error("cannot start the search: {0}")]
    Start(io::Error),
}

fn remedy(error: &SolveError) -> &'static str {
    match error {
        SolveError::TooLarge { unit: "nodes", .. } => "\n`--max-nodes` raises this limit.",
        SolveError::TooLarge { .. } => "\n`--max-terms` raises this limit.",
        SolveError::Interrupted => "\n`--time-limit` was reached.",
        _ => "",
    }
}

impl Failure {
    pub(super) fn report(self) -> ExitCode {
        if matches!(&self, Self::Write(error) if error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        tell(format_args!("error: {self}"));
        ExitCode::FAILURE
    }
}

/// Writes a line to standard error. If even that fails, there is nobody left to tell.
pub(super) fn tell(message: std::fmt::Arguments<'_>) {
    let _ = writeln!(io::stderr().lock(), "{message}");
}
