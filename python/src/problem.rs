//! A problem as it was at one moment, in bits, and its points.
//!
//! A literal's *code* is twice its variable's index, plus one for a complement. A code or a point means
//! something only to the problem that it came from, since a change may move the bits.

use std::borrow::Cow;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{Assignment, Cancel, Lit, Projection, Sense, Weights};

use crate::data::{Data, Values, point_of_bytes, record};
use crate::errors::Failure;
use crate::job::Job;

/// A copy shares all until one of the two changes, so a job or a result can keep its own.
#[pyclass(module = "resolvent._core")]
#[derive(Clone, Default)]
pub(crate) struct Problem {
    pub(crate) inner: Arc<resolvent::Problem>,
    /// What its file asks counts to be over, and to be weighted by. Such a file is read straight into
    /// bits, and those never move.
    pub(crate) of_file: Arc<(Option<Projection>, Option<Weights>)>,
}

impl From<Problem> for Data {
    fn from(problem: Problem) -> Self {
        Self::Object(Box::new(move |py| problem.into_bound_py_any(py)))
    }
}

impl Problem {
    pub(crate) fn of(problem: resolvent::Problem) -> Self {
        Self { inner: Arc::new(problem), ..Self::default() }
    }

    pub(crate) fn lit(&self, code: usize) -> Result<Lit, Failure> {
        let var = self.inner.var_at(code / 2).ok_or(resolvent::BuildError::ForeignVariable)?;
        Ok(var.lit(code.is_multiple_of(2)))
    }

    pub(crate) fn assignment(&self, bits: &[u8]) -> Result<Assignment, Failure> {
        let point = point_of_bytes(bits)
            .filter(|point| point.values().len() == self.inner.variables().len());
        point.ok_or_else(|| Failure::model("the point is of another problem"))
    }

    pub(crate) fn edit(&mut self) -> &mut resolvent::Problem {
        Arc::make_mut(&mut self.inner)
    }
}

#[pymethods]
impl Problem {
    /// The other methods need this to have succeeded. There is no job if it has.
    fn lower(&self) -> PyResult<Option<Job>> {
        let problem = self.inner.clone();
        let work = move |_: &_| Ok(problem.lower().map(|()| Data::None)?);
        (!self.inner.has_bits()).then(|| Job::start(Cancel::new(), work)).transpose()
    }

    /// The code of a 0–1 variable, or `None` for another variable.
    fn code(&self, name: &str) -> PyResult<Option<usize>> {
        match self.inner.find_variable(name) {
            None if self.inner.find(name).is_none() => Err(PyKeyError::new_err(name.to_owned())),
            found => Ok(found.map(|var| 2 * var.index())),
        }
    }

    fn name(&self, code: usize) -> Result<&str, Failure> {
        Ok(self.inner.name(self.lit(code)?.var()))
    }

    fn names(&self) -> Vec<&str> {
        self.inner.names_in_any_case()
    }

    fn inferred(&self) -> Vec<String> {
        self.inner.inferred().to_vec()
    }

    /// Takes the bits from continuous and unbounded variables, and tells whether that has changed anything.
    fn keep_all_values(&mut self) -> bool {
        self.inner.as_stated().map(|stated| self.inner = stated.into()).is_some()
    }

    fn has_all_values(&self) -> bool {
        self.inner.lower_to_bits().is_err()
    }

    fn constraints(&self) -> usize {
        self.inner.constraints().len()
    }

    /// The number of objectives, and the direction in which the first value is optimised.
    fn goal(&self) -> (usize, Option<&'static str>) {
        (
            self.inner.objectives().len(),
            self.inner
                .sense()
                .map(|sense| if sense == Sense::Minimize { "minimize" } else { "maximize" }),
        )
    }

    fn assume(&mut self, values: &Bound<'_, PyDict>) -> PyResult<()> {
        Ok(Values::of(values)?
            .iter()
            .try_for_each(|(name, value)| self.edit().assume_value(name, &value))
            .map_err(Failure::from)?)
    }

    fn assume_text(&mut self, text: &str) -> Result<(), Failure> {
        Ok(resolvent::assume(self.edit(), text)?)
    }

    /// The bits of the point with these values.
    fn point<'py>(&self, values: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyAny>> {
        let point = self.inner.point(Values::of(values)?.iter()).map_err(Failure::from)?;
        Data::from(&point).into_python(values.py())
    }

    /// A problem that has the point with these values, even where the bits of this one lack them.
    fn for_point(&self, values: &Bound<'_, PyDict>) -> PyResult<Self> {
        let values = Values::of(values)?;
        let numbers = values.iter().filter_map(|(name, value)| match value {
            resolvent::Value::Number(number) => Some((name, number)),
            _ => None,
        });
        Ok(match self.inner.for_point(numbers) {
            Cow::Owned(own) => Self { inner: Arc::new(own), ..self.clone() },
            Cow::Borrowed(_) => self.clone(),
        })
    }

    /// By name, the variables at a point; or with `shown`, what the model shows.
    fn values<'py>(
        &self,
        py: Python<'py>,
        bits: &[u8],
        shown: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (point, values) = (self.assignment(bits)?, PyDict::new(py));
        let set = |(name, value): (&str, resolvent::Value<'_>)| {
            values.set_item(name, Data::from(value).into_python(py)?)
        };
        if shown {
            self.inner.shown(&point).try_for_each(set)
        } else {
            self.inner.values(&point).try_for_each(set)
        }?;
        Ok(values)
    }

    /// By label, the penalty at a point.
    fn penalties<'py>(&self, py: Python<'py>, bits: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        Data::from(self.inner.penalties(&self.assignment(bits)?)).into_python(py)
    }

    /// What a member of a set counts as, as the value of this variable.
    fn number_of(&self, name: &str, member: &str) -> Option<i64> {
        self.inner.number_of(name, member)?.to_i64()
    }

    fn index_names(&self, array: &str) -> Option<Vec<String>> {
        self.inner.index_names(array).map(<[_]>::to_vec)
    }

    fn check<'py>(&self, py: Python<'py>, bits: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let found = self.inner.evaluate(&self.assignment(bits)?);
        let violated = Data::list(found.violations.iter().map(|one| one.constraint));
        record! { feasible: found.is_feasible(), values: Data::list(found.values().cloned()), penalty: found.penalty.clone(), violated: violated }.into_python(py)
    }
}

/// A name as its stem and its indices, as they are written.
#[pyfunction]
pub(crate) fn split_indices(name: &str) -> (&str, Vec<&str>) {
    resolvent::split_indices(name)
}
