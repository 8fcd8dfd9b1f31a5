//! Exact numbers, from whatever kind Python has, and back.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt};
use resolvent::Number;

use crate::errors::Failure;

/// Fewer than the most digits that a number's text may have.
const DIGITS_AT_ONCE: usize = 50_000;

/// Calls a function of `resolvent._numbers`.
pub(crate) fn call<'py>(name: &str, value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let py = value.py();
    let module = MODULE.get_or_try_init(py, || py.import("resolvent._numbers").map(Bound::unbind));
    module?.bind(py).call_method1(name, (value,))
}

pub(crate) fn to_python<'py>(py: Python<'py>, number: &Number) -> PyResult<Bound<'py, PyAny>> {
    match number.to_i64() {
        Some(small) => small.into_bound_py_any(py),
        None => call("from_text", &number.to_string().into_bound_py_any(py)?),
    }
}

/// Of an `int`, a `Fraction`, or a `float`, which is the decimal that it prints as.
pub(crate) fn number(value: &Bound<'_, PyAny>) -> PyResult<Number> {
    let parse = |text: &str| {
        text.parse::<Number>().map_err(|_| {
            Failure::model(format!("expected a finite number, found {}", text.to_lowercase()))
        })
    };
    if let Ok(float) = value.cast::<PyFloat>() {
        return Ok(parse(&format!("{:e}", float.value()))?);
    }
    if !value.is_instance_of::<PyInt>() {
        let [above, below] =
            ["numerator", "denominator"].map(|part| number(value.getattr(part)?.cast::<PyInt>()?));
        return Ok(above?
            .checked_div(&below?)
            .ok_or_else(|| Failure::model("the denominator is zero"))?);
    }
    if let Ok(small) = value.extract::<i64>() {
        return Ok(small.into());
    }
    let text: String = call("to_text", value)?.extract()?;
    let mut size = Number::ZERO;
    for digits in text.trim_start_matches('-').as_bytes().chunks(DIGITS_AT_ONCE) {
        size = size * parse(&format!("1{}", "0".repeat(digits.len())))?
            + parse(&String::from_utf8_lossy(digits))?;
    }
    Ok(if text.starts_with('-') { -size } else { size })
}

pub(crate) fn is_number(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(is_plain(value) || call("is_number", value)?.is_truthy()?)
}

fn is_plain(value: &Bound<'_, PyAny>) -> bool {
    value.is_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>()
}

/// What [`exact`] gives.
pub(crate) fn meant(value: &Bound<'_, PyAny>) -> PyResult<Number> {
    match behind(value)? {
        Some(number) => Ok(number),
        None if is_plain(value) => number(value),
        None => number(&call("printed", value)?),
    }
}

/// The number that was meant.
///
/// A float is the decimal that it prints as, unless that is long, and a short decimal or a small
/// fraction is within a few units in its last place: `50 / 60` is 5/6.
#[pyfunction]
pub(crate) fn exact<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    behind(value)?.map_or_else(|| call("printed", value), |found| to_python(value.py(), &found))
}

/// As `exact`, for what may be left out.
#[pyfunction]
pub(crate) fn exact_or_none<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    if value.is_none() { Ok(value.clone()) } else { exact(value) }
}

/// What a float stands for. `None` means the decimal that it prints as.
fn behind(value: &Bound<'_, PyAny>) -> PyResult<Option<Number>> {
    if let Ok(float) = value.cast::<PyFloat>() {
        // Most have few places, and need not be printed: no two decimals of 15 digits share a float.
        let millionths = (float.value() * 1e6).round();
        return Ok(match millionths.abs() < 1e15 && millionths / 1e6 == float.value() {
            true => Number::from(millionths as i64).checked_div(&1_000_000.into()),
            false => Number::behind_f64(float.value()),
        });
    }
    let kind = if is_plain(value) { None } else { value.getattr_opt("dtype")? };
    let Some(kind) = kind else { return Ok(None) };
    if !is_number(value)? || kind.getattr("kind")?.ne("f")? {
        return Ok(None);
    }
    let narrow: f64 = value.extract()?;
    match kind.getattr("itemsize")?.extract::<usize>()? {
        // Half precision has too few digits to show a fraction.
        ..4 => Ok(None),
        4 => Ok(Number::behind_f32(narrow as f32)),
        _ if !narrow.is_finite() || narrow == 0.0 => Ok(None),
        _ if value.eq(value.call_method0("__int__")?)? => Ok(None),
        // A long double is most often a widened double, or the result of arithmetic on those.
        _ if value.eq(narrow)? => meant(&PyFloat::new(value.py(), narrow)).map(Some),
        _ => Ok(Number::behind_f64(narrow)),
    }
}
