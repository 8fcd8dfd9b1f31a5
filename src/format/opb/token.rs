//! The tokens of `grammar/opb.ebnf`, as nom parsers over bytes.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, digit1, one_of, space0};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};

pub(super) use crate::format::cursor::starts_number;
use crate::format::cursor::{Token, exponent, mantissa};
use crate::problem::Relation;

/// An unsigned integer, decimal or fraction, perhaps with an exponent.
#[inline]
pub(super) fn number(input: &[u8]) -> Token<'_, &[u8]> {
    if let Ok((rest @ [b' ', ..], digits)) = digit1::<_, ()>(input) {
        return Ok((rest, digits));
    }
    let denominator = recognize((char('/'), digit1));
    recognize((mantissa, opt(alt((exponent, denominator))))).parse(input)
}

/// Bytes past ASCII pass here; a new name is checked by Unicode's rules.
pub(super) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte >= 0x80
}

fn continues_name(byte: u8) -> bool {
    starts_name(byte)
        || byte.is_ascii_digit()
        || matches!(byte, b'.' | b'#' | b'$' | b'\'' | b'@' | b'^')
}

/// A name such as `x12`, `C2.`, `flow[2,3]`, `y(1)` or `"a b"`. The input starts with a name's first byte.
#[inline]
pub(super) fn name(input: &[u8]) -> Token<'_, &[u8]> {
    if let [b'"', ..] = input {
        return recognize((char('"'), take_while1(|byte| byte != b'"' && byte >= b' '), char('"')))
            .parse(input);
    }
    let (rest, stem) = take_while1(continues_name).parse(input)?;
    if !matches!(rest, [b'[' | b'(' | b'{', ..]) {
        return Ok((rest, stem));
    }
    let mut length = stem.len();
    while let Some(index) = index_length(&input[length..]) {
        length += index;
        length += input[length..].iter().take_while(|&&byte| continues_name(byte)).count();
    }
    Ok((&input[length..], &input[..length]))
}

/// The length of a bracket with all that it holds, other brackets too, if the input starts with one.
fn index_length(input: &[u8]) -> Option<usize> {
    let mut closers = Vec::new();
    for (at, &byte) in input.iter().enumerate() {
        match byte {
            b'[' => closers.push(b']'),
            b'(' => closers.push(b')'),
            b'{' => closers.push(b'}'),
            _ if closers.last()? == &byte && !b"[({".contains(&input[at - 1]) => _ = closers.pop(),
            _ if continues_name(byte) || byte == b',' => {}
            b'-' if closers.contains(&b']') => {}
            _ => return None,
        }
        if closers.is_empty() {
            return Some(at + 1);
        }
    }
    None
}

/// A name that may hold hyphens, as the competition's later rules allow.
pub(super) fn hyphenated_name(input: &[u8]) -> Token<'_, &[u8]> {
    recognize((name, many0_count((take_while1(|byte| byte == b'-'), opt(name))))).parse(input)
}

pub(super) fn starts_relation(input: &[u8]) -> bool {
    matches!(input, [b'<' | b'>' | b'=', ..] | [b'!', b'=', ..])
}

#[inline]
pub(super) fn relation(input: &[u8]) -> Token<'_, Relation> {
    alt((
        value(Relation::AtLeast, tag(">=")),
        value(Relation::AtMost, tag("<=")),
        value(Relation::NotEqual, tag("!=")),
        value(Relation::Equal, alt((tag("=="), tag("=")))),
        value(Relation::Greater, tag(">")),
        value(Relation::Less, tag("<")),
    ))
    .parse(input)
}

/// `name:`, which also covers `min:` and `soft:`, or `@name` as proof checkers write it.
#[inline]
pub(super) fn label(input: &[u8]) -> Token<'_, &[u8]> {
    let word = || take_while1(|byte| continues_name(byte) || b"-[](){},".contains(&byte));
    match input {
        [b'@', ..] => {
            preceded(char('@'), terminated(word(), opt((space0, char(':'))))).parse(input)
        }
        [first, ..] if starts_name(*first) || first.is_ascii_digit() => {
            terminated(word(), (space0, char(':'))).parse(input)
        }
        _ => Err(nom::Err::Error(())),
    }
}

/// The number after `key` in a header such as `#variable= 5`.
pub(super) fn header_count<'a>(input: &'a [u8], key: &str) -> Token<'a, &'a [u8]> {
    let key = nom::bytes::complete::tag_no_case(key);
    preceded((key, opt(one_of("sS")), space0, one_of("=:"), space0), digit1).parse(input)
}
