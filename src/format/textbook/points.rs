//! A function that is given by its points, as in `f(a,b,c) = Σm(1,3,7) + d(0)`.

use std::collections::BTreeSet;

use super::expression::Parser;
use super::syntax::{Connective, Node, Term};
use super::token::{Kind, Token};
use crate::format::failure::{Parse, fail};

const MAX_POINTS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Ones,
    Zeros,
    DontCares,
}

/// The points of one function. Its don't-cares may stand on a line of their own.
#[derive(Default)]
pub(super) struct Points {
    /// Whether `listed` has the points where it is 0.
    lists_zeros: Option<bool>,
    listed: BTreeSet<u64>,
    dont_cares: BTreeSet<u64>,
    offset: usize,
}

/// Whether `tokens` start as a list of points does. `is_argument` tells the names of variables.
pub(super) fn starts_points(
    tokens: &[Token],
    has_arguments: bool,
    is_argument: impl Fn(&str) -> bool,
) -> bool {
    let is_list = |tokens: &[Token]| {
        matches!(
            tokens,
            [
                Token { kind: Kind::Open(..), .. },
                Token { kind: Kind::Number(_) | Kind::Close(_), .. },
                ..
            ]
        )
    };
    match tokens {
        [Token { kind: Kind::Sigma | Kind::Pi, .. }, rest @ ..] => {
            is_list(rest)
                || rest.first().and_then(Token::name).is_some_and(|name| "mMd".contains(name.stem))
        }
        [Token { kind: Kind::Name(name), .. }, ..] => {
            has_arguments && "mM".contains(name.stem) && !is_argument(&name.spelt())
        }
        _ => false,
    }
}

impl Points {
    /// With `are_dont_cares`, all of the points are that, as after `d(a,b,c) =`.
    pub(super) fn read(&mut self, mut tokens: &[Token], are_dont_cares: bool) -> Parse<()> {
        let mut meaning = None;
        while let Some((token, rest)) = tokens.split_first() {
            tokens = rest;
            let mut points = Vec::new();
            match &token.kind {
                Kind::Plus | Kind::Times | Kind::Comma | Kind::And | Kind::Or => meaning = None,
                Kind::Sigma => meaning = Some(Meaning::Ones),
                Kind::Pi => meaning = Some(Meaning::Zeros),
                Kind::Name(name) => {
                    meaning = Some(match (name.stem, meaning) {
                        ('d' | 'D' | 'φ' | 'ϕ', _) | ('c' | 'C', Some(Meaning::DontCares)) => {
                            Meaning::DontCares
                        }
                        ('m', None | Some(Meaning::Ones)) => Meaning::Ones,
                        ('M' | 'm', Some(Meaning::Zeros)) | ('M', None) => Meaning::Zeros,
                        _ => return fail(token.offset, "expected `Σm(…)`, `ΠM(…)` or `d(…)`"),
                    });
                    // `m(1,3)` has been taken for a name with two subscripts.
                    let numbers = name.index.split('_').filter(|part| !part.is_empty());
                    points = numbers
                        .map(|part| point(part.parse().ok(), token))
                        .collect::<Parse<_>>()?;
                }
                Kind::Open(_, span) => {
                    points = list(&rest[..span - 1])?;
                    tokens = &rest[*span..];
                }
                _ => return fail(token.offset, "expected `Σm(…)`, `ΠM(…)` or `d(…)`"),
            }
            match meaning {
                None if points.is_empty() => {}
                None => return fail(token.offset, "expected `Σm`, `ΠM` or `d` before this list"),
                Some(meaning) if are_dont_cares || meaning == Meaning::DontCares => {
                    self.dont_cares.extend(points)
                }
                // The letter may yet turn `Σ` into don't-cares.
                Some(_) if matches!(token.kind, Kind::Sigma | Kind::Pi) => {}
                Some(meaning) => {
                    let are_zeros = meaning == Meaning::Zeros;
                    if self.lists_zeros.replace(are_zeros) == Some(!are_zeros) {
                        return fail(
                            token.offset,
                            "expected either minterms or maxterms, and not both",
                        );
                    }
                    self.listed.extend(points);
                }
            }
            self.offset = token.offset;
            if self.listed.len() + self.dont_cares.len() > MAX_POINTS {
                return fail(
                    token.offset,
                    format!("this is past the limit of {MAX_POINTS} points"),
                );
            }
        }
        Ok(())
    }

    pub(super) fn has_values(&self) -> bool {
        self.lists_zeros.is_some()
    }

    /// The formula that is true where the function is sure to be 1.
    pub(super) fn finish(self, parser: &mut Parser<'_>) -> Parse<Node> {
        let Self { lists_zeros, listed, dont_cares, offset } = self;
        if let Some(both) = listed.intersection(&dont_cares).next() {
            return fail(offset, format!("point {both} has a value, and is also a don't-care"));
        }
        let last = listed.last().max(dont_cares.last()).copied().unwrap_or(0);
        let (exercise, needed) =
            (&mut parser.exercise, (u64::BITS - last.leading_zeros()).max(1) as usize);
        if exercise.arguments.is_empty() {
            let names = ('A'..='Z').chain('a'..='z').take(needed);
            exercise.arguments =
                names.map(|name| exercise.variable(name.into(), offset)).collect::<Parse<_>>()?;
            let message = format!(
                "the function lists no variables, and is given the fewest that will do: {needed}"
            );
            exercise.reading.warn(offset, message);
        }
        let arguments = exercise.arguments.clone();
        if needed > arguments.len() {
            let message = format!(
                "point {last} needs {needed} variables, and the function has {}",
                arguments.len()
            );
            return fail(offset, message);
        }
        arguments.iter().for_each(|&variable| {
            _ = exercise.variables[variable].as_condition.get_or_insert(offset)
        });
        let term = |&point: &u64| -> Term {
            let bits =
                (0..arguments.len() as u32).rev().map(|bit| point.unbounded_shr(bit) & 1 == 1);
            arguments.iter().copied().zip(bits).collect()
        };
        exercise.dont_cares = dont_cares.iter().map(term).collect();
        Ok(match lists_zeros == Some(true) {
            false => Node::join(
                Connective::Or,
                listed.iter().map(|point| product(&term(point))).collect(),
            ),
            true => Node::join(
                Connective::And,
                listed.union(&dont_cares).map(|point| clause(&term(point))).collect(),
            ),
        })
    }
}

fn literals(term: &Term, is_true: bool) -> Vec<Node> {
    let literal = |&(variable, value): &(usize, bool)| match value == is_true {
        true => Node::Variable(variable),
        false => Node::Variable(variable).negation(),
    };
    term.iter().map(literal).collect()
}

pub(super) fn product(term: &Term) -> Node {
    Node::join(Connective::And, literals(term, true))
}

/// False just at the points of the term.
fn clause(term: &Term) -> Node {
    Node::join(Connective::Or, literals(term, false))
}

fn point(number: Option<u64>, token: &Token) -> Parse<u64> {
    number.map_or_else(|| fail(token.offset, "expected the number of a point"), Ok)
}

/// `1, 3, 8-11`
fn list(tokens: &[Token]) -> Parse<Vec<u64>> {
    let number = |token: &Token| {
        point(token.number().and_then(|number| number.to_i64()?.try_into().ok()), token)
    };
    let mut points = Vec::new();
    for item in tokens.split(|token| token.kind == Kind::Comma) {
        match item {
            [first, Token { kind: Kind::Minus | Kind::Dots, .. }, last]
                if number(first)? <= number(last)? =>
            {
                points.extend(
                    (number(first)?..=number(last)?)
                        .take((MAX_POINTS + 1).saturating_sub(points.len())),
                );
            }
            [digits] if digits.end - digits.offset > number(digits)?.to_string().len() => {
                return fail(
                    digits.offset,
                    "expected the number of a point in decimals, without zeros before it",
                );
            }
            _ => item.iter().try_for_each(|token| number(token).map(|point| points.push(point)))?,
        }
    }
    Ok(points)
}
