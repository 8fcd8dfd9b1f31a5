//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use resolvent::{Method, Number, Options, Points};

const EXAMPLES: &str = "\
Examples:
  resolvent problem.opb                       the same as `resolvent solve problem.opb`
  resolvent solve --time-limit 60 big.opb.xz  the best solution and bound within a minute
  resolvent problem.opb | resolvent check problem.opb -
  resolvent explain --format html exercise.opb > lesson.html

Exit status: 0 for any answer; 1 for bad input, a failed check, a failed write or a size limit;
2 for wrong usage.";

/// Solves linear and nonlinear 0-1 problems exactly.
#[derive(Parser)]
#[command(name = "resolvent", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find a best solution, or prove that there is none
    Solve(Solve),
    /// Check the `v` lines of any solver against a problem
    Check(Check),
    /// List the feasible points, one `v` line each
    Enumerate(Enumerate),
    /// Count the feasible points without listing them
    Count(Count),
    /// Print each constraint's canonical form
    Canon(Common),
    /// List each constraint's minimal covers
    Covers(Covers),
    /// Print the resolvent after absorption, a term a line
    Dnf(Dnf),
    /// Print the chain of successive eliminations
    Eliminate(Eliminate),
    /// Print the solutions as disjoint families
    Families(Stage),
    /// Show the worked solution, step by step
    Explain(Explain),
}

/// What every command takes.
#[derive(Args, Clone)]
pub(super) struct Common {
    /// An OPB or WBO file, plain or compressed (gz, bz2, xz); `-` for standard input
    pub(super) file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Print only the answer: no comments, progress or warnings
    #[arg(short, long)]
    pub(super) quiet: bool,
}

#[derive(Args, Clone)]
pub(super) struct Solve {
    #[command(flatten)]
    pub(super) common: Common,
    /// The engine
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    pub(super) method: MethodName,
    /// Stop after this long, with the best solution and bound so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) time_limit: Option<Duration>,
    /// The most threads to search with; this version always uses one
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,
    /// Vary the search; one seed repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    /// The most terms that the classic engine may hold
    #[arg(long, value_name = "N", default_value_t = Options::default().max_terms)]
    pub(super) max_terms: usize,
    /// Also print each better bound, and counts of the work done
    #[arg(short, long, conflicts_with = "quiet")]
    pub(super) verbose: bool,
    /// Exit with 10 if satisfiable, 20 if unsatisfiable and 30 at an optimum
    #[arg(long)]
    pub(super) competition_exit_codes: bool,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub(super) common: Common,
    /// A solver's output; `-` for standard input
    pub(super) solution: PathBuf,
}

/// A command whose work can outgrow a limit.
#[derive(Args)]
pub(super) struct Stage {
    #[command(flatten)]
    pub(super) common: Common,
    #[command(flatten)]
    pub(super) limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// The most terms or families to hold; it also bounds the work on them
    #[arg(long, value_name = "N", default_value_t = Options::default().max_terms)]
    max_terms: usize,
    /// The most nodes on one level of a decision diagram
    #[arg(long, value_name = "N", default_value_t = Options::default().max_nodes)]
    max_nodes: usize,
    /// Give up after this long, with status 1
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[arg(skip = Instant::now())]
    start: Instant,
}

impl Limits {
    /// With the time that is left now.
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        (options.max_terms, options.max_nodes) = (self.max_terms, self.max_nodes);
        options.time_limit =
            self.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()));
        options
    }
}

#[derive(Args)]
pub(super) struct Selection {
    /// Only the points with the best value
    #[arg(long, conflicts_with = "within")]
    optimal: bool,
    /// Only the points whose value is VALUE or better
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    within: Option<Number>,
}

impl Selection {
    pub(super) fn points(&self) -> Points {
        match &self.within {
            Some(value) => Points::Within(value.clone()),
            None if self.optimal => Points::Optimal,
            None => Points::Feasible,
        }
    }
}

#[derive(Args)]
pub(super) struct Count {
    #[command(flatten)]
    pub(super) selection: Selection,
    #[command(flatten)]
    pub(super) stage: Stage,
}

#[derive(Args)]
pub(super) struct Enumerate {
    /// Stop after this many points
    #[arg(long, value_name = "N")]
    pub(super) limit: Option<u64>,
    #[command(flatten)]
    pub(super) points: Count,
}

#[derive(Args)]
pub(super) struct Covers {
    /// Print only their total, which is found without listing them
    #[arg(long)]
    pub(super) count: bool,
    #[command(flatten)]
    pub(super) stage: Stage,
}

#[derive(Args)]
pub(super) struct Dnf {
    /// Print all prime implicants
    #[arg(long)]
    pub(super) prime: bool,
    #[command(flatten)]
    pub(super) stage: Stage,
}

#[derive(Args)]
pub(super) struct Order {
    /// `auto` keeps the chain small; `thesis` goes from the last variable to the first; names, as
    /// `x3,x1`, go first in that order
    #[arg(long, default_value = "auto")]
    pub(super) order: String,
}

#[derive(Args)]
pub(super) struct Eliminate {
    #[command(flatten)]
    pub(super) order: Order,
    #[command(flatten)]
    pub(super) stage: Stage,
}

#[derive(Args)]
pub(super) struct Explain {
    /// The format of the document
    #[arg(long, value_enum, default_value_t = FormatName::Text)]
    pub(super) format: FormatName,
    /// The method to work by
    #[arg(long, value_enum, default_value_t = WorkedMethod::Classic)]
    pub(super) method: WorkedMethod,
    /// Show all of each long step
    #[arg(long)]
    pub(super) full: bool,
    /// Hide each step's result until the reader asks for it
    #[arg(long)]
    pub(super) quiz: bool,
    #[command(flatten)]
    pub(super) order: Order,
    #[command(flatten)]
    pub(super) stage: Stage,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum FormatName {
    Text,
    Markdown,
    Latex,
    Html,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum WorkedMethod {
    /// Covers, resolvent, elimination, a rising ceiling
    Classic,
    /// Disjoint families, case by case
    Families,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum MethodName {
    /// Whichever should be faster
    Auto,
    /// Hammer's method: covers, resolvent, elimination, a rising ceiling
    Classic,
    /// Conflict-driven search with cutting planes
    Lazy,
}

impl From<MethodName> for Method {
    fn from(name: MethodName) -> Self {
        match name {
            MethodName::Auto => Self::Auto,
            MethodName::Classic => Self::Classic,
            MethodName::Lazy => Self::Lazy,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

impl Arguments {
    /// Exits with status 2 on wrong usage.
    pub(super) fn from_environment() -> Self {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        if words.get(1).is_some_and(implies_solve) {
            words.insert(1, "solve".into());
        }
        Self::parse_from(words)
    }
}

/// `resolvent FILE` means `resolvent solve FILE`. A bare word that is no file is taken for a
/// mistyped command.
fn implies_solve(first: &OsString) -> bool {
    let word = first.to_string_lossy();
    match &*word {
        "-h" | "--help" | "-V" | "--version" | "help" => false,
        _ if word.starts_with('-') || word.contains(['.', '/', '\\']) => true,
        _ => Arguments::command().find_subcommand(first).is_none() && Path::new(first).exists(),
    }
}

pub(super) fn usage_error(message: &str) -> ! {
    Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit()
}
