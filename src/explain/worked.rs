//! A worked solution of the right length.

use super::document::{Block, Document, say};
use super::method::{ExplainFormat, ExplainMethod, ExplainOptions};
use super::narrate::{Measure, narrate};
use super::render;
use super::shorten::{drop_explanations, lines, shorten};
use crate::canonical::{Needs, gate};
use crate::problem::Problem;
use crate::solve::{Options, SolveError};

/// The lines of plain text in a handout, and in a brief one.
const HANDOUT: usize = 160;
const PAGE: usize = 66;
/// Up to this many variables, a solution that outgrows a handout is told again, with its later steps in tables.
const MAX_CONDENSED: usize = 10;
/// Up to this many it is a textbook's exercise, and loses some of its working if that does not suffice.
const MAX_IN_AN_EXERCISE: usize = 5;

/// Solves a problem step by step, and returns the steps as a document.
pub fn explain(
    problem: &Problem,
    style: &ExplainOptions,
    options: &Options,
) -> Result<String, SolveError> {
    Ok(rendered(&work(problem, style, options)?.document, style.format))
}

pub(super) fn rendered(document: &Document, format: ExplainFormat) -> String {
    match format {
        ExplainFormat::Text => render::text(document),
        ExplainFormat::Markdown => render::markdown(document),
        ExplainFormat::Latex => render::latex(document),
        ExplainFormat::Html => render::html(document),
    }
}

pub(super) struct Worked {
    pub(super) document: Document,
    pub(super) measure: Measure,
    /// Whether it has lost some of its working, so as to fit a handout.
    pub(super) is_cut: bool,
}

pub(super) fn work(
    problem: &Problem,
    style: &ExplainOptions,
    options: &Options,
) -> Result<Worked, SolveError> {
    if style.full && style.brief {
        return Err(SolveError::Unsupported("a worked solution cannot be both full and brief"));
    }
    let one_objective = Some("a worked solution has one objective, and the problem has several");
    let polynomial_objectives = style.method != ExplainMethod::Fractional;
    let takes_numerics =
        matches!(style.method, ExplainMethod::BranchAndBound | ExplainMethod::Benders);
    let flat = gate(
        problem,
        Needs { one_objective, polynomial_objectives, takes_numerics, ..Needs::POLYNOMIALS },
    )?;
    let tell = |is_condensed| narrate((flat, problem.notation), style, is_condensed, options);
    let (mut document, measure) = tell(style.brief)?;
    let (variables, mut is_cut) =
        (flat.unknowns().count() + flat.declared_numerics().count(), false);
    // HTML shows one step at a time, so it has no need to be short.
    let is_handout = !style.full && style.format != ExplainFormat::Html;
    if style.brief {
        drop_explanations(&mut document);
        shorten(&mut document, PAGE);
    } else if is_handout && variables <= MAX_CONDENSED && lines(&mut document) > HANDOUT {
        document = tell(true)?.0;
        is_cut = variables <= MAX_IN_AN_EXERCISE && lines(&mut document) > HANDOUT;
        if is_cut {
            let note = say![
                "To fit a handout, some of the working is left out. The full solution has it all."
            ];
            document.steps[0].given.push(Block::Paragraph(note));
            shorten(&mut document, HANDOUT);
        }
    }
    Ok(Worked { document, measure, is_cut })
}
