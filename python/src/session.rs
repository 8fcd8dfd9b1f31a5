//! A session. Each question is a job, which has the session to itself until it ends.

use std::sync::{Arc, Mutex, MutexGuard};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{Cancel, Kind, Sense};

use crate::data::{Data, Values, record};
use crate::errors::Failure;
use crate::expression::Expression;
use crate::graph::Graph;
use crate::job::Job;
use crate::lazy::Lazy;
use crate::problem::Problem;
use crate::rule::{Rule, parts_of, whole};
use crate::settings::{one_of, options_within};
use crate::solving::outcome;

#[pyclass(frozen, eq, hash, module = "resolvent._core")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RuleId(resolvent::RuleId);

#[pyclass(frozen, module = "resolvent._core")]
pub(crate) struct Session {
    inner: Arc<Mutex<resolvent::Session>>,
    /// Finding it out takes longer than an easy question.
    allowance: Option<usize>,
    /// The process that made it. After a `fork`, its lock may be held for ever.
    process: u32,
}

#[derive(Clone, Copy)]
enum Question {
    Solve,
    Find,
    Backbone,
    Values,
}

fn lock(
    session: &Mutex<resolvent::Session>,
) -> Result<MutexGuard<'_, resolvent::Session>, Failure> {
    session
        .lock()
        .map_err(|_| Failure::Own("Error", "an internal error has ended this session".to_owned()))
}

impl Session {
    fn shared(&self) -> Result<Arc<Mutex<resolvent::Session>>, Failure> {
        let is_busy = self.process != std::process::id() && self.inner.try_lock().is_err();
        let message = "this session was busy at a `fork`, and works only in the parent process";
        (!is_busy)
            .then(|| self.inner.clone())
            .ok_or_else(|| Failure::Own("Error", message.to_owned()))
    }

    /// A job that Python has walked away from may still have it, so the wait is without the GIL.
    fn change<T: Send>(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut resolvent::Session) -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        let session = self.shared()?;
        Ok(py.detach(|| change(&mut *lock(&session)?))?)
    }
}

#[pymethods]
impl Session {
    /// A job whose answer is the session.
    #[staticmethod]
    fn start(problem: &Problem) -> PyResult<Job> {
        let problem = problem.inner.clone();
        Job::start(Cancel::new(), move |_| {
            let inner = Arc::new(Mutex::new(resolvent::Session::new(&problem)?));
            let session = Self {
                inner,
                allowance: resolvent::memory_allowance(),
                process: std::process::id(),
            };
            Ok(Data::Object(Box::new(move |py| session.into_bound_py_any(py))))
        })
    }

    /// Declares the variables that the graph has got since this mark, so that both number them alike.
    fn take_variables(&self, graph: &Bound<'_, Graph>, mark: usize) -> PyResult<()> {
        let variables: Vec<(String, Kind)> = graph.borrow().variables_since(mark);
        self.change(graph.py(), |session| {
            Ok(variables
                .into_iter()
                .try_for_each(|(name, kind)| session.declare(&name, kind).map(drop))?)
        })
    }

    fn add(&self, py: Python<'_>, rule: &Rule) -> PyResult<RuleId> {
        self.change(py, |session| Ok(RuleId(session.add(rule.0.clone())?)))
    }

    fn require(&self, py: Python<'_>, rule: &Rule) -> PyResult<()> {
        self.change(py, |session| Ok(session.require(rule.0.clone())?))
    }

    fn remove(&self, py: Python<'_>, rule: &RuleId) -> PyResult<bool> {
        self.change(py, |session| Ok(session.remove(rule.0)))
    }

    fn objective(
        &self,
        py: Python<'_>,
        parts: Vec<Bound<'_, Expression>>,
        maximize: bool,
        replace: bool,
    ) -> PyResult<()> {
        let (expr, sense) =
            (whole(&parts_of(&parts)), if maximize { Sense::Maximize } else { Sense::Minimize });
        self.change(py, |session| {
            Ok(if replace {
                session.optimize(sense, expr)
            } else {
                session.then_optimize(sense, expr)
            }?)
        })
    }

    fn clear_objectives(&self, py: Python<'_>) -> PyResult<()> {
        self.change(py, |session| {
            session.clear_objectives();
            Ok(())
        })
    }

    /// For each name, the constraint that it has its value.
    fn fixings(&self, values: &Bound<'_, PyDict>) -> PyResult<Vec<Rule>> {
        let (py, values) = (values.py(), Values::of(values)?);
        self.change(py, |session| {
            values.iter().map(|(name, value)| Ok(Rule(session.fixing(name, &value)?))).collect()
        })
    }

    /// Its first event is the `problem` whose points follow.
    fn ask(
        &self,
        question: &str,
        assumptions: Vec<Bound<'_, Rule>>,
        settings: &Bound<'_, PyDict>,
        start: Option<&Bound<'_, PyDict>>,
        lazy: Option<Lazy>,
    ) -> PyResult<Job> {
        let all = [Question::Solve, Question::Find, Question::Backbone, Question::Values];
        let question = one_of(
            "question",
            question,
            ["solve", "find", "backbone", "values"].into_iter().zip(all),
        )?;
        let assumptions: Vec<_> = assumptions.iter().map(|rule| rule.get().0.clone()).collect();
        let (shared, start) = (self.shared()?, start.map(Values::of).transpose()?);
        let mut options = options_within(settings, self.allowance)?;
        Job::start(options.cancel.clone(), move |mut line| {
            let mut session = lock(&shared)?;
            let problem = Problem::of(session.settled_problem()?.clone());
            options.start = start.map(|values| problem.inner.point(values.iter())).transpose()?;
            lazy.iter().for_each(|lazy| lazy.connect(line, &problem.inner));
            session.set_lazy(lazy.map(|lazy| lazy.inner));
            let _ = line.send("problem", problem);
            let answer = match question {
                Question::Solve => session.solve_observed(&assumptions, &options, &mut line)?,
                Question::Find => session.find(&assumptions, &options)?,
                Question::Backbone => {
                    return Ok(record! { choices: session.backbone(&assumptions, &options)? });
                }
                Question::Values => {
                    return Ok(record! { choices: session.values(&assumptions, &options)? });
                }
            };
            let core = answer.core.map(|core| {
                let rules = core.rules.into_iter().map(|id| Data::Object(Box::new(move |py| RuleId(id).into_bound_py_any(py))));
                record! { assumptions: core.assumptions, rules: Data::list(rules), minimal: core.is_minimal }
            });
            Ok(outcome(answer.outcome).with("core", core))
        })
    }
}
