//! The reader of problems as textbooks print them. The grammar is `grammar/textbook.ebnf`.

mod declaration;
mod domains;
mod echo;
mod emit;
mod expression;
mod lexer;
mod lines;
mod points;
mod program;
mod recognition;
mod statement;
mod syntax;
mod token;

pub(super) use recognition::Rival;
use recognition::Verdict;
use token::{Quality, Token};

use super::decimals::Decimals;
use super::failure::{Parse, fail};
use super::reading::Reading;
use super::text::Source;
use super::{Format, Parsed, ReadError};

/// A page of a book has a few thousand.
const MAX_BYTES: usize = 1_000_000;

pub(super) fn parse(text: &str, decimals: Decimals) -> Parse<Reading> {
    read(text, &tokens(text, decimals)?)
}

fn tokens(text: &str, decimals: Decimals) -> Parse<Vec<Token>> {
    match text.len() <= MAX_BYTES {
        true => lexer::tokens(text, decimals),
        false => fail(
            0,
            format!(
                "textbook notation is read up to the limit of {MAX_BYTES} bytes; a model (`.pbm`) or OPB has no such limit"
            ),
        ),
    }
}

fn read(text: &str, tokens: &[Token]) -> Parse<Reading> {
    let mut exercise = statement::exercise(text, tokens)?;
    let echo = echo::lines(&exercise);
    let bounds = program::implied_bounds(&exercise)?;
    let open =
        exercise.variables.iter().zip(&bounds).find(|(variable, bounds)| match variable.quality {
            Some(Quality::Integer) => variable.values.is_none() && bounds.contains(&None),
            _ => !variable.is_binary(),
        });
    let (reading, dont_cares) = match open.map(|(variable, _)| variable.name.clone()) {
        Some(name) => {
            let warnings = std::mem::take(&mut exercise.reading);
            let mut program = program::program(&exercise, &name)?;
            program.reading = warnings;
            // The warnings tell why a variable is continuous.
            let reasons: String =
                program.reading.warnings.iter().map(|(_, why)| format!(" ({why})")).collect();
            let reading = program
                .into_reading()
                .or_else(|failure| fail(failure.offset, failure.message + &reasons));
            (reading?, Vec::new())
        }
        None => emit::emit(&mut exercise, &bounds)?,
    };
    Ok(Reading { echo, dont_cares, ..reading })
}

/// What a text means whose format was not named. `other` is what the `rival` made of it.
pub(super) fn or_rival(
    source: &Source,
    rival: Rival,
    other: Result<Parsed, ReadError>,
) -> Result<Parsed, ReadError> {
    let text = source.text();
    let own =
        |tokens: &[Token]| Ok(Parsed::of_reading(read(text, tokens), source, Format::Textbook)?);
    let tokens = match tokens(text, source.decimals) {
        Ok(tokens) => tokens,
        Err(failure)
            if other.is_err() && text.len() <= MAX_BYTES && recognition::has_plain_marks(text) =>
        {
            return Err(source.about(failure.offset, failure.message).into());
        }
        Err(_) => return other,
    };
    let (place, message) = match recognition::verdict(text, &tokens, rival, other.is_ok()) {
        Verdict::Sure => return own(&tokens),
        Verdict::Likely(sign) => match (own(&tokens), sign) {
            (Ok(own), _) => return Ok(own),
            (Err(_), None) => return other,
            (Err(_), Some(sign)) => (
                sign,
                "is read as OPB has it, as a name or part of one, since the rest is not textbook notation",
            ),
        },
        Verdict::Doubt(place) if own(&tokens).is_ok() => match rival {
            Rival::Lp => (
                place,
                "this is read as an LP file, in which a variable is continuous unless it is declared; with `--from textbook` it is 0 or 1",
            ),
            _ if &text[place.clone()] == "'" => {
                (place, "is read as part of a name; `--from textbook` reads it as a complement")
            }
            Rival::Opb { .. } => {
                (place, "is read as one name; `--from textbook` reads it as a product")
            }
        },
        Verdict::Rival if other.is_err() && rival != Rival::Lp && own(&tokens).is_ok() => {
            return other.map_err(|error| match error {
                ReadError::Invalid(fault) => {
                    fault.with_note("`--from textbook` can read it").into()
                }
                other => other,
            });
        }
        Verdict::Doubt(_) | Verdict::Rival => return other,
    };
    let mut parsed = other?;
    parsed.warnings.push(match place.is_empty() {
        true => source.about_all(message),
        false => source.about(place.start, format!("`{}` {message}", &text[place.clone()])),
    });
    Ok(parsed)
}
