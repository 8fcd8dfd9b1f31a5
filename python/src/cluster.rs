//! The two ends of a distributed search. The package carries their bytes.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::Cancel;

use crate::data::Data;
use crate::errors::Failure;
use crate::problem::Problem;
use crate::settings::options;
use crate::solving::outcome;

#[pyclass(frozen, module = "resolvent._core")]
pub(crate) struct Coordinator(Mutex<resolvent::Coordinator>);

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pymethods]
impl Coordinator {
    #[new]
    fn new(problem: &Problem, longest_task: f64, parts: Option<NonZeroUsize>) -> PyResult<Self> {
        let mut inner = resolvent::Coordinator::new(&problem.inner).map_err(Failure::from)?;
        inner.longest_task = Duration::try_from_secs_f64(longest_task).unwrap_or(Duration::MAX);
        inner.parts = parts;
        Ok(Self(Mutex::new(inner)))
    }

    fn join(&self) -> usize {
        lock(&self.0).join()
    }

    fn leave(&self, worker: usize) {
        lock(&self.0).leave(worker);
    }

    fn task(&self, worker: usize) -> Option<Vec<u8>> {
        lock(&self.0).task(worker)
    }

    /// Returns the report's solution, if that is the best so far.
    fn take<'py>(
        &self,
        py: Python<'py>,
        worker: usize,
        report: &[u8],
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut inner = lock(&self.0);
        let before = inner.best().map(|best| best.value.clone());
        inner.take(worker, report).map_err(Failure::from)?;
        let better = Data::from(inner.best().filter(|best| Some(&best.value) != before.as_ref()));
        drop(inner);
        better.into_python(py)
    }

    fn is_done(&self) -> bool {
        lock(&self.0).is_done()
    }

    fn open_subtrees(&self) -> usize {
        lock(&self.0).open_subtrees()
    }

    fn splits(&self) -> u64 {
        lock(&self.0).splits()
    }

    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let known = lock(&self.0).outcome().map_err(Failure::from)?;
        outcome(known).into_python(py)
    }
}

#[pyclass(frozen, module = "resolvent._core")]
pub(crate) struct Worker {
    inner: Mutex<resolvent::Worker>,
    cancel: Cancel,
}

#[pymethods]
impl Worker {
    #[new]
    fn new(py: Python<'_>, problem: &Problem) -> PyResult<Self> {
        let (problem, options) = (&problem.inner, options(&PyDict::new(py))?);
        let inner =
            py.detach(|| resolvent::Worker::new(problem, &options)).map_err(Failure::from)?;
        Ok(Self { inner: Mutex::new(inner), cancel: options.cancel })
    }

    fn run(&self, py: Python<'_>, task: &[u8]) -> PyResult<Vec<u8>> {
        Ok(py.detach(|| lock(&self.inner).run(task)).map_err(Failure::from)?)
    }

    /// Has a running task report at once. The worker then does no more.
    fn stop(&self) {
        self.cancel.cancel();
    }
}
