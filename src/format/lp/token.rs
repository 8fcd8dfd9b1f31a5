//! The tokens of `grammar/lp.ebnf`, as nom parsers over bytes.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case};
use nom::character::complete::{char, space0, space1};
use nom::combinator::{not, opt, peek, value, verify};
use nom::number::complete::u8 as any_byte;
use nom::sequence::terminated;

use crate::format::cursor::{Token, starts_number};
use crate::problem::{Relation, Sense};

/// A bracket in a name must close within this many bytes.
const MAX_INDEX: usize = 255;

#[inline]
pub(super) fn continues_name(byte: u8) -> bool {
    !matches!(
        byte,
        0..=b' '
            | 0x7f
            | b'+'
            | b'-'
            | b'*'
            | b'^'
            | b'<'
            | b'>'
            | b'='
            | b':'
            | b'['
            | b']'
            | b'\\'
    )
}

#[inline]
pub(super) fn starts_name(input: &[u8]) -> bool {
    match *input {
        [b';', next, ..] => continues_name(next) && next != b';',
        [first, ..] => continues_name(first) && !b"/;".contains(&first) && !starts_number(input),
        [] => false,
    }
}

/// The length of a bracket that closes before the next blank. It may hold anything else.
fn index_length(input: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let inside = input.iter().take(MAX_INDEX).take_while(|&&byte| byte > b' ');
    let mut depths = inside.map(|byte| {
        depth += i32::from(b"[({".contains(byte)) - i32::from(b"])}".contains(byte));
        depth
    });
    depths.position(|depth| depth == 0).map(|last| last + 1)
}

#[inline]
fn word(input: &[u8], is_part: impl Fn(u8) -> bool) -> Token<'_, &[u8]> {
    let mut length = 0;
    while let Some(&byte) = input.get(length) {
        let opens = matches!(byte, b'[' | b'(' | b'{');
        match opens.then(|| index_length(&input[length..])).flatten() {
            Some(index) => length += index,
            None if is_part(byte) => length += 1,
            None => break,
        }
    }
    if length == 0 { Err(nom::Err::Error(())) } else { Ok((&input[length..], &input[..length])) }
}

/// The input starts with a name's first byte.
#[inline]
pub(super) fn name(input: &[u8]) -> Token<'_, &[u8]> {
    word(input, continues_name)
}

/// Whether all of a text is one name.
pub(super) fn is_name(text: &str) -> bool {
    starts_name(text.as_bytes()) && matches!(name(text.as_bytes()), Ok(([], _)))
}

/// A name as Gurobi and SCIP write it: it goes on to a blank, or to the colon before a member's weight.
pub(super) fn long_name(input: &[u8]) -> Token<'_, &[u8]> {
    word(input, |byte| continues_name(byte) || b"+-*<>=[]".contains(&byte))
}

/// A row's name stands before a colon, so it may hold nearly anything. But `x<=1;next:` is a row
/// and the label of the next.
#[inline]
pub(super) fn label(input: &[u8]) -> Token<'_, &[u8]> {
    let text = |input| word(input, |byte| continues_name(byte) || b"+-*^[]<>=".contains(&byte));
    let is_one = |text: &[u8]| {
        !text.iter().skip_while(|byte| !b"<>=".contains(byte)).any(|&byte| byte == b';')
    };
    verify(terminated(text, (space0, char(':'))), is_one).parse(input)
}

pub(in crate::format) fn starts_relation(input: &[u8]) -> bool {
    matches!(input, [b'<' | b'>' | b'=', ..])
}

/// In this format `<` means `<=`.
#[inline]
pub(in crate::format) fn relation(input: &[u8]) -> Token<'_, Relation> {
    alt((
        value(Relation::AtMost, alt((tag("<="), tag("=<"), tag("<")))),
        value(Relation::AtLeast, alt((tag(">="), tag("=>"), tag(">")))),
        value(Relation::Equal, alt((tag("=="), tag("=")))),
    ))
    .parse(input)
}

/// Words in any letter case, with any blanks between them, that no name goes on from.
pub(super) fn phrase<'a>(mut input: &'a [u8], words: &str) -> Token<'a, ()> {
    for (index, word) in words.split(' ').enumerate() {
        if index > 0 {
            (input, _) = space1(input)?;
        }
        (input, _) = tag_no_case(word)(input)?;
    }
    not(peek(verify(any_byte, |&byte| continues_name(byte) || byte == b'['))).parse(input)
}

pub(super) fn infinity(input: &[u8]) -> Token<'_, ()> {
    phrase(input, "infinity").or_else(|_| phrase(input, "inf"))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    Bounds,
    Binary,
    General,
    Semi,
    SemiInteger,
    Sets,
    End,
    Unsupported,
}

/// Longer phrases stand before their beginnings.
const HEADINGS: [(Section, &[&str]); 11] = [
    (Section::Objective(Sense::Minimize), &["minimize", "minimise", "minimum", "min"]),
    (Section::Objective(Sense::Maximize), &["maximize", "maximise", "maximum", "max"]),
    (
        Section::Constraints,
        &[
            "subject to",
            "such that",
            "subjectto",
            "suchthat",
            "s.t.",
            "s.t",
            "st.",
            "st",
            "lazy constraints",
            "user cuts",
            "general constraints",
            "general constraint",
            "gencons",
            "g.c.",
        ],
    ),
    (Section::Bounds, &["bounds", "bound"]),
    (Section::Binary, &["binaries", "binary", "bin"]),
    (Section::General, &["generals", "general", "gen", "integers", "integer", "int"]),
    (Section::SemiInteger, &["semi-integers", "semi-integer", "semi integers", "semi integer"]),
    (Section::Semi, &["semi-continuous", "semi continuous", "semicontinuous", "semis", "semi"]),
    (Section::Sets, &["sos"]),
    (Section::End, &["end"]),
    (Section::Unsupported, &["pwlobj", "pwl", "scenario"]),
];

/// The words that may open a section. Whether they do depends on where they stand.
#[inline]
pub(super) fn heading(input: &[u8]) -> Token<'_, Section> {
    let start = match input {
        [first, second, ..] if first.is_ascii_alphabetic() => [first | 0x20, second | 0x20],
        _ => return Err(nom::Err::Error(())),
    };
    let all = HEADINGS
        .iter()
        .flat_map(|(section, phrases)| phrases.iter().map(move |words| (*section, words)));
    let mut likely = all.filter(|(_, words)| words.as_bytes().starts_with(&start));
    likely
        .find_map(|(section, words)| Some((phrase(input, words).ok()?.0, section)))
        .ok_or(nom::Err::Error(()))
}

/// `S1::` or `S2::`, as the number.
pub(super) fn set_kind(input: &[u8]) -> Token<'_, usize> {
    let kind = alt((value(1, tag_no_case("s1")), value(2, tag_no_case("s2"))));
    terminated(kind, (space0, char(':'), space0, char(':'))).parse(input)
}

/// `Priority=`, `Weight=`, `AbsTol=` or `RelTol=`, as its place in that list.
pub(super) fn attribute(input: &[u8]) -> Token<'_, usize> {
    let [a, b, c, d] = ["priority", "weight", "abstol", "reltol"].map(tag_no_case);
    let word = alt((value(0, a), value(1, b), value(2, c), value(3, d)));
    terminated(word, (space0, char('='), opt(space1))).parse(input)
}
