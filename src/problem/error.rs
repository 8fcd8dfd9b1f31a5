//! Why something could not be built, read or lowered.

use super::MAX_MONOMIALS;
use super::domain::{MAX_LISTED, MAX_RANGE_BITS};

pub(crate) const MAX_OBJECTIVES: usize = 100;
pub(crate) const NOT_A_CONDITION: &str =
    "expected a condition, found a value that is not always 0 or 1; compare it with something";

/// Why a [`Problem`](super::Problem) refused a constraint or an objective. The problem is left as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A variable that this problem did not hand out.
    #[error("a variable belongs to another problem; get it from this problem's `variable`")]
    ForeignVariable,
    /// A soft constraint with a weight below zero.
    #[error("the weight of a soft constraint must not be negative")]
    NegativeWeight,
    /// A step of zero or less.
    #[error("a step must be above 0")]
    StepNotPositive,
    /// An integer without a value.
    #[error("the domain has no value")]
    EmptyDomain,
    /// An integer with more values than the limit.
    #[error(
        "the domain is past the limit of 2^{} values for a range, or {} for a list",
        MAX_RANGE_BITS,
        MAX_LISTED
    )]
    DomainTooLarge,
    /// An integer with the name of another variable.
    #[error("the problem has a variable of this name already")]
    NameTaken,
    /// More objectives than the limit.
    #[error("a problem may have at most {} objectives", MAX_OBJECTIVES)]
    TooManyObjectives,
    /// A polynomial over the bits of a continuous or unbounded variable. They give only the values that
    /// the optimum has needed so far. [`Problem::require`](super::Problem::require) takes such a variable.
    #[error(
        "a variable is continuous or unbounded, and its bits give only the values that the optimum has needed \
         so far; use it in an `Expr`, or declare it as an integer with bounds"
    )]
    Narrowed,
}

/// A product that has too many terms to be written as one polynomial, or a ratio, which never can be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place} is {}", match is_ratio {
    true => "a ratio, and this needs a polynomial".to_owned(),
    false => format!("a product that cannot be multiplied out within the limit of {MAX_MONOMIALS} terms"),
})]
#[non_exhaustive]
pub struct ProductTooLarge {
    /// The objective or the constraint, in words.
    pub place: String,
    /// Whether it is a ratio.
    pub is_ratio: bool,
}

/// Why a problem cannot be lowered: it multiplies two real variables, say, or may divide by 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.message)]
pub struct ModelError(pub(crate) Box<Failure>);

/// What went wrong, and at which byte of the text, if there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub(crate) offset: usize,
    pub(crate) message: String,
}

pub(crate) type Fallible<T> = Result<T, Box<Failure>>;

pub(crate) fn fail<T>(offset: usize, message: impl Into<String>) -> Fallible<T> {
    Err(Box::new(Failure { offset, message: message.into() }))
}

/// Refuses a variable whose index, from 0, is past the limit.
#[inline]
pub(crate) fn within_limit(index: usize, offset: usize) -> Fallible<usize> {
    const MAX_VARIABLES: usize = 10_000_000;
    match index < MAX_VARIABLES {
        true => Ok(index),
        false => {
            fail(offset, format!("the problem is past the limit of {MAX_VARIABLES} variables"))
        }
    }
}

/// The first few of some names, and how many more there are.
pub(crate) fn first_few<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut quoted: Vec<_> = names.by_ref().take(3).map(|name| format!("`{name}`")).collect();
    quoted.extend(Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    match quoted.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}
