//! An optimum: `x1 = x3 = 1, x2 = 0, z = 12`, `x = (1, 0, 1)`, `101`, a term, or a value alone.

use super::{Vocabulary, read, says_nothing};
use crate::format::ReadError;
use crate::format::failure::{Parse, fail};
use crate::format::textbook::token::{Kind, Token};
use crate::problem::{Flat, Number};

/// Words that make a sentence of an answer. The last three start the lines that `solve` prints.
const FILLERS: [&str; 23] = [
    "the",
    "optimum",
    "optimal",
    "solution",
    "value",
    "objective",
    "maximum",
    "minimum",
    "max",
    "min",
    "is",
    "at",
    "with",
    "when",
    "where",
    "for",
    "of",
    "cost",
    "found",
    "satisfiable",
    "o",
    "s",
    "v",
];

/// With neither a point nor a value, it says that there is no solution.
#[derive(Default)]
pub(crate) struct Claim {
    /// For each of [`Flat::declared_names`].
    pub(crate) point: Option<Vec<Number>>,
    pub(crate) value: Option<Number>,
    /// The whole answer is one number, such as 101, and may be meant as either.
    pub(crate) is_either: bool,
}

/// What numbers stand for, by the name before them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meant {
    Point,
    Value,
    Either,
}

struct Reader<'a> {
    vocabulary: Vocabulary<'a>,
    values: Vec<Option<Number>>,
    value: Option<Number>,
    text: &'a str,
    has_integers: bool,
}

pub(crate) fn read_claim((bytes, name): (&[u8], &str), problem: &Flat) -> Result<Claim, ReadError> {
    read(bytes, name, |text| {
        let vocabulary = Vocabulary::new(problem.declared_names().collect());
        let (values, has_integers) = (vec![None; vocabulary.names.len()], problem.has_integers());
        let mut reader = Reader { vocabulary, values, value: None, text, has_integers };
        if says_nothing(text) {
            return Ok(Claim::default());
        }
        let digits: Vec<char> = text.chars().filter(|c| !c.is_whitespace() && *c != ',').collect();
        if digits.len() == reader.values.len() && digits.iter().all(|c| "01".contains(*c)) {
            let (point, value) = (
                digits.iter().map(|&c| u8::from(c == '1').into()).collect(),
                text.trim().parse().ok(),
            );
            return Ok(Claim { point: Some(point), is_either: value.is_some(), value });
        }
        let tokens =
            reader.vocabulary.tokens(&reader.without_fillers(&without_earlier_values(text)))?;
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            rest = reader.item(rest)?;
        }
        reader.finish()
    })
}

/// `solve` prints each better value on an `o` line. All but the last are blanked.
fn without_earlier_values(text: &str) -> String {
    let last = text.rfind("\no ").unwrap_or(0);
    let blanked =
        |line: &str| if line.starts_with("o ") { " ".repeat(line.len()) } else { line.to_owned() };
    text[..last].split('\n').map(blanked).collect::<Vec<_>>().join("\n") + &text[last..]
}

/// A number with its sign, perhaps a fraction, and the tokens after it.
fn number(tokens: &[Token]) -> Option<(Number, &[Token])> {
    match tokens {
        [Token { kind: Kind::Minus, .. }, rest @ ..] => {
            rest.first().filter(|next| next.kind != Kind::Minus)?;
            number(rest).map(|(number, rest)| (-number, rest))
        }
        [Token { kind: Kind::Fraction, .. }, rest @ ..] => {
            let (above, rest) = vector(rest)?;
            let (below, rest) = vector(rest)?;
            let ([above], [below]) = (&above[..], &below[..]) else { return None };
            Some((above.checked_div(below)?, rest))
        }
        [above, Token { kind: Kind::Slash, .. }, below, rest @ ..] => {
            Some((above.number()?.checked_div(below.number()?)?, rest))
        }
        [whole, rest @ ..] => Some((whole.number()?.clone(), rest)),
        [] => None,
    }
}

/// What stands between the brackets at the start, without its commas, and the tokens after them.
fn bracketed(tokens: &[Token]) -> Option<(&[Token], &[Token])> {
    let Kind::Open(_, span) = tokens.first()?.kind else { return None };
    Some((&tokens[1..span], &tokens[span + 1..]))
}

/// The numbers at the start, with or without commas between them, and the tokens after the last.
fn numbers(mut tokens: &[Token]) -> (Vec<Number>, &[Token]) {
    let mut all = Vec::new();
    loop {
        let parts = |token: &Token| matches!(token.kind, Kind::Comma | Kind::Semicolon);
        let skipped = usize::from(!all.is_empty() && tokens.first().is_some_and(parts));
        let Some((next, rest)) = number(&tokens[skipped..]) else { return (all, tokens) };
        all.push(next);
        tokens = rest;
    }
}

fn vector(tokens: &[Token]) -> Option<(Vec<Number>, &[Token])> {
    let (inner, rest) = bracketed(tokens)?;
    let (numbers, left) = numbers(inner);
    left.is_empty().then_some((numbers, rest))
}

impl Reader<'_> {
    /// With blanks in their places, so that all else stays where it is.
    fn without_fillers(&self, text: &str) -> String {
        let is_in_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
        let word = |piece: &str| {
            let word = piece.trim_end_matches(|c| !is_in_word(c));
            let is_filler = FILLERS.iter().any(|filler| word.eq_ignore_ascii_case(filler));
            match is_filler && !self.vocabulary.places.contains_key(word) {
                true => " ".repeat(word.len()) + &piece[word.len()..],
                false => piece.to_owned(),
            }
        };
        let plain: String = text.split_inclusive(|c| !is_in_word(c)).map(word).collect();
        let is_name = |mark: &&str| self.vocabulary.names.iter().any(|name| name.contains(mark));
        let blank = |text: String, mark: &str| text.replace(mark, &" ".repeat(mark.len()));
        ["^{*}", "^*", "*", "^T", "ᵀ", "_max", "_min", "_opt"]
            .into_iter()
            .filter(|mark| !is_name(mark))
            .fold(plain, blank)
            .replace('≈', "=  ")
    }

    fn set(&mut self, place: usize, value: Number, token: &Token) -> Parse<()> {
        match self.values[place].replace(value.clone()) {
            Some(other) if other != value => fail(
                token.offset,
                format!("`{}` is given two values", self.vocabulary.names[place]),
            ),
            _ => Ok(()),
        }
    }

    fn set_all(&mut self, places: Vec<usize>, numbers: Vec<Number>, token: &Token) -> Parse<()> {
        if places.len() != numbers.len() {
            return fail(
                token.offset,
                format!("expected {} values, and found {}", places.len(), numbers.len()),
            );
        }
        places
            .into_iter()
            .zip(numbers)
            .try_for_each(|(place, number)| self.set(place, number, token))
    }

    /// A second value must be the first, or that rounded to its decimals.
    fn set_value(&mut self, value: Number, token: &Token) -> Parse<()> {
        let decimals =
            self.text[token.offset..token.end].split_once('.').map(|parts| parts.1.len());
        let first = self.value.get_or_insert_with(|| value.clone());
        let error = (&*first - &value).abs().to_f64();
        match *first == value || decimals.is_some_and(|count| error < 0.1_f64.powi(count as i32)) {
            true => Ok(()),
            false => fail(
                token.offset,
                "this is a second value; expected one, as in `x = (1, 0), z = 12`",
            ),
        }
    }

    /// Numbers that follow no variable's name: a value, or a point as `1, 0, 1` or `101`.
    fn bare<'t>(&mut self, tokens: &'t [Token], meant: Meant) -> Parse<&'t [Token]> {
        let (first, count, (mut all, rest)) = (&tokens[0], self.values.len(), numbers(tokens));
        let (last, places) = (&tokens[tokens.len() - rest.len() - 1], (0..count).collect());
        let digits = &self.text[first.offset..first.end];
        let is_bits = !self.has_integers
            && count > 1
            && digits.len() == count
            && digits.chars().all(|c| "01".contains(c));
        let is_glued = rest.first().is_some_and(|next| next.name().is_some() && next.is_glued);
        let has_more = || self.value.is_some() || rest.iter().any(|token| token.number().is_some());
        let is_named = || {
            self.values.iter().any(Option::is_some)
                || rest.iter().any(|token| {
                    self.vocabulary.find(token).is_some() || matches!(token.kind, Kind::Open(..))
                })
        };
        match (all.len(), meant) {
            (1, Meant::Point | Meant::Either)
                if is_bits && (meant == Meant::Point || has_more() && !is_named()) =>
            {
                self.set_all(
                    places,
                    digits.chars().map(|c| u8::from(c == '1').into()).collect(),
                    first,
                )?
            }
            (1, Meant::Value | Meant::Either) if !is_glued => {
                self.set_value(all.remove(0), last)?
            }
            (length, _) if length == count && !is_bits && !is_glued => {
                self.set_all(places, all, first)?
            }
            _ => {
                return fail(
                    first.offset,
                    "expected one value, or one point, as `(1, 0, 1)` or `x1 = 1, x2 = 0`",
                );
            }
        }
        Ok(rest)
    }

    /// Reads one part of the answer, and returns what follows it.
    fn item<'t>(&mut self, tokens: &'t [Token]) -> Parse<&'t [Token]> {
        let first = &tokens[0];
        if number(tokens).is_some() {
            return self.bare(tokens, Meant::Either);
        }
        if let Some((numbers, rest)) = vector(tokens) {
            return self.set_all((0..self.values.len()).collect(), numbers, first).map(|()| rest);
        }
        if let Some((names, [equals, rest @ ..])) = bracketed(tokens)
            && let Some((numbers, rest)) = vector(rest).filter(|_| equals.is_equals())
        {
            let names = names.iter().filter(|token| token.kind != Kind::Comma);
            let places = names.map(|name| self.vocabulary.place(name)).collect::<Parse<_>>()?;
            return self.set_all(places, numbers, first).map(|()| rest);
        }
        match (&first.kind, &tokens[1..]) {
            (Kind::Name(_), [equals, ..]) if equals.is_equals() => self.chain(tokens),
            // As in `f(x) = 8`.
            (Kind::Name(_), rest)
                if self.vocabulary.find(first).is_none() && bracketed(rest).is_some() =>
            {
                Ok(bracketed(rest).filter(|_| vector(rest).is_none()).map_or(rest, |parts| parts.1))
            }
            // A number in brackets at the end of a line has been taken for its label.
            (Kind::Label(label), rest)
                if first.offset > 0
                    && !self.text[..first.offset].trim_end_matches(' ').ends_with('\n')
                    && let Ok(value) = label.trim_matches(['(', ')', '[', ']']).parse() =>
            {
                self.set_value(value, first).map(|()| rest)
            }
            (Kind::Not | Kind::Minus, [name, rest @ ..])
            | (Kind::Name(_), [name @ Token { kind: Kind::Prime, .. }, rest @ ..]) => {
                let name = if first.name().is_some() { first } else { name };
                self.set(self.vocabulary.place(name)?, Number::ZERO, name).map(|()| rest)
            }
            (Kind::Name(name), rest) => self
                .set(self.vocabulary.place(first)?, u8::from(!name.is_complemented).into(), first)
                .map(|()| rest),
            (
                Kind::Comma
                | Kind::Semicolon
                | Kind::Colon
                | Kind::LineEnd
                | Kind::And
                | Kind::Period
                | Kind::Label(_)
                | Kind::Open(..)
                | Kind::Close(_),
                rest,
            ) => Ok(rest),
            (_, rest) if first.is_equals() => Ok(rest),
            _ => fail(first.offset, "expected values, as in `x1 = 1, x2 = 0, z = 12`"),
        }
    }

    /// For a name such as `z`, or the `x` of `x1`. `None` for a variable, or what looks like a slip for one.
    fn meaning_of(&self, token: &Token) -> Option<Meant> {
        let name = token.name().filter(|_| self.vocabulary.find(token).is_none())?;
        let (spelt, known) = (name.spelt(), &self.vocabulary.places);
        let is_slip = name.index.starts_with(|c: char| c.is_ascii_digit())
            || spelt != "Z" && known.keys().any(|own| own.eq_ignore_ascii_case(&spelt));
        let is_stem = known.contains_key(&format!("{spelt}1"));
        (!is_slip).then_some(if is_stem { Meant::Point } else { Meant::Value })
    }

    /// `x1 = x3 = 1`, `z = 12`, or the start of `x = (1, 0)`.
    fn chain<'t>(&mut self, mut tokens: &'t [Token]) -> Parse<&'t [Token]> {
        let mut names = Vec::new();
        while let [name, equals, rest @ ..] = tokens
            && name.name().is_some()
            && equals.is_equals()
        {
            names.push(name);
            tokens = rest;
        }
        if let [name] = names[..]
            && let Some(meant) = self.meaning_of(name)
        {
            return if number(tokens).is_some() { self.bare(tokens, meant) } else { Ok(tokens) };
        }
        let Some((value, rest)) = number(tokens) else {
            return fail(names[0].offset, "expected a number as the value of this");
        };
        for name in names {
            let is_complemented = name.name().is_some_and(|name| name.is_complemented);
            self.set(
                self.vocabulary.place(name)?,
                if is_complemented { &Number::ONE - &value } else { value.clone() },
                name,
            )?;
        }
        Ok(rest)
    }

    fn finish(self) -> Parse<Claim> {
        let Self { vocabulary, values, value, text, has_integers } = self;
        if values.iter().all(Option::is_none) {
            return match value {
                Some(_) => Ok(Claim { value, ..Claim::default() }),
                None => fail(0, "expected values, as in `x1 = 1, x2 = 0, z = 12`"),
            };
        }
        // One who names only the ones means the others to be 0.
        let names_only_ones =
            !has_integers && values.iter().flatten().all(|value| *value == Number::ONE);
        if let Some(place) = values.iter().position(Option::is_none).filter(|_| !names_only_ones) {
            return fail(
                text.trim_end().len(),
                format!("expected a value for `{}` too", vocabulary.names[place]),
            );
        }
        Ok(Claim {
            point: Some(values.into_iter().map(Option::unwrap_or_default).collect()),
            value,
            is_either: false,
        })
    }
}
