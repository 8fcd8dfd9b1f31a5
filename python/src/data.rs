//! Values on their way between Python and the library.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat, PyInt, PyList, PyString};
use resolvent::{ConstraintRef, Lit, Number, Solution, Value};

use crate::errors::Failure;
use crate::problem::Problem;

/// Fewer than the most digits that a number's text may have.
const DIGITS_AT_ONCE: usize = 50_000;

/// What a job says. It can be made without the interpreter.
pub(crate) enum Data {
    None,
    Bool(bool),
    Number(Number),
    Text(String),
    Bits(Vec<bool>),
    List(Vec<Data>),
    Record(Vec<(&'static str, Data)>),
    Problem(Problem),
}

/// A [`Data::Record`] of anything that turns into data.
macro_rules! record {
    ($($key:ident: $value:expr),* $(,)?) => {
        $crate::data::Data::Record(vec![$((stringify!($key), $crate::data::Data::from($value))),*])
    };
}
pub(crate) use record;

macro_rules! into_data {
    ($($value:ident: $source:ty => $data:expr,)*) => {$(
        impl From<$source> for Data {
            fn from($value: $source) -> Self {
                $data
            }
        }
    )*};
}
into_data! {
    value: bool => Self::Bool(value),
    count: usize => Self::Number(count.into()),
    count: u64 => Self::Number(count.into()),
    number: Number => Self::Number(number),
    text: String => Self::Text(text),
    text: &str => Self::Text(text.to_owned()),
    bits: &[bool] => Self::Bits(bits.to_vec()),
    lit: Lit => (2 * lit.var().index() + usize::from(!lit.is_positive())).into(),
    solution: &Solution => record! { values: Self::list(solution.values().cloned()), bits: solution.assignment.values() },
    row: ConstraintRef<'_> => record! { index: row.index(), label: row.label(), line: row.line() },
    value: Value<'_> => match value {
        Value::Bit(bit) => usize::from(bit).into(),
        Value::Number(number) => number.into(),
        Value::Text(text) => text.into(),
        other => other.to_string().into(),
    },
}

impl<T: Into<Data>> From<Option<T>> for Data {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::None, Into::into)
    }
}

impl<T: Into<Data>> From<Vec<T>> for Data {
    fn from(items: Vec<T>) -> Self {
        Self::list(items)
    }
}

impl Data {
    pub(crate) fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    pub(crate) fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::None => Ok(py.None().into_bound(py)),
            Self::Bool(value) => value.into_bound_py_any(py),
            Self::Number(number) => match number.to_i64() {
                Some(small) => small.into_bound_py_any(py),
                None => py
                    .import("resolvent._numbers")?
                    .call_method1("from_text", (number.to_string(),)),
            },
            Self::Text(text) => text.into_bound_py_any(py),
            Self::Bits(bits) => {
                Ok(PyBytes::new(py, &bits.into_iter().map(u8::from).collect::<Vec<_>>()).into_any())
            }
            Self::List(items) => {
                let items: PyResult<Vec<_>> =
                    items.into_iter().map(|item| item.into_python(py)).collect();
                Ok(PyList::new(py, items?)?.into_any())
            }
            Self::Record(fields) => {
                let record = PyDict::new(py);
                fields
                    .into_iter()
                    .try_for_each(|(key, value)| record.set_item(key, value.into_python(py)?))?;
                Ok(record.into_any())
            }
            Self::Problem(problem) => problem.into_bound_py_any(py),
        }
    }
}

/// The short decimal or small fraction that a float stands for, unless that is what it prints as.
#[pyfunction]
pub(crate) fn behind(py: Python<'_>, value: f64, is_single: bool) -> PyResult<Bound<'_, PyAny>> {
    let found =
        if is_single { Number::behind_f32(value as f32) } else { Number::behind_f64(value) };
    Data::from(found).into_python(py)
}

/// Of an `int`, a `Fraction`, or a `float`, which is the decimal that it prints as. Pickles rely on
/// that, so the package asks [`behind`] before it keeps a float.
pub(crate) fn number(value: &Bound<'_, PyAny>) -> PyResult<Number> {
    let parse = |text: &str| {
        text.parse::<Number>()
            .map_err(|_| Failure::model(format!("expected a finite number, found {text}")))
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
    let text: String =
        value.py().import("resolvent._numbers")?.call_method1("to_text", (value,))?.extract()?;
    let mut size = Number::ZERO;
    for digits in text.trim_start_matches('-').as_bytes().chunks(DIGITS_AT_ONCE) {
        size = size * parse(&format!("1{}", "0".repeat(digits.len())))?
            + parse(&String::from_utf8_lossy(digits))?;
    }
    Ok(if text.starts_with('-') { -size } else { size })
}

/// Names with their values, each a number or the member of a set.
pub(crate) struct Values(Vec<(String, Result<Number, String>)>);

impl Values {
    pub(crate) fn of(values: &Bound<'_, PyDict>) -> PyResult<Self> {
        let entry = |(name, value): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
            let value = if value.is_instance_of::<PyString>() {
                Err(value.extract()?)
            } else {
                Ok(number(&value)?)
            };
            Ok((name.extract()?, value))
        };
        values.iter().map(entry).collect::<PyResult<_>>().map(Self)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        self.0.iter().map(|(name, value)| {
            (
                &name[..],
                value
                    .as_ref()
                    .map_or_else(|text| Value::Text(text), |number| Value::Number(number.clone())),
            )
        })
    }
}
