//! Where one statement ends and the next begins, as few of them end in a semicolon.

use super::token::{Kind, Token};
use crate::format::failure::{Parse, fail};

/// The tokens of each statement, without line ends. Commas may part one further.
pub(super) fn statements(tokens: &[Token]) -> Parse<Vec<Vec<Token>>> {
    let mut statements: Vec<Vec<Token>> = Vec::new();
    let is_stop =
        |token: &Token| matches!(token.kind, Kind::Semicolon | Kind::SubjectTo | Kind::Period);
    for passage in split(tokens, is_stop) {
        let (lines, mut last) = (lines(passage), None::<Shape>);
        for (at, line) in lines.iter().enumerate() {
            let own = Shape::of(line);
            match last.as_mut().zip(statements.last_mut()) {
                Some((last, statement)) if last.goes_on(line, lines.get(at + 1))? => {
                    statement.extend_from_slice(line);
                    last.is_closed |= own.is_closed;
                }
                _ => {
                    statements.push(line.clone());
                    last = Some(own);
                }
            }
        }
    }
    Ok(statements)
}

/// The stretches between the separators that stand outside all brackets.
pub(super) fn split(tokens: &[Token], is_separator: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let ends =
        super::token::outer(tokens).filter(|(_, token)| is_separator(token)).map(|(at, _)| at);
    let mut start = 0;
    let stretch = |end: usize| &tokens[std::mem::replace(&mut start, end + 1)..end];
    ends.chain([tokens.len()]).map(stretch).collect()
}

/// Lines that are not empty, joined where one ends in a sign or the next starts with one that
/// cannot start a statement.
fn lines(tokens: &[Token]) -> Vec<Vec<Token>> {
    use Kind::{
        And, Colon, Goal, Iff, Implies, In, Label, Minus, Or, Plus, Relation, Slash, Times, Xor,
    };
    let joins = |token: &Token| {
        matches!(token.kind, Times | Slash | Or | Xor | Implies | Iff | Relation(_) | In)
    };
    let mut lines: Vec<Vec<Token>> = Vec::new();
    for line in tokens.split(|token| token.kind == Kind::LineEnd) {
        let line = match line {
            [Token { kind: Colon, .. }, rest @ ..] => rest,
            // A book may end its list of constraints with a line that starts `and`.
            [Token { kind: And, .. }, rest @ ..]
                if lines.last().is_none_or(|last| is_closed(last)) =>
            {
                rest
            }
            _ => line,
        };
        let Some(first) = line.first() else { continue };
        // A `*` before a whole constraint is a bullet.
        if first.kind == Times && is_closed(line) && lines.last().is_none_or(|last| is_closed(last))
        {
            lines.push(line[1..].to_vec());
            continue;
        }
        let is_open = |last: &Vec<Token>| {
            let is_heading =
                last.iter().all(|token| matches!(token.kind, Goal(_) | Colon | Label(_)));
            last.last().is_some_and(|end| joins(end) || matches!(end.kind, Plus | Minus | And))
                || is_heading
                || matches!(last[..], [Token { kind: Kind::Quality(_), .. }]) && is_list(line)
        };
        match lines.last_mut().filter(|last| joins(first) || first.kind == And || is_open(last)) {
            Some(last) => last.extend_from_slice(line),
            None => lines.push(line.to_vec()),
        }
    }
    lines
}

fn is_list(line: &[Token]) -> bool {
    line.iter().all(|token| matches!(token.kind, Kind::Name(_) | Kind::Comma))
}

fn is_goal(line: &[Token]) -> bool {
    line.iter().any(|token| matches!(token.kind, Kind::Goal(_)))
}

/// Whether it could be a whole statement other than a formula.
fn is_closed(line: &[Token]) -> bool {
    is_goal(line)
        || line
            .iter()
            .any(|token| token.is_relation() || matches!(token.kind, Kind::In | Kind::Quality(_)))
}

/// Of a statement so far.
struct Shape {
    is_closed: bool,
    is_goal: bool,
}

impl Shape {
    fn of(line: &[Token]) -> Self {
        Self { is_closed: is_closed(line), is_goal: is_goal(line) }
    }

    /// It goes on with a line that starts with `+` or `-`, unless both are whole.
    fn goes_on(&self, line: &[Token], after: Option<&Vec<Token>>) -> Parse<bool> {
        let is_signed = |line: &[Token]| matches!(line[0].kind, Kind::Plus | Kind::Minus);
        if !is_signed(line) || self.is_closed && is_closed(line) {
            return Ok(false);
        }
        if self.is_closed
            && !self.is_goal
            && after.is_some_and(|next| is_signed(next) && is_closed(next))
        {
            return fail(
                line[0].offset,
                "this line may end the constraint above or start the one below; expected `;` between the two",
            );
        }
        Ok(true)
    }
}
