//! Text to tokens, with the choices that depend on what stands around a token.

use hashbrown::{HashMap, HashSet};
use nom::Parser;
use nom::branch::alt;

use super::token::{self, Kind, Name, Token, is_letter};
use crate::format::decimals::Decimals;
use crate::format::failure::{Parse, fail};
use crate::problem::{Number, Relation};

const MAX_NESTING: usize = 100;
/// What LaTeX puts between tokens.
const SPACERS: [&str; 8] = ["$", "\\,", "\\;", "\\ ", "\\quad", "\\qquad", "\\left", "\\right"];
const TEXT_COMMANDS: [&str; 4] = ["\\text{", "\\textrm{", "\\mbox{", "\\mathrm{"];

/// Each of `long_names` is one name, and not a product of its letters.
pub(super) fn tokens(text: &str, decimals: Decimals, long_names: &[&str]) -> Parse<Vec<Token>> {
    let mut lexer = Lexer {
        text,
        decimals,
        long_names,
        rest: text,
        line: 1,
        tokens: Vec::new(),
        is_aligned: text.contains("\\\\") || text.contains("\\begin"),
        text_end: None,
        is_arithmetic: false,
    };
    while lexer.skip_blanks() {
        lexer.next()?;
    }
    let mut tokens = lexer.tokens;
    read_st(&mut tokens);
    for letter in ['v', 'V', 'U'] {
        read_as_or(letter, &mut tokens);
    }
    mark_words(&mut tokens);
    pair_brackets(&mut tokens)?;
    open_set_notation(&mut tokens);
    Ok(tokens)
}

struct Lexer<'a> {
    text: &'a str,
    decimals: Decimals,
    long_names: &'a [&'a str],
    rest: &'a str,
    line: u32,
    tokens: Vec<Token>,
    /// Whether `&` aligns LaTeX's columns.
    is_aligned: bool,
    /// The bytes that are left at the brace which closes a `\text{`.
    text_end: Option<usize>,
    /// Whether the line so far has an inequality, or `max` or `min`.
    is_arithmetic: bool,
}

impl<'a> Lexer<'a> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn last(&self) -> Option<&Kind> {
        self.tokens.last().map(|token| &token.kind)
    }

    fn starts_statement(&self) -> bool {
        use Kind::{Label, LineEnd, Semicolon, SubjectTo};
        matches!(self.last(), None | Some(LineEnd | Semicolon | SubjectTo | Label(_)))
    }

    /// Skips comments too, and tells whether anything is left.
    fn skip_blanks(&mut self) -> bool {
        loop {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\r', '\u{b}', '\u{c}']);
            match self.after_layout().or_else(|| self.after_comment()) {
                Some(rest) => self.rest = rest,
                None => return !self.rest.is_empty(),
            }
        }
    }

    fn line(&self) -> &'a str {
        &self.rest[..self.rest.find('\n').unwrap_or(self.rest.len())]
    }

    fn after_comment(&self) -> Option<&'a str> {
        let is_comment = match self.rest.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => true,
            // Not in `50%`.
            [b'%', ..] => {
                !matches!(self.last(), Some(Kind::Number(_)))
                    || !self.is_glued() && self.line().trim().len() > 1
            }
            // Not where it is a bullet.
            [b'*', ..] => self.starts_statement() && !self.line().contains(['<', '>', '=']),
            _ => false,
        };
        is_comment.then(|| &self.rest[self.line().len()..])
    }

    /// What only sets the text out: a bullet, and LaTeX's spaces, environments and alignment.
    fn after_layout(&mut self) -> Option<&'a str> {
        let rest = self.rest;
        if let Some(inner) = TEXT_COMMANDS.iter().find_map(|command| rest.strip_prefix(command)) {
            self.text_end = inner.find('}').map(|end| inner.len() - end);
            return Some(inner);
        }
        if rest.starts_with("\\begin{") || rest.starts_with("\\end{") {
            return rest.split_once('}').map(|(_, after)| after);
        }
        let is_skipped = |c: char| match c {
            '}' => self.text_end == Some(rest.len()),
            '&' => self.is_aligned,
            c => "•◦▪".contains(c) && self.starts_statement(),
        };
        let spacer = || {
            SPACERS
                .iter()
                .find_map(|spacer| rest.strip_prefix(spacer))
                .filter(|_| token::word(rest).is_err())
        };
        rest.strip_prefix(is_skipped).or_else(spacer)
    }

    fn is_glued(&self) -> bool {
        self.tokens.last().is_some_and(|last| last.end == self.offset())
    }

    fn push(&mut self, kind: Kind, rest: &'a str) {
        let (offset, is_line_end) = (self.offset(), self.rest.starts_with('\n'));
        let is_glued = self.is_glued();
        match kind {
            Kind::LineEnd => self.is_arithmetic = false,
            Kind::Relation(Relation::AtLeast | Relation::AtMost) | Kind::Goal(_) => {
                self.is_arithmetic = true
            }
            _ => {}
        }
        self.rest = rest;
        self.tokens.push(Token { kind, offset, end: self.offset(), line: self.line, is_glued });
        self.line += u32::from(is_line_end);
    }

    fn next(&mut self) -> Parse<()> {
        let before = self.text[..self.offset()].chars().next_back();
        if let Some((rest, name)) = self.long_name() {
            self.push(name, rest);
            return Ok(());
        }
        if let Some((rest, label)) = self.label(before) {
            // Dots may lead to it.
            self.tokens.pop_if(|last| last.kind == Kind::Dots && !last.is_glued);
            self.push(Kind::Label(label.to_owned()), rest);
            return Ok(());
        }
        if self.last() == Some(&Kind::In)
            && let Ok((rest, kinds)) = token::number_set(self.rest)
        {
            kinds.into_iter().for_each(|kind| self.push(kind, rest));
            return Ok(());
        }
        if self.last() == Some(&Kind::Close('{'))
            && self.rest.starts_with('_')
            && let Ok((rest, index)) = token::index(self.rest)
            && let [.., Token { kind: Kind::Name(name), .. }, _] = &mut self.tokens[..]
        {
            // LaTeX puts the subscript of `\bar{x}_1` outside the braces.
            (name.index, self.rest) = (index, rest);
            return Ok(());
        }
        let is_in_product = before.is_some_and(is_letter) && self.rest.starts_with(is_letter);
        let word = token::word(self.rest).ok().filter(|_| !is_in_product);
        let mut other = alt((token::number, token::power, token::name, token::sign));
        match word.or_else(|| other.parse(self.rest).ok()) {
            Some((rest, Kind::Period)) if self.is_product_dot(rest) => self.push(Kind::Dot, rest),
            Some((rest, Kind::Number(number))) => {
                self.push(Kind::Number(self.decimals.read(number)), rest)
            }
            Some((rest, Kind::Xnor)) => [Kind::Xor, Kind::Number(Number::ONE), Kind::Xor]
                .into_iter()
                .for_each(|kind| self.push(kind, rest)),
            Some((rest, kind)) => self.push(kind, rest),
            None => return self.refuse(),
        }
        Ok(())
    }

    fn long_name(&self) -> Option<(&'a str, Kind)> {
        let after = |name: &&str| {
            self.rest.strip_prefix(*name).filter(|rest| !rest.starts_with(char::is_alphanumeric))
        };
        let rest = self.long_names.iter().filter_map(after).min_by_key(|rest| rest.len())?;
        let mut letters = self.rest[..self.rest.len() - rest.len()].chars();
        let (stem, index) = (letters.next()?, letters.collect());
        Some((rest, Kind::Name(Name { stem, index, is_complemented: false, is_in_word: false })))
    }

    fn label(&self, before: Option<char>) -> Option<(&'a str, &'a str)> {
        if self.starts_statement() {
            return token::label(self.rest).ok();
        }
        let (rest, label) = alt((token::tag_number, token::remark)).parse(self.rest).ok()?;
        let next = rest.trim_start_matches([' ', '\t', '\r', '.']);
        let is_last = next.is_empty() || next.starts_with(['\n', ',', ';', '#', '%', '\\']);
        let is_numeric = label[1..].starts_with(|c: char| c.is_ascii_digit());
        let may_follow = match self.last()? {
            // `d (3)` lists a point.
            Kind::Name(name) if "mMdDc".contains(name.stem) && name.index.is_empty() => {
                self.is_arithmetic
            }
            Kind::Name(_) | Kind::Close(_) | Kind::Prime => is_numeric || self.is_arithmetic,
            Kind::Number(_) | Kind::Comma | Kind::Period | Kind::Dots | Kind::Quality(_) => true,
            _ => false,
        };
        (is_last && may_follow && before?.is_whitespace()).then_some((rest, label))
    }

    /// As in `A.B`, or `A . B`.
    fn is_product_dot(&self, rest: &str) -> bool {
        let rest = if self.is_glued() { rest } else { rest.trim_start_matches(' ') };
        matches!(self.last(), Some(Kind::Name(_) | Kind::Number(_) | Kind::Prime | Kind::Close(_)))
            && rest.starts_with(|c| is_letter(c) || "(~".contains(c))
    }

    fn refuse(&self) -> Parse<()> {
        let found = self.rest.chars().next().unwrap_or_default();
        let message = match found {
            '^' => "`^` may mean \"and\" or \"exclusive or\"; expected `∧`, `⊕` or a whole power"
                .into(),
            '¯' | '‾' => "this bar may belong to either neighbour; expected `~x` or `x'`".into(),
            '\\' => "this LaTeX command is not read; expected its sign or word".into(),
            c if c.is_ascii_graphic() => {
                format!("expected a variable, a number or a sign, found `{c}`")
            }
            c => {
                let code = u32::from(c);
                format!("expected a variable, a number or a sign, found the character U+{code:04X}")
            }
        };
        fail(self.offset(), message)
    }
}

/// `st` is "subject to" where it ends an objective, and elsewhere a product.
fn read_st(tokens: &mut Vec<Token>) {
    let Some(goal) = tokens.iter().position(|token| matches!(token.kind, Kind::Goal(_))) else {
        return;
    };
    let is_st = |four: &[Token]| {
        let letters =
            [&four[1], &four[2]].map(|token| token.letter().map(|c| c.to_ascii_lowercase()));
        let stands_alone = four[0].kind == Kind::LineEnd || !four[1].is_glued;
        let follows_term =
            matches!(four[0].kind, Kind::LineEnd | Kind::Name(_) | Kind::Close(_) | Kind::Comma);
        let leads = match four[3].kind {
            Kind::LineEnd | Kind::Colon => four[0].kind == Kind::LineEnd,
            Kind::Minus => four[0].kind == Kind::LineEnd && !four[3].is_glued,
            _ => four[3].starts_operand() && !four[3].is_glued,
        };
        letters == [Some('s'), Some('t')]
            && four[2].is_glued
            && stands_alone
            && follows_term
            && leads
    };
    if !tokens.iter().any(|token| token.kind == Kind::SubjectTo)
        && let Some(at) = tokens[goal..].windows(4).position(is_st).map(|at| goal + at + 1)
    {
        tokens[at].end = tokens.remove(at + 1).end;
        tokens[at].kind = Kind::SubjectTo;
    }
}

/// A letter is "or" if it always stands alone between two operands, on a line with no other "or"
/// and no arithmetic.
fn read_as_or(letter: char, tokens: &mut [Token]) {
    let is_other_sign =
        |token: &&Token| matches!(token.kind, Kind::Plus | Kind::Minus | Kind::Or | Kind::Goal(_));
    let busy: HashSet<u32> = tokens.iter().filter(is_other_sign).map(|token| token.line).collect();
    let parts_operands = |at: usize| {
        let (Some(before), Some(after)) = (tokens[..at].last(), tokens.get(at + 1)) else {
            return false;
        };
        let is_apart = |other: &Token, is_glued: bool| !is_glued || other.name().is_none();
        matches!(before.kind, Kind::Name(_) | Kind::Prime | Kind::Close(_))
            && after.starts_operand()
            && is_apart(before, tokens[at].is_glued)
            && is_apart(after, after.is_glued)
            && tokens[at].name().is_some_and(|name| !name.is_complemented)
            && !busy.contains(&tokens[at].line)
    };
    let places: Vec<_> =
        (0..tokens.len()).filter(|&at| tokens[at].letter() == Some(letter)).collect();
    if places.iter().all(|&at| parts_operands(at)) {
        places.into_iter().for_each(|at| tokens[at].kind = Kind::Or);
    }
}

/// Marks the runs of letters that nobody would write as a product, such as `bread`.
fn mark_words(tokens: &mut [Token]) {
    let continues = |a: &Token, b: &Token| a.letter().is_some() && b.name().is_some() && b.is_glued;
    let letters = |run: &[Token]| -> Vec<char> {
        run.iter().filter_map(Token::name).map(|name| name.stem).collect()
    };
    let mut runs_with = HashMap::<char, usize>::new();
    let runs: HashSet<Vec<char>> = tokens.chunk_by(continues).map(letters).collect();
    runs.iter().flatten().for_each(|&letter| *runs_with.entry(letter).or_default() += 1);
    for run in tokens.chunk_by_mut(continues).filter(|run| run.len() >= 3) {
        let letters = letters(run);
        let codes: HashSet<u32> = letters.iter().map(|&c| c.to_ascii_lowercase().into()).collect();
        let span =
            codes.iter().max().zip(codes.iter().min()).map_or(0, |(last, first)| last - first);
        let has_vowel = letters.iter().any(|&c| "aeiouAEIOU".contains(c));
        let is_like_product = span as usize <= run.len() + 1
            || run.len() == 3 && letters.is_sorted()
            || run.len() < 6 && letters.iter().all(|letter| runs_with[letter] > 1);
        let is_capitalised =
            letters[0].is_uppercase() && letters[1..].iter().all(|c| c.is_lowercase());
        let is_gate = ["nor", "nand"].contains(&&String::from_iter(&letters).to_lowercase()[..]);
        if has_vowel && (codes.len() < run.len() || !is_like_product || is_capitalised || is_gate) {
            for token in run {
                let Kind::Name(name) = &mut token.kind else { continue };
                name.is_in_word = true;
            }
        }
    }
}

/// Line ends between brackets are dropped.
fn pair_brackets(tokens: &mut Vec<Token>) -> Parse<()> {
    let mut open: Vec<usize> = Vec::new();
    for token in std::mem::take(tokens) {
        match token.kind {
            Kind::LineEnd if !open.is_empty() => continue,
            Kind::Open(..) if open.len() == MAX_NESTING => {
                return fail(
                    token.offset,
                    format!("brackets are past the limit of {MAX_NESTING} deep"),
                );
            }
            Kind::Open(..) => open.push(tokens.len()),
            Kind::Close(shape) => match open.pop() {
                Some(at) if tokens[at].kind == Kind::Open(shape, 0) => {
                    tokens[at].kind = Kind::Open(shape, tokens.len() - at);
                }
                Some(_) => return fail(token.offset, "this bracket closes one of another shape"),
                None => return fail(token.offset, "this bracket closes none"),
            },
            _ => {}
        }
        tokens.push(token);
    }
    open.pop().map_or(Ok(()), |at| fail(tokens[at].offset, "this bracket is never closed"))
}

/// `max{objective : constraints}` loses its braces.
fn open_set_notation(tokens: &mut Vec<Token>) {
    let follows_goal =
        |two: &[Token]| matches!((&two[0].kind, &two[1].kind), (Kind::Goal(_), Kind::Open('{', _)));
    let Some(open) = tokens.windows(2).position(follows_goal).map(|goal| goal + 1) else { return };
    let is_outer = token::outer(tokens).any(|(at, _)| at == open);
    let Kind::Open(_, span) = tokens[open].kind else { return };
    let colon =
        token::outer(&tokens[open + 1..open + span]).find(|(_, token)| token.kind == Kind::Colon);
    if let Some(colon) = colon.map(|(at, _)| open + 1 + at).filter(|_| is_outer) {
        tokens[colon].kind = Kind::SubjectTo;
        tokens.remove(open + span);
        tokens.remove(open);
    }
}
