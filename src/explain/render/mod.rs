//! A document in each format. Whatever comes from the user is escaped here.

mod axis;
mod columns;
mod front;
#[cfg(feature = "subcube")]
mod hasse;
mod html;
mod inline;
mod karnaugh;
mod latex;
mod markdown;
mod network;
mod plain;
#[cfg(feature = "subcube")]
mod plot;
mod text;
mod tree;

pub(super) use front::draw as front;
pub(super) use html::{blocks as html_blocks, render as html};
pub(super) use latex::render as latex;
pub(super) use markdown::render as markdown;
pub(super) use plain::line as sentence;
#[cfg(feature = "subcube")]
pub(super) use plot::draw as history;
pub(super) use text::{blocks, render as text};

use super::document::{Block, Document};

/// A section of a format that cannot hide anything: a heading and what is under it.
type Section<'a> = (String, Vec<&'a Block>);

/// The steps in order; for a quiz, first without their results, and then the results alone.
fn sections(document: &Document) -> Vec<Section<'_>> {
    let numbered = || (1..).zip(&document.steps);
    let steps = numbered().map(|(number, step)| {
        let result = step.result.iter().filter(|_| !document.quiz);
        let given = step.given.iter().filter(|block| !matches!(block, Block::Reminder(_)));
        (format!("{number}. {}", step.title), given.chain(result).collect())
    });
    let hidden = numbered().filter(|(_, step)| document.quiz && !step.result.is_empty());
    steps
        .chain(hidden.map(|(number, step)| {
            let kind = if document.is_sheet { "exercise" } else { "step" };
            (format!("Answer to {kind} {number}"), step.result.iter().collect())
        }))
        .collect()
}

/// A name such as `x12` as its letters and its index, where it has that form.
fn stem_and_index(name: &str) -> Option<(&str, &str)> {
    let (stem, index) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    (stem.len() == 1 && stem.chars().all(|c| c.is_ascii_alphabetic()) && !index.is_empty())
        .then_some((stem, index))
}
