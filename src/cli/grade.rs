//! `resolvent grade`.

use std::io::{Read, Write};
use std::path::Path;

use resolvent::{GradeError, GradeOptions, Number, Options, ReadError};
use serde_json::{Map, Value, json};

use super::arguments::{Grade, usage_error};
use super::failure::Failure;
use super::input::{STANDARD_INPUT, is_standard_input, mention_dont_cares, read};
use super::output::standard_output;
use super::terms::{given_function, normal_form};

/// More than the library takes, which then says so.
const MAX_BYTES: u64 = 8 << 20;

/// Returns the exit status.
pub(super) fn run(arguments: &Grade, options: &Options) -> Result<u8, Failure> {
    let (common, function) = (&arguments.stage.common, &arguments.function);
    if is_standard_input(&common.file) && is_standard_input(&arguments.answer) {
        usage_error("the problem and the answer cannot both be on standard input");
    }
    if function.resolvent && !arguments.asked.takes_function() {
        usage_error("`--resolvent` needs `--stage dnf`, `prime` or `minimum`");
    }
    let mut parsed = read(common)?;
    let mut task = GradeOptions::default();
    task.stage = arguments.asked;
    task.function = if task.stage.takes_function() {
        given_function(function, &parsed)?
    } else {
        mention_dont_cares(&std::mem::take(&mut parsed.dont_cares), common);
        normal_form(&function.chosen, &parsed)?
    };
    let answer;
    (answer, task.name) = answer_at(&arguments.answer)?;
    let grade =
        resolvent::grade(&parsed.problem, answer, &task, options).map_err(|error| match error {
            GradeError::Answer(error) => Failure::Read(error),
            GradeError::Solve(error) => Failure::Solve(error),
        })?;
    let mut out = standard_output();
    if common.json {
        let value = |(name, value): (String, Number)| {
            (name, value.to_i64().map_or_else(|| value.to_string().into(), Value::from))
        };
        let point = grade.point.map(|point| point.into_iter().map(value).collect::<Map<_, _>>());
        writeln!(
            out,
            "{}",
            json!({ "right": grade.is_right, "message": grade.message, "point": point, "term": grade.term })
        )?;
    } else {
        writeln!(out, "{}\n{}", if grade.is_right { "right" } else { "wrong" }, grade.message)?;
    }
    out.flush()?;
    Ok((!grade.is_right).into())
}

/// The answer, and its name in messages. A word that names no file is the answer itself, unless it ends as a file's name does.
fn answer_at(path: &Path) -> Result<(Vec<u8>, String), ReadError> {
    let has_extension = path
        .extension()
        .and_then(|end| end.to_str())
        .is_some_and(|end| end.len() > 1 && end.bytes().all(|byte| byte.is_ascii_lowercase()));
    let (name, input): (String, std::io::Result<Box<dyn Read>>) = match path.display().to_string() {
        _ if is_standard_input(path) => (STANDARD_INPUT.to_owned(), Ok(Box::new(std::io::stdin()))),
        name if path.exists() && !path.is_dir() || has_extension => {
            (name, std::fs::File::open(path).map(|file| Box::new(file) as _))
        }
        text => return Ok((text.into_bytes(), "<answer>".to_owned())),
    };
    let mut bytes = Vec::new();
    match input.and_then(|input| input.take(MAX_BYTES).read_to_end(&mut bytes)) {
        Ok(_) => Ok((bytes, name)),
        Err(error) => Err(ReadError::Io { name, error }),
    }
}
