//! Expressions as they are printed: multiplied out, in the user's variables, with each function as one factor.

use std::cell::OnceCell;
use std::collections::HashMap;

use pyo3::prelude::*;
use resolvent::{Number, Step};

use crate::numbers::{call, to_python};

/// Two sums longer than this may be one sum twice, which would double at each step of a chain.
const MAX_UNMERGED: usize = 16;
const SHOWN_TERMS: usize = 20;
/// A longer operand is left out, since a formula that shares its parts may have no end.
const MAX_OPERAND_BYTES: usize = 400;

/// Steps, and the text of each that is a function.
pub(crate) struct Listing {
    steps: Vec<Step>,
    texts: Vec<OnceCell<String>>,
}

impl Listing {
    pub(crate) fn new(steps: Vec<Step>) -> Self {
        Self { texts: vec![OnceCell::new(); steps.len()], steps }
    }
}

/// Shortened if they are many.
pub(crate) fn spelled(py: Python<'_>, terms: &Terms<'_>) -> PyResult<String> {
    let mut text = String::new();
    for (weight, factors) in terms.iter().take(SHOWN_TERMS) {
        let is_negative = *weight < Number::ZERO;
        let size = if is_negative { -weight } else { weight.clone() };
        let mut words = Vec::new();
        if size != Number::ONE || factors.is_empty() {
            words.push(call("readable", &to_python(py, &size)?)?.extract()?);
        }
        words.extend(factors.iter().map(|x| "~".repeat(x.is_complement.into()) + x.name));
        text +=
            [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(is_negative)];
        text += &words.join(" ");
    }
    if terms.len() > SHOWN_TERMS {
        text += &format!(" + ... ({} more)", terms.len() - SHOWN_TERMS);
    }
    Ok(if terms.is_empty() { "0".to_owned() } else { text })
}

/// An operator stands between its operands, and a comparison before a 0.
fn spelled_call<'a>(
    py: Python<'_>,
    name: &str,
    operands: impl Iterator<Item = Terms<'a>>,
) -> PyResult<String> {
    let (is_word, mut words) = (name.starts_with(char::is_alphabetic), Vec::new());
    let is_comparison = name.ends_with(['=', '<', '>']);
    for (place, terms) in operands.enumerate().take(SHOWN_TERMS + 1) {
        let text = spelled(py, &terms)?;
        let is_bare = is_word
            || is_comparison
            || matches!(&terms[..], [(weight, own)] if own.len() <= usize::from(*weight == Number::ONE));
        words.push(match () {
            () if place == SHOWN_TERMS || text.len() > MAX_OPERAND_BYTES => "...".to_owned(),
            () if is_bare => text,
            () => format!("({text})"),
        });
    }
    words.extend(is_comparison.then(|| "0".to_owned()));
    Ok(if is_word {
        format!("{name}({})", words.join(", "))
    } else {
        format!("({})", words.join(&format!(" {name} ")))
    })
}

/// A variable or a function in a product. They sort with the 0–1 variables last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Factor<'a> {
    pub(crate) is_bit: bool,
    pub(crate) rank: isize,
    pub(crate) is_complement: bool,
    pub(crate) name: &'a str,
}

pub(crate) type Terms<'a> = Vec<(Number, Vec<Factor<'a>>)>;

/// The last step multiplied out, as it is printed: in the user's variables, and not in their bits.
pub(crate) fn terms<'a>(
    py: Python<'_>,
    Listing { steps, texts }: &'a Listing,
    factor: impl Fn(&'a str) -> PyResult<Factor<'a>>,
) -> PyResult<Terms<'a>> {
    let mut uses = vec![0; steps.len()];
    for step in steps {
        match step {
            Step::Not(x) => uses[*x] += 1,
            Step::Sum(terms) => terms.iter().for_each(|(_, x)| uses[*x] += 1),
            Step::Product(all) | Step::Call(_, all) | Step::Tour(_, all) => {
                all.iter().for_each(|x| uses[*x] += 1)
            }
            _ => {}
        }
    }
    let mut done: Vec<Terms<'a>> = Vec::with_capacity(steps.len());
    for (step, text) in steps.iter().zip(texts) {
        let function = |own: String| {
            let name = &text.get_or_init(|| own)[..];
            vec![(Number::ONE, vec![Factor { is_bit: false, rank: 1, is_complement: false, name }])]
        };
        // The last use needs no copy, so a running total grows in place.
        let mut take = |x: usize| {
            uses[x] -= 1;
            if uses[x] == 0 { std::mem::take(&mut done[x]) } else { done[x].clone() }
        };
        let terms = match step {
            Step::Number(number) => vec![(number.clone(), Vec::new())],
            Step::Variable(name) => vec![(Number::ONE, vec![factor(name)?])],
            Step::Not(x) => match &take(*x)[..] {
                [(weight, own)] if *weight == Number::ONE && own.len() == 1 => {
                    vec![(
                        Number::ONE,
                        vec![Factor { is_complement: !own[0].is_complement, ..own[0] }],
                    )]
                }
                terms => function(format!("~({})", spelled(py, &terms.to_vec())?)),
            },
            Step::Call(name, all) => {
                function(spelled_call(py, name, all.iter().map(|x| take(*x)))?)
            }
            Step::Tour(_, all) => {
                function(spelled_call(py, "circuit", all.iter().map(|x| take(*x)))?)
            }
            Step::Sum(terms) => terms.iter().fold(Vec::new(), |sum, (a, x)| plus(sum, a, take(*x))),
            Step::Product(all) => all.iter().map(|x| take(*x)).reduce(times).unwrap_or_default(),
        };
        done.push(terms);
    }
    Ok(done.pop().unwrap_or_default())
}

fn plus<'a>(mut sum: Terms<'a>, scale: &Number, mut more: Terms<'a>) -> Terms<'a> {
    if *scale != Number::ONE {
        more.iter_mut().for_each(|term| term.0 = &term.0 * scale);
    }
    if sum.is_empty() {
        return more;
    }
    let may_repeat = more.len() > MAX_UNMERGED && 2 * more.len() > sum.len();
    sum.append(&mut more);
    if may_repeat { merged(sum.into_iter()) } else { sum }
}

fn times<'a>(left: Terms<'a>, right: Terms<'a>) -> Terms<'a> {
    let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
    let terms = pairs.map(|((a, x), (b, y))| (a * b, [&x[..], &y[..]].concat()));
    if left.len() <= 1 || right.len() <= 1 {
        return terms.collect();
    }
    merged(terms.map(|(weight, mut factors)| {
        // A literal counts once in a product, and an integer each time.
        factors.sort_unstable();
        factors.dedup_by(|a, b| a.is_bit && a == b);
        (weight, factors)
    }))
}

fn merged<'a>(terms: impl Iterator<Item = (Number, Vec<Factor<'a>>)>) -> Terms<'a> {
    let (mut places, mut all) = (HashMap::new(), Terms::new());
    for (weight, factors) in terms {
        let place = *places.entry(factors).or_insert_with_key(|factors| {
            all.push((Number::ZERO, factors.clone()));
            all.len() - 1
        });
        all[place].0 += &weight;
    }
    all.retain(|term| term.0 != Number::ZERO);
    all
}
