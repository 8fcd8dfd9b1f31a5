//! The tokens of the model language, as nom parsers.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};
use unicode_ident::{is_xid_continue, is_xid_start};

use crate::format::failure::{Parse, fail};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    /// With its quotation marks.
    Text,
    /// A keyword or a sign, in its one spelling.
    Fixed(&'static str),
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) offset: usize,
    pub(super) line: u32,
    /// Whether a line ends between the token before and this one.
    pub(super) starts_line: bool,
}

const KEYWORDS: [&str; 19] = [
    "param", "var", "minimize", "maximize", "soft", "sum", "prod", "forall", "exists", "in",
    "where", "not", "and", "or", "xor", "div", "mod", "true", "false",
];
/// Longer ones first.
const SIGNS: [&str; 27] = [
    "<->", "->", "..", "<=", ">=", "!=", "<", ">", "=", "+", "-", "*", "/", "^", "~", "(", ")",
    "[", "]", ",", ":", ";", "!", "{", "}", ".", "|",
];
const SPELLINGS: [(&str, &str); 17] = [
    ("==", "="),
    ("...", ".."),
    ("…", ".."),
    ("→", "->"),
    ("⇒", "->"),
    ("↔", "<->"),
    ("⇔", "<->"),
    ("∧", "and"),
    ("∨", "or"),
    ("∪", "or"),
    ("⊕", "xor"),
    ("∀", "forall"),
    ("∃", "exists"),
    ("∈", "in"),
    ("∑", "sum"),
    ("∏", "prod"),
    ("÷", "/"),
];

const QUOTATION_MARKS: &str = "\"“”„";

type Lexed<'a> = IResult<&'a str, &'a str, ()>;

fn blanks(input: &str) -> Lexed<'_> {
    let line_comment = recognize((alt((tag("#"), tag("//"))), take_till(|c| c == '\n')));
    let block_comment = recognize((tag("/*"), take_until("*/"), tag("*/")));
    recognize(many0_count(alt((take_while1(char::is_whitespace), line_comment, block_comment))))
        .parse(input)
}

fn name(input: &str) -> Lexed<'_> {
    let rest = take_while(|c| is_xid_continue(c) && !matches!(c, '\u{304}' | '\u{305}'));
    recognize((satisfy(|c| is_xid_start(c) || c == '_'), rest)).parse(input)
}

/// `1..3` is not the number `1.`.
fn number(input: &str) -> Lexed<'_> {
    let fraction = (char('.'), not(char('.')), opt(digit1));
    let mantissa = alt((recognize((digit1, opt(fraction))), recognize((char('.'), digit1))));
    recognize((mantissa, opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)
}

/// A mark inside is doubled. A word processor's marks count as plain ones.
fn quotation(input: &str) -> Lexed<'_> {
    let mark = || one_of(QUOTATION_MARKS);
    let inside = take_till(|c: char| QUOTATION_MARKS.contains(c) || c.is_control());
    recognize(many1_count((mark(), inside, mark()))).parse(input)
}

impl Token<'_> {
    /// What a [`Kind::Text`] says.
    pub(super) fn unquoted(&self) -> String {
        let plain = self.text.replace(|c| QUOTATION_MARKS.contains(c), "\"");
        plain[1..plain.len() - 1].replace("\"\"", "\"")
    }
}

fn keyword(word: &str) -> Option<&'static str> {
    let british = [("minimise", "minimize"), ("maximise", "maximize")].into_iter();
    let mut spellings = KEYWORDS.into_iter().map(|keyword| (keyword, keyword)).chain(british);
    spellings.find(|(spelling, _)| spelling.eq_ignore_ascii_case(word)).map(|(_, keyword)| keyword)
}

/// `set x = 1;` is an equation of OPB, so a set or a table must go on as no equation does.
pub(super) fn starts_with_declaration(text: &str) -> bool {
    let Ok((rest, (_, word, ..))) = (blanks, name, blanks, name).parse(text) else { return false };
    let line = rest.lines().next().unwrap_or_default().trim_start();
    let value = line
        .strip_prefix('=')
        .map(|value| value.split([';', '#', '*', '%']).next().unwrap_or_default().trim());
    match &word.to_ascii_lowercase()[..] {
        "var" | "param" => true,
        // In OPB, `real x + y >= 1` starts with a product.
        "real" => {
            line.starts_with(['[', ',', ';'])
                || line.starts_with("in ")
                || line.starts_with(['>', '<', '≥', '≤'])
        }
        "set" | "table" => value.map_or(line.starts_with(';'), |value| {
            value.contains("..")
                || value.starts_with(|c| "{[".contains(c) || QUOTATION_MARKS.contains(c))
        }),
        _ => false,
    }
}

/// The first token from byte `from` on, which is on line `line`.
pub(super) fn next(text: &str, from: usize, line: u32) -> Parse<Token<'_>> {
    let (rest, skipped) = blanks(&text[from..]).unwrap_or((&text[from..], ""));
    let (offset, lines) = (from + skipped.len(), skipped.matches('\n').count() as u32);
    let sign = || {
        SPELLINGS
            .into_iter()
            .chain(SIGNS.map(|sign| (sign, sign)))
            .find(|(spelling, _)| rest.starts_with(spelling))
    };
    let (kind, length) = if let Ok((_, word)) = name(rest) {
        (keyword(word).map_or(Kind::Name, Kind::Fixed), word.len())
    } else if let Ok((_, digits)) = number(rest) {
        (Kind::Number, digits.len())
    } else if let Ok((_, quoted)) = quotation(rest) {
        (Kind::Text, quoted.len())
    } else if rest.starts_with(|c| QUOTATION_MARKS.contains(c)) {
        return fail(offset, "this text does not end on its line; expected `\"`");
    } else if rest.starts_with("/*") {
        return fail(offset, "this comment never ends; expected `*/`");
    } else if let Some((spelling, sign)) = sign() {
        (Kind::Fixed(if sign == "!" { "~" } else { sign }), spelling.len())
    } else if let Some(stray) = rest.chars().next() {
        let code = u32::from(stray);
        return fail(
            offset,
            format!("expected a name, a number or a sign, found `{stray}` (U+{code:04X})"),
        );
    } else {
        (Kind::End, 0)
    };
    Ok(Token { kind, text: &rest[..length], offset, line: line + lines, starts_line: lines > 0 })
}
