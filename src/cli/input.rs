//! Opens the files that commands name.

use std::io::Write;
use std::path::{Path, PathBuf};

use resolvent::{Diagnostic, Lit, Parsed, Problem, ReadError, ReadOptions, Var};

use super::arguments::{Common, Order, usage_error};
use super::failure::{Failure, tell};
use super::report::shares_standard_output;
use crate::files::is_same_file;

pub(super) const STANDARD_INPUT: &str = "<stdin>";

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_problem(common: &Common) -> Result<Problem, ReadError> {
    let parsed = read(common)?;
    mention_dont_cares(&parsed.dont_cares, common);
    Ok(parsed.problem)
}

/// For a command that cannot leave a point's value open.
pub(super) fn mention_dont_cares(terms: &[Vec<Lit>], common: &Common) {
    if !terms.is_empty() && !common.quiet {
        tell(format_args!(
            "note: the file's don't-cares count as 0 here; `dnf --minimum` and `--prime` use them"
        ));
    }
}

/// For a command that prints lines, among which comments may stand.
pub(super) fn read(common: &Common) -> Result<Parsed, ReadError> {
    assuming(read_and_echo(common, !common.json)?, common)
}

/// For a command whose output has no place for comments.
pub(super) fn read_for_document(common: &Common) -> Result<Parsed, ReadError> {
    assuming(read_and_echo(common, false)?, common)
}

/// The file behind a path that is read.
pub(super) fn on_disk(path: &Path) -> PathBuf {
    if is_standard_input(path) { "/dev/stdin".into() } else { path.to_owned() }
}

/// `written` has each option that names a file to write. `adjust` sees the problem before any assumption.
pub(super) fn read_problem_sparing_tables(
    common: &Common,
    written: &[(&str, &Option<PathBuf>)],
    adjust: impl FnOnce(&mut Parsed),
) -> Result<Parsed, ReadError> {
    let is_taken =
        written.iter().any(|(_, path)| path.as_deref().is_some_and(shares_standard_output));
    let mut parsed = read_and_echo(common, !common.json && !is_taken)?;
    adjust(&mut parsed);
    let parsed = assuming(parsed, common)?;
    mention_dont_cares(&parsed.dont_cares, common);
    spare_tables(&parsed, written);
    Ok(parsed)
}

/// Exits if one of the files to write is a table of the model.
pub(super) fn spare_tables(parsed: &Parsed, written: &[(&str, &Option<PathBuf>)]) {
    for (option, path) in written {
        if path.iter().any(|path| parsed.tables.iter().any(|table| is_same_file(table, path))) {
            usage_error(&format!("`{option}` would overwrite a table of the model"));
        }
    }
}

fn read_and_echo(common: &Common, output_has_comments: bool) -> Result<Parsed, ReadError> {
    let echo = |line: &str| match output_has_comments {
        // If nobody reads the output, the answer will find that out.
        true => _ = writeln!(std::io::stdout().lock(), "c {line}"),
        false => tell(format_args!("c {line}")),
    };
    let mut options = ReadOptions::default();
    (options.params, options.declared) = (common.param.clone(), common.declared);
    (options.format, options.output_column) = (common.from, common.output_column.clone());
    options.fractions = common.fractions;
    options.table_folder = is_standard_input(&common.file).then(PathBuf::new);
    let parsed = match is_standard_input(&common.file) {
        true => options.read(std::io::stdin().lock(), STANDARD_INPUT)?,
        false => options.read_file(&common.file)?,
    };
    warn(&parsed.warnings, common);
    if !parsed.echo.is_empty() && !common.quiet {
        echo("read as textbook notation:");
        parsed.echo.iter().for_each(|line| echo(&format!("  {line}")));
    }
    Ok(parsed)
}

fn assuming(mut parsed: Parsed, common: &Common) -> Result<Parsed, ReadError> {
    if !common.assume.is_empty() {
        resolvent::assume(&mut parsed.problem, &common.assume.join(" "))?;
    }
    Ok(parsed)
}

/// Parted by blanks or commas. Those between brackets belong to a name, as in `x[1,2]`.
pub(super) fn split_list(list: &str) -> impl Iterator<Item = &str> {
    split_outside_brackets(list, |c| c.is_whitespace() || c == ',')
}

pub(super) fn split_outside_brackets(
    list: &str,
    parts: fn(char) -> bool,
) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let parts = move |c: char| {
        depth += i32::from("[({".contains(c)) - i32::from("])}".contains(c));
        parts(c) && depth <= 0
    };
    list.split(parts).filter(|part| !part.trim().is_empty())
}

/// The variables that `--order` puts first.
pub(super) fn variable_order(
    Order { order }: &Order,
    problem: &Problem,
) -> Result<Vec<Var>, Failure> {
    match &order[..] {
        "auto" => return Ok(Vec::new()),
        "thesis" => return Ok(problem.variables().rev().collect()),
        _ => {}
    }
    let mut variables = Vec::new();
    for name in split_list(order) {
        match problem.find_variable(name) {
            Some(var) if variables.contains(&var) => {
                return Err(Failure::Order(format!("names `{name}` twice")));
            }
            Some(var) => variables.push(var),
            None => {
                return Err(Failure::Order(format!(
                    "takes `auto`, `thesis` or variables, and the problem has no `{name}`"
                )));
            }
        }
    }
    Ok(variables)
}

pub(super) fn warn(warnings: &[Diagnostic], common: &Common) {
    for warning in warnings.iter().filter(|_| !common.quiet) {
        tell(format_args!("warning: {warning}"));
    }
}
