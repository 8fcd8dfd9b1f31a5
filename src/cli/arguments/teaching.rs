//! The arguments of the commands that explain, set and mark exercises.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use resolvent::{Branching, ExplainFormat, ExplainMethod, GradeStage, NodeOrder};

use super::stages::{Function, Order, Stage};
use super::{Limits, one_of};

/// A function that is by default the formula as it was typed, if it was.
#[derive(Args)]
pub(in crate::cli) struct GivenFunction {
    #[command(flatten)]
    pub(in crate::cli) chosen: Function,
    /// Take the resolvent, even of a formula or a list of minterms
    #[arg(long, conflicts_with = "feasible")]
    pub(in crate::cli) resolvent: bool,
}

#[derive(Args)]
pub(in crate::cli) struct Grade {
    /// What the answer is to be
    #[arg(long = "stage", value_name = "STAGE", value_parser = one_of(GradeStage::ALL, GradeStage::name))]
    pub(in crate::cli) asked: GradeStage,
    #[command(flatten)]
    pub(in crate::cli) function: GivenFunction,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
    /// A file with the answer in textbook notation; `-` for standard input; or the answer itself
    #[arg(allow_hyphen_values = true)]
    pub(in crate::cli) answer: PathBuf,
}

#[derive(Args)]
pub(in crate::cli) struct Exercise {
    /// The method that it is to be worked by
    #[arg(long, value_enum, default_value_t = WorkedMethod::Classic)]
    pub(in crate::cli) method: WorkedMethod,
    /// One seed gives the same exercise again
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(in crate::cli) seed: u64,
    /// About how many covers, cases, nodes, prime implicants, variables, paths, conflicts or linear programs it takes [default: by the method]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=30))]
    pub(in crate::cli) steps: Option<u8>,
    /// Write a sheet with an exercise for each of so many students, and the answer key at its end
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub(in crate::cli) students: Option<u16>,
    /// The format of the sheet [default: text]
    #[arg(long, value_enum)]
    pub(in crate::cli) format: Option<FormatName>,
    /// Write the answer key to this file instead
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) key: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(in crate::cli) json: bool,
    /// Print no notes
    #[arg(short, long)]
    pub(in crate::cli) quiet: bool,
    #[command(flatten)]
    pub(in crate::cli) limits: Limits,
}

#[derive(Args)]
pub(in crate::cli) struct Explain {
    /// The format of the document
    #[arg(long, value_enum, default_value_t = FormatName::Text)]
    pub(in crate::cli) format: FormatName,
    /// The method to work by
    #[arg(long, value_enum, default_value_t = WorkedMethod::Classic)]
    pub(in crate::cli) method: WorkedMethod,
    /// Show all of each long step
    #[arg(long)]
    pub(in crate::cli) full: bool,
    /// Keep to about a page: the result of each step, and little of its working
    #[arg(long, conflicts_with = "full")]
    pub(in crate::cli) brief: bool,
    /// Hide each step's result until the reader asks for it
    #[arg(long)]
    pub(in crate::cli) quiz: bool,
    /// Write a disjunction as ∪, as the thesis does, and not as ∨
    #[arg(long)]
    pub(in crate::cli) union: bool,
    /// For branch-and-bound: which fractional variable to branch on
    #[arg(long, value_enum, default_value_t = BranchingName::First)]
    pub(in crate::cli) branching: BranchingName,
    /// For branch-and-bound: which node to take next
    #[arg(long, value_enum, default_value_t = NodeOrderName::DownFirst)]
    pub(in crate::cli) node_order: NodeOrderName,
    #[command(flatten)]
    pub(in crate::cli) function: GivenFunction,
    #[command(flatten)]
    pub(in crate::cli) order: Order,
    #[command(flatten)]
    pub(in crate::cli) stage: Stage,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum FormatName {
    Text,
    Markdown,
    Latex,
    Html,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum WorkedMethod {
    /// Covers, resolvent, elimination, a rising ceiling
    Classic,
    /// Disjoint families, case by case
    Families,
    /// Limiting points and subcubes; the problem must be monotone
    #[cfg(feature = "subcube")]
    Subcube,
    /// Hammer's basic algorithm for a polynomial
    Basic,
    /// Roof duality: a posiform, its network, a bound, and what persists
    Roof,
    /// Propagation, conflicts, and learning by cutting planes
    Lazy,
    /// The shortest disjunctive normal form, by consensus
    Minimum,
    /// The working of `analyze`
    #[value(alias = "analyze")]
    Analysis,
    /// Balas's additive algorithm; the problem must be linear
    Balas,
    /// Branch and bound on the linear relaxation, for 0-1, integer and continuous variables
    BranchAndBound,
    /// The shortest form by Quine and McCluskey's table
    Tabular,
    /// A ratio as the objective
    Fractional,
    /// The maximum of a posiform as a heaviest stable set
    ConflictGraph,
    /// Benders's decomposition, for 0–1 and continuous variables
    Benders,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum BranchingName {
    /// The first, in the order of the problem
    First,
    /// The one that is furthest from a whole number
    MostFractional,
    /// The one with the largest fractional part
    LargestFraction,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum NodeOrderName {
    /// Depth first, the branch with <= first
    DownFirst,
    /// Depth first, the branch with >= first
    UpFirst,
    /// The open node with the best bound
    BestBound,
}

/// The library's value for each of the command's, which has the same name.
macro_rules! same_names {
    ($own:ident => $library:ident: $($(#[$condition:meta])* $name:ident)*) => {
        impl From<$own> for $library {
            fn from(own: $own) -> Self {
                match own {
                    $($(#[$condition])* $own::$name => Self::$name,)*
                }
            }
        }
    };
}
same_names!(FormatName => ExplainFormat: Text Markdown Latex Html);
same_names!(BranchingName => Branching: First MostFractional LargestFraction);
same_names!(NodeOrderName => NodeOrder: DownFirst UpFirst BestBound);
same_names!(WorkedMethod => ExplainMethod:
    Classic Families #[cfg(feature = "subcube")] Subcube Basic Roof Lazy Minimum Analysis
    Balas BranchAndBound Tabular Fractional ConflictGraph Benders
);
