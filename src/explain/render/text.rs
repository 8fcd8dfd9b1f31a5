//! Plain text in 80 columns.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::plain::{self, printable};
use super::{columns, karnaugh, sections};
use crate::explain::document::{
    Block, Document, EQUALS, Line, Network, Node, Piece, Sign, Table, say,
};

const WIDTH: usize = 80;
/// A deeper tree is drawn only for its last levels.
const DRAWN_LEVELS: usize = 16;

pub(in crate::explain) fn render(document: &Document) -> String {
    let mut out = String::new();
    heading(&mut out, &document.title, "=", document);
    for (title, blocks) in sections(document) {
        out.push('\n');
        heading(&mut out, &title, "-", document);
        out += &blocks_after_blanks(blocks, document);
    }
    out
}

/// Without a heading.
pub(in crate::explain) fn blocks(blocks: &[Block], document: &Document) -> String {
    blocks_after_blanks(blocks.iter().collect(), document).replacen('\n', "", 1)
}

fn blocks_after_blanks(blocks: Vec<&Block>, document: &Document) -> String {
    let (mut out, blank) = (String::new(), if document.is_tight { "" } else { "\n" });
    // The tables beside a graph say all that its drawing does.
    let is_told = |block: &&Block| !matches!(block, Block::Network(graph) if !graph.is_directed);
    for block in blocks.into_iter().filter(is_told) {
        out += blank;
        match block {
            Block::Paragraph(line) => wrap(&mut out, line, "", "", document),
            Block::Table(own) => table(&mut out, own, document),
            Block::Map(map) => {
                wrap(&mut out, &say![map.caption.clone(), ":"], "", "", document);
                out += blank;
                table(&mut out, &karnaugh::table(map, document), document);
            }
            Block::Network(drawn) => network(&mut out, drawn, document),
            Block::Formula(line) | Block::Reminder(line) => {
                wrap(&mut out, line, "    ", "        ", document)
            }
            Block::List(items) => {
                items.iter().for_each(|item| wrap(&mut out, item, "    ", "        ", document))
            }
            Block::Tree(nodes) | Block::DrawnTree(nodes) => tree(&mut out, nodes, document),
        }
    }
    out
}

fn heading(out: &mut String, title: &str, rule: &str, document: &Document) {
    wrap(out, &say![title], "", "", document);
    if !document.is_tight {
        *out += &(rule.repeat(printable(title).width().min(WIDTH)) + "\n");
    }
}

fn table(out: &mut String, table: &Table, document: &Document) {
    let Some(widths) = columns::widths(table, WIDTH - 4, document) else {
        return columns::as_lines(table)
            .for_each(|line| wrap(out, &line, "    ", "        ", document));
    };
    let rule: Vec<Line> = widths.iter().map(|&width| say!["-".repeat(width)]).collect();
    for row in [&table.head, &rule].into_iter().chain(&table.rows) {
        let cells: Vec<Vec<String>> = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| fill(cell, ["", "  "], width, document))
            .collect();
        for part in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let mut text = "    ".to_owned();
            for (cell, width) in cells.iter().zip(&widths) {
                let own = cell.get(part).map_or("", String::as_str);
                text += &(own.to_owned()
                    + &" ".repeat((width + columns::GAP).saturating_sub(own.width())));
            }
            *out += &(text.trim_end().to_owned() + "\n");
        }
    }
}

/// Each vertex with the arcs that leave it, the source first.
fn network(out: &mut String, network: &Network, document: &Document) {
    wrap(out, &network.caption, "", "", document);
    out.push('\n');
    let count = network.vertices.len();
    let from = |vertex: usize| {
        let (name, is_marked) = &network.vertices[vertex];
        let arcs = network.arcs.iter().filter(|arc| arc.ends[0] == vertex);
        let arcs = arcs.map(|arc| {
            say![
                Sign::Arrow,
                network.vertices[arc.ends[1]].0.clone(),
                Piece::Code(format!("({})", arc.label))
            ]
        });
        vec![say![name.clone(), if *is_marked { "*" } else { "" }], Line::joined(arcs, ",")]
    };
    let rows = [count - 2].into_iter().chain(0..count - 2).map(from).collect();
    table(out, &Table { head: vec![say!["from"], say!["arcs"]], rows }, document);
}

pub(super) fn tree(out: &mut String, nodes: &[Node], document: &Document) {
    // Whether each node has a sibling below it, found from the bottom up.
    let mut later: Vec<bool> = Vec::new();
    let mut has_sibling: Vec<bool> = (nodes.iter().rev())
        .map(|node| {
            later.resize(node.depth + 1, false);
            std::mem::replace(&mut later[node.depth], true)
        })
        .collect();
    let mut rails: Vec<&str> = Vec::new();
    for node in nodes {
        let (elbow, rail) =
            if has_sibling.pop() == Some(true) { ("├ ", "│ ") } else { ("└ ", "  ") };
        rails.truncate(node.depth.saturating_sub(1));
        let margin = match rails.len().checked_sub(DRAWN_LEVELS) {
            Some(1..) => format!(
                "    {:width$}",
                format!("(depth {})", node.depth),
                width = 2 * DRAWN_LEVELS
            ),
            _ => format!("    {}", rails.concat()),
        };
        let first = margin.clone() + if node.depth > 0 { elbow } else { "" };
        let line = if node.note.0.is_empty() {
            node.label.clone()
        } else {
            say![node.label.clone(), ":", node.note.clone()]
        };
        wrap(out, &line, &first, &format!("{margin}{rail}    "), document);
        rails.extend((node.depth > 0).then_some(rail));
    }
}

/// The parts of a line that are best kept whole: a word, a term with the sign before it, or `x = 1`.
fn chunks(line: &Line, document: &Document) -> Vec<String> {
    let mut chunks: Vec<String> = Vec::new();
    let (mut after_sign, mut before) = (false, None);
    for (space, piece) in line.spaced() {
        let text = plain::piece(piece, document);
        let is_words = matches!(piece, Piece::Words(_));
        let mut parts =
            if is_words { text.split_whitespace().collect() } else { vec![&text[..]] }.into_iter();
        let belongs = match (before.replace(piece), piece) {
            (Some(Piece::Symbol(_)), Piece::Symbol(_) | &Piece::Sign(EQUALS)) => true,
            (Some(Piece::Term(lits)), &Piece::Sign(EQUALS)) => lits.len() == 1,
            _ => false,
        };
        if let Some(last) = chunks.last_mut().filter(|_| !space || after_sign || belongs) {
            *last += if space { " " } else { "" };
            *last += parts.next().unwrap_or_default();
        }
        chunks.extend(parts.map(String::from));
        after_sign = matches!(piece, Piece::Sign(sign) if *sign != Sign::Break);
    }
    chunks
}

fn wrap(out: &mut String, line: &Line, first: &str, later: &str, document: &Document) {
    fill(line, [first, later], WIDTH, document).into_iter().for_each(|row| *out += &(row + "\n"));
}

/// The rows of a line, each after its margin.
fn fill(line: &Line, [first, later]: [&str; 2], width: usize, document: &Document) -> Vec<String> {
    let chunks = chunks(line, document);
    let fits = first.width() + chunks.join(" ").width() <= width;
    let room = if fits { width } else { width - later.width().max(first.width()) };
    let (mut rows, mut row) = (Vec::new(), first.to_owned());
    let mut is_empty = true;
    for part in chunks.iter().flat_map(|chunk| split_to_fit(chunk, room)) {
        if !is_empty && row.width() + 1 + part.width() > width {
            rows.push(std::mem::replace(&mut row, later.to_owned()));
        } else if !is_empty {
            row.push(' ');
        }
        row += &part;
        is_empty = false;
    }
    rows.push(row.trim_end().to_owned());
    rows
}

/// Cuts what is too wide at its spaces, and a word that is still too wide anywhere.
fn split_to_fit(chunk: &str, room: usize) -> Vec<String> {
    if chunk.width() <= room {
        return vec![chunk.to_owned()];
    }
    let mut parts = Vec::new();
    for word in chunk.split(' ') {
        let (mut part, mut width) = (String::new(), 0);
        for c in word.chars() {
            if width + c.width().unwrap_or(0) > room {
                parts.push(std::mem::take(&mut part));
                width = 0;
            }
            width += c.width().unwrap_or(0);
            part.push(c);
        }
        parts.push(part);
    }
    parts
}
