//! Linear programs from a modelling tool.

use pyo3::prelude::*;
use resolvent::{Cancel, Number, ProgramBuilder, Sense};

use crate::data::record;
use crate::errors::Failure;
use crate::job::Job;
use crate::numbers::meant;
use crate::problem::Problem;

pub(crate) struct Exact(Number);

impl<'py> FromPyObject<'_, 'py> for Exact {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        meant(&value).map(Self)
    }
}

type Interval = [Option<Exact>; 2];
/// Coefficients, each with the index of its column.
type Sum = Vec<(Exact, usize)>;

/// Each column has a name, bounds, whether it is an integer, and a value to start from. The objective
/// has whether it is maximised, its terms and its constant.
#[pyfunction]
pub(crate) fn program(
    columns: Vec<(String, Interval, bool, Option<Exact>)>,
    rows: Vec<(Sum, Interval)>,
    objective: (bool, Sum, Exact),
) -> PyResult<Job> {
    let plain = |value: &Option<Exact>| value.as_ref().map(|value| value.0.clone());
    let terms = |sum: Sum| sum.into_iter().map(|(weight, column)| (weight.0, column)).collect();
    Job::start(Cancel::new(), move |_| {
        // A row is labelled by its index, by which its dual is found.
        let labels: Vec<String> = (0..rows.len()).map(|index| index.to_string()).collect();
        let mut builder = ProgramBuilder::default();
        for (name, bounds, is_integer, start) in &columns {
            let bounds = bounds.each_ref().map(plain);
            builder.column(name, bounds, *is_integer, plain(start)).map_err(Failure::model)?;
        }
        for ((sum, sides), label) in rows.into_iter().zip(&labels) {
            builder.row(label, terms(sum), sides.each_ref().map(plain));
        }
        let (maximize, sum, constant) = objective;
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        builder.objective(sense, terms(sum), constant.0);
        let (problem, start, warnings) = builder.finish().map_err(Failure::model)?;
        Ok(record! { problem: Problem::of(problem), start: start.as_ref(), warnings: warnings })
    })
}
