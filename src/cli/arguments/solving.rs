//! The arguments of `solve` and `pareto`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use resolvent::{CsvForm, Method, Number, Options, Technique};

use super::{Common, one_of, seconds};

/// More would add memory, and little that differs.
const MAX_DEFAULT_THREADS: usize = 8;

pub(super) const EXAMPLES: &str = "\
Examples:
  resolvent solve --time-limit 60 --start best.sol --output best.sol big.opb
  resolvent solve --proof problem.pbp problem.opb && veripb problem.opb problem.pbp
  resolvent solve --why infeasible.opb";

#[derive(Args)]
pub(in crate::cli) struct Solve {
    #[command(flatten)]
    pub(in crate::cli) common: Common,
    /// The engine
    #[arg(long, value_enum, default_value_t = MethodName::Auto)]
    pub(in crate::cli) method: MethodName,
    /// Also print arrays as tables, in comment lines
    #[arg(long, conflicts_with = "json")]
    pub(in crate::cli) pretty: bool,
    /// Write a proof of the answer, for VeriPB 3 to check
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) proof: Option<PathBuf>,
    /// Keep the best solution so far in this file, which is always whole
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) output: Option<PathBuf>,
    /// The form of that file
    #[arg(long, value_enum, value_name = "FORM", default_value_t = OutputForm::Lines, requires = "output")]
    pub(in crate::cli) output_form: OutputForm,
    /// Write the solution as a table: a row for each variable, a column for each index
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) csv: Option<PathBuf>,
    /// Head the columns of that table with the names of the model's sets
    #[arg(long, requires = "csv")]
    csv_sets: bool,
    /// Make that table a grid of one array, with its last index across
    #[arg(long, value_name = "ARRAY", requires = "csv", conflicts_with = "csv_sets")]
    csv_grid: Option<String>,
    /// Start from the `v` lines or the .sol file here; an infeasible point is only a hint
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) start: Option<PathBuf>,
    /// Look only for solutions that are better than this value; `s UNSATISFIABLE` then says that there is none
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, conflicts_with_all = ["proof", "why", "relax"])]
    pub(in crate::cli) cutoff: Option<Number>,
    /// If the answer is still open after this long, stop, and hand back the rest as parts for `merge`
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with_all = ["proof", "why", "relax", "duals", "gap", "target"])]
    pub(in crate::cli) split_after: Option<Duration>,
    /// The most parts to hand back
    #[arg(long, value_name = "N", default_value = "4", requires = "split_after")]
    pub(in crate::cli) parts: NonZeroUsize,
    /// If there is no solution, name a minimal set of constraints that conflict
    #[arg(long)]
    pub(in crate::cli) why: bool,
    /// Name up to N such sets
    #[arg(long, value_name = "N", requires = "why")]
    pub(in crate::cli) conflicts: Option<NonZeroUsize>,
    /// If there is no solution, name the fewest constraints to drop, and a point that meets the rest
    #[arg(long)]
    pub(in crate::cli) relax: bool,
    /// Also give the dual values and reduced costs of the linear program that the solution's integers leave
    #[arg(long)]
    pub(in crate::cli) duals: bool,
    /// On standard error, tell where the time went, and what each technique found
    #[arg(long)]
    pub(in crate::cli) stats: bool,
    #[command(flatten)]
    pub(in crate::cli) threads: Threads,
    /// Switch techniques of the search off
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',', value_parser = one_of(Technique::ALL, Technique::name), hide_short_help = true)]
    pub(in crate::cli) without: Vec<Technique>,
    /// The most terms that the classic engine may hold
    #[arg(long, value_name = "N", default_value_t = Options::default().max_terms)]
    pub(in crate::cli) max_terms: usize,
    #[command(flatten)]
    pub(in crate::cli) running: Running,
}

impl Solve {
    pub(in crate::cli) fn csv_form(&self) -> CsvForm {
        let list = if self.csv_sets { CsvForm::Sets } else { CsvForm::Indices };
        self.csv_grid.clone().map_or(list, CsvForm::Grid)
    }
}

#[derive(Args)]
pub(in crate::cli) struct Pareto {
    #[command(flatten)]
    pub(in crate::cli) common: Common,
    /// Draw the front of two or three objectives, as SVG
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) plot: Option<PathBuf>,
    /// Write the front as a table: a row for each point, a column for each objective and variable
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) csv: Option<PathBuf>,
    #[command(flatten)]
    pub(in crate::cli) threads: Threads,
    /// Vary the search; with `--threads 1`, one seed repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// Exit with 10 if satisfiable, 20 if unsatisfiable and 30 with the whole front
    #[arg(long)]
    pub(in crate::cli) competition_exit_codes: bool,
    /// The most points to hold
    #[arg(long, value_name = "N", default_value_t = Options::default().max_points, help_heading = "Limits")]
    pub(in crate::cli) max_points: usize,
}

#[derive(Args)]
pub(in crate::cli) struct Parts {
    #[command(flatten)]
    pub(in crate::cli) common: Common,
    /// The most parts
    #[arg(long, value_name = "N")]
    pub(in crate::cli) parts: NonZeroUsize,
    /// A good solution, as `solve --output` writes it. No part need then have a worse one
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) start: Option<PathBuf>,
    /// Vary the split; one seed repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
}

#[derive(Args)]
pub(in crate::cli) struct Merge {
    #[command(flatten)]
    pub(in crate::cli) parts: Parts,
    /// Write the parts that are still open to this file, as `split` prints them
    #[arg(long, value_name = "PATH")]
    pub(in crate::cli) open: Option<PathBuf>,
    /// Files, each with what `solve` printed for one part
    pub(in crate::cli) answers: Vec<PathBuf>,
}

#[derive(Args)]
pub(in crate::cli) struct Threads {
    /// The most threads to search with [default: the cores that are there, up to 8]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub(in crate::cli) fn count(&self) -> usize {
        let cores =
            || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_DEFAULT_THREADS);
        self.threads.map_or_else(cores, usize::from)
    }
}

/// What every search takes.
#[derive(Args, Clone)]
pub(in crate::cli) struct Running {
    /// Vary the search; with `--threads 1`, one seed repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop once the value is within this share of the bound, as in `0.01` or `1%`
    #[arg(long, value_name = "G", value_parser = gap)]
    gap: Option<Number>,
    /// Stop once the value is this good
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    target: Option<Number>,
    /// Also print each better bound, and counts of the work done
    #[arg(short, long, conflicts_with = "quiet")]
    pub(in crate::cli) verbose: bool,
    /// Exit with 10 if satisfiable, 20 if unsatisfiable and 30 at an optimum
    #[arg(long)]
    pub(in crate::cli) competition_exit_codes: bool,
    #[cfg(feature = "subcube")]
    #[command(flatten)]
    subcube: super::subcube::Subcube,
}

fn gap(text: &str) -> Result<Number, &'static str> {
    let share = text.strip_suffix('%').map_or(text.to_owned(), |percent| format!("{percent}/100"));
    share
        .parse()
        .ok()
        .filter(|gap| *gap >= Number::ZERO)
        .ok_or("expected a share of 0 or more, such as 0.01 or 1%")
}

impl Running {
    pub(in crate::cli) fn apply(&self, options: &mut Options) {
        options.seed = self.seed;
        (options.gap, options.target) = (self.gap.clone(), self.target.clone());
        #[cfg(feature = "subcube")]
        self.subcube.apply(&mut options.subcube);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum OutputForm {
    /// The lines `o`, `s` and `v`, as on standard output
    Lines,
    /// A line `name value` for each variable, as SCIP, HiGHS and Gurobi read it
    Sol,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum MethodName {
    /// Whichever should be faster
    Auto,
    /// Hammer's method: covers, resolvent, elimination, a rising ceiling
    Classic,
    /// Conflict-driven search with cutting planes
    Lazy,
    /// Subcubes, by evaluation alone; the problem must be monotone
    #[cfg(feature = "subcube")]
    Subcube,
    /// Hammer's basic algorithm, for a polynomial whose variables have few neighbours
    Basic,
    /// Exact branch and cut, with integers and continuous variables as they are
    Mixed,
}

impl From<MethodName> for Method {
    fn from(name: MethodName) -> Self {
        match name {
            MethodName::Auto => Self::Auto,
            MethodName::Classic => Self::Classic,
            MethodName::Lazy => Self::Lazy,
            MethodName::Basic => Self::Basic,
            MethodName::Mixed => Self::Mixed,
            #[cfg(feature = "subcube")]
            MethodName::Subcube => Self::Subcube,
        }
    }
}
