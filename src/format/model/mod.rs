//! The model language, `.pbm`. The grammar is `grammar/model.ebnf`.

mod arithmetic;
mod chances;
mod choices;
mod collections;
mod compile;
mod conditions;
mod declaration;
mod declare;
mod evaluate;
mod expression;
mod functions;
mod lookup;
mod primary;
mod scope;
mod statement;
mod syntax;
mod token;
mod value;

use std::path::{Path, PathBuf};

use compile::{Compiler, Given};
use syntax::{Declared, Node, Parser, Statement, StatementKind, Syntax};

use super::failure::Failure;
use super::text::Source;
use super::{Format, Lower, Parsed, ReadError};
use crate::problem::{Problem, Weights};

/// Whether a text starts with a declaration.
pub(super) fn recognises(text: &str) -> bool {
    token::starts_with_declaration(text)
}

/// Its tables are looked for among `contents`, and then in `folder`.
pub(super) fn parse(
    source: &Source,
    params: &[(String, String)],
    (folder, contents): (Option<&Path>, &[(PathBuf, Vec<u8>)]),
    lower: Lower,
) -> Result<Parsed, ReadError> {
    let locate = |failure: Box<Failure>| source.about(failure.offset, failure.message);
    let (statements, scope) = Parser::new(source.text()).and_then(Parser::model).map_err(locate)?;
    let mut compiler = Compiler::default();
    (compiler.folder, compiler.contents) = (folder, contents);
    compiler.decimals = source.decimals;
    for (name, text) in params {
        let slot = scope.param(name).map_err(|message| source.about_all(message))?;
        let given = match scope.tables.contains(&slot) {
            true => Given::Table(text.trim_matches('"').into()),
            false => param_value(name, text, &mut compiler)?,
        };
        compiler.given.insert(slot, given);
    }
    compiler.compile(&statements, scope.globals()).map_err(locate)?;
    drop(compiler.spreads);
    drop(compiler.globals);
    let (problem, tables) =
        (Problem::of_parts(Default::default(), compiler.model), compiler.tables);
    let flat = lower(&problem).map_err(|error| locate(error.0))?;
    let mut weights: Option<Weights> = None;
    for (name, chance, at) in &compiler.chances {
        let given = weights.get_or_insert_default().set_in(flat, name, chance);
        given.map_err(|error| source.about(*at, error.to_string()))?;
    }
    compiler
        .warnings
        .extend(statements.iter().filter_map(|one| range_of_decimals(one, source.text())));
    let warning = source.guessed_names(flat);
    let placed = compiler.warnings.into_iter().map(|(at, message)| source.about(at, message));
    Ok(Parsed {
        warnings: placed.chain(warning).collect(),
        tables,
        weights,
        sets: compiler
            .orders
            .iter()
            .map(|keys| keys.texts().map(|text| text.written().to_owned()).collect())
            .collect(),
        ..Parsed::new(problem, Format::Model)
    })
}

/// In other languages `var x in 0.0..1.0` is continuous.
fn range_of_decimals(statement: &Statement, text: &str) -> Option<(usize, String)> {
    let StatementKind::Declaration(declaration) = &statement.kind else { return None };
    let Node::Range(ends) = &declaration.value.as_ref()?.node else { return None };
    let has_point = |end: &&Syntax| {
        let after_digits =
            text[end.offset..].trim_start_matches(|c: char| c == '-' || c.is_ascii_digit());
        matches!(after_digits.as_bytes(), [b'.', b'0'..=b'9', ..])
    };
    let is_domain =
        matches!(declaration.kind, Declared::Variable | Declared::Set) && ends.len() == 2;
    let message = "this range has only whole numbers, and is not continuous; a `step`, as in `0..1 step 0.1`, gives finer values, and `real` in place of `var` all of them";
    Some((ends.iter().find(has_point).filter(|_| is_domain)?.offset, message.to_owned()))
}

/// The model's compiler comes to know the texts in it.
fn param_value(name: &str, text: &str, model: &mut Compiler<'_>) -> Result<Given, ReadError> {
    let source = Source::read(text.as_bytes(), &format!("the value of {name}"))?;
    let locate = |failure: Box<Failure>| source.about(failure.offset, failure.message);
    let expression =
        Parser::new(source.text()).and_then(Parser::lone_expression).map_err(locate)?;
    let mut compiler = Compiler::default();
    (compiler.is_declaring, compiler.decimals) = (true, model.decimals);
    let value = compiler.data(&expression).map_err(locate)?;
    model.texts.extend(compiler.texts);
    model.orders.extend(compiler.orders);
    Ok(Given::Value(value))
}
