//! The tokens of `grammar/lp_solve.ebnf`, as nom parsers over bytes.

use nom::Parser;
use nom::character::complete::{char, multispace0};
use nom::combinator::{map_opt, verify};
use nom::sequence::terminated;

use crate::format::cursor::Token;
use crate::problem::Sense;

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte >= 0x80
}

/// A comment ends a name, and so does a comma outside brackets.
pub(super) fn name(input: &[u8]) -> Token<'_, &[u8]> {
    let (mut length, mut depth) = (0, 0);
    loop {
        match input[length..] {
            [byte, ..] if starts_name(byte) => {}
            _ if length == 0 => return Err(nom::Err::Error(())),
            [b'/', b'/' | b'*', ..] => break,
            [b'[' | b'{', ..] => depth += 1,
            [b']' | b'}', ..] => depth -= 1,
            [b',', ..] if depth > 0 => {}
            [byte, ..] if byte.is_ascii_digit() || b"/.&#$%~'@^".contains(&byte) => {}
            _ => break,
        }
        length += 1;
    }
    Ok((&input[length..], &input[..length]))
}

pub(super) fn label(input: &[u8]) -> Token<'_, &[u8]> {
    terminated(name, (multispace0, char(':'))).parse(input)
}

/// The meaning of a word, in any letter case.
fn look_up<T: Copy>(table: &[(&str, T)], word: &[u8]) -> Option<T> {
    table.iter().find(|entry| entry.0.as_bytes().eq_ignore_ascii_case(word)).map(|entry| entry.1)
}

pub(super) fn sense(input: &[u8]) -> Token<'_, Sense> {
    use Sense::{Maximize, Minimize};
    const SENSES: [(&str, Sense); 6] = [
        ("min", Minimize),
        ("minimize", Minimize),
        ("minimise", Minimize),
        ("max", Maximize),
        ("maximize", Maximize),
        ("maximise", Maximize),
    ];
    map_opt(label, |word| look_up(&SENSES, word)).parse(input)
}

pub(super) fn infinity(input: &[u8]) -> Token<'_, &[u8]> {
    verify(name, |word| look_up(&[("inf", ()), ("infinity", ())], word).is_some()).parse(input)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Integer,
    Binary,
    Free,
    SemiContinuous,
    SemiInteger,
    /// With the type that the keyword gives to all of its sets.
    Sets(Option<usize>),
}

const SECTIONS: [(&str, Section); 10] = [
    ("int", Section::Integer),
    ("integer", Section::Integer),
    ("bin", Section::Binary),
    ("binary", Section::Binary),
    ("free", Section::Free),
    ("sec", Section::SemiContinuous),
    ("sin", Section::SemiInteger),
    ("sos", Section::Sets(None)),
    ("sos1", Section::Sets(Some(1))),
    ("sos2", Section::Sets(Some(2))),
];

/// The keyword of a declaration. Before a sign, a relation or a colon the same word is a name.
pub(super) fn section(input: &[u8]) -> Token<'_, Section> {
    let (rest, section) = map_opt(name, |word| look_up(&SECTIONS, word)).parse(input)?;
    match rest.trim_ascii_start().first() {
        Some(&next) if starts_name(next) || b";/".contains(&next) => Ok((rest, section)),
        _ => Err(nom::Err::Error(())),
    }
}
