//! Arguments, signals and printing. No mathematics happens here.

mod arguments;
mod check;
mod failure;
mod input;
mod output;
mod progress;
mod solve;
mod supervisor;

use std::process::ExitCode;

use arguments::{Arguments, Command};

pub(crate) fn run() -> ExitCode {
    let outcome = match Arguments::from_environment().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Check(arguments) => check::run(&arguments),
    };
    outcome.unwrap_or_else(failure::Failure::report)
}
