//! Values on their way between Python and the library.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};
use resolvent::{Assignment, Choices, ConstraintRef, Lit, Number, Solution, Value};

use crate::numbers::{number, to_python};

/// What a job says. It can be made without the interpreter.
pub(crate) enum Data {
    None,
    Bool(bool),
    Number(Number),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Data>),
    Record(Vec<(&'static str, Data)>),
    /// An instance of one of our classes, which is made once the interpreter is at hand.
    Object(Box<Maker>),
}

type Maker = dyn for<'py> FnOnce(Python<'py>) -> PyResult<Bound<'py, PyAny>> + Send;

/// In the bytes of a point, this comes before each number.
const NUMBER_MARK: u8 = b' ';

/// A byte for each bit, and then the text of each variable that has no bits.
fn point_as_bytes(point: &Assignment) -> Vec<u8> {
    let numbers = point
        .numbers()
        .iter()
        .flat_map(|number| [NUMBER_MARK].into_iter().chain(number.to_string().into_bytes()));
    point.values().iter().map(|&bit| bit.into()).chain(numbers).collect()
}

pub(crate) fn point_of_bytes(bytes: &[u8]) -> Option<Assignment> {
    let mut parts = bytes.split(|&byte| byte == NUMBER_MARK);
    let bits: Vec<bool> = parts.next()?.iter().map(|&bit| bit == 1).collect();
    let numbers = parts.map(|text| std::str::from_utf8(text).ok()?.parse().ok());
    Some(Assignment::from(bits).with_numbers(numbers.collect::<Option<_>>()?))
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
    bits: &[bool] => Self::Bytes(bits.iter().map(|&bit| bit.into()).collect()),
    point: &Assignment => Self::Bytes(point_as_bytes(point)),
    lit: Lit => (2 * lit.var().index() + usize::from(!lit.is_positive())).into(),
    solution: &Solution => record! { values: Self::list(solution.values().cloned()), bits: &solution.assignment },
    row: ConstraintRef<'_> => record! { index: row.index(), label: row.label(), line: row.line() },
    choices: Choices<'_> => record! {
        fixed: choices.fixed, values: choices.values, undecided: choices.undecided, complete: choices.is_complete,
    },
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

impl<A: Into<Data>, B: Into<Data>> From<(A, B)> for Data {
    fn from((first, second): (A, B)) -> Self {
        Self::List(vec![first.into(), second.into()])
    }
}

impl Data {
    /// A record with one more field.
    pub(crate) fn with(mut self, key: &'static str, value: impl Into<Self>) -> Self {
        if let Self::Record(fields) = &mut self {
            fields.push((key, value.into()));
        }
        self
    }

    pub(crate) fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    pub(crate) fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self {
            Self::None => Ok(py.None().into_bound(py)),
            Self::Bool(value) => value.into_bound_py_any(py),
            Self::Number(number) => to_python(py, &number),
            Self::Text(text) => text.into_bound_py_any(py),
            Self::Bytes(bytes) => Ok(PyBytes::new(py, &bytes).into_any()),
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
            Self::Object(make) => make(py),
        }
    }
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
