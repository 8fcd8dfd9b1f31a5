//! A LaTeX document that pdflatex compiles with its base packages.

use super::plain::spaced;
use super::{columns, karnaugh, network, sections, stem_and_index, tree};
use crate::explain::document::{Block, Document, Line, Piece, Sign, Table};
use crate::problem::{Complement, Lit, Or, Relation};

const PREAMBLE: &str = r"\documentclass[11pt]{article}
\usepackage[utf8]{inputenc}
\usepackage{amsmath,array,longtable}
\setlength{\textwidth}{16cm}
\setlength{\oddsidemargin}{0cm}
\setlength{\textheight}{22cm}
\setlength{\topmargin}{-1cm}
\setlength{\parindent}{0pt}
\setlength{\tabcolsep}{4pt}
\setlength{\extrarowheight}{2pt}
\setlength{\parskip}{0.7ex}
% An indented line whose continuations hang.
\newcommand{\row}[2]{{\par\leftskip=#1em\hangindent=2em\parskip=0.2ex #2\par}}
\begin{document}
\raggedright
";
/// Deeper nodes of a tree are indented no further, and say their depth.
const INDENTED_LEVELS: usize = 18;
const LETTERS_IN_A_LINE: usize = 72;

pub(in crate::explain) fn render(document: &Document) -> String {
    let mut out = format!("{PREAMBLE}{{\\LARGE\\bfseries {}\\par}}\n", escape(&document.title));
    for (place, (title, blocks)) in sections(document).into_iter().enumerate() {
        // The answers of a quiz can be kept back.
        out += if place == document.steps.len() { "\n\\newpage\n" } else { "" };
        out += &format!("\n\\subsection*{{{}}}\n", escape(&title));
        for block in blocks {
            out.push('\n');
            match block {
                Block::Paragraph(text) => out += &(line(text, document) + "\n"),
                Block::Table(own) => out += &table(own, document),
                Block::Map(map) if !map.groups.is_empty() => {
                    out += &karnaugh::picture(map, document, |text| line(text, document))
                }
                Block::Map(map) => {
                    out += &format!(
                        "{}:\n\n{}",
                        line(&map.caption, document),
                        table(&karnaugh::table(map, document), document)
                    )
                }
                Block::Network(drawn) => {
                    out += &network::picture(drawn, |text| line(text, document))
                }
                Block::Formula(text) | Block::Reminder(text) => {
                    out += &row(2.0, line(text, document))
                }
                Block::List(items) => {
                    out.extend(items.iter().map(|item| row(2.0, line(item, document))))
                }
                Block::DrawnTree(nodes) if tree::fits_a_page(nodes) => {
                    out += &tree::picture(nodes, |text| line(text, document))
                }
                Block::Tree(nodes) | Block::DrawnTree(nodes) => {
                    out.extend(nodes.iter().map(|node| {
                        let depth = if node.depth > INDENTED_LEVELS {
                            format!("({}) ", node.depth)
                        } else {
                            String::new()
                        };
                        let text = format!(
                            "{depth}{}\\quad{{\\small {}}}",
                            line(&node.label, document),
                            line(&node.note, document)
                        );
                        row(2.0 + 1.2 * node.depth.min(INDENTED_LEVELS) as f64, text)
                    }))
                }
            }
        }
    }
    out + "\n\\end{document}\n"
}

fn row(indent: f64, text: String) -> String {
    format!("\\row{{{indent:.1}}}{{{text}}}\n")
}

fn table(table: &Table, document: &Document) -> String {
    let Some(widths) = columns::widths(table, LETTERS_IN_A_LINE, document) else {
        return columns::as_lines(table).map(|text| row(2.0, line(&text, document))).collect();
    };
    let column = |width: &usize| {
        format!(
            ">{{\\raggedright\\arraybackslash}}p{{{:.3}\\textwidth}}",
            (*width as f64 + 0.5) / (LETTERS_IN_A_LINE as f64 + 4.0)
        )
    };
    // The braces keep a cell that starts with a bracket from being an option of the line break before it.
    let cells = |cells: &Vec<Line>| {
        cells
            .iter()
            .map(|cell| format!("{{}}{}", line(cell, document)))
            .collect::<Vec<_>>()
            .join(" &\n")
            + " \\\\\n"
    };
    format!(
        "\\begin{{longtable}}[l]{{{}}}\n{}\\hline\n\\endhead\n{}\\end{{longtable}}\n",
        widths.iter().map(column).collect::<String>(),
        cells(&table.head),
        table.rows.iter().map(cells).collect::<String>(),
    )
}

/// Each piece is a formula of its own, so that TeX may break a line between any two. The source
/// breaks before each summand, so that no line of it outgrows TeX's buffer.
fn line(line: &Line, document: &Document) -> String {
    let term = |lits: &[Lit]| {
        let literal = |lit: &Lit| match name(&document.names[lit.var().index()]) {
            name if lit.is_positive() => name,
            name if document.notation.complement == Complement::Prime => format!("{{{name}}}'"),
            name if document.notation.complement == Complement::Hook => format!("\\neg {name}"),
            name => format!("\\overline{{{name}}}"),
        };
        lits.iter().map(literal).collect::<Vec<_>>().join("\\,\\allowbreak ")
    };
    let text = spaced(line, |piece| match piece {
        Piece::Words(words) => escape(words),
        Piece::Code(code) => format!("\\texttt{{{}}}", escape(code)),
        Piece::Number(number) => format!("${number}$"),
        Piece::Symbol(symbol) => format!("${}$", name(symbol)),
        Piece::Sign(sign) => format!("${}$", operator(*sign, document)),
        Piece::Term(lits) if lits.is_empty() => "$1$".to_owned(),
        Piece::Term(lits) => format!("${}$", term(lits)),
        Piece::Monomial(coefficient, lits) => {
            format!("${}{}$", coefficient.replace(' ', "\\,"), term(lits))
        }
    });
    // Two dollar signs in a row would start a display.
    let text = text.replace("$$", "${}$");
    ["\\cup", "\\vee", "+", "-"]
        .iter()
        .fold(text, |text, sign| text.replace(&format!("$ ${sign}$"), &format!("$\n${sign}$")))
}

fn operator(sign: Sign, document: &Document) -> &'static str {
    match sign {
        Sign::Plus => "+",
        Sign::Minus => "-",
        Sign::Times => "\\cdot",
        Sign::Union => match document.notation.or {
            Or::Vee => "\\vee",
            Or::Plus => "+",
            Or::Union => "\\cup",
        },
        Sign::Xor => "\\oplus",
        Sign::NotOpen if document.notation.complement == Complement::Prime => "(",
        Sign::NotOpen => "\\neg(",
        Sign::NotClose if document.notation.complement == Complement::Prime => ")'",
        Sign::NotClose => ")",
        Sign::Over => "/",
        Sign::Break => ";",
        Sign::Tick => "\\surd",
        Sign::Arrow => "\\to",
        Sign::Mark => "\\times",
        Sign::Least => "\\min(",
        Sign::Becomes => "\\Rightarrow",
        Sign::Open => "(",
        Sign::Close => ")",
        Sign::Dots => "\\dots",
        Sign::Relation(Relation::AtLeast) => "\\geq",
        Sign::Relation(Relation::AtMost) => "\\leq",
        Sign::Relation(Relation::Equal) => "=",
        Sign::Relation(Relation::Greater) => ">",
        Sign::Relation(Relation::Less) => "<",
        Sign::Relation(Relation::NotEqual) => "\\neq",
    }
}

fn name(name: &str) -> String {
    match stem_and_index(name) {
        Some((stem, index)) => format!("{stem}_{{{index}}}"),
        None if name.len() == 1 && name.chars().all(|c| c.is_ascii_alphabetic()) => name.to_owned(),
        None => format!("\\text{{\\textit{{{}}}}}", escape(name)),
    }
}

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "circ",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];

/// A character that the base fonts lack is written as its code point.
fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '#' | '%' | '&' | '_' => out.extend(['\\', c]),
            // The typewriter font has all of ASCII in place, under any font encoding.
            '$' | '\\' | '{' | '}' | '^' | '~' | '<' | '>' | '|' | '"' | '`' => {
                out += &format!("{{\\upshape\\ttfamily\\symbol{{{}}}}}", u32::from(c));
            }
            '-' => out += "-{}",
            'α'..='ω' => {
                out += &format!("\\ensuremath{{\\{}}}", GREEK[c as usize - 'α' as usize])
            }
            ' '..='~' => out.push(c),
            'Σ' => out += "\\ensuremath{\\Sigma}",
            'À'..='ÿ' if !"ÐÞðþ×÷".contains(c) => out.push(c),
            c if c.is_control() => out.push(' '),
            c => out += &format!("[U+{:04X}]", u32::from(c)),
        }
    }
    out
}
