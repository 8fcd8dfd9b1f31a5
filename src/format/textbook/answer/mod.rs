//! A student's answer, in textbook notation and in the names of a problem: a list of terms, or an optimum.

mod claim;
mod terms;

use hashbrown::HashMap;

pub(crate) use claim::{Claim, read_claim};
pub(crate) use terms::{Factor, TermsOf, read_terms};

use super::token::{self, Kind, Token};
use super::{MAX_BYTES, lexer};
use crate::format::ReadError;
use crate::format::decimals::Decimals;
use crate::format::failure::{Parse, fail};
use crate::format::text::Source;

/// Ways to say that there is no term, or no solution.
const NOTHING: [&str; 13] = [
    "none",
    "no solution",
    "no solutions",
    "no feasible solution",
    "there is no solution",
    "there is no feasible solution",
    "the problem is infeasible",
    "infeasible",
    "unsatisfiable",
    "s unsatisfiable",
    "empty",
    "∅",
    "{}",
];

/// The names that an answer may use.
struct Vocabulary<'a> {
    names: Vec<&'a str>,
    /// The place of each by its spelling. `x[1]` and `x_1` may also be written `x1`.
    places: HashMap<String, usize>,
    /// Those that textbook notation would take for a product.
    long: Vec<&'a str>,
}

impl<'a> Vocabulary<'a> {
    fn new(names: Vec<&'a str>) -> Self {
        let (mut places, mut long) = (HashMap::new(), Vec::new());
        for (place, &name) in names.iter().enumerate() {
            match token::name(name) {
                Ok(("", Kind::Name(short))) if !short.is_complemented && short.spelt() == name => {}
                Ok(("", Kind::Name(short))) if !short.is_complemented => {
                    places.entry(short.spelt()).or_insert(place);
                    long.push(name);
                }
                _ => long.push(name),
            }
            places.insert(name.to_owned(), place);
        }
        Self { names, places, long }
    }

    fn tokens(&self, text: &str) -> Parse<Vec<Token>> {
        lexer::tokens(text, Decimals::Exact, &self.long)
    }

    fn find(&self, token: &Token) -> Option<usize> {
        self.places.get(&token.name()?.spelt()).copied()
    }

    fn place(&self, token: &Token) -> Parse<usize> {
        self.find(token).map_or_else(
            || {
                let known = self.names.iter().take(8).copied().collect::<Vec<_>>().join(", ");
                let more = if self.names.len() > 8 { ", …" } else { "" };
                fail(
                    token.offset,
                    format!("expected one of the problem's variables: {known}{more}"),
                )
            },
            Ok,
        )
    }
}

fn says_nothing(text: &str) -> bool {
    NOTHING.iter().any(|words| text.trim().trim_end_matches('.').eq_ignore_ascii_case(words))
}

/// Gives `read` the plain text, and a fault its place. Messages call the text `name`.
fn read<T>(bytes: &[u8], name: &str, read: impl FnOnce(&str) -> Parse<T>) -> Result<T, ReadError> {
    let source = Source::read(bytes, name)?;
    // The commands' own comments are blanked, so that their output is an answer too.
    let line = |line: &str| match line.starts_with("c ") && line.contains(':') {
        true => " ".repeat(line.len()),
        false => line.to_owned(),
    };
    let text = source.text().split('\n').map(line).collect::<Vec<_>>().join("\n");
    let result = match text.len() {
        _ if text.trim().is_empty() => {
            fail(0, "the answer is empty; `none` says that there is nothing to list")
        }
        ..=MAX_BYTES => read(&text),
        _ => fail(0, format!("an answer is read up to the limit of {MAX_BYTES} bytes")),
    };
    Ok(result.map_err(|failure| source.about(failure.offset, failure.message))?)
}
