//! Opens the files that commands name.

use std::path::Path;

use resolvent::{Diagnostic, Problem, ReadError};

use super::arguments::Common;
use super::failure::tell;

pub(super) const STANDARD_INPUT: &str = "<stdin>";

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_problem(common: &Common) -> Result<Problem, ReadError> {
    let parsed = match is_standard_input(&common.file) {
        true => resolvent::read(std::io::stdin().lock(), STANDARD_INPUT)?,
        false => resolvent::read_file(&common.file)?,
    };
    warn(&parsed.warnings, common);
    Ok(parsed.problem)
}

pub(super) fn warn(warnings: &[Diagnostic], common: &Common) {
    for warning in warnings.iter().filter(|_| !common.quiet) {
        tell(format_args!("warning: {warning}"));
    }
}
