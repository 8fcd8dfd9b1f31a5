//! Formulas and sums. Whether `+` adds or means "or" depends on all that stands beside it, so each
//! stretch of tokens is looked at whole, and then split at its loosest sign.

use hashbrown::HashSet;

use super::lines::split;
use super::syntax::{Connective, Exercise, Node};
use super::token::{Kind, Token, outer};
use crate::format::failure::{Parse, fail};
use crate::problem::{Number, Relation};

const MAX_POWER: u32 = 100;
/// The letters that books use for a subscript that varies.
pub(super) const INDEX_LETTERS: &str = "ijkt";

pub(super) struct Parser<'a> {
    pub(super) text: &'a str,
    pub(super) exercise: Exercise,
    /// The letters that occur with a number as their subscript.
    pub(super) numbered_stems: HashSet<char>,
    /// Whether the text has an objective or an inequality. Then `+` beside a relation always adds.
    pub(super) is_arithmetic: bool,
}

fn is_connective(token: &Token) -> bool {
    matches!(token.kind, Kind::And | Kind::Or | Kind::Xor)
}

fn is_arrow(token: &Token) -> bool {
    matches!(token.kind, Kind::Implies | Kind::DoubtfulArrow | Kind::Iff)
}

fn has_outer(tokens: &[Token], test: impl Fn(&Token) -> bool) -> bool {
    outer(tokens).any(|(_, token)| test(token))
}

/// Whether it has nothing that only arithmetic has.
pub(super) fn may_be_boolean(tokens: &[Token]) -> bool {
    tokens.iter().all(|token| match &token.kind {
        Kind::Number(number) => number.is_zero() || *number == Number::ONE,
        Kind::Minus | Kind::Slash | Kind::Fraction | Kind::Power(_) | Kind::Relation(_) => false,
        _ => true,
    })
}

/// Whether it has something that only logic has: a connective, or the complement of a bracket.
fn has_logic(tokens: &[Token]) -> bool {
    let complements_bracket = |pair: &[Token]| match (&pair[0].kind, &pair[1].kind) {
        (Kind::Not, Kind::Open(_, span)) => *span > 2,
        (Kind::Close(_), Kind::Prime) => true,
        _ => false,
    };
    tokens.iter().any(|token| is_connective(token) || is_arrow(token))
        || tokens.windows(2).any(complements_bracket)
}

/// The parts between separators, each with the separator before it.
fn parts(
    tokens: &[Token],
    is_separator: impl Fn(&Token) -> bool,
) -> Parse<Vec<(Option<&Token>, &[Token])>> {
    let separators = outer(tokens).map(|(_, token)| token).filter(|token| is_separator(token));
    let before = [None].into_iter().chain(separators.map(Some));
    let parts: Vec<_> = before.zip(split(tokens, &is_separator)).collect();
    match parts.iter().find(|(_, part)| part.is_empty()) {
        Some((Some(sign), _)) => fail(sign.end, "expected a variable, a number or a bracket"),
        Some((None, _)) => {
            fail(tokens[0].offset, "expected a variable, a number or a bracket before this")
        }
        None => Ok(parts),
    }
}

/// Text from a PDF may have lost the line ends between its constraints.
fn refuse_false_chain(sides: &[(Option<&Token>, &[Token])]) -> Parse<()> {
    let direction = |sign: Option<&Token>| match sign?.kind {
        Kind::Relation(Relation::AtMost | Relation::Less) => Some(Relation::AtMost),
        Kind::Relation(Relation::AtLeast | Relation::Greater) => Some(Relation::AtLeast),
        _ => None,
    };
    for three in sides.windows(3) {
        let [(_, first), (sign, middle), (next, _)] = three else { continue };
        let is_two_ends = matches!(middle, [end, start, ..] if end.number().is_some() && start.starts_operand() && !start.is_glued);
        if direction(*sign) != direction(*next)
            || is_two_ends && first.iter().any(|token| token.name().is_some())
        {
            return fail(
                middle[0].offset,
                "two constraints seem to run together here; expected a comma or a new line between them",
            );
        }
    }
    match sides.iter().find(|(sign, side)| sign.is_some_and(|sign| sign.kind == Kind::Relation(Relation::Less)) && matches!(side, [minus, next, ..] if minus.kind == Kind::Minus && minus.is_glued && !next.is_glued)) {
        Some((_, side)) => fail(side[0].offset, "`<-` is not read as an arrow; expected `->`, with the two sides swapped"),
        None => Ok(()),
    }
}

impl Parser<'_> {
    pub(super) fn written(&self, tokens: &[Token]) -> String {
        let ends = tokens.first().zip(tokens.last());
        let text = ends.map_or("", |(first, last)| &self.text[first.offset..last.end]);
        text.chars().take(30).collect()
    }

    /// Something that is true or false. `tokens` is not empty.
    pub(super) fn condition(&mut self, tokens: &[Token]) -> Parse<Node> {
        if has_outer(tokens, is_arrow) {
            return self.arrow(tokens);
        }
        let mut relations = outer(tokens).filter(|(_, token)| token.is_relation());
        let Some((at, relation)) = relations.next() else { return self.formula(tokens) };
        let (left, right) = (&tokens[..at], &tokens[at + 1..]);
        let is_equation =
            matches!(relation.kind, Kind::Relation(Relation::Equal | Relation::NotEqual));
        let adds = self.is_arithmetic && has_outer(tokens, |token| token.kind == Kind::Plus);
        if is_equation
            && !adds
            && may_be_boolean(left)
            && may_be_boolean(right)
            && has_logic(tokens)
        {
            parts(tokens, Token::is_relation)?;
            let same =
                match [self.formula(left)?, self.formula(right)?] {
                    [Node::Number(value), other] | [other, Node::Number(value)] => {
                        if value.is_zero() { other.negation() } else { other }
                    }
                    both => Node::Join(Connective::Iff, both.into()),
                };
            return Ok(if relation.is_equals() { same } else { same.negation() });
        }
        if !has_outer(tokens, is_connective) {
            return self.comparisons(tokens);
        }
        let pieces = parts(tokens, is_connective)?;
        if !pieces.iter().all(|(_, piece)| piece.iter().any(Token::is_relation)) {
            return fail(
                relation.offset,
                "this may compare a whole formula or only its last part; expected brackets around the one that is meant",
            );
        }
        self.joined(tokens, &[Connective::Or, Connective::Xor, Connective::And], false)
    }

    fn arrow(&mut self, tokens: &[Token]) -> Parse<Node> {
        let is_iff = has_outer(tokens, |token| token.kind == Kind::Iff);
        let sides = parts(tokens, |token| is_arrow(token) && is_iff == (token.kind == Kind::Iff))?;
        if let Some((Some(second), _)) = sides.get(2) {
            return fail(
                second.offset,
                "a chain of arrows may be read in two ways; expected brackets",
            );
        }
        let [(_, left), (Some(sign), right)] = sides[..] else {
            unreachable!("there is one arrow")
        };
        let is_arithmetic =
            |token: &Token| matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Number(_));
        if sign.kind == Kind::DoubtfulArrow
            && tokens.iter().any(is_arithmetic)
            && !tokens.iter().any(Token::is_relation)
        {
            return fail(
                sign.offset,
                "`=>` may mean \"at least\" or \"implies\"; expected `>=` or `->`",
            );
        }
        let left = match left {
            [Token { kind: Kind::If, .. }, inner @ .., Token { kind: Kind::Comma, .. }]
            | [Token { kind: Kind::If, .. }, inner @ ..]
                if !inner.is_empty() =>
            {
                inner
            }
            _ => left,
        };
        let connective = if is_iff { Connective::Iff } else { Connective::Implies };
        Ok(Node::Join(connective, vec![self.condition(left)?, self.condition(right)?]))
    }

    /// `a <= b`, or a chain such as `a <= b <= c`.
    fn comparisons(&mut self, tokens: &[Token]) -> Parse<Node> {
        let (mut all, mut before, sides) = (Vec::new(), None, parts(tokens, Token::is_relation)?);
        refuse_false_chain(&sides)?;
        for (sign, side) in sides {
            let side = self.sum(side)?;
            if let Some((Kind::Relation(relation), left)) =
                sign.map(|sign| &sign.kind).zip(before.replace(side.clone()))
            {
                all.push(Node::Compare(Box::new([left, side]), *relation));
            }
        }
        Ok(Node::join(Connective::And, all))
    }

    /// A condition without a relation outside brackets. In it `+` is "or".
    fn formula(&mut self, tokens: &[Token]) -> Parse<Node> {
        self.joined(tokens, &[Connective::Or, Connective::Xor, Connective::And], true)
    }

    /// `connectives` are those that are left to split at, loosest first.
    fn joined(
        &mut self,
        tokens: &[Token],
        connectives: &[Connective],
        is_formula: bool,
    ) -> Parse<Node> {
        let Some((&connective, tighter)) = connectives.split_first() else {
            return if is_formula { self.product(tokens, true) } else { self.condition(tokens) };
        };
        let is_it = |token: &Token| match token.kind {
            Kind::Plus => is_formula && connective == Connective::Or,
            Kind::Or => connective == Connective::Or,
            Kind::Xor => connective == Connective::Xor,
            Kind::And => connective == Connective::And,
            _ => false,
        };
        let each = parts(tokens, is_it)?
            .into_iter()
            .map(|(_, part)| self.joined(part, tighter, is_formula));
        Ok(Node::join(connective, each.collect::<Parse<_>>()?))
    }

    /// Something that has a number as its value. `tokens` is not empty.
    pub(super) fn sum(&mut self, mut tokens: &[Token]) -> Parse<Node> {
        if has_outer(tokens, |token| is_connective(token) || is_arrow(token) || token.is_relation())
        {
            return self.condition(tokens);
        }
        let is_sign = |token: &Token| matches!(token.kind, Kind::Plus | Kind::Minus);
        let mut terms = Vec::new();
        while !tokens.is_empty() {
            let (signs, rest) =
                tokens.split_at(tokens.iter().take_while(|&token| is_sign(token)).count());
            if let Some(second) =
                signs.get(1).filter(|second| second.is_glued && second.kind == signs[0].kind)
            {
                // `--` is also how TeX spells a dash.
                return fail(second.offset, "expected one sign");
            }
            let follows_operand =
                |at: usize| !matches!(rest[at - 1].kind, Kind::Times | Kind::Slash);
            let end = outer(rest).find(|&(at, token)| is_sign(token) && follows_operand(at));
            let (term, later) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
            if term.is_empty() {
                return fail(tokens[tokens.len() - 1].end, "expected a term after the sign");
            }
            let minuses = signs.iter().filter(|sign| sign.kind == Kind::Minus).count();
            terms.push((minuses % 2 == 1, self.product(term, false)?));
            tokens = later;
        }
        Ok(if matches!(terms[..], [(false, _)]) { terms.remove(0).1 } else { Node::Sum(terms) })
    }

    fn product(&mut self, tokens: &[Token], is_formula: bool) -> Parse<Node> {
        let (mut factors, mut at) = (Vec::<(bool, Node)>::new(), 0);
        while let Some(token) = tokens.get(at) {
            let divides = token.kind == Kind::Slash && !is_formula;
            let has_sign = at > 0 && (divides || matches!(token.kind, Kind::Times | Kind::Dot));
            if !has_sign && at > 0 {
                self.refuse_odd_neighbour(tokens, at, factors.last())?;
            }
            at += usize::from(has_sign);
            if has_sign
                && !is_formula
                && tokens.get(at).is_some_and(|next| next.kind == Kind::Minus)
            {
                factors.push((false, Node::Sum(vec![(true, Node::Number(Number::ONE))])));
                at += 1;
            }
            factors.push((divides && has_sign, self.factor(tokens, &mut at, is_formula)?));
        }
        Ok(match is_formula || factors.len() == 1 {
            true => {
                Node::join(Connective::And, factors.into_iter().map(|factor| factor.1).collect())
            }
            false => Node::Product(factors),
        })
    }

    /// For a factor at `at` that has no sign before it.
    fn refuse_odd_neighbour(
        &self,
        tokens: &[Token],
        at: usize,
        last: Option<&(bool, Node)>,
    ) -> Parse<()> {
        let (before, token) = (&tokens[at - 1], &tokens[at]);
        let is_generic = before.letter().is_some_and(|stem| self.numbered_stems.contains(&stem))
            && token.letter().is_some_and(|letter| INDEX_LETTERS.contains(letter))
            && token.is_glued;
        let is_power_of_ten = before.number() == Some(&Number::ONE)
            && token.is_glued
            && token.name().is_some_and(|name| "eE".contains(name.stem) && !name.index.is_empty());
        let message = match last {
            _ if token.number().is_some() && !matches!(before.kind, Kind::Close(_)) => {
                "expected a sign or a relation before this number"
            }
            _ if before.number().is_some()
                && token.kind == Kind::Open('(', 2)
                && tokens[at + 1].number().is_some() =>
            {
                "this may be a factor or the number of the line; expected `*` or a blank before it"
            }
            _ if is_power_of_ten => {
                "this may be a power of ten or a variable; expected the number written out"
            }
            _ if is_generic => {
                "a subscript that varies is read only in a declaration; write the terms out"
            }
            Some((true, divisor))
                if token.starts_operand() && !matches!(divisor, Node::Number(_)) =>
            {
                "this may be above the line or below it; expected brackets around the denominator"
            }
            _ => return Ok(()),
        };
        fail(token.offset, message)
    }

    /// Reads from `at`, and moves it on.
    fn factor(&mut self, tokens: &[Token], at: &mut usize, is_formula: bool) -> Parse<Node> {
        let run_of = |kind: Kind, from: usize| {
            tokens.iter().skip(from).take_while(|token| token.kind == kind).count()
        };
        let nots = run_of(Kind::Not, *at);
        let start = *at + nots;
        let Some(first) = tokens.get(start) else {
            return fail(tokens[start - 1].end, "expected a variable, a number or a bracket");
        };
        let end_of =
            |at: usize| outer(&tokens[at..]).nth(1).map_or(tokens.len(), |(next, _)| at + next);
        let mut end = end_of(start);
        let primes = run_of(Kind::Prime, end);
        let is_barred = first.name().is_some_and(|name| name.is_complemented);
        let is_condition = is_formula || nots + primes > 0 || is_barred;
        let mut node = match &first.kind {
            Kind::Fraction if !is_condition && end < tokens.len() => {
                let middle = end_of(end);
                let (above, below) = (&tokens[end..middle], &tokens[middle..end_of(middle)]);
                end = end_of(middle);
                if below.is_empty() {
                    return fail(first.offset, "expected a numerator and a denominator in braces");
                }
                Node::Product(vec![
                    (false, self.operand(above, false)?),
                    (true, self.operand(below, false)?),
                ])
            }
            Kind::Name(name) if name.is_in_word => return self.refuse_word(&tokens[start..]),
            _ => self.operand(&tokens[start..end], is_condition)?,
        };
        if (nots + primes + usize::from(is_barred)) % 2 == 1 {
            node = node.negation();
        }
        *at = end + primes;
        match tokens.get(*at) {
            Some(Token { kind: Kind::Power(Some(power @ ..=MAX_POWER)), .. }) if !is_formula => {
                *at += 1;
                Ok(Node::Power(Box::new(node), *power))
            }
            Some(Token { kind: Kind::Power(_), offset, .. }) if !is_formula => {
                fail(*offset, format!("expected a whole power up to {MAX_POWER}"))
            }
            _ => Ok(node),
        }
    }

    /// One token, or a bracket with all that it holds.
    fn operand(&mut self, tokens: &[Token], is_condition: bool) -> Parse<Node> {
        let first = &tokens[0];
        match &first.kind {
            Kind::Name(name) => {
                let variable = self.exercise.variable(name.spelt(), first.offset)?;
                if is_condition {
                    self.exercise.variables[variable].as_condition.get_or_insert(first.offset);
                }
                Ok(Node::Variable(variable))
            }
            Kind::Number(number) if !is_condition || may_be_boolean(tokens) => {
                Ok(Node::Number(number.clone()))
            }
            Kind::Open(_, 1) => fail(first.offset, "expected something between these brackets"),
            Kind::Open(_, span) if is_condition => self.condition(&tokens[1..*span]),
            Kind::Open(_, span) => self.sum(&tokens[1..*span]),
            Kind::Number(_) | Kind::Minus | Kind::Slash | Kind::Power(_) if is_condition => fail(
                first.offset,
                "this is arithmetic, in something that is true or false; expected a relation such as \
                 `<=`, or `max` or `min` before an objective",
            ),
            Kind::Sigma | Kind::Pi | Kind::Dots => fail(
                first.offset,
                "a sum over a subscript is not read; write its terms out, or use a model (`.pbm`)",
            ),
            _ => {
                let found = self.written(&tokens[..1]);
                fail(
                    first.offset,
                    format!("expected a variable, a number or a bracket, found `{found}`"),
                )
            }
        }
    }

    fn refuse_word(&self, tokens: &[Token]) -> Parse<Node> {
        let later = tokens[1..].iter().take_while(|token| token.is_glued && token.name().is_some());
        let word = self.written(&tokens[..=later.count()]);
        let message = format!(
            "`{word}` looks like a word, and in textbook notation a name is one letter with a \
             subscript; expected `#` before a comment, or `*` between the factors of a product. OPB \
             and models (`.pbm`) have longer names"
        );
        fail(tokens[0].offset, message)
    }
}
