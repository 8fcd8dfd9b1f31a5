//! The `v` lines of a solver's output.

use std::cell::OnceCell;
use std::io::Read;

use dashu_int::IBig;
use hashbrown::HashMap;

use super::text::{Source, plain_form};
use super::{Diagnostic, ReadError};
use crate::problem::{Assignment, Domain, Number, Problem, Unknown, Value, Var};

/// A point that was read from a solver's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParsedSolution {
    /// The value of every variable.
    pub assignment: Assignment,
    /// The number on the last `o` line, if there is one.
    pub claimed_value: Option<Number>,
    /// What the user may want to know, such as a name that the problem does not have.
    pub warnings: Vec<Diagnostic>,
}

/// Reads a point of `problem` from competition output. Messages call the stream `name`.
///
/// A `v` line lists variables, with `-` or `~` before a false one; a bare number `3` stands for
/// `x3`, and an integer is given as `n=3`. Every variable needs a value. Where `o` lines part several solutions, the last one counts.
pub fn read_solution(
    input: impl Read,
    name: &str,
    problem: &Problem,
) -> Result<ParsedSolution, ReadError> {
    read(input, name, problem, false)
}

pub(super) fn read(
    input: impl Read,
    name: &str,
    problem: &Problem,
    partial: bool,
) -> Result<ParsedSolution, ReadError> {
    let source = Source::read(input, name)?;
    let (v_lines, claimed_value) = last_solution(source.text());
    if v_lines.is_empty() {
        return Err(source.about_all("no solution here; expected lines such as `v x1 -x2`").into());
    }
    let offset = |word: &str| word.as_ptr().addr() - source.text().as_ptr().addr();
    let mut values = vec![None; problem.variables().len()];
    let mut warnings = Vec::new();
    let names = Names { problem, by_plain_form: OnceCell::new() };
    for word in v_lines.iter().flat_map(|line| words(line)) {
        let refuse = |message: String| ReadError::from(source.about(offset(word), message));
        let name = word.strip_prefix(['-', '~', '+']).unwrap_or(word);
        let Some((unknown, given)) = names.entry(name) else {
            if warnings.is_empty() && word != "0" {
                let message = format!("the problem has no `{name}`; such names are ignored");
                warnings.push(source.about(offset(word), message));
            }
            continue;
        };
        let (name, is_negated) = (problem.name_of(unknown), word.starts_with(['-', '~']));
        let bits: Vec<(Var, bool)> = match (unknown, given) {
            (Unknown::Bit(var), None) => vec![(var, !is_negated)],
            (Unknown::Bit(var), Some(bit @ ("0" | "1"))) if !is_negated => vec![(var, bit == "1")],
            (Unknown::Bit(_), _) => {
                return Err(refuse(format!("`{name}` is 0 or 1; expected `{name}` or `-{name}`")));
            }
            (Unknown::Integer(integer), given) => {
                let encoded = problem.integer(integer);
                let place = given
                    .filter(|_| !is_negated)
                    .and_then(|given| place_of(given, &encoded.domain));
                let message = || format!("expected `{name}=` and a value in {}", encoded.domain);
                encoded.bits_at(&place.ok_or_else(|| refuse(message()))?).collect()
            }
        };
        if bits.into_iter().any(|(var, value)| values[var.index()].replace(value) == Some(!value)) {
            let both = if given.is_some() { "two values" } else { "as both true and false" };
            return Err(refuse(format!("`{name}` is given {both}")));
        }
    }
    let mut missing = problem.unknowns().filter(|unknown| match *unknown {
        Unknown::Bit(var) => values[var.index()].is_none(),
        Unknown::Integer(integer) => values[problem.integer(integer).bits.start].is_none(),
    });
    if let Some(first) = missing.next() {
        let others = match missing.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let name = problem.name_of(first);
        let remedy = match first {
            _ if !partial => "expected every variable on a `v` line",
            Unknown::Bit(_) => "false is taken",
            Unknown::Integer(_) => "its first value is taken",
        };
        let diagnostic = source.about_all(format!("no value for `{name}`{others}; {remedy}"));
        if !partial {
            return Err(diagnostic.into());
        }
        warnings.push(diagnostic);
    }
    let assignment = problem.complete(&values);
    Ok(ParsedSolution { assignment, claimed_value, warnings })
}

/// The `v` lines of the last solution, without their `v`, and the last `o` line's number.
fn last_solution(text: &str) -> (Vec<&str>, Option<Number>) {
    let (mut v_lines, mut claimed_value, mut superseded) = (Vec::new(), None, false);
    for line in text.lines().map(str::trim) {
        let (kind, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        match kind {
            "o" | "O" => {
                claimed_value = rest.split_ascii_whitespace().next().and_then(|o| o.parse().ok());
                superseded = true;
            }
            "v" | "V" => {
                if std::mem::take(&mut superseded) {
                    v_lines.clear();
                }
                v_lines.push(rest);
            }
            _ => {}
        }
    }
    (v_lines, claimed_value)
}

/// Parted by blanks, but for those in a text between quotation marks.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let (has_texts, mut is_quoted) = (line.matches('"').count().is_multiple_of(2), false);
    let parts = line.split(move |c: char| {
        is_quoted ^= has_texts && c == '"';
        c.is_ascii_whitespace() && !is_quoted
    });
    parts.filter(|word| !word.is_empty())
}

fn place_of(given: &str, domain: &Domain) -> Option<IBig> {
    if !domain.has_names() {
        return domain.place(&Value::Number(given.parse().ok()?));
    }
    let is_given = |place: &IBig| {
        let name = plain_form(&domain.value(place).to_string());
        name == plain_form(given) || name == plain_form(given.trim_matches('"'))
    };
    (0..domain.size()).map(IBig::from).find(is_given)
}

struct Names<'a> {
    problem: &'a Problem,
    /// A table's names keep their typography, which the text that is read has lost.
    by_plain_form: OnceCell<HashMap<String, Unknown>>,
}

impl Names<'_> {
    /// The variable of `x` or `n=3`, and the value after the sign.
    fn entry<'w>(&self, word: &'w str) -> Option<(Unknown, Option<&'w str>)> {
        let splits = word.match_indices('=').map(|(at, _)| (&word[..at], Some(&word[at + 1..])));
        [(word, None)]
            .into_iter()
            .chain(splits)
            .find_map(|(name, value)| Some((self.find(name)?, value)))
    }

    fn find(&self, name: &str) -> Option<Unknown> {
        let problem = self.problem;
        let exact = |name: &str| {
            let bit = problem.find_variable(name).map(Unknown::Bit);
            let is_own = |bit: &Unknown| matches!(bit, Unknown::Bit(var) if problem.unknown_of(*var) == *bit);
            bit.filter(is_own).or_else(|| problem.find_integer(name).map(Unknown::Integer))
        };
        exact(name).or_else(|| match name.parse::<u64>() {
            Ok(0) => None,
            Ok(number) => exact(&format!("x{number}")),
            Err(_) => {
                let styled = || problem.unknowns().filter(|&one| !problem.name_of(one).is_ascii());
                let all = self.by_plain_form.get_or_init(|| {
                    styled().map(|one| (plain_form(problem.name_of(one)), one)).collect()
                });
                all.get(&plain_form(name)).copied()
            }
        })
    }
}
