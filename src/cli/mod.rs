//! Arguments, signals and printing. No mathematics happens here.

mod analyze;
mod answer;
mod arguments;
mod backbone;
#[cfg(feature = "subcube")]
mod blackbox;
mod cgroup;
mod check;
mod convert;
mod count;
mod duals;
mod exercise;
mod explain;
mod failure;
mod grade;
mod hand_back;
mod infeasible;
mod input;
mod labels;
mod manual;
mod memory;
mod output;
mod pareto;
mod part_tree;
mod parts;
mod point_table;
mod points;
mod profile;
mod progress;
mod query;
mod report;
mod rounding;
mod signals;
mod solution_file;
mod solve;
mod stages;
mod supervisor;
mod tables;
mod terms;

use arguments::{Arguments, Command, Stage};
use failure::Failure;
pub use memory::memory_allowance;
use resolvent::Options;
use supervisor::to_the_end;

/// Runs the `resolvent` command with these words, of which the first is its name, and returns its exit status.
///
/// It is for a program that is nothing else. Unlike the rest of the library it prints, takes over the
/// signals, may exit, and may leave threads behind.
pub fn run_command(words: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    memory::fail_instead_of_aborting();
    signals::survive_file_size_limit();
    let done = |()| 0;
    let outcome = match Arguments::of(words.into_iter().collect()).command {
        Command::Solve(given) => solve::run(*given),
        Command::Pareto(given) => pareto::run(given),
        #[cfg(feature = "subcube")]
        Command::Blackbox(given) => blackbox::run(given),
        Command::Check(given) => {
            to_the_end(&given.common.limits.clone(), move |_| check::run(&given))
        }
        Command::Enumerate(given) => run_stage(given.stage.clone(), given, points::enumerate),
        Command::Count(given) => run_stage(given.stage.clone(), given, count::run),
        Command::Sample(given) => run_stage(given.stage.clone(), given, points::sample),
        Command::Backbone(given) => {
            to_the_end(&given.common.limits.clone(), move |options| backbone::run(&given, &options))
                .map(done)
        }
        Command::Canon(given) => {
            to_the_end(&given.limits.clone(), move |_| stages::canon(&given)).map(done)
        }
        Command::Covers(given) => run_stage(given.stage.clone(), given, stages::covers),
        Command::Dnf(given) => run_stage(given.stage.clone(), given, stages::dnf),
        Command::Eliminate(given) => run_stage(given.stage.clone(), given, stages::eliminate),
        Command::Families(given) => run_stage(given.clone(), given, stages::families),
        Command::Analyze(given) => run_stage(given.clone(), given, analyze::run),
        Command::Split(given) => {
            to_the_end(&given.common.limits.clone(), move |options| parts::split(&given, &options))
                .map(done)
        }
        Command::Merge(given) => to_the_end(&given.parts.common.limits.clone(), move |options| {
            parts::merge(&given, &options)
        })
        .map(done),
        Command::Convert(given) => {
            to_the_end(&given.common.limits.clone(), move |_| convert::run(&given)).map(done)
        }
        Command::Explain(given) => run_stage(given.stage.clone(), given, explain::run),
        Command::Exercise(given) => {
            to_the_end(&given.limits.clone(), move |options| exercise::run(&given, &options))
                .map(done)
        }
        Command::Grade(given) => to_the_end(&given.stage.common.limits.clone(), move |options| {
            grade::run(&given, &given.stage.apply(options))
        }),
        Command::Completions { shell } => manual::completions(shell).map(done),
        Command::Man { command } => manual::man(command.as_deref()).map(done),
    };
    outcome.unwrap_or_else(Failure::report)
}

fn run_stage<A: Send + 'static>(
    stage: Stage,
    arguments: A,
    command: fn(&A, &Options) -> Result<(), Failure>,
) -> Result<u8, Failure> {
    let limits = stage.common.limits.clone();
    to_the_end(&limits, move |options| command(&arguments, &stage.apply(options)))?;
    Ok(0)
}
