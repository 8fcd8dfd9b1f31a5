//! Marks a student's answer. Any right one passes. A wrong one gets a single point or term that shows the
//! fault, and nothing else of the solution.

mod covers;
mod function;
mod optimum;

use super::document::{Document, EQUALS, Line, say};
use super::render;
use crate::canonical::{Needs, Proposition, gate};
use crate::format::{ReadError, TermsOf, read_terms};
use crate::problem::{Flat, Lit, Number, Problem};
use crate::solve::{Options, SolveError};
use crate::stages::NormalForm;

/// What an answer is to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GradeStage {
    /// The minimal covers of all constraints.
    Covers,
    /// Any disjunction of terms that is the function.
    Dnf,
    /// All prime implicants of the function.
    Prime,
    /// A form of the function with the fewest terms, and then the fewest literals.
    Minimum,
    /// The feasible points as disjoint families.
    Families,
    /// A best point, its value, or both; or that there is no solution.
    #[default]
    Optimum,
}

impl GradeStage {
    /// Every stage.
    pub const ALL: &[Self] =
        &[Self::Covers, Self::Dnf, Self::Prime, Self::Minimum, Self::Families, Self::Optimum];

    /// As `--stage` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Covers => "covers",
            Self::Dnf => "dnf",
            Self::Prime => "prime",
            Self::Minimum => "minimum",
            Self::Families => "families",
            Self::Optimum => "optimum",
        }
    }

    /// Whether it is about [`GradeOptions::function`].
    pub fn takes_function(self) -> bool {
        matches!(self, Self::Dnf | Self::Prime | Self::Minimum)
    }
}

/// What to mark an answer as. Start from the default, and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GradeOptions {
    /// The stage.
    pub stage: GradeStage,
    /// The function of the stages that [take one](GradeStage::takes_function); see [`NormalForm::as_given`].
    /// The other stages refuse any but the default.
    pub function: NormalForm,
    /// What messages call the answer, if it cannot be read.
    pub name: String,
}

/// A mark.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grade {
    /// Whether the answer is right.
    pub is_right: bool,
    /// A sentence or two for the student, in their notation.
    pub message: String,
    /// The point that the message speaks of, by name.
    pub point: Option<Vec<(String, Number)>>,
    /// The student's term that the message speaks of.
    pub term: Option<String>,
}

/// Why an answer got no mark.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GradeError {
    /// The answer cannot be read.
    #[error(transparent)]
    Answer(#[from] ReadError),
    /// The problem cannot be worked.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

/// A mark before it is put into the student's notation.
#[derive(Default)]
struct Verdict {
    is_right: bool,
    message: Line,
    point: Option<Vec<(String, Number)>>,
    term: Option<Line>,
}

impl Verdict {
    fn right(message: Line) -> Self {
        Self { is_right: true, message, ..Self::default() }
    }

    fn wrong(message: Line) -> Self {
        Self { message, ..Self::default() }
    }

    fn about(self, term: impl Into<Line>) -> Self {
        Self { term: Some(term.into()), ..self }
    }

    /// `message` gets the point in words.
    fn wrong_at(point: Vec<(String, Number)>, message: impl FnOnce(Line) -> Line) -> Self {
        let message = message(in_words(&point));
        Self { point: Some(point), ..Self::wrong(message) }
    }
}

fn in_words(point: &[(String, Number)]) -> Line {
    Line::joined(point.iter().map(|(name, value)| say![&name[..], EQUALS, value]), ",")
}

fn named(lits: impl Iterator<Item = Lit>, problem: &Flat) -> Vec<(String, Number)> {
    lits.map(|lit| (problem.name(lit.var()).to_owned(), u8::from(lit.is_positive()).into()))
        .collect()
}

/// Marks `answer`, which is text in textbook notation with the problem's names.
///
/// ```
/// use resolvent::{GradeOptions, GradeStage, Options};
///
/// let problem = resolvent::parse("4 a + 3 b + 2 c <= 5;")?.problem;
/// let mut task = GradeOptions::default();
/// task.stage = GradeStage::Covers;
/// assert!(resolvent::grade(&problem, "ca, ab", &task, &Options::default())?.is_right);
/// assert!(!resolvent::grade(&problem, "ab", &task, &Options::default())?.is_right);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn grade(
    problem: &Problem,
    answer: impl AsRef<[u8]>,
    task: &GradeOptions,
    options: &Options,
) -> Result<Grade, GradeError> {
    mark(problem, answer.as_ref(), task, options)
}

fn mark(
    problem: &Problem,
    answer: &[u8],
    task: &GradeOptions,
    options: &Options,
) -> Result<Grade, GradeError> {
    let GradeOptions { stage, function, name } = task;
    if !stage.takes_function() && (function.feasible || !function.dont_cares.is_empty()) {
        return Err(SolveError::Unsupported(
            "only the stages `dnf`, `prime` and `minimum` take the feasible set or don't-cares",
        )
        .into());
    }
    let needs = match stage {
        GradeStage::Optimum => Needs {
            one_objective: Some(
                "an optimum is marked for one objective, and the problem has several",
            ),
            ..Needs::OPTIMUM
        },
        _ => Needs { all_points: true, ..Needs::POLYNOMIAL_ROWS },
    };
    let flat = gate(problem, needs).map_err(SolveError::from)?;
    let (answer, mut notation) =
        ((answer, if name.is_empty() { "<answer>" } else { &name[..] }), problem.notation);
    let verdict = if *stage == GradeStage::Optimum {
        optimum::mark(problem, answer, options)?
    } else {
        let subject = match stage {
            GradeStage::Covers => TermsOf::Covers,
            GradeStage::Families => TermsOf::Families,
            _ if function.feasible => TermsOf::FeasibleSet,
            _ => TermsOf::Resolvent,
        };
        let (terms, own) = read_terms(answer, flat, subject)?;
        notation = own.unwrap_or(notation);
        let formula = Proposition::of(flat, problem.notation);
        match stage {
            GradeStage::Covers => covers::mark(flat, terms, options)?,
            _ => function::mark((flat, formula.as_ref()), terms, task, options)?,
        }
    };
    let names = flat.variables().map(|var| flat.name(var).to_owned()).collect();
    let document = Document { names, notation, ..Document::default() };
    Ok(Grade {
        is_right: verdict.is_right,
        message: render::sentence(&verdict.message, &document),
        point: verdict.point,
        term: verdict.term.map(|term| render::sentence(&term, &document)),
    })
}
