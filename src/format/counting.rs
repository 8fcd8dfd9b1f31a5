//! The comments by which a file asks for a projected or a weighted count.
//!
//! They are `p show 1 2 0` or `ind 1 2 0`, `p weight -1 0.3 0` or `w -1 0.3`, and `MUST MULTIPLY BY 8`,
//! after `c` or `*`. A comment that only starts like one of them is just a comment. Older DIMACS files
//! have lines `vp 1 2 0` and `w 1 0.3` that are no comments.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::Parsed;
use super::decimals::Decimals;
use super::text::Source;
use crate::problem::{Flat, Number, Projection, Unknown, Var, Weights};

/// Of a multiplier such as `2**3`.
const MAX_EXPONENT: usize = 10_000_000;

struct Request<'a> {
    problem: &'a Flat,
    decimals: Decimals,
    shown: Option<Vec<Unknown>>,
    /// Of false and of true, and where the first stands.
    weights: BTreeMap<Var, ([Option<Number>; 2], usize)>,
    factor: Option<Number>,
    fault: Option<&'static str>,
    /// Each with where it first applies.
    warnings: BTreeMap<&'static str, usize>,
    /// Of the line that is being read.
    start: usize,
}

/// `names` are those of a `preserved:` or a `models:` statement.
pub(super) fn read_comments(
    source: &Source,
    mark: u8,
    names: Option<Vec<&str>>,
    parsed: &mut Parsed,
) {
    let (text, problem) = (source.text(), &*parsed.problem.base);
    let mut request = Request {
        problem,
        decimals: source.decimals,
        shown: names
            .map(|names| names.iter().filter_map(|name| problem.find_unknown(name)).collect()),
        weights: BTreeMap::new(),
        factor: None,
        fault: None,
        warnings: BTreeMap::new(),
        start: 0,
    };
    let is_first = |&at: &usize| {
        let before = text.as_bytes()[..at].iter().rev().find(|byte| !b" \t".contains(byte));
        before.is_none_or(|&byte| byte == b'\n')
    };
    let [weight, shown] = if mark == b'c' { *b"wv" } else { [mark; 2] };
    for start in memchr::memchr3_iter(mark, weight, shown, text.as_bytes()).filter(is_first) {
        request.start = start;
        let is_comment = text.as_bytes()[start] == mark;
        request.line(text[start + usize::from(is_comment)..].lines().next().unwrap_or_default());
    }
    let given = request.both_weights();
    let Request { shown, factor, fault, warnings, .. } = request;
    parsed.weights = (!given.is_empty() || factor.is_some() || fault.is_some())
        .then_some(Weights { given, others_weigh_one: true, factor, fault });
    parsed.projection = shown.map(Projection::of_unknowns);
    parsed
        .warnings
        .extend(warnings.into_iter().map(|(message, offset)| source.about(offset, message)));
}

impl Request<'_> {
    fn warn(&mut self, message: &'static str) {
        self.warnings.entry(message).or_insert(self.start);
    }

    /// Other commands than counts are not held up by it.
    fn refuse(&mut self, fault: &'static str) {
        self.warn(fault);
        self.fault = Some(fault);
    }

    fn warn_of_absence(&mut self) {
        self.warn("a variable of this comment occurs nowhere, and is left out of counts; `--declared` adds those of an OPB header");
    }

    fn line(&mut self, line: &str) {
        let mut words = line.split_ascii_whitespace();
        let first = words.next().unwrap_or_default();
        if !["p", "ind", "vp", "w"].contains(&first) && !first.eq_ignore_ascii_case("must") {
            return;
        }
        match (first, &words.collect::<Vec<_>>()[..]) {
            ("p", ["show", list @ ..]) | ("ind" | "vp", list) => self.show(list),
            ("p", ["weight", name, weight @ ..]) => self.weight(name, weight, true),
            // Cachet's way to say that both values weigh 1.
            ("w", [_, "-1"]) => {}
            ("w", [name, weight @ ..]) => self.weight(name, weight, false),
            // Some versions of Arjun misspell the word.
            (_, [verb, by, factor @ ..])
                if ["multiply", "mutiply"].contains(&&verb.to_ascii_lowercase()[..])
                    && by.eq_ignore_ascii_case("by") =>
            {
                match multiplier(&without_end(factor).concat()) {
                    Some(factor) => self.factor = Some(self.factor.take().unwrap_or(Number::ONE) * factor),
                    None => self.refuse("the file's multiplier is not a real number or a power, so it cannot be counted as it asks"),
                }
            }
            _ => {}
        }
    }

    fn show(&mut self, words: &[&str]) {
        let list = words.strip_suffix(&["0"]).unwrap_or(words).iter();
        let lits = list.map(|word| literal(self.problem, word)).collect::<Option<Vec<_>>>();
        let Some(lits) = lits.filter(|_| !words.is_empty()) else { return };
        if lits.iter().any(|lit| lit.0.is_none()) {
            self.warn_of_absence();
        }
        self.shown
            .get_or_insert_default()
            .extend(lits.iter().filter_map(|lit| lit.0.map(Unknown::Bit)));
    }

    /// Without `is_marked`, the line may be a comment that happens to start with `w`.
    fn weight(&mut self, name: &str, words: &[&str], is_marked: bool) {
        let Some((var, value)) = literal(self.problem, name) else { return };
        let numbers: Option<Vec<Number>> = without_end(words)
            .iter()
            .map(|word| Some(self.decimals.read(word.parse().ok()?)))
            .collect();
        let weight = match numbers.as_deref() {
            Some([weight]) => weight,
            Some([real, imaginary]) if imaginary.is_zero() => real,
            Some([_, _]) | None
                if is_marked
                    && words.iter().any(|word| word.contains(|c: char| c.is_ascii_digit())) =>
            {
                return self.refuse(
                    "a weight of the file is not a real number, so it cannot be counted as it asks",
                );
            }
            _ => return,
        };
        let Some(var) = var else { return self.warn_of_absence() };
        let both = &mut self.weights.entry(var).or_insert((Default::default(), self.start)).0;
        if both[usize::from(value)].replace(weight.clone()).is_some_and(|old| old != *weight) {
            self.warn("this literal has had another weight; the last one counts");
        }
    }

    /// A lone weight from 0 to 1 is a probability.
    fn both_weights(&mut self) -> BTreeMap<Var, [Number; 2]> {
        let mut given = BTreeMap::new();
        for (var, ([low, high], start)) in std::mem::take(&mut self.weights) {
            let mut rest = |other: &Option<Number>| match other {
                Some(chance) if (Number::ZERO..=Number::ONE).contains(chance) => {
                    &Number::ONE - chance
                }
                _ => {
                    self.start = start;
                    self.warn("this weight is no probability, and the other value of its variable has none; that is taken to weigh 1");
                    Number::ONE
                }
            };
            given.insert(
                var,
                [low.clone().unwrap_or_else(|| rest(&high)), high.unwrap_or_else(|| rest(&low))],
            );
        }
        given
    }
}

/// Without the `0` that ends the line.
fn without_end<'a, 'b>(words: &'a [&'b str]) -> &'a [&'b str] {
    words.strip_suffix(&["0"]).filter(|rest| !rest.is_empty()).unwrap_or(words)
}

/// `8`, `3/4`, `2**3` or `2^3`.
fn multiplier(text: &str) -> Option<Number> {
    let Some((base, exponent)) = text.split_once("**").or(text.split_once('^')) else {
        return text.parse().ok();
    };
    let exponent = exponent.parse().ok().filter(|&exponent| exponent <= MAX_EXPONENT)?;
    Some(Number::from_big(IBig::from(base.parse::<u8>().ok()?).pow(exponent)))
}

/// A number or a name, perhaps negated: its variable, unless no row has that, and whether it is positive.
fn literal(problem: &Flat, word: &str) -> Option<(Option<Var>, bool)> {
    let name = word.strip_prefix(['-', '~']).unwrap_or(word);
    let var = match name.parse::<u64>() {
        Ok(0) => return None,
        Ok(number) => problem.find_variable(&format!("x{number}")),
        Err(_) => Some(problem.find_variable(name)?),
    };
    Some((var, name == word))
}
