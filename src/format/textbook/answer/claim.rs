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

struct Reader<'a> {
    vocabulary: Vocabulary<'a>,
    values: Vec<Option<Number>>,
    value: Option<Number>,
}

pub(crate) fn read_claim((bytes, name): (&[u8], &str), problem: &Flat) -> Result<Claim, ReadError> {
    let vocabulary = Vocabulary::new(problem.declared_names().collect());
    let mut reader = Reader { values: vec![None; vocabulary.names.len()], vocabulary, value: None };
    read(bytes, name, |text| {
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
        let tokens = reader.vocabulary.tokens(&reader.without_fillers(text))?;
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            rest = reader.item(rest)?;
        }
        reader.finish(problem.has_integers(), text.trim_end().len())
    })
}

/// A number with its sign, perhaps a fraction, and the tokens after it.
fn number(tokens: &[Token]) -> Option<(Number, &[Token])> {
    match tokens {
        [Token { kind: Kind::Minus, .. }, rest @ ..] => {
            rest.first()?.number().and(number(rest)).map(|(number, rest)| (-number, rest))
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

fn vector(tokens: &[Token]) -> Option<(Vec<Number>, &[Token])> {
    let ((mut inner, rest), mut numbers) = (bracketed(tokens)?, Vec::new());
    while !inner.is_empty() {
        let (next, after) = number(inner)?;
        numbers.push(next);
        inner = if after.first().is_some_and(|next| next.kind == Kind::Comma) {
            &after[1..]
        } else {
            after
        };
    }
    Some((numbers, rest))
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
        text.split_inclusive(|c| !is_in_word(c)).map(word).collect::<String>().replace('*', " ")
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

    /// Reads one part of the answer, and returns what follows it.
    fn item<'t>(&mut self, tokens: &'t [Token]) -> Parse<&'t [Token]> {
        let first = &tokens[0];
        if let Some((value, rest)) = number(tokens) {
            // `solve` prints each better value in turn, so one on a later line takes the place of the last.
            self.value = Some(value);
            return match rest
                .first()
                .filter(|next| next.number().is_some() || next.name().is_some() && next.is_glued)
            {
                Some(next) => fail(
                    next.offset,
                    "expected one value; a point is written as `(1, 0, 1)` or `x1 = 1, x2 = 0`",
                ),
                None => Ok(rest),
            };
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
            && name.letter().is_some()
            && self.vocabulary.find(name).is_none()
        {
            return Ok(tokens);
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

    fn finish(self, has_integers: bool, end: usize) -> Parse<Claim> {
        let Self { vocabulary, values, value } = self;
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
            return fail(end, format!("expected a value for `{}` too", vocabulary.names[place]));
        }
        Ok(Claim {
            point: Some(values.into_iter().map(Option::unwrap_or_default).collect()),
            value,
            is_either: false,
        })
    }
}
