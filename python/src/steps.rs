//! Expressions as a list of steps, each after its operands, for pickles.
//!
//! In a pickle a step is a number, a variable's name, or a list `[sign, operands, weights]`. A `circuit` has
//! the ends of its arcs for weights.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use resolvent::{Expr, Number, Step};

use crate::data::Data;
use crate::errors::Failure;
use crate::numbers::number;
use crate::sum::Sum;

pub(crate) fn pickled(steps: Vec<Step>) -> Data {
    let node = |sign: &str, operands: Vec<usize>, weights: Vec<Number>| {
        Data::List(vec![sign.into(), operands.into(), weights.into()])
    };
    Data::list(steps.into_iter().map(|step| match step {
        Step::Number(number) => number.into(),
        Step::Variable(name) => name.into(),
        Step::Not(operand) => node("~", vec![operand], Vec::new()),
        Step::Product(operands) => node("*", operands, Vec::new()),
        Step::Call(name, operands) => node(name, operands, Vec::new()),
        Step::Tour(arcs, operands) => {
            node("circuit", operands, arcs.iter().flatten().map(|&end| end.into()).collect())
        }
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
        ("*", [_, ..]) => Sum::of(
            Expr::call("*", exprs.collect()).ok_or_else(damaged)?,
            sizes.fold(1, usize::saturating_mul),
        ),
        ("+", _) if weights.len() == operands.len() => {
            let weights = weights.iter().map(number).collect::<PyResult<Vec<_>>>()?;
            let size = sizes.fold(0, usize::saturating_add);
            Sum::of(Expr::weighted(weights.into_iter().zip(exprs)), size)
        }
        ("circuit", _) if weights.len() == 2 * operands.len() => {
            let ends = weights.iter().map(|end| end.extract()).collect::<PyResult<Vec<u32>>>()?;
            Sum::of(
                Expr::circuit(
                    ends.chunks(2).zip(exprs).map(|(ends, taken)| (ends[0], ends[1], taken)),
                ),
                1,
            )
        }
        (name, _) => Sum::of(Expr::call(name, exprs.collect()).ok_or_else(damaged)?, 1),
    })
}
