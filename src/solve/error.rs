//! Why a run gave no answer.

use std::path::PathBuf;

use crate::canonical::{LAZY_REFUSED, Refusal};
use crate::classic::{Failure, Halt, Stage};
use crate::engine::Stopped;
use crate::problem::{ConstraintRef, Flat, ModelError, Product, ProductTooLarge, Var};

/// Why a run gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The work outgrew a limit in [`Options`](crate::Options).
    #[error("{step} takes more than {limit} {unit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was being done, in words that name the constraint or the variable.
        step: String,
        /// The index of the constraint that did it, where one did.
        constraint: Option<usize>,
        /// The limit that was passed.
        limit: u64,
        /// What the limit counts: `terms`, `steps` or `lines`, which `max_terms` raises, `nodes` or `points`.
        unit: &'static str,
    },
    /// Time or memory ran out, or the run was cancelled, where a part of the answer is of no use.
    #[error("stopped before the answer was complete")]
    Interrupted,
    /// An objective in code gave a value that is not equal to itself, such as NaN.
    #[error("the objective gave a value that cannot be compared, such as NaN")]
    Incomparable,
    /// The subcube engine found no base point from which the problem is monotone.
    #[error("the problem cannot be shown to be monotone in {variable}: {reason}")]
    #[non_exhaustive]
    NotMonotone {
        /// The variable's name.
        variable: String,
        /// The terms in conflict.
        reason: String,
    },
    /// A proof, or the linear problem beside it, could not be written whole.
    #[error("cannot write {}: {cause}", .path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
    /// A product had to be multiplied out, and is too long.
    #[error(transparent)]
    Product(#[from] ProductTooLarge),
    /// The problem has something that this call cannot deal with.
    #[error("{0}")]
    Unsupported(&'static str),
    /// An engine's result failed its check. That is a fault of this crate, and no answer is given.
    #[error("internal error: {0}; please report it, with the problem")]
    Internal(&'static str),
    /// The problem cannot be lowered to 0–1 variables.
    #[error(transparent)]
    Model(ModelError),
}

impl From<Refusal> for SolveError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Model(error) | Refusal::Endless(error) => Self::Model(error),
            Refusal::Product(error) => Self::Product(error),
            Refusal::SeveralObjectives(reason) => Self::Unsupported(reason),
            Refusal::Lazy => Self::Unsupported(LAZY_REFUSED),
            Refusal::Narrowed => Self::Unsupported(
                "the file has continuous or unbounded variables, so only an optimum can be found, and not \
                 all points or a front; declare them integer, with bounds",
            ),
        }
    }
}

impl From<Stopped> for SolveError {
    fn from(_: Stopped) -> Self {
        Self::Interrupted
    }
}

impl SolveError {
    /// Blames the classic engine's work of this name.
    pub(crate) fn in_classic(name: &'static str, problem: &Flat) -> impl Fn(Halt) -> Self + Copy {
        move |halt| Self::of_classic(Failure { halt, stage: Stage::Named(name) }, problem)
    }

    pub(crate) fn of_classic(failure: Failure, problem: &Flat) -> Self {
        let (limit, unit) = match failure.halt {
            Halt::Stopped => return Self::Interrupted,
            Halt::TooManyTerms(limit) => (limit as u64, "terms"),
            Halt::TooManySteps(limit) => (limit, "steps"),
        };
        let (step, constraint) = match failure.stage {
            Stage::Constraint(index) => {
                (format!("building the resolvent at {}", problem.constraint(index)), Some(index))
            }
            Stage::TopCost => ("building the resolvent at the top cost".to_owned(), None),
            Stage::Objective => ("expanding the objective".to_owned(), None),
            Stage::Consensus(var) => at_variable("consensus on", var, problem),
            Stage::Elimination(var) => at_variable("eliminating", var, problem),
            Stage::Search => ("the search under a rising ceiling".to_owned(), None),
            Stage::Penalty(None) => ("writing the top cost as a polynomial".to_owned(), None),
            Stage::Penalty(Some(index)) => {
                (format!("writing {} as a polynomial", problem.constraint(index)), Some(index))
            }
            Stage::Complement => ("complementing the resolvent".to_owned(), None),
            Stage::Chart => ("the table of prime implicants".to_owned(), None),
            Stage::Named(name) => (name.to_owned(), None),
            Stage::Families(None) => ("splitting into families".to_owned(), None),
            Stage::Families(Some(index)) => {
                (format!("splitting {} into families", problem.constraint(index)), Some(index))
            }
        };
        Self::TooLarge { step, constraint, limit, unit }
    }
}

/// Words for a step on a variable, which name the longest constraint that has it.
pub(crate) fn at_variable(doing: &str, var: Var, problem: &Flat) -> (String, Option<usize>) {
    let terms = |row: &ConstraintRef<'_>| {
        row.product().map_or_else(|| row.monomials().len(), Product::terms)
    };
    let longest =
        problem.constraints().filter(|row| row.variables().contains(&var)).max_by_key(terms);
    let source = longest.map_or(String::new(), |longest| format!(", a variable of {longest},"));
    (format!("{doing} {}{source}", problem.name(var)), longest.map(ConstraintRef::index))
}
