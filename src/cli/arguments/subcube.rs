//! The arguments of the subcube engine, and of `blackbox`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};
use resolvent::{LimitingPoints, Scheme, SubcubeOptions};

use super::{Running, seconds};

/// Each seen point and each open branch takes memory in proportion to this.
const MAX_VARIABLES: i64 = 20_000;

#[derive(Args)]
pub(in crate::cli) struct Blackbox {
    /// The number of variables, named x1 to xN
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_VARIABLES))]
    pub(in crate::cli) vars: u16,
    /// Minimise the objective, which is maximised otherwise
    #[arg(long)]
    pub(in crate::cli) minimize: bool,
    /// The point from which the functions are monotone, as N zeros and ones [default: all zeros or
    /// all ones, as the values there tell]
    #[arg(long, value_name = "POINT")]
    pub(in crate::cli) base: Option<String>,
    /// Fix variables for this run, as in `x1 ~x3`
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    pub(in crate::cli) assume: Vec<String>,
    /// Append each evaluation to this file, and reuse those that it has
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) journal: Option<PathBuf>,
    /// Give up on a call after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(in crate::cli) call_timeout: Option<Duration>,
    /// Print JSON
    #[arg(long)]
    pub(in crate::cli) json: bool,
    /// Print only the answer: no comments or progress
    #[arg(short, long)]
    pub(in crate::cli) quiet: bool,
    /// The program and its arguments. It reads a line of N zeros and ones, and answers with a line
    /// of numbers: the objective, then each constraint's value, feasible at 0 or below
    #[arg(last = true, required = true)]
    pub(in crate::cli) command: Vec<OsString>,
    #[command(flatten)]
    pub(in crate::cli) running: Running,
    #[command(flatten)]
    pub(in crate::cli) limits: super::Limits,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Subcube engine")]
pub(super) struct Subcube {
    /// How the cube is split
    #[arg(long, value_enum, default_value_t = SchemeName::Guided)]
    scheme: SchemeName,
    /// The climbs for each limiting point of `--scheme random`
    #[arg(long, value_name = "L", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    repeats: u32,
    /// Run the paper's schemes as printed, without using the points seen
    #[arg(long)]
    no_cache: bool,
    /// Stop after this many calls
    #[arg(long, value_name = "N")]
    max_calls: Option<u64>,
    /// Stop after this many branchings
    #[arg(long, value_name = "N")]
    max_branchings: Option<u64>,
    /// With this many open branches, go on depth first
    #[arg(long, value_name = "N", default_value_t = SubcubeOptions::default().max_open)]
    max_open: usize,
    /// For each of its other calls, the guided scheme makes this many to tighten its bound; at least 1 with `--gap`
    #[arg(long, value_name = "SHARE", default_value_t = SubcubeOptions::default().bound_share, value_parser = share)]
    bound_share: f64,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemeName {
    /// Depth first, calling where a model expects a branch to close
    Guided,
    /// On one variable at a time, best bound first
    Binary,
    /// On limiting points from random search
    Random,
    /// On limiting points found greedily by C/A
    GreedyRatio,
    /// On limiting points found greedily by C
    GreedyValue,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1000.0).contains(share))
        .ok_or("expected a number from 0 to 1000")
}

impl Subcube {
    pub(super) fn apply(&self, options: &mut SubcubeOptions) {
        options.scheme = match self.scheme {
            SchemeName::Guided => Scheme::Guided,
            SchemeName::Binary => Scheme::Binary,
            SchemeName::Random => Scheme::Paper(LimitingPoints::Random(self.repeats as usize)),
            SchemeName::GreedyRatio => Scheme::Paper(LimitingPoints::GreedyByRatio),
            SchemeName::GreedyValue => Scheme::Paper(LimitingPoints::GreedyByValue),
        };
        (options.remember, options.max_open) = (!self.no_cache, self.max_open);
        options.bound_share = self.bound_share;
        (options.max_calls, options.max_branchings) = (self.max_calls, self.max_branchings);
    }
}
