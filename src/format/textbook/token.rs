//! The tokens of `grammar/textbook.ebnf`, as nom parsers over the plain text.

use nom::branch::alt;
use nom::bytes::complete::{is_a, tag, tag_no_case, take_while, take_while1};
use nom::character::complete::{alphanumeric1, char, digit1, one_of, satisfy, space0};
use nom::combinator::{map_opt, not, opt, peek, recognize, verify};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use unicode_normalization::UnicodeNormalization;

use crate::problem::{Number, Relation, Sense};

pub(super) type Lexed<'a, T> = IResult<&'a str, T, ()>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Number(Number),
    Name(Name),
    Label(String),
    /// `None` where it is a letter, as in `{0,1}^n`.
    Power(Option<u32>),
    Relation(Relation),
    Goal(Sense),
    SubjectTo,
    Quality(Quality),
    Plus,
    Minus,
    Times,
    /// A full stop between two factors.
    Dot,
    Slash,
    /// LaTeX's `\frac`.
    Fraction,
    /// The complement of what follows, and of what comes before.
    Not,
    Prime,
    And,
    Or,
    Xor,
    /// It does not outlast the lexer.
    Xnor,
    Implies,
    /// `=>`, which some write for `>=`.
    DoubtfulArrow,
    Iff,
    If,
    In,
    For,
    All,
    /// A word that only makes a sentence of a declaration, such as `are`.
    Filler,
    Sigma,
    Pi,
    /// With the number of tokens up to its partner.
    Open(char, usize),
    Close(char),
    Comma,
    Colon,
    Dots,
    Period,
    Semicolon,
    LineEnd,
}

/// What a declaration says of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quality {
    Binary,
    Integer,
    Continuous,
    NonNegative,
    Positive,
    Free,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Name {
    pub(super) stem: char,
    /// As it follows the stem in the variable's name: `12`, `1_2` or `_a`.
    pub(super) index: String,
    pub(super) is_complemented: bool,
    /// Whether the letters around it look like a word, and not like a product.
    pub(super) is_in_word: bool,
}

impl Name {
    pub(super) fn spelt(&self) -> String {
        format!("{}{}", self.stem, self.index)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) offset: usize,
    pub(super) end: usize,
    pub(super) line: u32,
    /// Whether it touches the token before it.
    pub(super) is_glued: bool,
}

impl Token {
    pub(super) fn name(&self) -> Option<&Name> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// Its letter, if it is a name without a subscript.
    pub(super) fn letter(&self) -> Option<char> {
        self.name().filter(|name| name.index.is_empty()).map(|name| name.stem)
    }

    pub(super) fn number(&self) -> Option<&Number> {
        if let Kind::Number(number) = &self.kind { Some(number) } else { None }
    }

    pub(super) fn is_relation(&self) -> bool {
        matches!(self.kind, Kind::Relation(_))
    }

    pub(super) fn is_equals(&self) -> bool {
        self.kind == Kind::Relation(Relation::Equal)
    }

    pub(super) fn starts_operand(&self) -> bool {
        use Kind::{Fraction, Name, Not, Number, Open};
        matches!(self.kind, Name(_) | Number(_) | Open(..) | Not | Fraction)
    }
}

/// The tokens outside all brackets, with their places. A bracket is there as its opening token.
pub(super) fn outer(tokens: &[Token]) -> impl Iterator<Item = (usize, &Token)> + Clone {
    let after = |&at: &usize| match tokens.get(at)?.kind {
        Kind::Open(_, span) => Some(at + span + 1),
        _ => Some(at + 1),
    };
    std::iter::successors(Some(0), after).map_while(|at| Some((at, tokens.get(at)?)))
}

/// Longer spellings come before their beginnings.
const SIGNS: &[(&[&str], Kind)] = &[
    (&["<==>", "<=>", "<->", "↔", "⇔", "⟺", "≡"], Kind::Iff),
    (&["==>", "-->", "->", "→", "⇒", "⟹", "⟶"], Kind::Implies),
    (&["=>"], Kind::DoubtfulArrow),
    (&["<=", "=<"], Kind::Relation(Relation::AtMost)),
    (&[">="], Kind::Relation(Relation::AtLeast)),
    (&["!=", "<>"], Kind::Relation(Relation::NotEqual)),
    (&["==", "=", ":="], Kind::Relation(Relation::Equal)),
    (&["<"], Kind::Relation(Relation::Less)),
    (&[">"], Kind::Relation(Relation::Greater)),
    (&["+"], Kind::Plus),
    (&["-"], Kind::Minus),
    (&["**"], Kind::Power(None)),
    (&["*", "•"], Kind::Times),
    (&["\\/", "||", "|", "∨", "∪", "⋁"], Kind::Or),
    (&["/\\", "&&", "&", "∧", "∩", "⋀"], Kind::And),
    (&["/", "÷", "⁄", "∕"], Kind::Slash),
    (&["⊕", "⊻", "⨁"], Kind::Xor),
    (&["⊙"], Kind::Xnor),
    (&["~", "!"], Kind::Not),
    (&["'", "‘", "´", "`", "ʹ", "ʼ"], Kind::Prime),
    (&["∈", "∊", "ϵ", "є"], Kind::In),
    (&["∀"], Kind::For),
    (&["Σ", "∑"], Kind::Sigma),
    (&["Π", "∏", "π"], Kind::Pi),
    (&[". . .", "...", "..", "…", "⋯", "***"], Kind::Dots),
    (&["."], Kind::Period),
    (&[","], Kind::Comma),
    (&[":"], Kind::Colon),
    (&[";"], Kind::Semicolon),
    (&["\n", "\\\\"], Kind::LineEnd),
    (&["("], Kind::Open('(', 0)),
    (&["["], Kind::Open('[', 0)),
    (&["{", "\\{"], Kind::Open('{', 0)),
    (&[")"], Kind::Close('(')),
    (&["]"], Kind::Close('[')),
    (&["}", "\\}"], Kind::Close('{')),
];

const WORDS: &[(&[&str], Kind)] = &[
    (&["maximize", "maximise", "maximum", "max.", "max", "\\max"], Kind::Goal(Sense::Maximize)),
    (&["minimize", "minimise", "minimum", "min.", "min", "\\min"], Kind::Goal(Sense::Minimize)),
    (&["subject to the constraints", "subject to constraints", "subject to"], Kind::SubjectTo),
    (&["under the constraints", "constraints", "such that", "subj. to", "s.t."], Kind::SubjectTo),
    (&["s. t.", "s.t", "s/t", "st.", "where", "with"], Kind::SubjectTo),
    (&["binary", "bin", "boolean", "bool", "bivalent"], Kind::Quality(Quality::Binary)),
    (&["integer", "integers", "integral", "int"], Kind::Quality(Quality::Integer)),
    (&["continuous", "real", "reals"], Kind::Quality(Quality::Continuous)),
    (&["nonnegative", "non-negative", "non negative"], Kind::Quality(Quality::NonNegative)),
    (&["positive"], Kind::Quality(Quality::Positive)),
    (&["unrestricted in sign", "unrestricted", "urs", "free"], Kind::Quality(Quality::Free)),
    (&["variables", "variable", "are", "is", "must be", "-valued", "valued"], Kind::Filler),
    (&["and", "\\land", "\\wedge"], Kind::And),
    (&["or", "\\lor", "\\vee", "\\cup"], Kind::Or),
    (&["xor", "\\oplus"], Kind::Xor),
    (&["xnor", "\\odot"], Kind::Xnor),
    (&["not", "\\neg", "\\lnot", "\\bar", "\\overline"], Kind::Not),
    (&["implies", "then", "\\implies", "\\rightarrow", "\\to"], Kind::Implies),
    (&["iff", "\\iff", "\\leftrightarrow"], Kind::Iff),
    (&["if"], Kind::If),
    (&["in", "\\in"], Kind::In),
    (&["for", "\\forall"], Kind::For),
    (&["all", "each", "every"], Kind::All),
    (&["sum", "sigma", "\\sum"], Kind::Sigma),
    (&["prod", "\\prod"], Kind::Pi),
    (&["\\leq", "\\le", "\\leqslant"], Kind::Relation(Relation::AtMost)),
    (&["\\geq", "\\ge", "\\geqslant"], Kind::Relation(Relation::AtLeast)),
    (&["\\neq", "\\ne"], Kind::Relation(Relation::NotEqual)),
    (&["\\cdot", "\\times"], Kind::Times),
    (&["\\frac", "\\dfrac"], Kind::Fraction),
    (&["\\ldots", "\\dots", "\\cdots"], Kind::Dots),
];

fn in_table<'a>(
    table: &[(&[&str], Kind)],
    input: &'a str,
    spelt: impl Fn(&str, &'a str) -> Lexed<'a, &'a str>,
) -> Lexed<'a, Kind> {
    let each = table.iter().flat_map(|(all, kind)| all.iter().map(move |one| (one, kind)));
    let mut found = each.filter_map(|(one, kind)| Some((spelt(one, input).ok()?.0, kind.clone())));
    found.next().ok_or(nom::Err::Error(()))
}

pub(super) fn sign(input: &str) -> Lexed<'_, Kind> {
    in_table(SIGNS, input, |sign, input| tag(sign).parse(input))
}

/// A keyword, in any letter case. A letter or a subscript after it makes it part of a product.
pub(super) fn word(input: &str) -> Lexed<'_, Kind> {
    in_table(WORDS, input, |word, input| {
        let goes_on = |c: char| match word.starts_with('\\') {
            _ if word.ends_with('.') => false,
            true => c.is_ascii_alphabetic(),
            false => c.is_alphanumeric() || "_'".contains(c) || is_bar(c),
        };
        terminated(tag_no_case(word), not(satisfy(goes_on))).parse(input)
    })
}

/// `Z`, `ℕ^3`, `R_+` and the like: what the set says, and its dimension.
pub(super) fn number_set(input: &str) -> Lexed<'_, Vec<Kind>> {
    let letter = || one_of("ZℤNℕRℝB");
    let letter = alt((letter(), delimited(tag("\\mathbb{"), letter(), char('}'))));
    let plus = || {
        opt(alt((
            recognize((opt(one_of("_^")), char('+'))),
            recognize(one_of("₊⁺")),
            recognize((one_of("_^"), tag("{+}"))),
        )))
    };
    let (rest, (letter, before, dimension, after)) =
        (letter, plus(), opt(alt((power, flat_power))), plus()).parse(input)?;
    let quality = match letter {
        'B' => Quality::Binary,
        'R' | 'ℝ' => Quality::Continuous,
        _ => Quality::Integer,
    };
    let has_sign = before.or(after).is_some() || "Nℕ".contains(letter);
    let qualities = [quality].into_iter().chain(has_sign.then_some(Quality::NonNegative));
    Ok((rest, qualities.map(Kind::Quality).chain(dimension).collect()))
}

/// A dimension that has dropped to the line, as text from a PDF has it. `N0` has none.
fn flat_power(input: &str) -> Lexed<'_, Kind> {
    let power = |digits: &str| Kind::Power(digits.parse().ok().filter(|&power| power > 0));
    alt((digit1, tag("n"))).map(power).parse(input)
}

/// A decimal without an exponent, or a fraction in one character, as in `2½`.
pub(super) fn number(input: &str) -> Lexed<'_, Kind> {
    let decimals = || (char('.'), digit1);
    let decimal = alt((recognize((digit1, opt(decimals()))), recognize(decimals())));
    let vulgar = satisfy(|c| matches!(c, '¼'..='¾' | '⅐'..='⅞'));
    let value = |(whole, part): (Option<&str>, Option<char>)| {
        let part = part.map(|part| [part].into_iter().nfkc().collect::<String>().replace('⁄', "/"));
        let parts =
            whole.into_iter().chain(part.as_deref()).map(|text| text.parse::<Number>().ok());
        parts.reduce(|sum, next| Some(sum? + next?))?.map(Kind::Number)
    };
    map_opt((opt(decimal), opt(vulgar)), value).parse(input)
}

pub(super) fn power(input: &str) -> Lexed<'_, Kind> {
    let exponent = || alt((digit1, recognize(one_of("nm"))));
    let exponent = alt((exponent(), delimited(char('{'), exponent(), char('}'))));
    let typed = preceded((alt((tag("^"), tag("**"))), space0), exponent);
    let (rest, written) = alt((typed, is_a("⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ"))).parse(input)?;
    Ok((rest, Kind::Power(written.nfkc().collect::<String>().parse().ok())))
}

pub(super) fn is_bar(c: char) -> bool {
    matches!(c, '\u{304}' | '\u{305}')
}

fn is_subscript_letter(c: char) -> bool {
    matches!(c, 'ᵢ' | 'ⱼ' | 'ₐ'..='ₜ')
}

pub(super) fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !is_subscript_letter(c) && !"ΣΠπϵєⁿʹʼ".contains(c)
}

/// One letter, with its subscript and its bar.
pub(super) fn name(input: &str) -> Lexed<'_, Kind> {
    let bars = || take_while(is_bar);
    // A prime may stand over the subscript, and be typed before it.
    let primed_index = alt(((opt(char('\'')), index), (opt(tag("")).map(|_| None), no_index)));
    let (rest, (letter, before, (prime, index), after)) =
        (satisfy(is_letter), bars(), primed_index, bars()).parse(input)?;
    let stem = [letter].into_iter().nfd().filter(|&c| !is_bar(c)).nfc().next().unwrap_or(letter);
    let is_barred = stem != letter || !before.is_empty() || !after.is_empty();
    let is_complemented = is_barred != prime.is_some();
    Ok((rest, Kind::Name(Name { stem, index, is_complemented, is_in_word: false })))
}

fn no_index(input: &str) -> Lexed<'_, String> {
    Ok((input, String::new()))
}

/// A subscript, as it is spelt in the variable's name.
pub(super) fn index(input: &str) -> Lexed<'_, String> {
    let list = |item| separated_list1((space0, char(','), space0), item).map(|all| all.join("_"));
    let braced = delimited(char('{'), list(alphanumeric1 as fn(_) -> _), char('}'));
    let bracketed = |open, close| delimited(char(open), list(digit1 as fn(_) -> _), char(close));
    let digits = || recognize(separated_list1(char('_'), digit1)).map(str::to_owned);
    // In `x_ay_b` the `y` starts the next name.
    let letter = terminated(satisfy(|c| c.is_ascii_alphabetic()), not(one_of("_0123456789")));
    let letters = recognize(nom::multi::many1_count(letter)).map(str::to_owned);
    let lowered = take_while1(is_subscript_letter).map(|letters: &str| letters.nfkc().collect());
    let (rest, index) = alt((
        digits(),
        preceded(char('_'), alt((digits(), braced, letters))),
        lowered,
        bracketed('[', ']'),
        bracketed('(', ')'),
    ))
    .parse(input)?;
    let is_numbered = index.starts_with(|c: char| c.is_ascii_digit());
    Ok((rest, if is_numbered { index } else { format!("_{index}") }))
}

/// `budget:`, `Exercise 3.1`, `(2)` or `2)` at the start of a statement.
pub(super) fn label(input: &str) -> Lexed<'_, &str> {
    let text = take_while1(|c: char| c.is_alphanumeric() || " _.-".contains(c));
    let is_named = |text: &str| {
        let is_keyword = |rest: &str| {
            word(rest).is_ok_and(|(after, kind)| after.is_empty() || matches!(kind, Kind::Goal(_)))
        };
        text.starts_with(char::is_alphanumeric) && !is_keyword(text.trim_end())
    };
    let named = terminated(verify(text, is_named), (char(':'), not(char('='))));
    let heading = alt(["exercise", "example", "problem", "question"].map(tag_no_case));
    let title = recognize((heading, space0, is_a("0123456789.")));
    let item = alt((recognize((digit1, one_of(".)"))), recognize((one_of("abcdefgh"), char(')')))));
    // `[4]` before a constraint is OPB's weight.
    let tag_number = preceded(not(char('[')), tag_number);
    let spaced = terminated(alt((tag_number, item)), (is_a(" \t"), not(one_of("*/=<>(|&∨∧"))));
    alt((named.map(str::trim_end), title, spaced)).parse(input)
}

/// `(2)`, `[3.1a]`, `(9-2)`, `(M1)` or `(iv)`, as books number their lines. As a factor, none of
/// these would need its brackets.
pub(super) fn tag_number(input: &str) -> Lexed<'_, &str> {
    let numeric = || recognize((digit1, opt((one_of(".-"), digit1)), opt(one_of("abcdef"))));
    let lettered = recognize((satisfy(|c| c.is_ascii_alphabetic()), opt(digit1)));
    let round = delimited(
        char('('),
        alt((numeric(), terminated(is_a("ivIV"), peek(char(')'))), lettered)),
        char(')'),
    );
    recognize(alt((round, delimited(char('['), digit1, char(']'))))).parse(input)
}

/// `(Plant 1)` or `(labour hours)`.
pub(super) fn remark(input: &str) -> Lexed<'_, &str> {
    let words = take_while1(|c: char| c.is_alphanumeric() || " -".contains(c));
    let is_word = |one: &str| {
        one.chars().filter(|c| c.is_lowercase()).count() >= 3
            && one.len() >= 4
            && !one.contains(char::is_numeric)
            && word(one).is_err()
    };
    recognize(delimited(
        char('('),
        verify(words, |words: &str| words.split(' ').any(is_word)),
        char(')'),
    ))
    .parse(input)
}
