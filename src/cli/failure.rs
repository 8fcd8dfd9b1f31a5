//! How a command fails.

use std::io::{self, Write};
use std::process::ExitCode;

use resolvent::{ReadError, SolveError};

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{0}\nUse `--method lazy`, which never builds the whole resolvent, or raise `--max-terms`.")]
    ResolventTooLarge(SolveError),
    #[error(transparent)]
    Solve(SolveError),
    #[error("cannot write the output: {0}")]
    Write(#[from] io::Error),
    #[error("cannot start the search: {0}")]
    Start(io::Error),
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::TooLarge { .. } => Self::ResolventTooLarge(error),
            _ => Self::Solve(error),
        }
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
