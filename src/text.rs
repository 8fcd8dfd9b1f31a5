//! The public functions between text and problems or points: `format` does the reading, and `canonical`
//! gives the problem its bits.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::canonical::lowered;
use crate::format::{
    self, CsvForm, Mode, Parsed, ParsedSolution, ProgramBuilder, ReadError, ReadOptions,
};
use crate::problem::{Assignment, NameError, Problem};

impl ReadOptions {
    /// As [`read_file`], with these settings.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Parsed, ReadError> {
        let (file, name) = open(path.as_ref())?;
        self.read_in(file, &name, self.table_folder.as_deref().or(path.as_ref().parent()), lowered)
    }

    /// As [`read_solution`], with these settings.
    pub fn read_solution(
        &self,
        input: impl Read,
        name: &str,
        problem: &Problem,
    ) -> Result<ParsedSolution, ReadError> {
        let mode = if self.partial_solution { Mode::Partial } else { Mode::Whole };
        format::read_solution(input, name, problem.flat(), mode)
    }

    /// The same, for a point that is to be judged. If it has a value that the bits cannot give, it comes
    /// with the problem that [`Problem::for_point`] makes for it.
    pub fn read_point<'p>(
        &self,
        mut input: impl Read,
        name: &str,
        problem: &'p Problem,
    ) -> Result<(ParsedSolution, Cow<'p, Problem>), ReadError> {
        if problem.flat().narrowed.is_empty() {
            return Ok((self.read_solution(input, name, problem)?, Cow::Borrowed(problem)));
        }
        let text = format::read_all(&mut input, name)?;
        if let Ok(parsed) = self.read_solution(&text[..], name, problem) {
            return Ok((parsed, Cow::Borrowed(problem)));
        }
        // Any other fault shows again in the last reading.
        let found = RefCell::default();
        _ = format::read_solution(&text[..], name, problem.flat(), Mode::Survey(&found));
        let problem = problem
            .for_point(found.borrow().iter().map(|(name, value)| (&name[..], value.clone())));
        Ok((self.read_solution(&text[..], name, &problem)?, problem))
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
        self.read_in(input, name, self.table_folder.as_deref(), lowered)
    }
}

impl ProgramBuilder<'_> {
    /// The problem, the point to start from if any column has a value, and warnings.
    pub fn finish(self) -> Result<(Problem, Option<Assignment>, Vec<String>), String> {
        self.finish_by(lowered)
    }
}

/// Reads a problem from a string, in any [`Format`](crate::Format) that the content tells.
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

/// Reads a point of `problem` from competition output. Messages call the stream `name`.
///
/// A `v` line lists variables, with `-` or `~` before a false one; a bare number `3` stands for
/// `x3`, and an integer is given as `n=3`. Every variable needs a value. Where `o` lines part several solutions, the last one counts.
///
/// MaxSAT's `v 0110` is read too, and the `.sol` files of SCIP, Gurobi, HiGHS, CBC and CPLEX. In those a
/// variable that is left out is 0.
pub fn read_solution(
    input: impl Read,
    name: &str,
    problem: &Problem,
) -> Result<ParsedSolution, ReadError> {
    ReadOptions::default().read_solution(input, name, problem)
}

/// Fixes variables by a text such as `a ~b n=3`. Each gets a constraint, labelled as in `assumed ~b`.
/// A word may also be a bit of an integer, such as `n>=3`, `~n#4` or `~n=3`.
///
/// A count with weights is then the probability given those values, and [`relax`](crate::relax()) keeps them.
///
/// ```
/// let mut problem = resolvent::parse("max: 3 a + 2 b; a + b <= 1;")?.problem;
/// resolvent::assume(&mut problem, "~a")?;
/// let best = resolvent::solve(&problem, &Default::default())?.solution.unwrap();
/// assert_eq!(best.value, Some(2.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn assume(problem: &mut Problem, text: &str) -> Result<(), ReadError> {
    // The bits of a continuous variable may lack the value.
    let before =
        problem.model.variables.iter().any(|one| one.is_endless()).then(|| problem.clone());
    format::assume(problem.flat_mut(), text).or_else(|error| {
        let Some(mut stated) = before.and_then(|before| before.as_stated()) else {
            return Err(error);
        };
        format::assume(stated.flat_mut(), text).map_err(|_| error).map(|()| *problem = stated)
    })
}

/// A point as CSV: a row for each variable and for each thing that a model shows, with a column
/// for each index. A text that a spreadsheet would take for a formula has an apostrophe before it.
///
/// # Panics
///
/// If the assignment has fewer values than the problem has variables.
pub fn solution_csv(problem: &Problem, point: &Assignment) -> String {
    solution_csv_as(problem, point, &CsvForm::Indices).expect("that form names no array")
}

/// The same, in any form.
///
/// # Panics
///
/// If the assignment has fewer values than the problem has variables.
pub fn solution_csv_as(
    problem: &Problem,
    point: &Assignment,
    form: &CsvForm,
) -> Result<String, NameError> {
    format::solution_csv(problem.flat(), point, form, |array, count| {
        let own = problem.index_names(array).filter(|names| names.len() == count);
        own.map_or_else(|| format::numbered_indices(count), <[_]>::to_vec)
    })
}

/// A point as MIPLIB gives it, and SCIP, HiGHS and Gurobi read it: `=obj=` and the first value, and
/// then a line `name value` for each variable. A fraction that no decimal equals is given as the
/// nearest float.
///
/// # Panics
///
/// If the assignment has fewer values than the problem has variables.
pub fn solution_sol(problem: &Problem, point: &Assignment) -> String {
    format::solution_sol(problem.flat(), point)
}

fn open(path: &Path) -> Result<(File, String), ReadError> {
    let name = path.display().to_string();
    Ok((File::open(path).map_err(|error| format::unreadable(&name, error))?, name))
}
