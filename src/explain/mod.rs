//! The worked solution: an engine's trace, told as a document, and rendered in one of four formats.

mod document;
mod narrate;
mod render;

use crate::canonical::{Needs, gate};
use crate::problem::{Problem, Var};
use crate::questions::Front;
use crate::solve::{Options, SolveError};
use crate::stages::NormalForm;

/// A format for [`explain`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExplainFormat {
    /// Plain text in 80 columns.
    #[default]
    Text,
    /// Markdown as GitHub renders it.
    Markdown,
    /// A whole document for pdflatex.
    Latex,
    /// One page that needs no other file, and can be stepped through.
    Html,
}

/// The method that [`explain`] works a problem by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExplainMethod {
    /// Covers, the resolvent, successive elimination, and the search under a rising ceiling.
    #[default]
    Classic,
    /// The solutions as disjoint families, case by case.
    Families,
    /// Limiting points and subcubes, for a problem that is monotone.
    #[cfg(feature = "subcube")]
    Subcube,
    /// Hammer's basic algorithm: derivatives, and one variable fewer at each step.
    Basic,
    /// Roof duality: a posiform, its implication network, a bound, and the variables that persist.
    Roof,
    /// Decisions, propagation, conflicts, and learning by cutting planes.
    Lazy,
    /// The shortest disjunctive normal form: consensus, the table of prime implicants, and its cover.
    Minimum,
    /// The working of [`analyze`](crate::analyze).
    Analysis,
}

/// What an explanation should look like. Start from the default, and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// The format.
    pub format: ExplainFormat,
    /// The method.
    pub method: ExplainMethod,
    /// Shows all of each step, where long ones would be shortened with a count.
    pub full: bool,
    /// Hides each step's result: behind a click in HTML and Markdown, and otherwise at the end.
    pub quiz: bool,
    /// The variables to eliminate first, as in [`eliminate`](crate::eliminate). If there are none,
    /// the order is the one that the classic engine would take.
    pub order: Vec<Var>,
    /// What to call the problem in the heading.
    pub title: String,
    /// Writes a disjunction as `∪`, as the thesis does, and not as `∨`.
    pub union: bool,
    /// The function that [`ExplainMethod::Minimum`] minimises. The other methods refuse any but the default.
    pub function: NormalForm,
}

/// Solves a problem step by step, and returns the steps as a document.
pub fn explain(
    problem: &Problem,
    style: &ExplainOptions,
    options: &Options,
) -> Result<String, SolveError> {
    let one_objective = Some("a worked solution has one objective, and the problem has several");
    let problem = gate(problem, Needs { one_objective, ..Needs::POLYNOMIALS })?;
    let document = narrate::narrate(problem, style, options)?;
    Ok(match style.format {
        ExplainFormat::Text => render::text(&document),
        ExplainFormat::Markdown => render::markdown(&document),
        ExplainFormat::Latex => render::latex(&document),
        ExplainFormat::Html => render::html(&document),
    })
}

/// Draws the front of a problem with two or three objectives, as an SVG image.
pub fn plot_front(problem: &Problem, front: &Front) -> Result<String, SolveError> {
    let problem = gate(problem, Needs::OPTIMUM)?;
    match problem.objectives() {
        objectives @ ([_, _] | [_, _, _]) => Ok(render::front(objectives, front)),
        _ => Err(SolveError::Unsupported("a plot needs two or three objectives")),
    }
}

/// Draws the open branches and the record of a black box's search against its branchings, as an SVG image.
#[cfg(feature = "subcube")]
pub fn plot_history(history: &[crate::blackbox::Progress]) -> String {
    let record = |record: &crate::problem::Number| record.to_f64().clamp(-1e300, 1e300);
    render::history(
        &history
            .iter()
            .map(|step| (step.open, step.record.as_ref().map_or(0.0, record)))
            .collect::<Vec<_>>(),
    )
}
