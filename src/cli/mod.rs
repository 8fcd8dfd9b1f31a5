//! Arguments, signals and printing. No mathematics happens here.

mod arguments;
#[cfg(feature = "subcube")]
mod blackbox;
mod check;
mod convert;
mod explain;
mod failure;
mod input;
mod output;
mod points;
mod progress;
mod report;
mod solve;
mod stages;
mod supervisor;
mod tables;

use std::process::ExitCode;

use arguments::{Arguments, Command};

pub(crate) fn run() -> ExitCode {
    let done = |()| ExitCode::SUCCESS;
    let outcome = match Arguments::from_environment().command {
        Command::Solve(arguments) => solve::run(arguments),
        #[cfg(feature = "subcube")]
        Command::Blackbox(arguments) => blackbox::run(arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Enumerate(arguments) => points::enumerate(&arguments).map(done),
        Command::Count(arguments) => points::count(&arguments).map(done),
        Command::Canon(arguments) => stages::canon(&arguments).map(done),
        Command::Covers(arguments) => stages::covers(&arguments).map(done),
        Command::Dnf(arguments) => stages::dnf(&arguments).map(done),
        Command::Eliminate(arguments) => stages::eliminate(&arguments).map(done),
        Command::Families(arguments) => stages::families(&arguments).map(done),
        Command::Convert(arguments) => convert::run(&arguments).map(done),
        Command::Explain(arguments) => explain::run(&arguments).map(done),
    };
    outcome.unwrap_or_else(failure::Failure::report)
}
