//! Whether a text that nobody named the format of is meant as a textbook's.
//!
//! OPB and LP take `x1x2`, `a'` and `s.t.` for names, so they may read a book's page without an error.

use std::ops::Range;

use super::runs::{Runs, is_glued_coefficient};
use super::token::{self, Kind, Token};

/// The format that the text would otherwise be read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::format) enum Rival {
    /// Without a header.
    Opb { is_named_so: bool },
    /// `is_whole` if it has `End`, or the extension.
    Lp { is_whole: bool },
}

/// What the two readings differ in.
pub(super) enum Difference {
    Product(Range<usize>),
    Prime(usize),
    /// In LP an undeclared variable is continuous.
    Values,
}

/// Each difference is one to warn of.
pub(super) enum Verdict {
    Rival(Option<Difference>),
    /// A textbook's, unless it cannot be read so.
    Likely(Option<Difference>),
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
    let page = Page {
        text,
        tokens,
        runs: Runs::of(tokens, is_terminated),
        is_terminated,
        has_glued_coefficient: tokens.windows(2).any(|two| is_glued_coefficient(&two[0], &two[1])),
    };
    match rival {
        Rival::Lp { is_whole: true } if !is_read_by_rival => {
            let names_objective = tokens
                .iter()
                .filter(|token| token.kind != Kind::LineEnd)
                .nth(2)
                .is_some_and(Token::is_equals);
            Verdict::Rival(
                (names_objective || page.marks().next().is_some()).then_some(Difference::Values),
            )
        }
        Rival::Lp { is_whole: true } => {
            Verdict::Rival(page.runs.like_product().map(Difference::Product))
        }
        Rival::Lp { is_whole: false } => page.against_lp(is_read_by_rival),
        Rival::Opb { .. } if is_strict(tokens) => {
            Verdict::Rival(page.runs.product().map(Difference::Product))
        }
        Rival::Opb { .. } if (0..tokens.len()).any(|at| is_heading(tokens, at, is_terminated)) => {
            Verdict::Sure
        }
        Rival::Opb { is_named_so } if is_read_by_rival => page.against_opb(is_named_so),
        Rival::Opb { is_named_so } => page.where_opb_fails(is_named_so),
    }
}

struct Page<'a> {
    text: &'a str,
    tokens: &'a [Token],
    runs: Runs,
    is_terminated: bool,
    has_glued_coefficient: bool,
}

impl Page<'_> {
    fn has(&self, test: impl Fn(&Kind) -> bool) -> bool {
        self.tokens.iter().any(|token| test(&token.kind))
    }

    fn marks(&self) -> impl Iterator<Item = &Token> {
        (0..self.tokens.len()).filter(|&at| is_mark(self.tokens, at)).map(|at| &self.tokens[at])
    }

    fn against_lp(&self, is_read: bool) -> Verdict {
        let first_line = self.text.trim_start().lines().next().map(str::trim);
        let has_bare_heading = self.text.split_ascii_whitespace().next() == first_line;
        let is_declared = self.tokens.iter().any(is_quality);
        let is_set_out_so =
            has_bare_heading && (is_declared || self.has(|kind| matches!(kind, Kind::Label(_))));
        let (has_mark, product) = (self.marks().next().is_some(), self.runs.product());
        match is_read {
            true if has_mark
                || product.is_some()
                || self.has_glued_coefficient && !is_set_out_so =>
            {
                Verdict::Likely((has_bare_heading && !is_declared).then_some(Difference::Values))
            }
            true => Verdict::Rival((!is_declared).then_some(Difference::Values)),
            false if has_mark || !has_bare_heading => Verdict::Sure,
            false if self.has_glued_coefficient || self.has(|kind| *kind == Kind::Comma) => {
                Verdict::Likely(None)
            }
            false => Verdict::Rival(None),
        }
    }

    fn against_opb(&self, is_named_so: bool) -> Verdict {
        let is_like_opb = self.is_terminated || is_named_so;
        if self.marks().any(|mark| mark.kind != Kind::Prime) {
            return Verdict::Likely(None);
        }
        match (
            self.marks().next().map(|prime| Difference::Prime(prime.offset)),
            self.runs.product(),
        ) {
            // `2 x + 3 x';` is written as OPB is, and there `x'` may well be a name.
            (prime @ Some(_), _) if self.is_terminated && !self.has_glued_coefficient => {
                Verdict::Rival(prime)
            }
            (prime @ Some(_), _) => Verdict::Likely(prime.filter(|_| is_like_opb)),
            (_, Some(product)) => {
                Verdict::Likely(is_like_opb.then_some(Difference::Product(product)))
            }
            _ => Verdict::Rival(self.runs.doubtful().map(Difference::Product)),
        }
    }

    fn where_opb_fails(&self, is_named_so: bool) -> Verdict {
        use Kind::{LineEnd, Name, Number, Plus, Semicolon};
        let (tokens, is_like_opb) = (self.tokens, self.is_terminated || is_named_so);
        let name = tokens.iter().take_while(|token| token.name().is_some()).count();
        let names_function = matches!(&tokens[name..], [sign, next, ..] if name > 0 && sign.is_equals() && next.number().is_none());
        if self.marks().next().is_some() || names_function && !is_named_so {
            return if is_like_opb { Verdict::Likely(None) } else { Verdict::Sure };
        }
        let is_open = tokens.last().is_some_and(|last| !matches!(last.kind, Semicolon | LineEnd));
        let may_be_cut_short =
            is_open && self.text.lines().any(|line| line.trim_end().ends_with(';'));
        // Long names, or a list such as lp_solve's `bin a, b;`.
        let is_list = |at: usize| is_quality(&tokens[at]) && matches!(after(tokens, at), Name(_));
        let is_a_programs =
            self.is_terminated && (self.runs.has_glued() || (0..tokens.len()).any(is_list));
        // Bare names are more likely what is left of another file than a formula.
        let is_bare =
            !self.has(|kind| !matches!(kind, Name(_) | Number(_) | Plus | LineEnd | Semicolon));
        let has_word = self.has(|kind| matches!(kind, Name(name) if name.is_in_word));
        match may_be_cut_short
            || self.runs.product().is_none() && (is_named_so || is_a_programs || is_bare)
        {
            true => Verdict::Rival(None),
            false if self.has_glued_coefficient && !is_like_opb && !has_word => Verdict::Sure,
            false => Verdict::Likely(None),
        }
    }
}

/// For a text that is not split into tokens: whether OPB would take its `s.t.` for a variable.
pub(super) fn has_subject_to(text: &str) -> bool {
    text.lines().any(|line| {
        line.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case("s.t. "))
            || line.trim() == "s.t."
    })
}

/// For a text that cannot even be split into tokens.
pub(super) fn has_plain_marks(text: &str) -> bool {
    let is_heading = |line: &str| match token::word(line.trim_start()) {
        Ok((rest, Kind::Goal(_) | Kind::SubjectTo)) => !rest.trim_start().starts_with(':'),
        _ => false,
    };
    let has_sign = text.contains(['∨', '∧', '∪', '⊕', '∈', 'Σ', 'Π']) || text.contains(" v ");
    !text.contains(';') && (has_sign || text.lines().any(is_heading))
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
