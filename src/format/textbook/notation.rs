//! Tells from a text's tokens how its author writes logic.

use super::token::{Kind, Token};
use crate::problem::{Complement, Notation, Or};

/// `has_sums` says that `+` stands for addition somewhere.
pub(super) fn notation(text: &str, tokens: &[Token], has_sums: bool) -> Notation {
    let spelling = |token: &Token| &text[token.offset..token.end];
    let complement = tokens.iter().find_map(|token| match &token.kind {
        Kind::Prime => Some(Complement::Prime),
        Kind::Name(name) if name.is_complemented => {
            Some(if spelling(token).contains('\'') { Complement::Prime } else { Complement::Bar })
        }
        Kind::Not => Some(match spelling(token) {
            "\\neg" | "\\lnot" => Complement::Hook,
            "\\bar" | "\\overline" => Complement::Bar,
            _ => Complement::Tilde,
        }),
        _ => None,
    });
    // Those who list minterms write as in a course on digital logic.
    let lists_points = tokens.iter().any(|token| matches!(token.kind, Kind::Sigma | Kind::Pi));
    let or = tokens.iter().find_map(|token| match token.kind {
        Kind::Or if ["∪", "U", "\\cup"].contains(&spelling(token)) => Some(Or::Union),
        Kind::Or => Some(Or::Vee),
        Kind::Plus if !has_sums => Some(Or::Plus),
        _ => None,
    });
    let is_factor =
        |token: &Token| matches!(token.kind, Kind::Name(_) | Kind::Prime | Kind::Number(_));
    let is_glued =
        |pair: &[Token]| is_factor(&pair[0]) && pair[1].name().is_some() && pair[1].is_glued;
    let ends_in_zero = |(at, token): (usize, &Token)| {
        token.is_equals()
            && tokens.get(at + 1).and_then(Token::number).is_some_and(|number| number.is_zero())
            && tokens.get(at + 2).is_none_or(|next| next.kind != Kind::Or)
    };
    Notation {
        complement: complement.unwrap_or(if lists_points {
            Complement::Prime
        } else {
            Complement::Tilde
        }),
        or: or.unwrap_or(if lists_points { Or::Plus } else { Or::Vee }),
        is_glued: lists_points || tokens.windows(2).any(is_glued),
        is_equated_to_zero: tokens.iter().enumerate().any(ends_in_zero),
        is_truth_table: false,
    }
}
