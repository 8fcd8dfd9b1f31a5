//! Teaching: worked solutions, exercises and marks. A worked solution is an engine's trace, told as a
//! document, and rendered in one of four formats.

mod document;
mod exercise;
mod grade;
mod method;
mod narrate;
mod render;
mod shorten;
mod worked;

pub use exercise::{Exercise, ExerciseOptions, Sheet, exercise, exercise_sheet};
pub use grade::{Grade, GradeError, GradeOptions, GradeStage, grade};
pub use method::{ExplainFormat, ExplainMethod, ExplainOptions};
pub use worked::explain;

use crate::canonical::{Needs, gate};
use crate::problem::Problem;
use crate::questions::Front;
use crate::solve::SolveError;

/// The problem as it was read, as a piece of HTML. It is for the playground, and is no promise.
#[doc(hidden)]
pub fn typeset(problem: &Problem) -> Result<String, SolveError> {
    let document = narrate::restate(gate(problem, Needs::MIXED)?, problem.notation);
    Ok(render::html_blocks(&document.steps[0].given, &document))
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
