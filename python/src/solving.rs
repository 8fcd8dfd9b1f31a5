//! Searches for solutions, fronts, conflicts and parts.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{Outcome, Proof};

use crate::data::{Data, record};
use crate::job::Job;
use crate::lazy::Lazy;
use crate::problem::Problem;
use crate::settings::options;

pub(crate) fn outcome(
    Outcome { status, is_unbounded, solution, bound, method, stats, .. }: Outcome,
) -> Data {
    let stats = record! {
        decisions: stats.decisions, conflicts: stats.conflicts, propagations: stats.propagations, restarts: stats.restarts,
        cores: stats.cores, solutions: stats.solutions, calls: stats.calls,
    };
    let status = if is_unbounded { "unbounded".to_owned() } else { status.to_string() };
    record! { status: status, solution: solution.as_ref(), bound: bound, method: method.to_string(), stats: stats }
}

/// `proof` has the proof's file, and the problem's if that is unchanged.
#[pyfunction]
#[pyo3(signature = (problem, settings, start, proof, lazy = None))]
pub(crate) fn solve(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    start: Option<&[u8]>,
    proof: Option<(PathBuf, Option<PathBuf>)>,
    lazy: Option<Lazy>,
) -> PyResult<Job> {
    let (inner, mut options) = (problem.inner.clone(), options(settings)?);
    options.start = start.map(|bits| problem.assignment(bits)).transpose()?;
    Job::start(options.cancel.clone(), move |mut line| {
        inner.lower()?;
        lazy.iter().for_each(|lazy| lazy.connect(line, &inner));
        let Some((path, source)) = proof else {
            return Ok(outcome(resolvent::solve_observed(&inner, &options, &mut line)?));
        };
        let proof = Proof::create(path, &inner, source.as_deref())?;
        let _ = line.send("formula", proof.formula().to_string_lossy().into_owned());
        Ok(outcome(proof.solve(&options, &mut line)?))
    })
}

#[pyfunction]
pub(crate) fn duals(problem: &Problem, settings: &Bound<'_, PyDict>, bits: &[u8]) -> PyResult<Job> {
    let (inner, options, point) =
        (problem.inner.clone(), options(settings)?, problem.assignment(bits)?);
    Job::start(options.cancel.clone(), move |_| {
        let found = resolvent::duals(&inner, &point, &options)?;
        let constraints = found
            .constraints
            .into_iter()
            .map(|dual| record! { label: dual.label, line: dual.line, value: dual.value });
        let costs = found
            .reduced_costs
            .into_iter()
            .map(|(name, cost)| Data::list([Data::from(name), cost.into()]));
        Ok(record! { constraints: Data::list(constraints), reduced_costs: Data::list(costs) })
    })
}

#[pyfunction]
pub(crate) fn pareto(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    lazy: Option<Lazy>,
) -> PyResult<Job> {
    let (problem, options) = (problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |line| {
        lazy.iter().for_each(|lazy| lazy.connect(line, &problem));
        let front =
            resolvent::pareto(&problem, &options, |point| _ = line.send("solution", point))?;
        Ok(record! {
            status: front.status.to_string(), points: Data::list(&front.points), candidates: Data::list(&front.candidates),
            plot: resolvent::plot_front(&problem, &front).ok(),
        })
    })
}

/// Sends at most `limit` items.
#[pyfunction]
pub(crate) fn conflicts(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    limit: usize,
) -> PyResult<Job> {
    let (problem, options, mut left) = (problem.inner.clone(), options(settings)?, limit);
    Job::start(options.cancel.clone(), move |line| {
        resolvent::minimal_conflicts(&problem, &options, |conflict| {
            line.send("item", record! { constraints: conflict.constraints, top_cost: conflict.top_cost, minimal: conflict.is_minimal })?;
            left = left.saturating_sub(1);
            if left == 0 {
                std::ops::ControlFlow::Break(())
            } else {
                std::ops::ControlFlow::Continue(())
            }
        })?;
        Ok(Data::None)
    })
}

#[pyfunction]
pub(crate) fn relax(problem: &Problem, settings: &Bound<'_, PyDict>) -> PyResult<Job> {
    let (problem, options) = (problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |_| {
        let found = resolvent::relax(&problem, &options)?;
        Ok(found.map(|found| record! { dropped: found.dropped, minimum: found.is_minimum, solution: &found.solution }).into())
    })
}

#[pyfunction]
pub(crate) fn split(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    parts: usize,
) -> PyResult<Job> {
    let (problem, options) = (problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |_| {
        let split = resolvent::split(&problem, parts, &options)?;
        Ok(record! { parts: split.parts, solution: split.solution.as_ref() })
    })
}
