//! The arguments of the commands that list, count and explain.

use std::path::PathBuf;

use clap::Args;
use resolvent::{Number, Options, Points};

use super::Common;

/// A command whose work can outgrow a limit.
#[derive(Args, Clone)]
pub(in crate::cli) struct Stage {
    #[command(flatten)]
    pub(in crate::cli) common: Common,
    /// The most terms or families to hold; it also bounds the work on them
    #[arg(long, value_name = "N", default_value_t = Options::default().max_terms, help_heading = "Limits")]
    max_terms: usize,
    /// The most nodes on one level of a decision diagram; it also bounds the memory and the work of a count
    #[arg(long, value_name = "N", default_value_t = Options::default().max_nodes, help_heading = "Limits")]
    max_nodes: usize,
}

impl Stage {
    pub(in crate::cli) fn apply(&self, mut options: Options) -> Options {
        (options.max_terms, options.max_nodes) = (self.max_terms, self.max_nodes);
        options
    }
}

#[derive(Args)]
pub(in crate::cli) struct Quality {
    /// Only the points with the best value
    #[arg(long, conflicts_with = "within")]
    optimal: bool,
    /// Only the points whose value is VALUE or better
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    within: Option<Number>,
}

#[derive(Args)]
pub(in crate::cli) struct Selection {
    #[command(flatten)]
    pub(in crate::cli) quality: Quality,
    /// Only over these variables or arrays, as in `a,b,x`, and each distinct point once
    #[arg(long, value_name = "NAMES")]
    pub(in crate::cli) show: Vec<String>,
    /// Leave out the projection and the weights that the file has
    #[arg(long)]
    pub(in crate::cli) plain: bool,
}

impl Quality {
    pub(in crate::cli) fn points(&self) -> Points {
        match &self.within {
            Some(value) => Points::Within(value.clone()),
            None if self.optimal => Points::Optimal,
            None => Points::Feasible,
        }
    }
}

#[derive(Args)]
pub(in crate::cli) struct Weighing {
    /// The chance of a variable, or of each of an array, to be 1, as in `a=0.9,x=0.5`; any other has 0.5
    #[arg(long, value_name = "NAME=CHANCE")]
    pub(in crate::cli) weights: Vec<String>,
}

#[derive(Args)]
pub(in crate::cli) struct Count {
    #[command(flatten)]
    pub(in crate::cli) selection: Selection,
    #[command(flatten)]
    pub(in crate::cli) weights: Weighing,
    /// First print, for each variable, the share of the count in which it is 1
    #[arg(long)]
    pub(in crate::cli) marginals: bool,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}

#[derive(Args)]
pub(in crate::cli) struct Backbone {
    #[command(flatten)]
    pub(in crate::cli) quality: Quality,
    #[command(flatten)]
    pub(in crate::cli) common: Common,
}

#[derive(Args)]
pub(in crate::cli) struct Enumerate {
    /// Stop after this many points
    #[arg(long, value_name = "N")]
    pub(in crate::cli) limit: Option<u64>,
    /// The N best points, best first, each after its `o` line
    #[arg(long, value_name = "N", conflicts_with = "limit")]
    pub(in crate::cli) best: Option<usize>,
    /// Also write a table: a row for each point, a column for each objective and variable
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) csv: Option<PathBuf>,
    #[command(flatten)]
    pub(in crate::cli) selection: Selection,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}

#[derive(Args)]
pub(in crate::cli) struct Sample {
    /// The number of points
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(in crate::cli) limit: u64,
    /// One seed gives the same points again
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    #[command(flatten)]
    pub(in crate::cli) selection: Selection,
    #[command(flatten)]
    pub(in crate::cli) weights: Weighing,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}

#[derive(Args)]
pub(in crate::cli) struct Covers {
    /// Print only their total, which is found without listing them
    #[arg(long)]
    pub(in crate::cli) count: bool,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}

#[derive(Args)]
pub(in crate::cli) struct Function {
    /// Take the function that is 1 at the feasible points, and not the resolvent, which is 1 at the others
    #[arg(long)]
    pub(in crate::cli) feasible: bool,
    /// Points where either value will do: terms as in `a ~b | c`, or numbers as in `3,7` with the first variable highest
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    pub(in crate::cli) dont_care: Vec<String>,
}

#[derive(Args)]
pub(in crate::cli) struct Dnf {
    /// Print all prime implicants
    #[arg(long)]
    pub(in crate::cli) prime: bool,
    /// Print the fewest terms, and then the fewest literals
    #[arg(long, conflicts_with = "prime")]
    pub(in crate::cli) minimum: bool,
    #[command(flatten)]
    pub(in crate::cli) function: Function,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}

#[derive(Args)]
pub(in crate::cli) struct Order {
    /// `auto` keeps the chain small; `thesis` goes from the last variable to the first; names, as
    /// `x3,x1`, go first in that order
    #[arg(long, default_value = "auto")]
    pub(in crate::cli) order: String,
}

#[derive(Args)]
pub(in crate::cli) struct Eliminate {
    #[command(flatten)]
    pub(in crate::cli) order: Order,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}
