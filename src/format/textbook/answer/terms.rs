//! A list of terms: `F = a'b + c`, `{x1, x2}, {x1, x3}`, one term to a line, or rows such as `1 0 - 1`.

use super::{Vocabulary, read, says_nothing};
use crate::format::ReadError;
use crate::format::failure::{Parse, fail};
use crate::format::textbook::notation::notation;
use crate::format::textbook::token::{Kind, Token, outer};
use crate::problem::{Flat, Lit, Notation, Number, Var};

/// A literal, or a product in brackets. Only a product is ever complemented.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Factor {
    /// Sorted.
    pub(crate) lits: Vec<Lit>,
    pub(crate) is_complemented: bool,
}

impl Factor {
    pub(crate) fn new(mut lits: Vec<Lit>, is_complemented: bool) -> Self {
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [lit] if is_complemented => Self { lits: vec![!lit], is_complemented: false },
            _ => Self { lits, is_complemented },
        }
    }
}

struct Reader<'a> {
    vocabulary: Vocabulary<'a>,
    variables: Vec<Var>,
    takes_complemented_products: bool,
    terms: Vec<Vec<Factor>>,
}

/// The terms, and the notation in which they are written, if it shows any.
pub(crate) fn read_terms(
    (bytes, name): (&[u8], &str),
    problem: &Flat,
    takes_complemented_products: bool,
) -> Result<(Vec<Vec<Factor>>, Option<Notation>), ReadError> {
    let variables: Vec<Var> = problem.named_variables().collect();
    let vocabulary = Vocabulary::new(variables.iter().map(|&var| problem.name(var)).collect());
    let mut reader =
        Reader { vocabulary, variables, takes_complemented_products, terms: Vec::new() };
    read(bytes, name, |text| {
        if says_nothing(text) || reader.patterns(text)? {
            return Ok((reader.terms, None));
        }
        let tokens = reader.vocabulary.tokens(text)?;
        let ends_line = |token: &Token| {
            matches!(token.kind, Kind::LineEnd | Kind::Semicolon | Kind::Period | Kind::Label(_))
        };
        pieces(&tokens, ends_line).into_iter().try_for_each(|line| reader.line(line))?;
        let own = notation(text, &tokens, false);
        Ok((reader.terms, (own.complement != Notation::default().complement).then_some(own)))
    })
}

/// The parts between separators outside brackets. None is empty.
fn pieces(tokens: &[Token], separates: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let ends = outer(tokens).filter(|(_, token)| separates(token)).map(|(at, _)| at);
    let mut start = 0;
    let parts =
        ends.chain([tokens.len()]).map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]);
    parts.filter(|part| !part.is_empty()).collect()
}

fn separates_terms(token: &Token) -> bool {
    matches!(token.kind, Kind::Plus | Kind::Or | Kind::Comma | Kind::Semicolon)
}

fn bit(token: &Token) -> Option<bool> {
    token
        .number()
        .filter(|number| number.is_zero() || **number == Number::ONE)
        .map(|number| !number.is_zero())
}

impl Reader<'_> {
    /// Reads a text that has only digits and dashes, and tells whether it is one.
    fn patterns(&mut self, text: &str) -> Parse<bool> {
        let is_dash = |c: char| {
            "-*_".contains(c)
                || "xX".contains(c) && !self.vocabulary.places.contains_key(&c.to_string())
        };
        let is_digit = |c: char| "01".contains(c) || is_dash(c);
        let is_layout = |c: char| c.is_whitespace() || ",;()[]{}+|∨".contains(c);
        let is_pattern = text.chars().all(|c| is_digit(c) || is_layout(c))
            && text.contains(|c| "01-".contains(c));
        if !is_pattern
            || ["0", "1"].contains(&text.trim())
            || self
                .vocabulary
                .tokens(text)
                .is_ok_and(|all| all.iter().any(|one| self.vocabulary.find(one).is_some()))
        {
            return Ok(false);
        }
        let (count, mut start) = (self.variables.len(), 0);
        for line in text.split_inclusive(['\n', ';']) {
            let digits: Vec<char> = line.chars().filter(|&c| is_digit(c)).collect();
            if !digits.len().is_multiple_of(count) {
                return fail(
                    start,
                    format!("expected a 0, a 1 or a dash for each of the {count} variables"),
                );
            }
            for row in digits.chunks(count.max(1)) {
                let fixed = row.iter().zip(&self.variables).filter(|(digit, _)| !is_dash(**digit));
                self.terms.push(
                    fixed
                        .map(|(&digit, var)| Factor::new(vec![var.lit(digit == '1')], false))
                        .collect(),
                );
            }
            start += line.len();
        }
        Ok(true)
    }

    fn line(&mut self, mut tokens: &[Token]) -> Parse<()> {
        if let Some(values) = self.values(tokens) {
            self.terms.push(values);
            return Ok(());
        }
        if let [formula @ .., equals, last] = tokens
            && equals.is_equals()
            && bit(last).is_some()
            && !self.is_heading(formula)
        {
            tokens = formula;
        }
        // Of `f = P1 + P2 = ab + c` the last part counts.
        let last = pieces(tokens, |token| token.is_equals() || token.kind == Kind::Colon).pop();
        self.list(last.unwrap_or_default())
    }

    /// As `F` or `f(a, b)`.
    fn is_heading(&self, tokens: &[Token]) -> bool {
        match tokens {
            [name] => name.name().is_some() && self.vocabulary.find(name).is_none(),
            [name, open, rest @ ..] => {
                name.name().is_some()
                    && open.kind == Kind::Open('(', rest.len())
                    && rest.iter().any(|token| token.kind == Kind::Comma)
            }
            [] => false,
        }
    }

    /// A term that is written as `a = 1, b = 0`.
    fn values(&self, tokens: &[Token]) -> Option<Vec<Factor>> {
        let plain: Vec<&Token> = tokens
            .iter()
            .filter(|token| {
                !matches!(token.kind, Kind::Comma | Kind::And | Kind::Open(..) | Kind::Close(_))
            })
            .collect();
        let value = |three: &[&Token]| match three {
            [name, equals, value] if equals.is_equals() => {
                let var = self.variables[self.vocabulary.find(name)?];
                Some(Factor::new(vec![var.lit(bit(value)?)], name.name()?.is_complemented))
            }
            _ => None,
        };
        plain.chunks(3).map(value).collect::<Option<Vec<_>>>().filter(|values| !values.is_empty())
    }

    fn list(&mut self, tokens: &[Token]) -> Parse<()> {
        for piece in pieces(tokens, separates_terms) {
            let inner = match piece[0].kind {
                Kind::Open(_, span) if span + 1 == piece.len() => &piece[1..span],
                _ => &[][..],
            };
            let members = pieces(inner, |token| token.kind == Kind::Comma);
            let is_set = members.len() > 1
                && members.iter().all(|member| {
                    !matches!(member[0].kind, Kind::Open('{', _))
                        && self
                            .product(member)
                            .is_ok_and(|factors| factors.is_some_and(|own| own.len() == 1))
                });
            if is_set {
                let factors =
                    members.iter().map(|member| self.product(member)).collect::<Parse<Vec<_>>>()?;
                self.terms.push(factors.into_iter().flatten().flatten().collect());
            } else if outer(inner).any(|(_, token)| separates_terms(token))
                || matches!(piece[0].kind, Kind::Open('{', _)) && !inner.is_empty()
            {
                self.list(inner)?;
            } else {
                let term = self.product(piece)?;
                self.terms.extend(term);
            }
        }
        Ok(())
    }

    /// `None` where a factor is the number 0.
    fn product(&self, mut tokens: &[Token]) -> Parse<Option<Vec<Factor>>> {
        let (mut factors, mut is_complemented, mut is_zero) = (Vec::new(), false, false);
        while let Some((token, rest)) = tokens.split_first() {
            tokens = rest;
            let lits = match &token.kind {
                Kind::Times | Kind::Dot | Kind::And => continue,
                Kind::Not if !rest.is_empty() => {
                    is_complemented ^= true;
                    continue;
                }
                Kind::Number(_) if bit(token).is_some() && !is_complemented => {
                    is_zero |= bit(token) == Some(false);
                    continue;
                }
                Kind::Name(name) => {
                    vec![self.variables[self.vocabulary.place(token)?].lit(!name.is_complemented)]
                }
                Kind::Open(_, span) => {
                    tokens = &rest[*span..];
                    match self.product(&rest[..span - 1])? {
                        Some(inner) if inner.iter().all(|factor| !factor.is_complemented) => {
                            inner.into_iter().flat_map(|factor| factor.lits).collect()
                        }
                        _ => {
                            return fail(
                                token.offset,
                                "expected a product of literals in these brackets",
                            );
                        }
                    }
                }
                _ => {
                    return fail(
                        token.offset,
                        "expected terms that are multiplied out, such as `a b' + c`",
                    );
                }
            };
            while let [Token { kind: Kind::Prime, .. }, rest @ ..] = tokens {
                (is_complemented, tokens) = (!is_complemented, rest);
            }
            let factor = Factor::new(lits, std::mem::take(&mut is_complemented));
            if factor.is_complemented && !self.takes_complemented_products {
                return fail(
                    token.offset,
                    "expected terms that are multiplied out, and no complement of a product",
                );
            }
            factors.push(factor);
        }
        Ok((!is_zero).then_some(factors))
    }
}
