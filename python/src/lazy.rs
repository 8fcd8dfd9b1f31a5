//! Lazy constraints. The search sends each `candidate` to Python, and waits for the constraints that it breaks.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

use crate::data::{Data, record};
use crate::job::{Job, Line, Reply};
use crate::problem::Problem;
use crate::rule::Rule;

/// The job that is running with it, and the problem whose points Python expects.
type Listener = Option<(Line, Arc<resolvent::Problem>)>;

#[pyclass(frozen, from_py_object, module = "resolvent._core")]
#[derive(Clone)]
pub(crate) struct Lazy {
    pub(crate) inner: resolvent::Lazy,
    listener: Arc<Mutex<Listener>>,
}

fn lock(listener: &Mutex<Listener>) -> MutexGuard<'_, Listener> {
    listener.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Lazy {
    pub(crate) fn connect(&self, line: &Line, problem: &Arc<resolvent::Problem>) {
        *lock(&self.listener) = Some((line.clone(), problem.clone()));
    }
}

#[pymethods]
impl Lazy {
    #[new]
    fn new() -> Self {
        let listener = Arc::<Mutex<Listener>>::default();
        let shared = listener.clone();
        let inner = resolvent::Lazy::new(move |candidate| {
            let reply = lock(&shared).clone().and_then(|(line, problem)| {
                let (values, point) = (
                    candidate.objective_values().to_vec(),
                    problem.own_part(candidate.assignment()),
                );
                line.wait_for("candidate", record! { values: Data::list(values), bits: &point })
            });
            match reply {
                Some(Reply::Constraints(rules)) => {
                    rules.into_iter().for_each(|rule| candidate.require(rule))
                }
                _ => candidate.stop(),
            }
        });
        Self { inner, listener }
    }

    /// Gives a problem these lazy constraints.
    fn attach_to(&self, problem: &mut Problem) {
        problem.edit().set_lazy(Some(self.inner.clone()));
    }

    /// Answers a job's `candidate`.
    #[staticmethod]
    fn reply(job: &Job, rules: Vec<Bound<'_, Rule>>) -> PyResult<()> {
        Ok(job.reply(Reply::Constraints(rules.iter().map(|rule| rule.get().0.clone()).collect()))?)
    }
}
