//! Markdown. Formulas are code spans, in which any name stays as it is.

use super::plain::{self, printable};
use super::{karnaugh, network, text};
use crate::explain::document::{Block, Document, Line, Piece, Table};

pub(in crate::explain) fn render(document: &Document) -> String {
    let mut out = format!("# {}\n", escape(&document.title));
    for (number, step) in (1..).zip(&document.steps) {
        out += &format!("\n## {number}. {}\n", escape(&step.title));
        out.extend(step.given.iter().map(|part| block(part, document)));
        let result: String = step.result.iter().map(|part| block(part, document)).collect();
        out += &match document.quiz && !result.is_empty() {
            true => {
                format!("\n<details>\n<summary>Show the result</summary>\n{result}\n</details>\n")
            }
            false => result,
        };
    }
    out
}

fn block(block: &Block, document: &Document) -> String {
    match block {
        Block::Paragraph(text) => format!("\n{}\n", line(text, document)),
        Block::Reminder(_) => String::new(),
        Block::Table(own) => table(own, document),
        Block::Map(map) => format!(
            "\n{}:\n{}",
            line(&map.caption, document),
            table(&karnaugh::table(map, document), document)
        ),
        Block::Network(drawn) => {
            format!("{}\n{}\n", network::mermaid(drawn, document), line(&drawn.caption, document))
        }
        Block::Formula(text) => format!("\n> {}\n", line(text, document)),
        Block::List(items) => items
            .iter()
            .fold("\n".to_owned(), |out, item| out + "- " + &line(item, document) + "\n"),
        Block::Tree(nodes) | Block::DrawnTree(nodes) => {
            let mut tree = String::new();
            text::tree(&mut tree, nodes, document);
            let fence = backticks(&tree, 3);
            format!("\n{fence}text\n{tree}{fence}\n")
        }
    }
}

fn table(table: &Table, document: &Document) -> String {
    // In a table a bar ends the cell, even inside a code span.
    let row = |cells: &Vec<Line>| {
        cells
            .iter()
            .fold("|".to_owned(), |row, cell| row + " " + &spans(cell, "\\|", document) + " |")
            + "\n"
    };
    let rows: String = table.rows.iter().map(row).collect();
    format!("\n{}|{}\n{rows}", row(&table.head), "---|".repeat(table.head.len()))
}

fn line(line: &Line, document: &Document) -> String {
    spans(line, "|", document)
}

/// `bar` is what a code span has for `|`.
fn spans(line: &Line, bar: &str, document: &Document) -> String {
    let is_words = |piece: &Piece| matches!(piece, Piece::Words(_));
    let pieces: Vec<_> = line.spaced().collect();
    let mut out = String::new();
    for run in pieces.chunk_by(|a, b| is_words(a.1) == is_words(b.1)) {
        let text =
            plain::line(&Line(run.iter().map(|(_, piece)| (*piece).clone()).collect()), document);
        out += if run[0].0 { " " } else { "" };
        if is_words(run[0].1) {
            out += &escape(&text);
        } else {
            let (fence, pad) = (backticks(&text, 1), if text.contains('`') { " " } else { "" });
            out += &format!("{fence}{pad}{}{pad}{fence}", text.replace('|', bar));
        }
    }
    out
}

/// A run of backticks that is longer than any in `text`.
fn backticks(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in printable(text).chars() {
        match c {
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '&' => out += "&amp;",
            c if "\\`*_{}[]#|~$!@".contains(c) => out.extend(['\\', c]),
            c => out.push(c),
        }
    }
    out
}
