//! Text to [`Problem`] and back.

mod checkable;
mod diagnostic;
mod failure;
mod model;
mod opb;
mod solution;
mod solution_table;
mod table;
mod text;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) use checkable::is_checkable;
pub use diagnostic::{Diagnostic, ReadError};
pub use solution::{ParsedSolution, read_solution};
pub use solution_table::{solution_csv, split_indices};
use text::Source;

use crate::problem::Problem;

/// A problem that was read, with what was odd about its text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The problem.
    pub problem: Problem,
    /// What the author may want to know, such as a header that disagrees with the file.
    pub warnings: Vec<Diagnostic>,
    /// How many more variables an OPB header counts than the problem has. Each would double the
    /// number of solutions; see [`ReadOptions::declared`].
    pub unused_declared: usize,
    /// The files that a model's tables were read from.
    pub tables: Vec<PathBuf>,
}

/// Settings for reading. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Values for a model's parameters: each a name, and a text such as `5` or `[1, 2.5]`, or the
    /// path of a table.
    pub params: Vec<(String, String)>,
    /// Whether a solution may leave variables out. They are then false, with a warning.
    pub partial_solution: bool,
    /// Whether an OPB header's `#variable= N` declares `x1` to `xN`, used or not.
    pub declared: bool,
    /// Where a model's tables are. Without it they are beside the model's file, and a model from a
    /// string or a stream cannot name a file.
    pub table_folder: Option<PathBuf>,
}

impl ReadOptions {
    /// As [`read_file`], with these settings.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Parsed, ReadError> {
        let (file, name) = open(path.as_ref())?;
        self.read_in(file, &name, self.table_folder.as_deref().or(path.as_ref().parent()))
    }

    /// As [`read_solution`], with these settings.
    pub fn read_solution(
        &self,
        input: impl Read,
        name: &str,
        problem: &Problem,
    ) -> Result<ParsedSolution, ReadError> {
        solution::read(input, name, problem, self.partial_solution)
    }

    /// As [`read_solution_file`], with these settings.
    pub fn read_solution_file(
        &self,
        path: impl AsRef<Path>,
        problem: &Problem,
    ) -> Result<ParsedSolution, ReadError> {
        let (file, name) = open(path.as_ref())?;
        self.read_solution(file, &name, problem)
    }

    /// As [`read`], with these settings.
    pub fn read(&self, input: impl Read, name: &str) -> Result<Parsed, ReadError> {
        self.read_in(input, name, self.table_folder.as_deref())
    }

    fn read_in(
        &self,
        input: impl Read,
        name: &str,
        folder: Option<&Path>,
    ) -> Result<Parsed, ReadError> {
        let source = Source::read(input, name)?;
        let mut parsed = match self.params.first() {
            _ if model::recognises(name, source.text()) => {
                model::parse(&source, &self.params, folder)
            }
            Some((param, _)) => Err(source
                .about_all(format!("this is not a model, so it has no parameter `{param}` to set"))
                .into()),
            None => opb::parse(&source, self.declared),
        }?;
        parsed.warnings.extend(source.hidden_statement());
        Ok(parsed)
    }
}

/// Reads a problem from a string: OPB, WBO, or a model, which starts with a declaration.
pub fn parse(text: &str) -> Result<Parsed, ReadError> {
    read(text.as_bytes(), "<text>")
}

/// Reads a problem from a file, in any usual encoding and compressed or not.
pub fn read_file(path: impl AsRef<Path>) -> Result<Parsed, ReadError> {
    ReadOptions::default().read_file(path)
}

/// Reads a problem from a stream, as [`read_file`] does. Messages call the stream `name`.
pub fn read(input: impl Read, name: &str) -> Result<Parsed, ReadError> {
    ReadOptions::default().read(input, name)
}

/// Reads a point of `problem` from a file, as [`read_solution`] does from a stream.
pub fn read_solution_file(
    path: impl AsRef<Path>,
    problem: &Problem,
) -> Result<ParsedSolution, ReadError> {
    ReadOptions::default().read_solution_file(path, problem)
}

fn open(path: &Path) -> Result<(File, String), ReadError> {
    let name = path.display().to_string();
    Ok((File::open(path).map_err(|error| unreadable(&name, error))?, name))
}

fn unreadable(name: &str, error: io::Error) -> ReadError {
    ReadError::Io { name: name.to_owned(), error }
}
