//! Pieces as plain text, with `~` for a complement.

use crate::explain::document::{Document, Line, Piece, Sign};
use crate::problem::Lit;

/// Text on one line, with no character that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(super) fn piece(piece: &Piece, document: &Document) -> String {
    let term = |lits: &[Lit]| {
        let literal = |lit: &Lit| {
            format!(
                "{}{}",
                if lit.is_positive() { "" } else { "~" },
                document.names[lit.var().index()]
            )
        };
        printable(&lits.iter().map(literal).collect::<Vec<_>>().join(" "))
    };
    match piece {
        Piece::Words(text) | Piece::Code(text) | Piece::Number(text) | Piece::Symbol(text) => {
            printable(text)
        }
        Piece::Sign(Sign::Plus) => "+".into(),
        Piece::Sign(Sign::Minus) => "-".into(),
        Piece::Sign(Sign::Times) => "·".into(),
        Piece::Sign(Sign::Union) => if document.union { "∪" } else { "∨" }.into(),
        Piece::Sign(Sign::Arrow) => "->".into(),
        Piece::Sign(Sign::Mark) => "x".into(),
        Piece::Sign(Sign::Least) => "min(".into(),
        Piece::Sign(Sign::Becomes) => "gives".into(),
        Piece::Sign(Sign::Open) => "(".into(),
        Piece::Sign(Sign::Close) => ")".into(),
        Piece::Sign(Sign::Dots) => "...".into(),
        Piece::Sign(Sign::Relation(relation)) => relation.to_string(),
        Piece::Term(lits) if lits.is_empty() => "1".into(),
        Piece::Term(lits) => term(lits),
        Piece::Monomial(coefficient, lits) => coefficient.clone() + &term(lits),
    }
}

/// The line with each piece as `write` gives it.
pub(super) fn spaced(line: &Line, write: impl Fn(&Piece) -> String) -> String {
    line.spaced()
        .map(|(space, piece)| if space { " " } else { "" }.to_owned() + &write(piece))
        .collect()
}

pub(super) fn line(line: &Line, document: &Document) -> String {
    spaced(line, |part| piece(part, document))
}
