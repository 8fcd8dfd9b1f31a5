//! Cuts a document down to a number of lines of text, so that what stays is each step's conclusion.

use super::document::{Block, Document, Line, Sign, Step, say};
use super::render;

/// A list, a table or a tree keeps at least this many rows.
const LEAST_ROWS: usize = 4;
const LEFT_OUT: &str = "(Steps that are left out)";

/// As plain text, and not as a quiz.
pub(super) fn lines(document: &mut Document) -> usize {
    let quiz = std::mem::take(&mut document.quiz);
    let lines = render::text(document).lines().count();
    document.quiz = quiz;
    lines
}

/// Leaves out all that explains, and keeps what is worked out.
pub(super) fn drop_explanations(document: &mut Document) {
    document.steps.retain(|step| !step.is_detail);
    // The last list is the check of the answer.
    if let Some(Step { result, .. }) = document.steps.last_mut()
        && let [.., Block::Formula(_), Block::Paragraph(_), Block::List(_)] = result[..]
    {
        result.truncate(result.len() - 2);
    }
    for step in document.steps.iter_mut().filter(|step| !document.quiz && !step.result.is_empty()) {
        step.given.clear();
    }
}

/// The longest step gives way first.
pub(super) fn shorten(document: &mut Document, most: usize) {
    let cuts: [fn(&mut Step, bool) -> bool; 3] = [drop_drawings, keep_conclusion, halve];
    for cut in cuts {
        while lines(document) > most {
            let mut places: Vec<usize> = (0..document.steps.len()).collect();
            places.sort_by_cached_key(|&place| std::cmp::Reverse(lines_of_step(document, place)));
            let last = places.len() - 1;
            if !places
                .into_iter()
                .any(|place| cut(&mut document.steps[place], place == 0 || place == last))
            {
                break;
            }
        }
    }
    // Only a method of very many steps comes this far. It keeps its start and its end.
    while lines(document) > most && document.steps.len() > 4 {
        document.steps.retain(|step| step.title != LEFT_OUT);
        let middle = (document.steps.len() - 1) / 2;
        document.steps[middle] = Step::new(LEFT_OUT, vec![], vec![]);
    }
}

fn lines_of_step(document: &mut Document, place: usize) -> usize {
    let mut others = std::mem::take(&mut document.steps);
    document.steps.push(others.remove(place));
    let lines = lines(document);
    others.splice(place..place, document.steps.pop());
    document.steps = others;
    lines
}

fn drop_drawings(step: &mut Step, _: bool) -> bool {
    let before = step.result.len();
    step.result.retain(|block| !matches!(block, Block::Map(_) | Block::Network(_)));
    step.result.len() < before
}

/// `is_frame` is for the problem and the answer, which stay whole.
fn keep_conclusion(step: &mut Step, is_frame: bool) -> bool {
    // A paragraph at the end may speak of the block before it.
    let last = step.result.iter().rposition(|block| !matches!(block, Block::Paragraph(_)));
    let first = last.filter(|_| !is_frame).unwrap_or(0);
    let has_lead = matches!(step.result[..first].last(), Some(Block::Paragraph(_)));
    step.result.drain(..first - usize::from(has_lead)).count() > 0
}

fn halve(step: &mut Step, _: bool) -> bool {
    let kept = |rows: usize| (rows > LEAST_ROWS + 1).then(|| (rows / 2).max(LEAST_ROWS));
    let dots = || say![Sign::Dots];
    step.given.iter_mut().chain(&mut step.result).any(|block| match block {
        Block::List(items) => {
            kept(items.len()).map(|kept| items.splice(kept.., [dots()]).count()).is_some()
        }
        Block::Table(table) => {
            let row =
                [dots()].into_iter().chain(vec![Line::default(); table.head.len() - 1]).collect();
            kept(table.rows.len()).map(|kept| table.rows.splice(kept.., [row]).count()).is_some()
        }
        Block::Tree(nodes) | Block::DrawnTree(nodes) => {
            let rows = nodes.len();
            let cut = |kept: usize| {
                nodes.truncate(kept + 1);
                (nodes[kept].label, nodes[kept].note) = (dots(), Line::default());
            };
            kept(rows).map(cut).is_some()
        }
        _ => false,
    })
}
