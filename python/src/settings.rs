//! Keyword arguments, as the library's options.

use std::time::Duration;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{Method, Options, Technique};

use crate::errors::Failure;
use crate::numbers::number;

/// The value that goes with a name, or an error that lists the names.
pub(crate) fn one_of<T>(
    what: &str,
    given: &str,
    all: impl IntoIterator<Item = (impl AsRef<str>, T)>,
) -> Result<T, Failure> {
    let mut names = Vec::new();
    for (name, value) in all {
        if name.as_ref() == given {
            return Ok(value);
        }
        names.push(name.as_ref().to_owned());
    }
    Err(Failure::model(format!(
        "there is no {what} `{given}`; expected one of {}",
        names.join(", ")
    )))
}

pub(crate) fn options(settings: &Bound<'_, PyDict>) -> PyResult<Options> {
    options_within(settings, resolvent::memory_allowance())
}

/// With no more memory than the system allows.
pub(crate) fn options_within(
    settings: &Bound<'_, PyDict>,
    allowance: Option<usize>,
) -> PyResult<Options> {
    let mut options = Options::default();
    for (key, value) in settings.iter().filter(|(_, value)| !value.is_none()) {
        let key: String = key.extract()?;
        let negative = || Failure::model(format!("`{key}` must be a number of 0 or more"));
        let size = || -> PyResult<f64> {
            Ok(Some(value.extract::<f64>()?).filter(|size| *size >= 0.0).ok_or_else(negative)?)
        };
        let count = || -> PyResult<usize> { size().and_then(|_| value.extract()) };
        match &key[..] {
            "time_limit" => options.time_limit = Duration::try_from_secs_f64(size()?).ok(),
            "memory_limit" => options.memory_limit = Some((size()? * f64::from(1 << 20)) as usize),
            "threads" => options.threads = count()?.max(1),
            "seed" => options.seed = count()? as u64,
            "max_terms" => options.max_terms = count()?,
            "max_nodes" => options.max_nodes = count()?,
            "max_points" => options.max_points = count()?,
            "max_calls" => options.subcube.max_calls = Some(count()? as u64),
            "gap" => options.gap = Some(size().and_then(|_| number(&value))?),
            "target" => options.target = Some(number(&value)?),
            "cutoff" => options.cutoff = Some(number(&value)?),
            "method" => {
                let all = [
                    Method::Auto,
                    Method::Classic,
                    Method::Lazy,
                    Method::Basic,
                    Method::Subcube,
                    Method::Mixed,
                ];
                options.method = one_of(
                    "method",
                    &value.extract::<String>()?,
                    all.map(|one| (one.to_string(), one)),
                )?;
            }
            "without" => {
                for name in value.extract::<Vec<String>>()? {
                    options.without.push(one_of(
                        "technique",
                        &name,
                        Technique::ALL.iter().map(|&one| (one.name(), one)),
                    )?);
                }
            }
            _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
        }
    }
    options.memory_limit = options.memory_limit.into_iter().chain(allowance).min();
    Ok(options)
}
