//! LP and MPS files are written by programs, so their names are compared byte for byte: `x₁` is
//! not `x1`, and `a–b` is one name. Only a file that was typed or pasted, with signs such as `≤`
//! and `−`, is read with its typography made plain.

use hashbrown::HashMap;

use super::failure::Parse;
use super::lp::{self, Doubt};
use super::mip::Program;
use super::text::{Source, plain_form};
use super::{Diagnostic, Format, Lower, Parsed, mps};

/// `format` is LP or MPS.
pub(super) fn parse(source: &Source, format: Format, lower: Lower) -> Result<Parsed, Diagnostic> {
    let read = if format == Format::Lp { lp::parse } else { mps::parse };
    let finish = |program: Parse<Program<'_>>, source: &Source| {
        Parsed::of_reading(
            program.and_then(|program| program.with(source.decimals).into_reading()),
            source,
            format,
            lower,
        )
    };
    let Some(verbatim) = source.verbatim() else { return finish(read(source.text()), source) };
    let as_written = read(verbatim.text());
    let is_settled = |program: &Program<'_>| {
        format == Format::Mps || !program.names.all().iter().any(|name| lp::may_be_several(name))
    };
    if as_written.as_ref().is_ok_and(is_settled) {
        return finish(as_written, &verbatim);
    }
    let (typed, doubt) = match (as_written, read(source.text())) {
        (Ok(mut whole), Ok(typed)) => match lp::weigh(&whole, &typed) {
            Some(Doubt { offset, is_one_name: false, message }) => {
                (typed, Some(verbatim.about(offset, message)))
            }
            doubt => {
                doubt.into_iter().for_each(|doubt| whole.reading.warn(doubt.offset, doubt.message));
                return finish(Ok(whole), &verbatim);
            }
        },
        (Ok(whole), Err(_)) => return finish(Ok(whole), &verbatim),
        (Err(_), Ok(typed)) => (typed, None),
        (Err(written), Err(typed)) => {
            let written = verbatim.about(written.offset, written.message);
            return Err(written.or_later(source.about(typed.offset, typed.message)));
        }
    };
    let merged = merged_name(&typed, &verbatim);
    let mut parsed = finish(Ok(typed), source)?;
    parsed.warnings.extend(doubt.into_iter().chain(merged));
    Ok(parsed)
}

/// Warns of the first variable that a typed file spells in two ways.
fn merged_name(typed: &Program<'_>, verbatim: &Source) -> Option<Diagnostic> {
    let text = verbatim.text();
    let parts = |c: char| {
        let is_sign = |c: char| c.is_whitespace() || "+-*^<>=:".contains(c);
        is_sign(c) || !c.is_ascii() && plain_form(c.encode_utf8(&mut [0; 4])).contains(is_sign)
    };
    let mut spellings = HashMap::new();
    text.split(parts).find_map(|word| {
        let word = word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let other = *spellings.entry(typed.names.find(&plain_form(word))?).or_insert(word);
        (other != word).then(|| {
            let message = format!(
                "`{word}` and `{other}` are read as one variable, since the file has typographic signs"
            );
            verbatim.about(word.as_ptr().addr() - text.as_ptr().addr(), message)
        })
    })
}
