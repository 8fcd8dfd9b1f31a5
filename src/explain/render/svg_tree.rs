//! A search tree in SVG. It grows to the right, so that each leaf has a row for its reason.

use unicode_width::UnicodeWidthStr;

use super::inline::{escape, operator};
use super::plain::{self, spaced};
use crate::explain::document::{Document, Line, Node, NodeKind, Piece};
use crate::problem::Lit;

/// In the drawing's units, where the font is 14 high.
const LETTER: usize = 8;
const ROW: usize = 42;
const BOX_HEIGHT: usize = 24;
const GAP: usize = 22;

pub(super) fn draw(nodes: &[Node], document: &Document) -> String {
    let length = |line: &Line| plain::line(line, document).width() * LETTER;
    let is_leaf =
        |index: usize| nodes.get(index + 1).is_none_or(|next| next.depth <= nodes[index].depth);
    let mut widths = vec![0; nodes.iter().map(|node| node.depth + 1).max().unwrap_or(0)];
    for (index, node) in nodes.iter().enumerate() {
        let below = if is_leaf(index) { 0 } else { length(&node.note) * 3 / 4 };
        widths[node.depth] = widths[node.depth].max(below).max(length(&node.label) + 12);
    }
    let lefts: Vec<usize> = widths
        .iter()
        .scan(2, |left, width| Some(std::mem::replace(left, *left + width + GAP)))
        .collect();

    let (mut body, mut width, mut y) = (String::new(), 0, BOX_HEIGHT / 2 + 2);
    let mut parents: Vec<usize> = Vec::new();
    for (index, Node { depth, label, note, kind }) in nodes.iter().enumerate() {
        let (left, size) = (lefts[*depth], widths[*depth]);
        parents.truncate(*depth);
        if let Some(&from) = parents.last() {
            body +=
                &format!("<path d=\"M{} {from}h{half}V{y}h{half}\"/>", left - GAP, half = GAP / 2);
        }
        parents.push(y);
        let class = match kind {
            NodeKind::Open => "open",
            NodeKind::Cut => "cut",
            NodeKind::Infeasible => "infeasible",
            NodeKind::Solution => "solution",
        };
        let (top, middle, baseline) = (y - BOX_HEIGHT / 2, left + size / 2, y + 5);
        body += &format!(
            "<g class=\"{class}\"><rect x=\"{left}\" y=\"{top}\" width=\"{size}\" height=\"{BOX_HEIGHT}\" rx=\"6\"/>\
             <text class=\"label\" x=\"{middle}\" y=\"{baseline}\">{}</text>",
            text(label, document),
        );
        let (class, x, note_y) = if is_leaf(index) {
            ("reason", left + size + 8, baseline)
        } else {
            ("note", middle, y + 25)
        };
        body += &format!(
            "<text class=\"{class}\" x=\"{x}\" y=\"{note_y}\">{}</text></g>\n",
            text(note, document)
        );
        if is_leaf(index) {
            width = width.max(x + length(note));
            y += ROW;
        }
    }
    let height = y - BOX_HEIGHT / 2;
    // It shrinks with the page down to about half its size, and then scrolls.
    let (widest, narrowest) = (width as f64 / 17.5, width as f64 / 22.0);
    format!(
        "<div class=\"tree\"><svg viewBox=\"0 0 {width} {height}\" style=\"max-width:{widest:.1}em;min-width:{narrowest:.1}em\" \
         role=\"group\" aria-label=\"The search tree\">\n{body}</svg></div>\n"
    )
}

fn text(line: &Line, document: &Document) -> String {
    let literal = |lit: &Lit| {
        let class = if lit.is_positive() { "var" } else { "var not" };
        format!("<tspan class=\"{class}\">{}</tspan>", escape(&document.names[lit.var().index()]))
    };
    spaced(line, |piece| match piece {
        Piece::Term(lits) if !lits.is_empty() => {
            lits.iter().map(literal).collect::<Vec<_>>().join(" ")
        }
        Piece::Symbol(symbol) => format!("<tspan class=\"var\">{symbol}</tspan>"),
        Piece::Sign(sign) => operator(*sign).to_owned(),
        _ => escape(&plain::piece(piece, document)),
    })
}
