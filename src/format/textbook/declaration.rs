//! Reads statements about the values of variables, such as `x1, x2 ≥ 0 and integer`.

use super::domains::{Declaration, MAX_RANGE, Subject, Subscripts, narrow};
use super::expression::{INDEX_LETTERS, Parser};
use super::syntax::split_name;
use super::token::{Kind, Name, Quality, Token};
use crate::format::mip::{Interval, LOWER, UPPER};
use crate::problem::{Number, Relation};

/// Tries a reading, and stays in place where it fails.
#[derive(Clone, Copy)]
struct Reader<'t, 'p> {
    rest: &'t [Token],
    parser: &'p Parser<'p>,
}

impl Parser<'_> {
    /// The declaration that `tokens` start with, and what follows it. One without a subject speaks
    /// of those of `earlier`, or of all variables.
    pub(super) fn declaration<'t>(
        &self,
        tokens: &'t [Token],
        earlier: &[Declaration],
    ) -> Option<(Declaration, &'t [Token])> {
        let mut reader = Reader { rest: tokens, parser: self };
        let mut found = Declaration { offset: tokens[0].offset, ..Declaration::default() };
        while reader.attempt(|reader| reader.quality(&mut found)).is_some() {}
        reader.eat(&Kind::Colon);
        let is_listed = !found.qualities.is_empty();
        reader.attempt(|reader| {
            let (bound, relation) = (reader.number()?, reader.relation()?);
            let mirrored =
                [Relation::AtLeast, Relation::AtMost].into_iter().find(|&other| other != relation);
            found.bound(mirrored.filter(|_| relation != Relation::Equal)?, bound);
            Some(())
        });
        found.subjects = reader.subjects(is_listed);
        let mut has_subject = !found.subjects.is_empty();
        let owns_subject = |reader: Reader<'_, '_>| {
            let mut reader = reader;
            while reader.attempt(|reader| reader.quality(&mut Declaration::default())).is_some() {}
            reader.rest.first().is_some_and(|next| next.name().is_some())
        };
        while reader
            .attempt(|reader| {
                let is_parted = reader.eat(&Kind::Comma) | reader.eat(&Kind::And);
                // `integer` after `x1 ≥ 0, x2 ≥ 0` speaks of both, so it is a declaration of its own.
                let is_shared = is_parted && earlier.last().is_some_and(Declaration::is_sign_alone);
                let is_own = !(is_shared || is_parted && owns_subject(*reader));
                let range = reader.attempt(|reader| reader.range(&mut found));
                range.or_else(|| is_own.then(|| reader.predicate(&mut found))?)
            })
            .is_some()
        {}
        if !has_subject && !found.qualities.is_empty() && found.bounds == Interval::default() {
            let signs = earlier.iter().rev().take_while(|earlier| earlier.is_sign_alone());
            found.subjects = signs.flat_map(|earlier| earlier.subjects.clone()).collect();
            found.subjects.extend(found.subjects.is_empty().then_some(Subject::All));
            has_subject = true;
        }
        // As in `x ≥ 2, y ≥ 0, integer`.
        let is_qualified_later = || {
            let is_quality = |token: &Token| matches!(token.kind, Kind::Quality(_));
            tokens.last().is_some_and(is_quality) && found.bounds[LOWER] != found.bounds[UPPER]
        };
        let says_more = !found.qualities.is_empty()
            || found.bounds != Interval::default()
                && (found.bounds[LOWER] == Some(Number::ZERO)
                    && found.bounds[UPPER] != Some(Number::ZERO)
                    || found.bounds == [None, Some(Number::ZERO)] && !earlier.is_empty()
                    || is_qualified_later()
                    || !matches!(found.subjects[..], [Subject::One(_)]));
        let is_whole =
            reader.rest.first().is_none_or(|next| matches!(next.kind, Kind::Comma | Kind::And));
        (has_subject && says_more && is_whole).then_some((found, reader.rest))
    }
}

impl<'t> Reader<'t, '_> {
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn take<T>(&mut self, read: impl FnOnce(&'t Token) -> Option<T>) -> Option<T> {
        let (first, rest) = self.rest.split_first()?;
        read(first).inspect(|_| self.rest = rest)
    }

    fn eat(&mut self, kind: &Kind) -> bool {
        self.expect(kind).is_some()
    }

    fn expect(&mut self, kind: &Kind) -> Option<()> {
        self.take(|token| (token.kind == *kind).then_some(()))
    }

    fn open(&mut self, shape: char) -> Option<()> {
        self.take(|token| matches!(token.kind, Kind::Open(own, _) if own == shape).then_some(()))
    }

    /// `…`, with its commas.
    fn dots(&mut self) -> Option<()> {
        self.attempt(|reader| {
            reader.eat(&Kind::Comma);
            reader.expect(&Kind::Dots)?;
            reader.eat(&Kind::Comma);
            Some(())
        })
    }

    fn number(&mut self) -> Option<Number> {
        let is_negative = self.eat(&Kind::Minus);
        self.eat(&Kind::Plus);
        let mut number = self.take(Token::number)?.clone();
        if self.eat(&Kind::Slash) {
            number = number.checked_div(self.take(Token::number)?)?;
        }
        Some(if is_negative { -number } else { number })
    }

    /// `<=`, `>=` or `=`.
    fn relation(&mut self) -> Option<Relation> {
        self.take(|token| match token.kind {
            Kind::Relation(relation @ (Relation::AtLeast | Relation::AtMost | Relation::Equal)) => {
                Some(relation)
            }
            _ => None,
        })
    }

    fn quality(&mut self, found: &mut Declaration) -> Option<()> {
        let quality =
            self.take(
                |token| if let Kind::Quality(quality) = token.kind { Some(quality) } else { None },
            );
        found.qualities.push(quality?);
        while self.eat(&Kind::Filler) {}
        Some(())
    }

    /// After a word such as `binary`, blanks may part them.
    fn subjects(&mut self, is_listed: bool) -> Vec<Subject> {
        let says_all = self.eat(&Kind::All);
        let has_filler = self.eat(&Kind::Filler);
        let mut subjects = Vec::from_iter(self.attempt(Self::subject));
        while let Some(last) = subjects.last().cloned() {
            let more = self.attempt(|reader| {
                if reader.dots().is_some() {
                    return between(&last, &reader.subject()?);
                }
                let is_parted = reader.eat(&Kind::Comma) | reader.eat(&Kind::And);
                let is_apart = is_listed && !reader.rest.first()?.is_glued;
                (is_parted || is_apart).then_some(vec![reader.subject()?])
            });
            let Some(more) = more else { break };
            subjects.extend(more);
        }
        subjects.extend((subjects.is_empty() && (says_all || has_filler)).then_some(Subject::All));
        subjects
    }

    fn subject(&mut self) -> Option<Subject> {
        let Name { stem, index, .. } =
            self.take(Token::name).filter(|name| !name.is_complemented)?;
        let is_index = |c: char| INDEX_LETTERS.contains(c) || "nm".contains(c);
        let mut letters = index.replace('_', "");
        while let Some(letter) = self.take(|token| {
            token.letter().filter(|&c| index.is_empty() && token.is_glued && is_index(c))
        }) {
            letters.push(letter);
        }
        let is_family = self.parser.numbered_stems.contains(stem) && letters.chars().all(is_index);
        match is_family {
            true => Some(Subject::Family(*stem, letters)),
            false => (letters.is_empty() || !index.is_empty())
                .then(|| Subject::One(format!("{stem}{index}"))),
        }
    }

    fn predicate(&mut self, found: &mut Declaration) -> Option<()> {
        while self.eat(&Kind::Filler) || self.eat(&Kind::All) {}
        let is_member = self.eat(&Kind::In);
        if self.quality(found).is_some() {
            while is_member && self.quality(found).is_some() {}
        } else if is_member {
            self.set(found)?;
        } else if self.attempt(|reader| reader.idiom(found)).is_none() {
            let relation = self.relation();
            let mut values = vec![self.number()?];
            let is_listing = matches!(relation, None | Some(Relation::Equal));
            while let Some(value) = self.attempt(|reader| {
                (is_listing && reader.eat(&Kind::Comma) | reader.eat(&Kind::Or)).then_some(())?;
                let value = reader.number()?;
                let starts_constraint = |next: &Token| {
                    next.name().is_some()
                        || next.is_relation()
                        || matches!(next.kind, Kind::Plus | Kind::Minus | Kind::Times)
                };
                (!reader.rest.first().is_some_and(starts_constraint)).then_some(value)
            }) {
                values.push(value);
            }
            match &values[..] {
                _ if is_listing && self.dots().is_some() => self.run(values, found)?,
                [bound] => found.bound(relation?, bound.clone()),
                _ => found.list(values),
            }
            while self.eat(&Kind::Filler) {}
        }
        let dimension = self.take(|token| match &token.kind {
            Kind::Power(power) => Some(*power),
            Kind::Number(flat) if is_member && token.is_glued => {
                Some(flat.to_i64()?.try_into().ok())
            }
            _ => None,
        });
        found.dimension = dimension.flatten().or(found.dimension);
        Some(())
    }

    /// `= 0/1`, `is 0-1`, `= (0, 1)`, `= {0, 1}` or `> 0 and integer`.
    fn idiom(&mut self, found: &mut Declaration) -> Option<()> {
        let [zero, one] = [Number::ZERO, Number::ONE].map(Kind::Number);
        if self.eat(&Kind::Relation(Relation::Greater)) {
            self.expect(&zero)?;
            _ = self.eat(&Kind::Comma) | self.eat(&Kind::And);
            self.expect(&Kind::Quality(Quality::Integer))?;
            found.qualities.extend([Quality::Integer, Quality::Positive]);
            return Some(());
        }
        if self.eat(&Kind::Relation(Relation::Equal))
            && matches!(self.rest.first()?.kind, Kind::Open('{', _))
        {
            return self.set(found);
        }
        let is_bracketed = self.open('(').is_some();
        self.expect(&zero)?;
        let is_hyphen = |token: &Token| token.kind == Kind::Minus && token.is_glued;
        self.take(|token| {
            (if is_bracketed {
                token.kind == Kind::Comma
            } else {
                token.kind == Kind::Slash || is_hyphen(token)
            })
            .then_some(())
        })?;
        self.expect(&one)?;
        (!is_bracketed || self.eat(&Kind::Close('('))).then_some(())?;
        while self.eat(&Kind::Filler) {}
        found.qualities.push(Quality::Binary);
        Some(())
    }

    /// `{0, 1}`, `{0, 1, …, 9}` or `[0, 1]`.
    fn set(&mut self, found: &mut Declaration) -> Option<()> {
        let is_interval = self.open('[').is_some();
        is_interval.then_some(()).or_else(|| self.open('{'))?;
        let mut values = vec![self.number()?];
        while let Some(value) =
            self.attempt(|reader| reader.expect(&Kind::Comma).and_then(|()| reader.number()))
        {
            values.push(value);
        }
        let has_dots = self.dots().is_some();
        if is_interval {
            let [lower, upper] = <[Number; 2]>::try_from(values).ok().filter(|_| !has_dots)?;
            found.bounds = [Some(lower), Some(upper)];
        } else if has_dots {
            self.run(values, found)?;
        } else {
            found.list(values);
        }
        self.take(|token| matches!(token.kind, Kind::Close(_)).then_some(()))
    }

    /// What follows `0, 1, …`: the last value, if there is one.
    fn run(&mut self, mut values: Vec<Number>, found: &mut Declaration) -> Option<()> {
        let are_consecutive = values.windows(2).all(|two| &two[0] + &Number::ONE == two[1]);
        (are_consecutive && values[0].is_integer()).then_some(())?;
        narrow(&mut found.bounds, &[Some(values.remove(0)), self.attempt(Self::number)]);
        found.qualities.push(Quality::Integer);
        Some(())
    }

    /// `(i = 1, …, 4)`, `for all j` or `1 ≤ j ≤ 4`.
    fn range(&mut self, found: &mut Declaration) -> Option<()> {
        let is_bracketed = self.open('(').is_some();
        let says_all = self.eat(&Kind::For) | self.eat(&Kind::All);
        let is_own = |letter: &char| {
            let has_it = |subject: &Subject| matches!(subject, Subject::Family(_, letters) if letters.contains(*letter));
            found.subjects.iter().any(has_it)
        };
        let mut ranges = Vec::new();
        while let Some(range) = self.attempt(|reader| {
            _ = !ranges.is_empty()
                && (reader.eat(&Kind::Comma)
                    || reader.eat(&Kind::Semicolon)
                    || reader.eat(&Kind::And));
            let at_most = Kind::Relation(Relation::AtMost);
            let first = reader.attempt(|reader| reader.count().filter(|_| reader.eat(&at_most)));
            let letter = reader.take(Token::letter).filter(is_own)?;
            Some((
                letter,
                match first {
                    Some(first) => reader.expect(&at_most).and_then(|()| reader.up_to(first))?,
                    None if reader.eat(&Kind::In)
                        || reader.eat(&Kind::Relation(Relation::Equal)) =>
                    {
                        reader.subscripts()?
                    }
                    None => (says_all || is_bracketed).then_some(None)?,
                },
            ))
        }) {
            ranges.push(range);
        }
        (!ranges.is_empty() && (!is_bracketed || self.eat(&Kind::Close('(')))).then_some(())?;
        found.ranges.extend(ranges);
        Some(())
    }

    fn count(&mut self) -> Option<u64> {
        self.take(|token| token.number()?.to_i64()?.try_into().ok())
    }

    fn up_to(&mut self, first: u64) -> Option<Subscripts> {
        let Some(last) = self.count() else { return self.take(Token::letter).map(|_| None) };
        (last.checked_sub(first)? < MAX_RANGE as u64).then(|| Some((first..=last).collect()))
    }

    /// `1, 2, 3`, `1, 2, …, 9`, `{1, …, n}` or `J`.
    fn subscripts(&mut self) -> Option<Subscripts> {
        let is_braced = self.open('{').is_some();
        let Some(first) = self.count() else { return self.take(Token::letter).map(|_| None) };
        let mut listed = vec![first];
        while let Some(next) =
            self.attempt(|reader| reader.expect(&Kind::Comma).and_then(|()| reader.count()))
        {
            listed.push(next);
        }
        let all = match self.dots() {
            Some(()) if listed.windows(2).all(|two| two[0] + 1 == two[1]) => self.up_to(first)?,
            Some(()) => return None,
            None => Some(listed),
        };
        (!is_braced || self.eat(&Kind::Close('{'))).then_some(all)
    }
}

/// What `…` stands for, and the subject after it.
pub(super) fn between(first: &Subject, last: &Subject) -> Option<Vec<Subject>> {
    let Subject::One(first) = first else { return None };
    let (stem, index) = split_name(first);
    let names: Vec<String> = match last {
        Subject::Family(own, _) => {
            return stem.starts_with(*own).then(|| vec![Subject::Family(*own, String::new())]);
        }
        Subject::One(last) if index.is_empty() => (stem.chars().next()?..=last.parse().ok()?)
            .map(String::from)
            .take(MAX_RANGE + 1)
            .collect(),
        Subject::One(last) => {
            let numbers = index.parse::<u64>().ok()?..=last.strip_prefix(stem)?.parse().ok()?;
            numbers.map(|number| format!("{stem}{number}")).take(MAX_RANGE + 1).collect()
        }
        Subject::All => return None,
    };
    (1..=MAX_RANGE).contains(&names.len()).then(|| names.into_iter().map(Subject::One).collect())
}
