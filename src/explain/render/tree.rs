//! A search tree in HTML, as nested lists, so that it wraps on a narrow page.

use super::inline::line;
use crate::explain::document::{Document, Node, NodeKind};

/// Deeper nodes are indented no further, and say their depth.
const INDENTED_LEVELS: usize = 12;

pub(super) fn draw(nodes: &[Node], document: &Document) -> String {
    let (mut out, mut open) = (String::new(), 0);
    for Node { depth, label, note, kind } in nodes {
        let lists = depth.min(&INDENTED_LEVELS) + 1;
        out += &"</li></ul>".repeat(usize::saturating_sub(open, lists));
        out += match open {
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
