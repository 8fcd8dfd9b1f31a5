//! The comments by which a file asks for a projected or a weighted count.
//!
//! They are `p show 1 2 0` or `ind 1 2 0`, and `p weight -1 0.3 0` or `w -1 0.3`, after `c` or `*`. A
//! comment that only starts like one of them is just a comment.

use std::collections::BTreeMap;

use super::Parsed;
use super::text::Source;
use crate::problem::{Number, Problem, Projection, Unknown, Var, Weights};

/// `names` are those of a `preserved:` or a `models:` statement.
pub(super) fn read_comments(
    source: &Source,
    mark: u8,
    names: Option<Vec<&str>>,
    parsed: &mut Parsed,
) {
    let (text, problem) = (source.text(), &parsed.problem);
    let mut shown: Option<Vec<Unknown>> =
        names.map(|names| names.iter().filter_map(|name| problem.find_unknown(name)).collect());
    let (mut weights, mut faults) = (BTreeMap::<Var, [Option<Number>; 2]>::new(), BTreeMap::new());
    let is_first = |&at: &usize| {
        text.as_bytes()[..at]
            .iter()
            .rev()
            .find(|byte| !b" \t".contains(byte))
            .is_none_or(|&byte| byte == b'\n')
    };
    for start in memchr::memchr_iter(mark, text.as_bytes()).filter(is_first) {
        let mut words =
            text[start + 1..].lines().next().unwrap_or_default().split_ascii_whitespace();
        let first = words.next();
        let kind = if first == Some("p") {
            words.next().filter(|&kind| kind == "show" || kind == "weight")
        } else {
            first.filter(|&kind| kind == "ind" || kind == "w")
        };
        let words: Vec<&str> = kind.map_or_else(Vec::new, |_| words.collect());
        let mut absent = || {
            _ = faults.entry("a variable of this comment occurs nowhere, and is left out of counts; `--declared` adds those of an OPB header").or_insert(start)
        };
        match (kind, words.strip_suffix(&["0"]).unwrap_or(&words)) {
            (Some("show" | "ind"), list) if !words.is_empty() => {
                let Some(lits) =
                    list.iter().map(|word| literal(problem, word)).collect::<Option<Vec<_>>>()
                else {
                    continue;
                };
                lits.iter().filter(|lit| lit.0.is_none()).for_each(|_| absent());
                shown
                    .get_or_insert_default()
                    .extend(lits.iter().filter_map(|lit| lit.0.map(Unknown::Bit)));
            }
            (Some("weight" | "w"), _) => {
                let ([word, weight] | [word, weight, "0"]) = words[..] else { continue };
                match literal(problem, word).zip(weight.parse::<Number>().ok()) {
                    Some((_, weight)) if weight.is_negative() => {
                        _ = faults
                            .entry("a negative weight is not supported, and is left out of counts")
                            .or_insert(start)
                    }
                    Some(((Some(var), value), weight)) => {
                        weights.entry(var).or_default()[usize::from(value)] = Some(weight)
                    }
                    Some(_) => absent(),
                    None => {}
                }
            }
            _ => {}
        }
    }
    // A lone weight up to 1 is a probability.
    let both = |(var, [low, high]): (Var, [Option<Number>; 2])| {
        let rest = |other: &Option<Number>| {
            other
                .iter()
                .filter(|other| **other <= Number::ONE)
                .fold(Number::ONE, |one, other| &one - other)
        };
        (var, [low.clone().unwrap_or_else(|| rest(&high)), high.unwrap_or_else(|| rest(&low))])
    };
    parsed.weights = (!weights.is_empty()).then(|| Weights {
        given: weights.into_iter().map(both).collect(),
        others_weigh_one: true,
    });
    parsed.projection = shown.map(Projection::of_unknowns);
    parsed
        .warnings
        .extend(faults.into_iter().map(|(message, offset)| source.about(offset, message)));
}

/// A number or a name, perhaps negated: its variable, unless no row has that, and whether it is positive.
fn literal(problem: &Problem, word: &str) -> Option<(Option<Var>, bool)> {
    let name = word.strip_prefix(['-', '~']).unwrap_or(word);
    let var = match name.parse::<u64>() {
        Ok(0) => return None,
        Ok(number) => problem.find_variable(&format!("x{number}")),
        Err(_) => Some(problem.find_variable(name)?),
    };
    Some((var, name == word))
}
