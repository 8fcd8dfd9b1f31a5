//! A black box that Python evaluates, on its own thread.

use std::error::Error;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{BlackBox, BlackBoxProblem, Journal, Response, Sense};

use crate::errors::Failure;
use crate::job::{Job, Line};
use crate::settings::options;
use crate::solving::outcome;

const MAX_VARIABLES: usize = 20_000;

struct Callable<'a> {
    line: &'a Line,
    journal: Option<Journal>,
}

impl BlackBox for Callable<'_> {
    fn evaluate(&mut self, point: &[bool]) -> Result<Response, Box<dyn Error + Send + Sync>> {
        let response = self.line.ask(point).ok_or("the call was given up")?;
        if let Some(journal) = &mut self.journal {
            journal.append(point, &response).map_err(|error| {
                format!("its answer could not be added to the journal: {error}")
            })?;
        }
        Ok(response)
    }

    fn recall(&mut self, point: &[bool]) -> Option<Response> {
        self.journal.as_ref()?.get(point).cloned()
    }
}

/// `journal` has its path, and the words that say what is evaluated.
#[pyfunction]
pub(crate) fn optimize(
    variables: usize,
    settings: &Bound<'_, PyDict>,
    minimize: bool,
    base: Option<Vec<bool>>,
    assumed: Vec<(usize, bool)>,
    journal: Option<(PathBuf, Vec<String>)>,
) -> PyResult<Job> {
    if !(1..=MAX_VARIABLES).contains(&variables) {
        return Err(
            Failure::model(format!("a black box has from 1 to {MAX_VARIABLES} variables")).into()
        );
    }
    if base.as_ref().is_some_and(|base| base.len() != variables)
        || assumed.iter().any(|&(index, _)| index >= variables)
    {
        return Err(Failure::model(format!(
            "`base` and `assume` must be over the {variables} variables, from 0"
        ))
        .into());
    }
    let sense = if minimize { Sense::Minimize } else { Sense::Maximize };
    let mut problem = base.map_or_else(
        || BlackBoxProblem::new(variables, sense),
        |base| BlackBoxProblem::from_base(base, sense),
    );
    assumed.into_iter().for_each(|(index, value)| problem.assume(index, value));
    let options = options(settings)?;
    Job::start(options.cancel.clone(), move |mut line| {
        let journal =
            journal.map(|(path, words)| Journal::open(path, variables, &words)).transpose()?;
        let found = resolvent::optimize_black_box(
            &mut Callable { line, journal },
            &problem,
            &options,
            &mut line,
        );
        Ok(outcome(
            found.map_err(|error| Failure::Own("BlackBoxError", error.to_string()))?.outcome,
        ))
    })
}
