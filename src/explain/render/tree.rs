//! A search tree. In HTML it is nested lists, which wrap on a narrow page and can hang from the top on a wide one.

use super::inline::line;
use crate::explain::document::{Document, Line, Node, NodeKind, Piece, Sign};

/// Deeper nodes are indented no further, and say their depth.
const INDENTED_LEVELS: usize = 12;

/// What fits a page from the top down.
const MAX_LEAVES: usize = 6;
const MAX_DEPTH: usize = 7;
/// In LaTeX's points.
const PAGE_WIDTH: f64 = 450.0;
const LINE_HEIGHT: f64 = 10.0;
const GAP: f64 = 16.0;

fn is_leaf(nodes: &[Node], place: usize) -> bool {
    nodes.get(place + 1).is_none_or(|next| next.depth <= nodes[place].depth)
}

fn leaves(nodes: &[Node]) -> usize {
    (0..nodes.len()).filter(|&place| is_leaf(nodes, place)).count()
}

pub(super) fn fits_a_page(nodes: &[Node]) -> bool {
    leaves(nodes) <= MAX_LEAVES && nodes.iter().all(|node| node.depth <= MAX_DEPTH)
}

/// From the top down, in LaTeX's own `picture`. Each leaf has a column, and a parent stands over its children.
pub(super) fn picture(nodes: &[Node], line: impl Fn(&Line) -> String) -> String {
    let lines_of = |node: &Node| {
        let parts = node.note.0.split(|piece| matches!(piece, Piece::Sign(Sign::Break)));
        [line(&node.label)]
            .into_iter()
            .chain(parts.map(|part| line(&Line(part.to_vec()))))
            .collect::<Vec<_>>()
    };
    let column = (PAGE_WIDTH / leaves(nodes) as f64).min(120.0);
    // One line more, for a text that wraps.
    let height =
        LINE_HEIGHT * nodes.iter().map(|node| 1 + lines_of(node).len()).max().unwrap_or(0) as f64;
    let levels = 1 + nodes.iter().map(|node| node.depth).max().unwrap_or(0);
    let top = |node: &Node| (levels - node.depth) as f64 * (height + GAP) - GAP;
    let (mut middles, mut left) = (vec![0.0; nodes.len()], leaves(nodes) as f64);
    let mut out = format!(
        "\\setlength{{\\unitlength}}{{1pt}}\n\\begin{{picture}}({:.0},{:.0})\n",
        left * column,
        levels as f64 * (height + GAP) - GAP
    );
    for (place, node) in nodes.iter().enumerate().rev() {
        let below = (place + 1..nodes.len()).take_while(|&later| nodes[later].depth > node.depth);
        let children: Vec<usize> =
            below.filter(|&later| nodes[later].depth == node.depth + 1).collect();
        left -= f64::from(u8::from(children.is_empty()));
        middles[place] = match children.first().zip(children.last()) {
            Some((&first, &last)) => f64::midpoint(middles[first], middles[last]),
            None => (left + 0.5) * column,
        };
        let (x, y, width) = (middles[place], top(node) - height, column - 6.0);
        for other in children.into_iter().map(|child| middles[child]) {
            out += &format!(
                "\\qbezier({x:.0},{y:.0})({:.1},{:.0})({other:.0},{:.0})\n",
                x.midpoint(other),
                y - GAP / 2.0,
                y - GAP
            );
        }
        out += &format!(
            "\\{}\\put({:.0},{y:.0}){{\\framebox({width:.0},{height:.0}){{\\parbox{{{:.0}pt}}{{\\centering\\scriptsize{{}}{}}}}}}}\n",
            if node.kind == NodeKind::Solution { "thicklines" } else { "thinlines" },
            x - width / 2.0,
            width - 4.0,
            lines_of(node).join("\\\\{}"),
        );
    }
    out + "\\end{picture}\n"
}

pub(super) fn draw(nodes: &[Node], is_top_down: bool, document: &Document) -> String {
    let (mut out, mut open) = (String::new(), 0);
    for Node { depth, label, note, kind } in nodes {
        let lists = depth.min(&INDENTED_LEVELS) + 1;
        out += &"</li></ul>".repeat(usize::saturating_sub(open, lists));
        out += match open {
            0 if is_top_down => "<ul class=\"tree hanging\" aria-label=\"The search tree\">",
            0 => "<ul class=\"tree\" aria-label=\"The search tree\">",
            _ if open < lists => "<ul>",
            _ => "</li>",
        };
        open = lists;
        let class = match kind {
            NodeKind::Open => "open",
            NodeKind::Cut => "cut",
            NodeKind::Infeasible => "infeasible",
            NodeKind::Solution => "solution",
        };
        let depth = if *depth > INDENTED_LEVELS { format!("({depth}) ") } else { String::new() };
        out += &format!(
            "\n<li><div class=\"{class}\">{depth}<span class=\"label\">{}</span> {}</div>",
            line(label, document),
            line(note, document)
        );
    }
    out + &"</li></ul>".repeat(open) + "\n"
}
