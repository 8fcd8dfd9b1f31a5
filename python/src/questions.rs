//! Counts, marginals, lists and samples.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{Marginal, Points, Projection, Query};

use crate::data::{Data, record};
use crate::errors::Failure;
use crate::job::Job;
use crate::numbers::number;
use crate::problem::Problem;
use crate::settings::{one_of, options};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Selection<'py> {
    optimal: bool,
    within: Option<Bound<'py, PyAny>>,
    show: Option<Vec<String>>,
    weights: Option<Vec<(String, Bound<'py, PyAny>)>>,
    plain: bool,
}

#[derive(Clone, Copy)]
enum Question {
    Count,
    Marginals,
    Backbone,
    Enumerate,
    Best,
    Sample,
}

fn query(problem: &Problem, selection: Selection<'_>) -> PyResult<Query> {
    let (mut query, inner) = (Query::default(), &*problem.inner);
    query.points = match (selection.optimal, selection.within) {
        (true, Some(_)) => {
            return Err(Failure::model("`optimal` and `within` cannot both be given").into());
        }
        (true, None) => Points::Optimal,
        (false, Some(value)) => Points::Within(number(&value)?),
        (false, None) => Points::Feasible,
    };
    if !selection.plain {
        (query.projection, query.weights) = (*problem.of_file).clone();
    }
    if let Some(names) = selection.show {
        query.projection =
            Some(Projection::new(inner, names.iter().map(String::as_str)).map_err(Failure::from)?);
    }
    if let Some(given) = selection.weights {
        let weights = query.weights.get_or_insert_default();
        for (name, weight) in given {
            let own = Projection::new(inner, [&name[..]]).map_err(Failure::from)?;
            if query.projection.as_ref().is_some_and(|shown| !shown.includes(&own)) {
                return Err(Failure::model(format!(
                    "`{name}` is not shown, and only variables that are can have a weight"
                ))
                .into());
            }
            weights.set(inner, &name, &number(&weight)?).map_err(Failure::from)?;
        }
    }
    Ok(query)
}

/// A list comes as items, after the names that are `shown` if not all are. `limit` is for `best` and `sample`.
#[pyfunction]
pub(crate) fn ask(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    question: &str,
    selection: Selection<'_>,
    limit: usize,
) -> PyResult<Job> {
    let all = [
        Question::Count,
        Question::Marginals,
        Question::Backbone,
        Question::Enumerate,
        Question::Best,
        Question::Sample,
    ];
    let question = one_of(
        "question",
        question,
        ["count", "marginals", "backbone", "enumerate", "best", "sample"].into_iter().zip(all),
    )?;
    let (query, problem, options) =
        (query(problem, selection)?, problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |line| {
        if let Some(projection) = &query.projection {
            let _ = line.send(
                "shown",
                Data::list(projection.values(&problem, &problem.point([])?).map(|(name, _)| name)),
            );
        }
        match question {
            Question::Count => return Ok(query.count(&problem, &options)?.into()),
            Question::Backbone => return Ok(query.backbone(&problem, &options)?.into()),
            Question::Marginals => {
                let entry = |one: Marginal<'_>| {
                    let shares = Data::list(
                        one.shares
                            .into_iter()
                            .map(|(value, share)| Data::List(vec![value.into(), share.into()])),
                    );
                    record! { name: one.name, mean: one.mean, fixed: one.fixed, shares: shares }
                };
                return Ok(Data::list(
                    query.marginals(&problem, &options)?.variables.into_iter().map(entry),
                ));
            }
            Question::Enumerate => {
                query.enumerate(&problem, &options, |point| line.send("item", point))?
            }
            Question::Best => {
                query.best(&problem, limit, &options, |point| line.send("item", point))?
            }
            Question::Sample => {
                let mut sampler = query
                    .sampler(&problem, &options)?
                    .ok_or_else(|| Failure::model("there is no point to draw"))?;
                for _ in 0..limit {
                    if line.send("item", &sampler.draw()?).is_break() {
                        break;
                    }
                }
            }
        }
        Ok(Data::None)
    })
}
