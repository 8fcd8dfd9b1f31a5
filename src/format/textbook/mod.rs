//! The reader of problems as textbooks print them. The grammar is `grammar/textbook.ebnf`.

mod answer;
mod declaration;
mod domains;
mod doubts;
mod echo;
mod emit;
mod expression;
mod lexer;
mod lines;
mod notation;
mod points;
mod recognition;
mod runs;
mod statement;
mod syntax;
mod token;

pub(crate) use answer::{Claim, Factor, TermsOf, read_claim, read_terms};
pub(super) use recognition::Rival;
use recognition::{Difference, Verdict};
use token::Token;

use super::decimals::Decimals;
use super::failure::{Parse, fail};
use super::reading::Reading;
use super::text::Source;
use super::{Diagnostic, Format, Lower, Parsed, ReadError};

/// A page of a book has a few thousand.
const MAX_BYTES: usize = 1_000_000;
/// A longer text was not typed, and looking at it twice would slow every reader down.
const MAX_GUESSED_BYTES: usize = 30_000;

pub(super) fn parse(text: &str, decimals: Decimals) -> Parse<Reading> {
    read(text, &tokens(text, decimals)?)
}

fn tokens(text: &str, decimals: Decimals) -> Parse<Vec<Token>> {
    match text.len() <= MAX_BYTES {
        true => lexer::tokens(text, decimals, &[]),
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
    doubts::warn(&mut exercise, tokens, text);
    let echo = echo::lines(&exercise);
    // The warnings tell why a variable is continuous.
    let is_real =
        |variable: &syntax::Variable| variable.quality == Some(token::Quality::Continuous);
    let reasons =
        exercise.reading.warnings.iter().filter(|_| exercise.variables.iter().any(is_real));
    let reasons = reasons.map(|(_, why)| format!(" ({why})")).collect();
    let is_formula = |one: &syntax::Statement| one.sense.is_none() && !one.node.has_comparison();
    let notation = notation::notation(text, tokens, !exercise.statements.iter().all(is_formula));
    let reading = Reading { reasons, notation, ..emit::emit(&mut exercise)? };
    Ok(Reading { echo, ..reading })
}

/// What a text means whose format was not named. `other` is what the `rival` made of it.
pub(super) fn or_rival(
    source: &Source,
    rival: Rival,
    other: Result<Parsed, ReadError>,
    lower: Lower,
) -> Result<Parsed, ReadError> {
    let text = source.text();
    let is_misread = || matches!(rival, Rival::Opb { .. }) && recognition::has_subject_to(text);
    if text.len() > MAX_GUESSED_BYTES && !is_misread() {
        return other;
    }
    let own = |tokens: &[Token]| {
        Ok(Parsed::of_reading(read(text, tokens), source, Format::Textbook, lower)?)
    };
    let may_be_typed =
        || rival != Rival::Lp { is_whole: true } && recognition::has_plain_marks(text);
    let tokens = match tokens(text, source.decimals) {
        Ok(tokens) => tokens,
        Err(failure) if is_misread() || other.is_err() && may_be_typed() => {
            return Err(source.about(failure.offset, failure.message).into());
        }
        Err(_) => return other,
    };
    let (mut parsed, difference) =
        match (recognition::verdict(text, &tokens, rival, other.is_ok()), other) {
            (Verdict::Sure, _) => return own(&tokens),
            (Verdict::Likely(difference), other) => match own(&tokens) {
                Ok(own) => (own, difference),
                Err(_) => return other,
            },
            (Verdict::Rival(difference), Ok(other)) => {
                (other, difference.filter(|_| own(&tokens).is_ok()))
            }
            (Verdict::Rival(difference), Err(ReadError::Invalid(fault)))
                if (difference.is_some() || matches!(rival, Rival::Opb { .. }))
                    && own(&tokens).is_ok() =>
            {
                return Err(fault.with_note("`--from textbook` can read it").into());
            }
            (_, other) => return other,
        };
    parsed.warnings.extend(difference.map(|difference| warning(difference, parsed.format, source)));
    Ok(parsed)
}

/// Says how the text was read, and names the `--from` for the other reading.
fn warning(difference: Difference, format: Format, source: &Source) -> Diagnostic {
    let (meanings, rival) = match difference {
        Difference::Product(_) => (["one name", "a product"], Format::Opb),
        Difference::Prime(_) => (["part of a name", "a complement"], Format::Opb),
        Difference::Values => (["continuous", "0 or 1"], Format::Lp),
    };
    let (taken, other, from) = match format {
        Format::Textbook => (meanings[1], meanings[0], rival),
        _ => (meanings[0], meanings[1], Format::Textbook),
    };
    let ending = format!("is read as {taken}; `--from {from}` reads it as {other}");
    match difference {
        Difference::Product(place) => {
            source.about(place.start, format!("`{}` {ending}", &source.text()[place.clone()]))
        }
        Difference::Prime(offset) => source.about(offset, format!("this prime {ending}")),
        Difference::Values => source.about_all(format!("a variable that is not declared {ending}")),
    }
}
