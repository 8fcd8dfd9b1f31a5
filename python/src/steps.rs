//! Expressions as a list of steps, each after its operands: for pickles, values and printing.
//!
//! In a pickle a step is a number, a variable's name, or a list `[sign, operands, weights]`.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use resolvent::{Expr, Number, Step};

use crate::data::Data;
use crate::errors::Failure;
use crate::numbers::number;
use crate::sum::Sum;

/// Two sums longer than this may be one sum twice, which would double at each step of a chain.
const MAX_UNMERGED: usize = 16;

pub(crate) fn pickled(steps: Vec<Step>) -> Data {
    let node = |sign: &str, operands: Vec<usize>, weights: Vec<Number>| {
        Data::List(vec![sign.into(), operands.into(), weights.into()])
    };
    Data::list(steps.into_iter().map(|step| match step {
        Step::Number(number) => number.into(),
        Step::Variable(name) => name.into(),
        Step::Not(operand) => node("~", vec![operand], Vec::new()),
        Step::Product(operands) => node("*", operands, Vec::new()),
        Step::Sum(terms) => {
            let (weights, operands) = terms.into_iter().unzip();
            node("+", operands, weights)
        }
    }))
}

/// The node of a pickled step, and a bound on its terms, from those of the steps before it.
pub(crate) fn unpickled(
    step: &Bound<'_, PyAny>,
    before: &[Sum],
    variable: impl Fn(&Bound<'_, PyAny>) -> PyResult<Sum>,
) -> PyResult<Sum> {
    if step.is_instance_of::<PyString>() {
        return variable(step);
    }
    let Ok(list) = step.cast::<PyList>() else { return Ok(Sum::of(number(step)?.into(), 1)) };
    let (sign, places, weights): (String, Vec<usize>, Vec<Bound<'_, PyAny>>) =
        list.to_tuple().extract()?;
    let damaged = || Failure::model("the pickle has an expression that is damaged");
    let operands: Option<Vec<_>> = places.iter().map(|&place| before.get(place)).collect();
    let operands = operands.ok_or_else(damaged)?;
    let (exprs, sizes) = (operands.iter().map(|one| one.expr()), operands.iter().map(|x| x.size));
    Ok(match (&sign[..], &operands[..]) {
        ("~", [operand]) => Sum::of(!operand.expr(), 1),
        ("*", [left, right]) => left.times(right),
        ("+", _) if weights.len() == operands.len() => {
            let weights = weights.iter().map(number).collect::<PyResult<Vec<_>>>()?;
            let size = sizes.fold(0, usize::saturating_add);
            Sum::of(Expr::weighted(weights.into_iter().zip(exprs)), size)
        }
        _ => return Err(damaged().into()),
    })
}

/// The value of the last step.
pub(crate) fn value(
    steps: &[Step],
    variable: impl Fn(&str) -> PyResult<Number>,
) -> PyResult<Number> {
    let mut values: Vec<Number> = Vec::with_capacity(steps.len());
    for step in steps {
        values.push(match step {
            Step::Number(number) => number.clone(),
            Step::Variable(name) => variable(name)?,
            Step::Not(x) => &Number::ONE - &values[*x],
            Step::Sum(terms) => {
                terms.iter().fold(Number::ZERO, |sum, (a, x)| sum + a * &values[*x])
            }
            Step::Product(all) => all.iter().fold(Number::ONE, |done, x| &done * &values[*x]),
        });
    }
    Ok(values.pop().unwrap_or_default())
}

/// A variable in a product. They sort with the integers first.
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
    steps: &'a [Step],
    factor: impl Fn(&'a str) -> PyResult<Factor<'a>>,
) -> PyResult<Terms<'a>> {
    let mut uses = vec![0; steps.len()];
    for step in steps {
        match step {
            Step::Not(x) => uses[*x] += 1,
            Step::Sum(terms) => terms.iter().for_each(|(_, x)| uses[*x] += 1),
            Step::Product(all) => all.iter().for_each(|x| uses[*x] += 1),
            _ => {}
        }
    }
    let mut done: Vec<Terms<'a>> = Vec::with_capacity(steps.len());
    for step in steps {
        // The last use needs no copy, so a running total grows in place.
        let mut take = |x: usize| {
            uses[x] -= 1;
            if uses[x] == 0 { std::mem::take(&mut done[x]) } else { done[x].clone() }
        };
        let terms = match step {
            Step::Number(number) => vec![(number.clone(), Vec::new())],
            Step::Variable(name) => vec![(Number::ONE, vec![factor(name)?])],
            Step::Not(x) => {
                vec![(Number::ONE, vec![Factor { is_complement: true, ..take(*x)[0].1[0] }])]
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
