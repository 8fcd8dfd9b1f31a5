//! The model language, `.pbm`. The grammar is `grammar/model.ebnf`.

mod arithmetic;
mod compile;
mod emit;
mod evaluate;
mod expression;
mod formula;
mod scope;
mod statement;
mod syntax;
mod token;
mod value;

use compile::Compiler;
use syntax::Parser;

use super::failure::{Failure, Parse};
use super::text::Source;
use super::{Diagnostic, Parsed, ReadError};

/// Whether a text is a model: its name says so, or it starts with a declaration.
pub(super) fn recognises(name: &str, text: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["", ".gz", ".bz2", ".xz"].iter().any(|packed| name.ends_with(&format!(".pbm{packed}")))
        || token::starts_with_declaration(text)
}

pub(super) fn parse(source: &Source, params: &[(String, String)]) -> Result<Parsed, ReadError> {
    let locate = |failure: Box<Failure>| source.about(failure.offset, failure.message);
    let (statements, scope) = Parser::new(source.text()).and_then(Parser::model).map_err(locate)?;
    let mut given = Vec::new();
    for (name, text) in params {
        let slot = scope.param(name).map_err(|message| source.about_all(message))?;
        given.push((slot, param_value(name, text)?));
    }
    let problem = Compiler::new(scope.globals(), given).compile(&statements).map_err(locate)?;
    let guessed =
        source.guessed_encoding() && problem.variables().any(|var| !problem.name(var).is_ascii());
    let warning = guessed
        .then(|| source.about_all("the file is not UTF-8; its names are read as Windows-1252"));
    Ok(Parsed { problem, warnings: Vec::from_iter(warning), unused_declared: 0 })
}

fn param_value(name: &str, text: &str) -> Result<value::Value, ReadError> {
    let source = Source::read(text.as_bytes(), &format!("the value of {name}"))?;
    let value = || -> Parse<_> {
        Compiler::new(0, Vec::new()).data(&Parser::new(source.text())?.lone_expression()?)
    };
    value()
        .map_err(|failure| -> Diagnostic { source.about(failure.offset, failure.message) })
        .map_err(ReadError::from)
}
