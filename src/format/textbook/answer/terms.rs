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

/// What a list is about, which settles how some spellings are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TermsOf {
    Covers,
    Resolvent,
    FeasibleSet,
    Families,
}

struct Reader<'a> {
    vocabulary: Vocabulary<'a>,
    variables: Vec<Var>,
    subject: TermsOf,
    /// The names that have been given to formulas so far.
    headings: Vec<String>,
    terms: Vec<Vec<Factor>>,
}

/// The terms, and the notation in which they are written, if it shows any.
pub(crate) fn read_terms(
    (bytes, name): (&[u8], &str),
    problem: &Flat,
    subject: TermsOf,
) -> Result<(Vec<Vec<Factor>>, Option<Notation>), ReadError> {
    let variables: Vec<Var> = problem.named_variables().collect();
    let vocabulary = Vocabulary::new(variables.iter().map(|&var| problem.name(var)).collect());
    let mut reader =
        Reader { vocabulary, variables, subject, headings: Vec::new(), terms: Vec::new() };
    read(bytes, name, |text| {
        if says_nothing(text) || reader.patterns(&reader.without_headings(text))? {
            return Ok((reader.terms, None));
        }
        let tokens = joined(reader.vocabulary.tokens(text)?);
        let ends_line = |token: &Token| {
            matches!(token.kind, Kind::LineEnd | Kind::Semicolon | Kind::Period | Kind::Label(_))
        };
        let lines = pieces(&tokens, ends_line);
        lines.iter().try_for_each(|line| reader.line(line, lines.len() == 1))?;
        let own = notation(text, &tokens, false);
        Ok((reader.terms, (own.complement != Notation::default().complement).then_some(own)))
    })
}

/// A line that starts with `=` goes on with the last.
fn joined(mut tokens: Vec<Token>) -> Vec<Token> {
    let goes_on = |&(at, token): &(usize, &Token)| {
        token.kind == Kind::LineEnd && tokens.get(at + 1).is_some_and(Token::is_equals)
    };
    let breaks: Vec<usize> =
        outer(&tokens).filter(goes_on).map(|(_, token)| token.offset).collect();
    tokens.retain(|token| {
        token.kind != Kind::LineEnd || breaks.binary_search(&token.offset).is_err()
    });
    tokens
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
    /// With blanks for the likes of `F1 =`.
    fn without_headings(&self, text: &str) -> String {
        let blanked = |piece: &str| {
            let Some(before) = piece.strip_suffix(['=', ':']).map(str::trim_end) else {
                return piece.to_owned();
            };
            let kept = before.trim_end_matches(|c: char| c.is_alphanumeric());
            let name = &before[kept.len()..];
            let index = name.strip_prefix(char::is_alphabetic);
            match index.is_some_and(|index| index.chars().all(|c| c.is_ascii_digit()))
                && !self.vocabulary.places.contains_key(name)
            {
                true => kept.to_owned() + &" ".repeat(piece.len() - kept.len()),
                false => piece.to_owned(),
            }
        };
        text.split_inclusive(['=', ':']).map(blanked).collect()
    }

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

    fn line(&mut self, tokens: &[Token], is_only: bool) -> Parse<()> {
        if let Some(values) = self.values(tokens) {
            self.terms.push(values);
            return Ok(());
        }
        // As in `P1 = ab, P2 = bc`.
        let parts = pieces(tokens, |token| token.kind == Kind::Comma);
        match parts.iter().filter(|part| part.iter().any(Token::is_equals)).count() {
            0 | 1 => self.equation(tokens, is_only),
            _ => parts.into_iter().try_for_each(|part| self.equation(part, false)),
        }
    }

    /// Of `f = P1 + P2 = ab + c` the last part counts, and a closing `= 0` or `= 1` is none.
    fn equation(&mut self, mut tokens: &[Token], is_only: bool) -> Parse<()> {
        if let [formula @ .., equals, last] = tokens
            && equals.is_equals()
            && let Some(value) = bit(last).filter(|_| !self.is_heading(formula))
        {
            if !value && matches!(self.subject, TermsOf::FeasibleSet | TermsOf::Families) {
                return fail(
                    equals.offset,
                    "expected the terms that are 1 at the solutions, and no `= 0`",
                );
            }
            tokens = formula;
        }
        let parts = pieces(tokens, |token| token.is_equals() || token.kind == Kind::Colon);
        if let [heading, _, ..] = parts[..] {
            self.note_heading(heading)?;
        }
        let last = parts.last().copied().unwrap_or_default();
        // A function's only braces hold its terms, where those of a cover hold its literals.
        let is_function = matches!(self.subject, TermsOf::FeasibleSet | TermsOf::Resolvent);
        match last {
            [open, inner @ .., _]
                if is_only && is_function && open.kind == Kind::Open('{', inner.len() + 1) =>
            {
                self.list(inner)
            }
            _ => self.list(last),
        }
    }

    /// Refuses `f' = …`, and a second `f = …`, which would be misread as more terms of the first.
    fn note_heading(&mut self, tokens: &[Token]) -> Parse<()> {
        let mut names = tokens.iter().filter(|token| token.name().is_some());
        let Some(first) = names.next().filter(|first| self.vocabulary.find(first).is_none()) else {
            return Ok(());
        };
        let is_sign = |token: &Token| matches!(token.kind, Kind::Not | Kind::Prime);
        let Some(name) = first
            .name()
            .filter(|_| outer(tokens).filter(|one| one.1.name().is_some()).count() == 1)
        else {
            return Ok(());
        };
        if name.is_complemented || outer(tokens).any(|(_, token)| is_sign(token)) {
            return fail(first.offset, "expected the function itself, and not its complement");
        }
        if self.subject != TermsOf::Covers && self.headings.contains(&name.spelt()) {
            return fail(first.offset, "this is given twice; expected one answer");
        }
        self.headings.push(name.spelt());
        Ok(())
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

    /// A term that is written as `a = b = 1, c = 0`.
    fn values(&self, tokens: &[Token]) -> Option<Vec<Factor>> {
        let plain: Vec<&Token> = tokens
            .iter()
            .filter(|token| {
                !matches!(token.kind, Kind::Comma | Kind::And | Kind::Open(..) | Kind::Close(_))
            })
            .collect();
        let (mut rest, mut open, mut factors) = (&plain[..], Vec::new(), Vec::new());
        while let [name, equals, after @ ..] = rest {
            let var = self.variables[self.vocabulary.find(name).filter(|_| equals.is_equals())?];
            open.push((var, name.name()?.is_complemented));
            rest = after;
            if let Some(value) = after.first().and_then(|token| bit(token)) {
                let factor = |(var, is_complemented): (Var, bool)| {
                    Factor::new(vec![var.lit(value)], is_complemented)
                };
                factors.extend(open.drain(..).map(factor));
                rest = &after[1..];
            }
        }
        (rest.is_empty() && open.is_empty() && !factors.is_empty()).then_some(factors)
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
            if factor.is_complemented && self.subject != TermsOf::Covers {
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
