//! Problems from text.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use resolvent::{Cancel, Format, Lit, ReadOptions};

use crate::data::{Data, record};
use crate::job::Job;
use crate::problem::Problem;
use crate::settings::one_of;

#[derive(FromPyObject)]
pub(crate) struct Source {
    content: Vec<u8>,
    name: String,
    folder: PathBuf,
    format: Option<String>,
    declared: bool,
    fractions: bool,
    output_column: Option<String>,
    params: Vec<(String, String)>,
    tables: Vec<(PathBuf, Vec<u8>)>,
}

#[pyfunction]
pub(crate) fn read(source: Source) -> PyResult<Job> {
    let mut options = ReadOptions::default();
    let format =
        |name: String| one_of("format", &name, Format::ALL.iter().map(|&one| (one.name(), one)));
    options.format = source.format.map(format).transpose()?;
    (options.params, options.tables, options.declared) =
        (source.params, source.tables, source.declared);
    (options.fractions, options.output_column) = (source.fractions, source.output_column);
    options.table_folder = Some(source.folder);
    Job::start(Cancel::new(), move |_| {
        let parsed = options.read(&source.content[..], &source.name)?;
        let warnings = Data::list(parsed.warnings.iter().map(ToString::to_string));
        let tables =
            Data::list(parsed.tables.iter().map(|path| path.to_string_lossy().into_owned()));
        let literal = |lit: &Lit| {
            Data::List(vec![parsed.problem.name(lit.var()).into(), lit.is_positive().into()])
        };
        let dont_cares =
            Data::list(parsed.dont_cares.iter().map(|term| Data::list(term.iter().map(literal))));
        let mut problem = Problem::of(parsed.problem);
        problem.of_file = Arc::new((parsed.projection, parsed.weights));
        Ok(record! {
            warnings: warnings,
            tables: tables,
            inferred: parsed.inferred,
            format: parsed.format.name(),
            echo: parsed.echo,
            dont_cares: dont_cares,
            problem: problem
        })
    })
}
