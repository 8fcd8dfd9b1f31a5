//! `resolvent exercise`.

use std::io::Write;

use resolvent::{ExerciseOptions, Options};
use serde_json::{Value, json};

use super::arguments::Exercise;
use super::failure::{Failure, tell};
use super::output::standard_output;
use crate::files::open_for_writing;

pub(super) fn run(arguments: &Exercise, options: &Options) -> Result<(), Failure> {
    let mut wish = ExerciseOptions::default();
    (wish.method, wish.seed, wish.steps) =
        (arguments.method.into(), arguments.seed, arguments.steps.map(Into::into));
    let format = arguments.format.map(Into::into).unwrap_or_default();
    let sheet =
        resolvent::exercise_sheet(&wish, arguments.students.unwrap_or(1).into(), format, options)?;
    let mut steps = sheet.exercises.iter().map(|exercise| exercise.steps);
    if let Some(steps) = steps.find(|steps| {
        !arguments.quiet && wish.steps.is_some_and(|wanted| steps.abs_diff(wanted) > 1 + wanted / 4)
    }) {
        tell(format_args!("note: the nearest exercise that was found takes {steps} steps"));
    }
    if let Some(path) = &arguments.key {
        open_for_writing(path)
            .and_then(|mut file| file.write_all(sheet.key.as_bytes()))
            .map_err(|error| Failure::File(path.clone(), error))?;
    }
    let document =
        match (arguments.students.is_some() || arguments.format.is_some(), &arguments.key) {
            (false, _) => &sheet.exercises[0].text,
            (true, None) => &sheet.whole,
            (true, Some(_)) => &sheet.questions,
        };
    let mut out = standard_output();
    if arguments.json {
        let entry = |one: &resolvent::Exercise| json!({ "seed": one.seed, "task": one.task, "problem": one.text, "answer": one.answer, "steps": one.steps });
        writeln!(
            out,
            "{}",
            json!({ "document": document, "exercises": sheet.exercises.iter().map(entry).collect::<Value>() })
        )?;
    } else {
        out.write_all(document.as_bytes())?;
    }
    Ok(out.flush()?)
}
