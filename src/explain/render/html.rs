//! One self-contained page. Without its script it is a plain document with every step.

use super::inline::{escape, line};
use super::{karnaugh, network, plain, tree};
use crate::explain::document::{Block, Document, Figure, Line, Step, fits_a_map};

const LONGEST_UNBROKEN_CELL: usize = 10;
const STYLE: &str = concat!(include_str!("theme.css"), "\n", include_str!("page.css"));
const SCRIPT: &str = include_str!("page.js");

pub(in crate::explain) fn render(document: &Document) -> String {
    let title = escape(&document.title);
    let steps: String =
        (1..).zip(&document.steps).map(|(number, step)| section(number, step, document)).collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1></header>
<main>
{steps}</main>
<nav aria-label="Steps" hidden>
<button type="button" id="back" aria-keyshortcuts="ArrowLeft">← Back</button>
<select id="jump" aria-label="Go to step"></select>
<button type="button" id="all" aria-pressed="false">All</button>
<button type="button" id="next" aria-keyshortcuts="ArrowRight">Next →</button>
</nav>
<script>
{SCRIPT}</script>
</body>
</html>
"#
    )
}

pub(in crate::explain) fn blocks(blocks: &[Block], document: &Document) -> String {
    blocks.iter().map(|part| block(part, document)).collect()
}

fn section(number: usize, step: &Step, document: &Document) -> String {
    let blocks = |own: &[Block]| blocks(own, document);
    let figure = match &step.figure {
        Some(Figure::Map(map)) if fits_a_map(document.own_variables) => {
            karnaugh::draw(map, document)
        }
        #[cfg(feature = "subcube")]
        Some(Figure::Cube(vertices)) => super::hasse::draw(vertices),
        #[cfg(feature = "subcube")]
        Some(Figure::History(history)) => {
            format!("<figure class=\"plot\">{}</figure>\n", super::plot::draw(history))
        }
        _ => String::new(),
    };
    // Drawings come last, and stand beside the working where there is room.
    let working = step
        .result
        .iter()
        .take_while(|part| !matches!(part, Block::Map(_) | Block::Network(_)))
        .count();
    let result = format!(
        "<div class=\"result\"><div class=\"working\">\n{}</div>{}{figure}</div>",
        blocks(&step.result[..working]),
        blocks(&step.result[working..]),
    );
    let result = match document.quiz {
        _ if step.result.is_empty() => figure,
        true => format!("<details><summary>Show the result</summary>{result}</details>"),
        false => result,
    };
    let (title, given) = (escape(&step.title), blocks(&step.given));
    format!(
        "<section id=\"step-{number}\">\n<h2><span class=\"number\">{number}</span> {title}</h2>\n{given}{result}\n</section>\n"
    )
}

fn block(block: &Block, document: &Document) -> String {
    match block {
        Block::Paragraph(text) => format!("<p>{}</p>\n", line(text, document)),
        Block::Formula(text) => format!("<p class=\"formula\">{}</p>\n", line(text, document)),
        Block::List(items) => {
            let items: String =
                items.iter().map(|item| format!("<li>{}</li>\n", line(item, document))).collect();
            format!("<ul>\n{items}</ul>\n")
        }
        Block::Reminder(text) => {
            format!("<p class=\"formula reminder\">{}</p>\n", line(text, document))
        }
        Block::Tree(nodes) => tree::draw(nodes, false, document),
        Block::DrawnTree(nodes) => tree::draw(nodes, tree::fits_a_page(nodes), document),
        Block::Table(table) => {
            let cell = |text: &Line, tag: &str| {
                let class = if plain::line(text, document).len() <= LONGEST_UNBROKEN_CELL {
                    " class=\"whole\""
                } else {
                    ""
                };
                format!("<{tag}{class}>{}</{tag}>", line(text, document))
            };
            let row = |cells: &[Line], tag: &str| {
                format!(
                    "<tr>{}</tr>\n",
                    cells.iter().map(|text| cell(text, tag)).collect::<String>()
                )
            };
            let rows: String = table.rows.iter().map(|cells| row(cells, "td")).collect();
            format!(
                "<div class=\"table\"><table><thead>{}</thead><tbody>\n{rows}</tbody></table></div>\n",
                row(&table.head, "th")
            )
        }
        Block::Map(map) => karnaugh::draw(map, document),
        Block::Network(drawn) => network::svg(drawn, document),
    }
}
