//! Whether a text that nobody named the format of is meant as a textbook's.
//!
//! OPB and LP take `x1x2`, `a'` and `s.t.` for names, so they may read a book's page without an error.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::token::{self, Kind, Token};

/// The format that the text would otherwise be read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::format) enum Rival {
    /// Without a header.
    Opb { is_named_so: bool },
    /// Without `End`, and not by its name.
    Lp,
}

pub(super) enum Verdict {
    Rival,
    /// The rival's, with a warning about these bytes if the text is also a textbook's.
    Doubt(Range<usize>),
    /// A textbook's, unless it cannot be read so. These bytes suggest it.
    Likely(Option<Range<usize>>),
    /// A textbook's, and a fault in it is told as such.
    Sure,
}

pub(super) fn verdict(
    text: &str,
    tokens: &[Token],
    rival: Rival,
    is_read_by_rival: bool,
) -> Verdict {
    let is_terminated = tokens.iter().any(|token| token.kind == Kind::Semicolon);
    let is_typed = tokens.windows(2).any(|two| is_glued_coefficient(&two[0], &two[1]));
    let marks = || (0..tokens.len()).filter(|&at| is_mark(tokens, at)).map(|at| &tokens[at]);
    let runs = Runs::of(tokens);
    // `2 x + 3 x';` is written as OPB is, and there `x'` may well be a name.
    let may_be_name =
        |mark: &&Token| mark.kind == Kind::Prime && is_terminated && !is_typed && is_read_by_rival;
    let mark = marks().find(|mark| !may_be_name(mark)).map(|mark| mark.offset..mark.end);
    let prime = marks().next().map(|mark| mark.offset..mark.end);
    let sign = mark
        .clone()
        .or_else(|| runs.product().filter(|_| runs.has_glued_coefficient || !is_terminated));
    let Rival::Opb { is_named_so } = rival else {
        let has_bare_heading =
            text.split_ascii_whitespace().next() == text.trim_start().lines().next().map(str::trim);
        return match is_read_by_rival {
            true if is_typed || sign.is_some() => Verdict::Likely(None),
            true if tokens.iter().any(is_quality) => Verdict::Rival,
            true => Verdict::Doubt(0..0),
            false if mark.is_some() || !has_bare_heading => Verdict::Sure,
            false if is_typed || tokens.iter().any(|token| token.kind == Kind::Comma) => {
                Verdict::Likely(None)
            }
            false => Verdict::Rival,
        };
    };
    let is_open =
        tokens.last().is_some_and(|last| !matches!(last.kind, Kind::Semicolon | Kind::LineEnd));
    let may_be_cut_short = is_open && text.lines().any(|line| line.trim_end().ends_with(';'));
    // Long names, or a list such as lp_solve's `bin a, b;`.
    let is_list = |at: usize| is_quality(&tokens[at]) && matches!(after(tokens, at), Kind::Name(_));
    let is_a_programs = is_terminated && (!runs.glued.is_empty() || (0..tokens.len()).any(is_list));
    // Bare names are more likely what is left of another file than a formula.
    let is_bare = tokens.iter().all(|token| {
        matches!(
            token.kind,
            Kind::Name(_) | Kind::Number(_) | Kind::Plus | Kind::LineEnd | Kind::Semicolon
        )
    });
    match is_read_by_rival {
        _ if is_strict(tokens) => Verdict::Rival,
        _ if (0..tokens.len()).any(|at| is_heading(tokens, at, is_terminated)) => Verdict::Sure,
        true if sign.is_some() => Verdict::Likely(sign),
        true => prime.or_else(|| runs.doubtful()).map_or(Verdict::Rival, Verdict::Doubt),
        false if mark.is_some() && !is_named_so && !is_terminated => Verdict::Sure,
        false if mark.is_some() => Verdict::Likely(None),
        false
            if may_be_cut_short || sign.is_none() && (is_named_so || is_a_programs || is_bare) =>
        {
            Verdict::Rival
        }
        false => Verdict::Likely(None),
    }
}

/// For a text that cannot even be split into tokens.
pub(super) fn has_plain_marks(text: &str) -> bool {
    let is_heading = |line: &str| match token::word(line.trim_start()) {
        Ok((rest, Kind::Goal(_) | Kind::SubjectTo)) => !rest.trim_start().starts_with(':'),
        _ => false,
    };
    !text.contains(';')
        && (text.lines().any(is_heading) || text.contains(['∨', '∧', '∪', '⊕', '∈', 'Σ', 'Π']))
}

fn is_quality(token: &Token) -> bool {
    matches!(token.kind, Kind::Quality(_))
}

fn before(tokens: &[Token], at: usize) -> &Kind {
    tokens[..at].last().map_or(&Kind::LineEnd, |token| &token.kind)
}

fn after(tokens: &[Token], at: usize) -> &Kind {
    tokens.get(at + 1).map_or(&Kind::LineEnd, |token| &token.kind)
}

/// A keyword that stands where a term could not, unless as a variable of OPB.
fn is_used_as_name(tokens: &[Token], at: usize) -> bool {
    use Kind::{Minus, Number, Plus, Relation, Semicolon, Times};
    let is_term = matches!(before(tokens, at), Number(_) | Plus | Minus | Times);
    is_term && !tokens.get(at + 1).is_some_and(Token::starts_operand)
        || matches!(after(tokens, at), Plus | Relation(_) | Semicolon | Times)
            && before(tokens, at) != &Kind::LineEnd
        || matches!(after(tokens, at), Relation(_))
}

/// `s.t.`, or `max` without its colon.
fn is_heading(tokens: &[Token], at: usize, is_terminated: bool) -> bool {
    let is_label = after(tokens, at) == &Kind::Colon;
    match tokens[at].kind {
        Kind::SubjectTo => !is_label && !is_used_as_name(tokens, at),
        Kind::Goal(_) => {
            !is_label
                && !is_terminated
                && before(tokens, at) == &Kind::LineEnd
                && !is_used_as_name(tokens, at)
        }
        _ => false,
    }
}

/// A complement, a connective or the like, that OPB and LP have no use for.
fn is_mark(tokens: &[Token], at: usize) -> bool {
    match &tokens[at].kind {
        Kind::Name(name) => name.is_complemented && !name.is_in_word,
        Kind::Prime => !matches!(before(tokens, at), Kind::Name(name) if name.is_in_word),
        Kind::Or | Kind::And | Kind::Xor | Kind::In => {
            after(tokens, at) != &Kind::Colon && !is_used_as_name(tokens, at)
        }
        Kind::Not => tokens[at].end - tokens[at].offset > 1 && !is_used_as_name(tokens, at),
        Kind::Sigma | Kind::Pi => tokens[..at].last().is_some_and(Token::is_equals),
        _ => false,
    }
}

fn is_glued_coefficient(first: &Token, second: &Token) -> bool {
    first.number().is_some() && second.name().is_some() && second.is_glued
}

/// Whether every term has a sign, a coefficient and a blank, as in the competition's files.
fn is_strict(tokens: &[Token]) -> bool {
    let mut is_in_term = false;
    (0..tokens.len()).all(|at| match tokens[at].kind {
        Kind::LineEnd => true,
        Kind::Goal(_) if !is_in_term && after(tokens, at) == &Kind::Colon => true,
        Kind::Plus
        | Kind::Minus
        | Kind::Number(_)
        | Kind::Relation(_)
        | Kind::Semicolon
        | Kind::Label(_)
        | Kind::Colon => {
            is_in_term = false;
            true
        }
        _ => {
            let is_signed = at > 0 && matches!(before(tokens, at - 1), Kind::Plus | Kind::Minus);
            is_in_term |= is_signed && tokens[at - 1].number().is_some() && !tokens[at].is_glued;
            is_in_term
        }
    })
}

/// The stretches of letters and subscripts, each of which is one name to OPB.
#[derive(Default)]
struct Runs {
    /// Those that are one name here too.
    alone: HashSet<String>,
    /// The others, by their factors, each with its first place.
    glued: HashMap<Vec<String>, Range<usize>>,
    /// Whether one of the others touches a number, as in `4ab`.
    has_glued_coefficient: bool,
}

impl Runs {
    fn of(tokens: &[Token]) -> Self {
        let is_dot = |token: &Token| token.kind == Kind::Dot;
        let continues = |a: &Token, b: &Token| {
            b.is_glued && [a, b].iter().all(|token| token.name().is_some() || is_dot(token))
        };
        let (mut runs, mut last) = (Self::default(), None);
        for run in tokens.chunk_by(continues) {
            let names: Vec<String> =
                run.iter().filter_map(Token::name).map(|name| name.spelt()).collect();
            if names.len() > 1 {
                runs.has_glued_coefficient |=
                    last.is_some_and(|last| is_glued_coefficient(last, &run[0]));
                runs.glued.entry(names).or_insert(run[0].offset..run[run.len() - 1].end);
            } else {
                runs.alone.extend(names);
            }
            last = run.last();
        }
        runs
    }

    fn first(&self, is_one: impl Fn(&[String]) -> bool) -> Option<Range<usize>> {
        let places =
            self.glued.iter().filter(|(names, _)| is_one(names)).map(|(_, place)| place.clone());
        places.min_by_key(|place| place.start)
    }

    fn seen_alone(&self, names: &[String]) -> usize {
        names.iter().filter(|name| self.alone.contains(*name)).count()
    }

    /// One like `x1x2`, or like `ab` beside `a` and `b`.
    fn product(&self) -> Option<Range<usize>> {
        self.first(|names| {
            let is_like_first = |name: &String| {
                name.chars().count() > 1 && name.chars().next() == names[0].chars().next()
            };
            let needed = if self.has_glued_coefficient { 1 } else { names.len() };
            names.iter().all(is_like_first) || self.seen_alone(names) >= needed
        })
    }

    /// Also one like `ab` beside `bc`. Products are written in order, and `xa` beside `xb` has only a prefix.
    fn doubtful(&self) -> Option<Range<usize>> {
        let is_ordered = |names: &[String]| names.is_sorted_by(|a, b| a < b);
        let firsts: HashSet<&String> = self.glued.keys().map(|names| &names[0]).collect();
        let are_all_ordered = self.glued.keys().all(|names| is_ordered(names));
        let is_plausible = are_all_ordered
            && (firsts.len() > 1 || self.glued.len() == 1 || self.has_glued_coefficient);
        self.product().or_else(|| {
            self.first(|names| is_plausible || is_ordered(names) && self.seen_alone(names) > 0)
        })
    }
}
