//! Pieces as plain text, with `~` for a complement.

use crate::explain::document::{Document, Line, Piece, Sign};
use crate::problem::{Complement, Lit, Notation, Or};

/// Text on one line, with no character that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(super) fn or(document: &Document) -> &'static str {
    match document.notation.or {
        Or::Vee => "∨",
        Or::Plus => "+",
        Or::Union => "∪",
    }
}

/// Whether each name is one letter, with any digits, so that a product can be read without blanks.
fn are_short(lits: &[Lit], document: &Document) -> bool {
    lits.iter()
        .all(|lit| document.names[lit.var().index()].chars().skip(1).all(|c| c.is_ascii_digit()))
}

pub(super) fn piece(piece: &Piece, document: &Document) -> String {
    let Notation { complement, is_glued, .. } = document.notation;
    let term = |lits: &[Lit]| {
        let literal = |lit: &Lit| {
            let name = &document.names[lit.var().index()];
            let (first, rest) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
            match complement {
                _ if lit.is_positive() => name.clone(),
                Complement::Tilde => format!("~{name}"),
                Complement::Prime => format!("{name}'"),
                Complement::Bar => format!("{first}\u{304}{rest}"),
                Complement::Hook => format!("¬{name}"),
            }
        };
        let between = if is_glued && are_short(lits, document) { "" } else { " " };
        printable(&lits.iter().map(literal).collect::<Vec<_>>().join(between))
    };
    match piece {
        Piece::Words(text) | Piece::Code(text) | Piece::Number(text) | Piece::Symbol(text) => {
            printable(text)
        }
        Piece::Sign(Sign::Plus) => "+".into(),
        Piece::Sign(Sign::Minus) => "-".into(),
        Piece::Sign(Sign::Times) => "·".into(),
        Piece::Sign(Sign::Union) => or(document).into(),
        Piece::Sign(Sign::Xor) => "⊕".into(),
        Piece::Sign(Sign::NotOpen) => match complement {
            Complement::Tilde => "~(".into(),
            Complement::Prime => "(".into(),
            Complement::Bar | Complement::Hook => "¬(".into(),
        },
        Piece::Sign(Sign::NotClose) => {
            if complement == Complement::Prime { ")'" } else { ")" }.into()
        }
        Piece::Sign(Sign::Over) => "/".into(),
        Piece::Sign(Sign::Break) => ";".into(),
        Piece::Sign(Sign::Tick) => "✓".into(),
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
        Piece::Monomial(coefficient, lits)
            if is_glued && !coefficient.contains('/') && are_short(lits, document) =>
        {
            coefficient.trim_end().to_owned() + &term(lits)
        }
        Piece::Monomial(coefficient, lits) => coefficient.clone() + &term(lits),
    }
}

/// The line with each piece as `write` gives it.
pub(super) fn spaced(line: &Line, write: impl Fn(&Piece) -> String) -> String {
    line.spaced()
        .map(|(space, piece)| if space { " " } else { "" }.to_owned() + &write(piece))
        .collect()
}

pub(in crate::explain) fn line(line: &Line, document: &Document) -> String {
    spaced(line, |part| piece(part, document))
}
