//! Resolvent solves linear and nonlinear 0–1 problems exactly, and mixed ones with integers and continuous variables.
//!
//! Read a [`Problem`] with [`parse`] or [`read_file`], and [`solve()`] it:
//!
//! ```
//! let text = "max: 3 a + 2 b + 2.5 c - 4 a c;  2 a + 2 b + 3 c <= 5;";
//! let problem = resolvent::parse(text)?.problem;
//! let outcome = resolvent::solve(&problem, &resolvent::Options::default())?;
//!
//! assert_eq!(outcome.status, resolvent::Status::Optimum);
//! assert_eq!(outcome.solution.unwrap().value, Some(5.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Or build one. An [`Expr`] can say all that a model can, with integers, reals, logic and functions. Polynomials
//! in 0–1 variables can also be given as they are:
//!
//! ```
//! use resolvent::{Constraint, Options, Polynomial, Problem, Relation, Sense};
//!
//! let mut problem = Problem::new();
//! let [x, y] = ["x", "y"].map(|name| problem.variable(name));
//! problem.add(Constraint::new(Polynomial::new().plus(1, x).plus(1, y), Relation::AtLeast, 1))?;
//! problem.set_objective(Sense::Minimize, Polynomial::new().plus(5, x).plus(3, y))?;
//!
//! let best = resolvent::solve(&problem, &Options::default())?.solution.unwrap();
//! assert!(best.assignment.value(!x) && best.assignment.value(y));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Session`] keeps the solver alive between changes and questions. [`Lazy`] constraints come from a callback. [`pareto()`] weighs several objectives.
//! A [`Query`] counts, weighs, ranks and samples the solutions. [`Proof`] writes a proof of the answer, [`minimal_conflict`] says why there is none, and
//! [`explain()`] works a small problem step by step. [`exercise()`] sets one, and [`grade()`] marks a student's answer.
//! A [`Coordinator`] shares one search out among [`Worker`]s on other machines.
//!
//! No float decides anything, and every solution is checked against the problem as it was written.
//! The library never prints or exits.
//!
//! With `default-features = false` it builds without the command (`cli`) and without black boxes (`subcube`).

// The command is written as any other user of the library would write it.
#[cfg(feature = "cli")]
extern crate self as resolvent;

#[cfg(feature = "subcube")]
mod blackbox;
mod canonical;
mod classic;
#[cfg(feature = "cli")]
#[allow(clippy::field_reassign_with_default, reason = "no other user could do otherwise")]
mod cli;
mod convert;
mod counter;
mod engine;
mod explain;
mod files;
mod format;
mod interval;
mod lazy;
mod lists;
mod mixed;
mod platform;
mod problem;
mod questions;
mod resources;
mod simplex;
mod solve;
mod sorting;
mod stages;
#[cfg(feature = "subcube")]
mod subcube;
mod technique;
mod text;

#[cfg(feature = "subcube")]
pub use blackbox::{
    BlackBox, BlackBoxError, BlackBoxOutcome, BlackBoxProblem, Fault, Journal, JournalError,
    Progress, Response, optimize_black_box,
};
pub use classic::{Branching, NodeOrder};
#[cfg(feature = "cli")]
pub use cli::{memory_allowance, run_command};
pub use convert::{ConvertError, ConvertOptions, Converted, Target, convert};
pub use engine::{Activity, Cancel, Profile, Stats};
#[cfg(feature = "subcube")]
pub use explain::plot_history;
#[doc(hidden)]
pub use explain::typeset;
pub use explain::{
    Exercise, ExerciseOptions, ExplainFormat, ExplainMethod, ExplainOptions, Grade, GradeError,
    GradeOptions, GradeStage, Sheet, exercise, exercise_sheet, explain, grade, plot_front,
};
#[doc(hidden)]
pub use format::ProgramBuilder;
pub use format::{
    CsvForm, Diagnostic, Format, OriginalScale, Parsed, ParsedSolution, ReadError, ReadOptions,
    csv_row,
};
#[doc(hidden)]
pub use problem::Step;
pub use problem::{
    Assignment, BuildError, Candidate, Constraint, ConstraintRef, Domain, Encoding, Evaluation,
    Expr, Expression, Integer, Kind, Lazy, Lit, ModelError, Monomial, NameError, Number,
    NumberError, Objective, Polynomial, Problem, ProductTooLarge, Projection, Relation, Rule,
    Sense, Value, Var, Violation, Weights, split_indices,
};
pub use questions::{
    ClosureOutcome, Cluster, Conflict, Coordinator, Dual, Duals, Front, Marginal, Marginals,
    PartAnswer, PartitionOptions, PartitionOutcome, Points, Query, Relaxation, Sampler, Split,
    Worker, better_within_rounding, count, duals, enumerate, feasible_nearby,
    feasible_within_rounding, minimal_conflict, minimal_conflicts, optimize_closure,
    optimize_partition, pareto, relax, rounded_fraction, split,
};
pub use solve::{
    Answer, Choices, Core, Method, Observer, Options, Outcome, Proof, RuleId, Session, Solution,
    SolveError, Status, solve, solve_observed,
};
pub use stages::{
    Analysis, CanonicalForm, CanonicalTerm, Elimination, EliminationStep, Influence, Monotonicity,
    NormalForm, Roof, Terms, Threshold, analyze, canonical_form, count_covers, covers, eliminate,
    families, prime_implicants, resolvent,
};
#[cfg(feature = "subcube")]
pub use subcube::{LimitingPoints, Scheme, SubcubeOptions};
pub use technique::Technique;
pub use text::{
    assume, parse, read, read_file, read_solution, read_solution_file, solution_csv,
    solution_csv_as, solution_sol,
};

// The oracles of the integration tests, for unit tests that reach inside an engine.
#[cfg(test)]
#[path = "../tests/suite/known.rs"]
mod known;
#[cfg(test)]
#[allow(dead_code, reason = "the integration tests use the rest")]
#[path = "../tests/suite/oracle.rs"]
mod oracle;
#[cfg(test)]
#[path = "../tests/suite/random.rs"]
mod random;
