//! The command line.

mod solving;
mod stages;
#[cfg(feature = "subcube")]
mod subcube;
mod teaching;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use resolvent::Format;
pub(super) use solving::{Merge, OutputForm, Pareto, Parts, Running, Solve};
pub(super) use stages::{
    Backbone, Count, Covers, Dnf, Eliminate, Enumerate, Function, Order, Sample, Selection, Stage,
};
#[cfg(feature = "subcube")]
pub(super) use subcube::Blackbox;
pub(super) use teaching::{Exercise, Explain, GivenFunction, Grade};

const EXAMPLES: &str = "\
Examples:
  resolvent problem.opb                       the same as `resolvent solve problem.opb`
  resolvent solve --time-limit 60 big.opb.xz  the best solution and bound within a minute
  resolvent problem.opb | resolvent check problem.opb -
  resolvent explain --format html exercise.opb > lesson.html

Exit status: 0 for any answer; 1 for bad input, a failed check, a wrong answer, a failed write or a
size limit; 2 for wrong usage.";

/// Solves linear and nonlinear 0-1 problems exactly, and mixed-integer ones.
#[derive(Parser)]
#[command(name = "resolvent", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find a best solution, or prove that there is none
    #[command(after_help = solving::EXAMPLES)]
    Solve(Box<Solve>),
    /// List the best trade-offs between several objectives
    #[command(after_help = "Example:\n  resolvent pareto --plot front.svg design.pbm")]
    Pareto(Pareto),
    /// Check the `v` lines of any solver against a problem
    #[command(after_help = "Example:\n  resolvent check problem.opb best.sol")]
    Check(Check),
    /// List the feasible points, one `v` line each
    #[command(after_help = "Example:\n  resolvent enumerate --optimal --limit 10 problem.opb")]
    Enumerate(Enumerate),
    /// Count the feasible points without listing them
    #[command(after_help = "Example:\n  resolvent count --param n=8 queens.pbm")]
    Count(Count),
    /// Draw feasible points, independently and exactly uniformly, or by weights
    #[command(after_help = "Example:\n  resolvent sample --limit 10 --seed 7 roster.pbm")]
    Sample(Sample),
    /// Print the variables that are the same in every solution; with `--json`, also what the others can be
    #[command(after_help = "Example:\n  resolvent backbone --optimal --assume 'roof=open' car.pbm")]
    Backbone(Backbone),
    /// Print each constraint's canonical form
    #[command(after_help = "Example:\n  resolvent canon exercise.opb")]
    Canon(Common),
    /// List each constraint's minimal covers
    #[command(after_help = "Example:\n  resolvent covers --count knapsack.opb")]
    Covers(Covers),
    /// Print the resolvent or the feasible set in disjunctive normal form, a term a line
    #[command(after_help = "Example:\n  resolvent dnf --prime exercise.opb")]
    Dnf(Dnf),
    /// Print the chain of successive eliminations
    #[command(after_help = "Example:\n  resolvent eliminate --order x3,x1 exercise.opb")]
    Eliminate(Eliminate),
    /// Print the solutions as disjoint families
    #[command(after_help = "Example:\n  resolvent families exercise.opb")]
    Families(Stage),
    /// Describe the feasible set as a Boolean function: monotonicity, dual, Banzhaf indices, threshold weights
    #[command(
        after_help = "Examples:\n  resolvent analyze vote.opb\n  resolvent explain --method analysis vote.opb   the same, with its working"
    )]
    Analyze(Stage),
    /// Show the worked solution, step by step
    #[command(
        after_help = "Example:\n  resolvent explain --format html --quiz exercise.opb > lesson.html"
    )]
    Explain(Explain),
    /// Set a fresh exercise for a method, or a sheet of them with its answer key
    #[command(
        after_help = "Examples:\n  resolvent exercise --method balas --seed 7 > exercise.txt\n  resolvent exercise --method tabular --students 30 --format latex --key key.tex > sheet.tex"
    )]
    Exercise(Exercise),
    /// Mark a student's answer; a wrong one gets status 1, and a point or a term that shows the fault
    #[command(
        after_help = "Examples:\n  resolvent grade --stage covers exercise.txt \"x1 x2, x1 x3' x4\"\n  resolvent grade --stage optimum exercise.txt answer.txt"
    )]
    Grade(Grade),
    /// Cut the problem into parts for other machines: a line for each, as `--assume` takes it
    #[command(
        after_help = "Example:\n  resolvent split --parts 64 big.opb | parallel 'resolvent solve --threads 1 --assume {} big.opb > {#}.out'"
    )]
    Split(Parts),
    /// Put the answers to those parts together; it claims an optimum only if none is open
    #[command(after_help = "Example:\n  resolvent merge --parts 64 big.opb *.out")]
    Merge(Merge),
    /// Write the problem in another format
    #[command(after_help = "Example:\n  resolvent convert --to lp model.pbm > model.lp")]
    Convert(Convert),
    /// Optimise monotone functions that another program computes
    #[cfg(feature = "subcube")]
    #[command(
        after_help = "Example:\n  resolvent blackbox --vars 20 --journal calls.log -- python3 simulate.py"
    )]
    Blackbox(Blackbox),
    /// Print a script that completes commands and options in a shell
    #[command(
        after_help = "Example:\n  resolvent completions bash > ~/.local/share/bash-completion/completions/resolvent"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    #[command(after_help = "Example:\n  resolvent man solve | man -l -")]
    Man {
        /// Print the page of this command instead
        command: Option<String>,
    },
}

/// What every command takes.
#[derive(Args, Clone)]
pub(super) struct Common {
    /// OPB, WBO, textbook notation, a model (.pbm), LP, MPS, CNF, WCNF, QUBO or PLA, plain or compressed (gz, bz2, xz); `-` for standard input
    pub(super) file: PathBuf,
    /// The file's format [default: by its content, then by its extension]
    #[arg(long, value_name = "FORMAT", value_parser = format())]
    pub(super) from: Option<Format>,
    /// Set a model's parameter, as in `n=5`, `cost=[1,2]` or `station=other.csv`
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) param: Vec<(String, String)>,
    /// Fix variables for this run, as in `a ~b n=3`
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    pub(super) assume: Vec<String>,
    /// Take an OPB header's `#variable= N` to declare x1 to xN, used or not
    #[arg(long)]
    pub(super) declared: bool,
    /// Read a long decimal that is a small fraction, rounded, as that fraction: 0.333333 as 1/3
    #[arg(long)]
    pub(super) fractions: bool,
    /// Which output of a PLA table is meant: its name, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub(super) output_column: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Print only the answer: no comments, progress or warnings
    #[arg(short, long)]
    pub(super) quiet: bool,
    #[command(flatten)]
    pub(super) limits: Limits,
}

/// When a command must stop.
#[derive(Args, Clone)]
pub(super) struct Limits {
    /// Stop after this long: a search with its best solution and bound, anything else with status 1
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub(super) time_limit: Option<Duration>,
    /// Near this much memory, shed learned constraints; at it, stop in the same way
    #[arg(long, value_name = "MB", value_parser = megabytes, help_heading = "Limits")]
    pub(super) memory_limit: Option<usize>,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub(super) common: Common,
    /// A solver's output, or its .sol file; `-` for standard input
    pub(super) solution: PathBuf,
}

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    pub(super) common: Common,
    /// The format
    #[arg(long, value_enum)]
    pub(super) to: TargetName,
    /// Make products and soft constraints linear
    #[arg(long)]
    pub(super) linear: bool,
    /// Leave `#equal=` and `intsize=` out of an OPB header, as clasp needs
    #[arg(long)]
    pub(super) short_header: bool,
    /// Round numbers that the format cannot hold, and state the worst error
    #[arg(long)]
    pub(super) round: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum TargetName {
    /// Strict competition OPB or WBO
    Opb,
    /// CPLEX LP
    Lp,
    /// Free MPS, with integers and continuous variables as they are
    Mps,
    /// DIMACS CNF, for a decision problem
    Cnf,
    /// DIMACS weighted CNF, with a `p wcnf` line
    Wcnf,
    /// Weighted CNF in the form of 2022, with `h` before hard clauses
    #[value(aliases = ["wcnf-2022", "wcnf22"])]
    Wcnf2022,
    /// One unconstrained polynomial, in OPB
    Energy,
    /// One unconstrained quadratic, as dimod reads it
    Qubo,
}

fn format() -> impl TypedValueParser<Value = Format> {
    one_of(Format::ALL, Format::name)
}

/// One of `all`, by its name.
fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&one| name(one)))
        .map(move |given| *all.iter().find(|&&one| name(one) == given).expect("it was checked"))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as n=5")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn megabytes(text: &str) -> Result<usize, &'static str> {
    let megabytes = text.parse::<f64>().ok().filter(|megabytes| *megabytes > 0.0);
    Ok((megabytes.ok_or("expected a number of megabytes, such as 2000")? * f64::from(1 << 20))
        as usize)
}

impl Arguments {
    /// Exits with status 2 on wrong usage.
    pub(super) fn of(mut words: Vec<OsString>) -> Self {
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
