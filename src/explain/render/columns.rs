//! The widths of a table's columns, where a page has only so many letters in a line.

use unicode_width::UnicodeWidthStr;

use super::plain;
use crate::explain::document::{Document, Line, Table, say};

pub(super) const GAP: usize = 2;
/// A column is not made narrower than this by wrapping its cells.
const NARROWEST: usize = 12;

/// `None` if there are too many columns for the room.
pub(super) fn widths(table: &Table, room: usize, document: &Document) -> Option<Vec<usize>> {
    let mut widths = vec![1; table.head.len()];
    for row in table.rows.iter().chain([&table.head]) {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = plain::line(cell, document).width().clamp(*width, room);
        }
    }
    while widths.iter().map(|width| width + GAP).sum::<usize>() > room + GAP {
        *widths.iter_mut().max().filter(|widest| **widest > NARROWEST)? -= 1;
    }
    Some(widths)
}

/// Each row as one line, with every cell after its heading.
pub(super) fn as_lines(table: &Table) -> impl Iterator<Item = Line> {
    table.rows.iter().map(|row| {
        let filled = table.head.iter().zip(row).filter(|(_, cell)| !cell.0.is_empty());
        Line::joined(filled.map(|(head, cell)| say![head.clone(), ":", cell.clone()]), ";")
    })
}
