//! What is read by the rules, and was likely meant otherwise.

use hashbrown::{HashMap, HashSet};

use super::expression::may_be_boolean;
use super::syntax::{Exercise, Node};
use super::token::{Kind, Token};
use crate::problem::{Number, Relation};

pub(super) fn warn(exercise: &mut Exercise, tokens: &[Token], text: &str) {
    let doubts = [odd_subscript(exercise, tokens, text), twin(exercise), unlikely_bit(exercise)];
    doubts
        .into_iter()
        .flatten()
        .for_each(|(offset, message)| exercise.reading.warn(offset, message));
}

/// `xA` or `x1A`, where `A` never stands alone.
fn odd_subscript(exercise: &Exercise, tokens: &[Token], text: &str) -> Option<(usize, String)> {
    let pairs = || tokens.windows(2).map(|two| (&two[0], &two[1]));
    let is_suffix = |before: &Token, token: &Token| before.name().is_some() && token.is_glued;
    let leading: HashSet<char> =
        pairs().filter(|(a, b)| !is_suffix(a, b)).filter_map(|(_, b)| b.letter()).collect();
    let (before, token) = pairs().find(|(before, token)| {
        let Some((name, letter)) = before.name().zip(token.letter()) else { return false };
        let is_unlike = !name.index.is_empty() || name.stem.is_lowercase() && letter.is_uppercase();
        token.is_glued
            && is_unlike
            && !leading.contains(&letter)
            && exercise.find(&letter.to_string()).is_some()
    })?;
    let written = &text[before.offset..token.end];
    Some((
        before.offset,
        format!(
            "`{written}` is read as a product; a letter as a subscript is written as in `x_A` or `x_{{1,A}}`"
        ),
    ))
}

/// Word processors put a capital at the start of a line.
fn twin(exercise: &Exercise) -> Option<(usize, String)> {
    let mut seen = HashMap::new();
    exercise.variables.iter().find_map(|variable| {
        let other = seen.insert(variable.name.to_lowercase(), &variable.name)?;
        Some((variable.offset, format!("`{}` and `{other}` are two variables", variable.name)))
    })
}

/// A variable that nothing declares, where 0 or 1 hardly fits.
fn unlikely_bit(exercise: &Exercise) -> Option<(usize, String)> {
    let is_open = |&variable: &usize| {
        let own = &exercise.variables[variable];
        own.quality.is_none() && own.as_condition.is_none()
    };
    let is_wide = |node: &Node| matches!(node, Node::Number(bound) if *bound > Number::ONE);
    let has_rows = exercise.statements.len() > 1;
    let alone = exercise.statements.iter().filter_map(|statement| match &statement.node {
        Node::Variable(variable) if statement.sense.is_some() && has_rows => Some(*variable),
        Node::Compare(sides, _) => match &**sides {
            [Node::Variable(variable), bound] | [bound, Node::Variable(variable)]
                if is_wide(bound) =>
            {
                Some(*variable)
            }
            _ => None,
        },
        _ => None,
    });
    let has_declarations = exercise.variables.iter().any(|variable| variable.quality.is_some());
    let left_out = (0..exercise.variables.len()).filter(|_| has_declarations);
    let variable = &exercise.variables[alone.chain(left_out).find(is_open)?];
    let message = format!(
        "`{}` is read as a variable of 0 or 1, since nothing says otherwise",
        variable.name
    );
    Some((variable.offset, message))
}

/// `A'B + AB' = 1` is arithmetic, and may have been meant as logic.
pub(super) fn warn_of_plus(exercise: &mut Exercise, node: &Node, tokens: &[Token]) {
    let Node::Compare(sides, Relation::Equal) = node else { return };
    let is_complement = |token: &Token| {
        token.kind == Kind::Prime || token.name().is_some_and(|name| name.is_complemented)
    };
    let is_product = |two: &[Token]| {
        matches!(two[0].kind, Kind::Name(_) | Kind::Close(_)) && two[1].starts_operand()
    };
    let is_capital = |token: &Token| token.letter().is_some_and(char::is_uppercase);
    let is_like_logic = tokens.iter().any(is_complement)
        || tokens.windows(2).any(is_product) && tokens.iter().any(is_capital);
    if is_like_logic
        && !matches!(&sides[1], Node::Number(value) if value.is_zero())
        && tokens.split(Token::is_relation).all(may_be_boolean)
        && let Some(plus) = tokens.iter().find(|token| token.kind == Kind::Plus)
    {
        exercise.reading.warn(plus.offset, "in an equation `+` adds; for \"or\" write `|` or `∨`");
    }
}
