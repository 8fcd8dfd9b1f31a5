//! Words and formulas in HTML, for the page and for its figures.

use super::plain::{self, printable, spaced};
use super::stem_and_index;
use crate::explain::document::{Document, Line, Piece, Sign, fits_a_map};
use crate::problem::{Complement, Lit, Relation};

pub(super) fn line(line: &Line, document: &Document) -> String {
    let product =
        |lits: &[Lit]| lits.iter().map(|&lit| literal(lit, document)).collect::<Vec<_>>().join(" ");
    spaced(line, |piece| match piece {
        Piece::Words(words) => escape(words),
        Piece::Code(code) => format!("<code>{}</code>", escape(code)),
        Piece::Number(number) => {
            format!("<span class=\"math\">{}</span>", number.replace('-', "−"))
        }
        Piece::Symbol(symbol) => format!("<var>{}</var>", name(symbol)),
        Piece::Sign(sign) => format!("<span class=\"math\">{}</span>", operator(*sign, document)),
        Piece::Term(lits) => {
            let text = if lits.is_empty() { "1".to_owned() } else { product(lits) };
            format!("<span class=\"term\"{}>{text}</span>", cells_of(lits, document))
        }
        Piece::Monomial(coefficient, lits) => format!(
            "<span class=\"term\">{}{}</span>",
            coefficient.replace('-', "−"),
            product(lits)
        ),
    })
}

/// Literals and numbers, for the text of an SVG image.
pub(super) fn in_drawing(line: &Line, document: &Document) -> String {
    let literal = |lit: &Lit| {
        let (class, name) = match lit.is_positive() || !has_bars(document) {
            true => ("var", plain::piece(&Piece::Term(vec![*lit]), document)),
            false => ("var not", document.names[lit.var().index()].clone()),
        };
        format!("<tspan class=\"{class}\">{}</tspan>", escape(&name))
    };
    spaced(line, |piece| match piece {
        Piece::Term(lits) if !lits.is_empty() => lits.iter().map(literal).collect(),
        _ => escape(&plain::piece(piece, document)),
    })
}

fn has_bars(document: &Document) -> bool {
    matches!(document.notation.complement, Complement::Tilde | Complement::Bar)
}

/// The hidden `~` under a bar is for copying and for screen readers.
fn literal(lit: Lit, document: &Document) -> String {
    let name = name(&document.names[lit.var().index()]);
    match lit.is_positive() {
        true => format!("<var>{name}</var>"),
        false if document.notation.complement == Complement::Prime => format!("<var>{name}′</var>"),
        false if !has_bars(document) => format!("¬<var>{name}</var>"),
        false => format!("<var class=\"not\"><span class=\"unseen\">~</span>{name}</var>"),
    }
}

fn name(name: &str) -> String {
    stem_and_index(name)
        .map_or_else(|| escape(name), |(stem, index)| format!("{stem}<sub>{index}</sub>"))
}

fn operator(sign: Sign, document: &Document) -> &'static str {
    match sign {
        Sign::Plus => "+",
        Sign::Minus => "−",
        Sign::Times => "·",
        Sign::Union => plain::or(document),
        Sign::Xor => "⊕",
        Sign::NotOpen if document.notation.complement == Complement::Prime => "(",
        Sign::NotOpen => "¬(",
        Sign::NotClose if document.notation.complement == Complement::Prime => ")′",
        Sign::NotClose => ")",
        Sign::Over => "/",
        Sign::Break => "<span class=\"break\">;</span>",
        Sign::Tick => "✓",
        Sign::Arrow => "→",
        Sign::Mark => "×",
        Sign::Least => "min(",
        Sign::Becomes => "⇒",
        Sign::Open => "(",
        Sign::Close => ")",
        Sign::Dots => "…",
        Sign::Relation(Relation::AtLeast) => "≥",
        Sign::Relation(Relation::AtMost) => "≤",
        Sign::Relation(Relation::Equal) => "=",
        Sign::Relation(Relation::Greater) => "&gt;",
        Sign::Relation(Relation::Less) => "&lt;",
        Sign::Relation(Relation::NotEqual) => "≠",
    }
}

pub(super) fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// The bits that a term fixes, and their values.
pub(super) fn mask_and_value(lits: &[Lit]) -> (usize, usize) {
    let bits =
        |lit: &Lit| (1 << lit.var().index(), usize::from(lit.is_positive()) << lit.var().index());
    lits.iter().map(bits).fold((0, 0), |(mask, value), bits| (mask | bits.0, value | bits.1))
}

/// The attributes that tie a term to its cells, where there is a map for it.
fn cells_of(lits: &[Lit], document: &Document) -> String {
    if !fits_a_map(document.own_variables)
        || lits.iter().any(|lit| lit.var().index() >= document.own_variables)
    {
        return String::new();
    }
    let (mask, value) = mask_and_value(lits);
    format!(" data-mask=\"{mask}\" data-value=\"{value}\"")
}
