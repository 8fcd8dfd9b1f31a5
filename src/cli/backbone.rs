//! `resolvent backbone`.

use std::io::{self, Write};

use resolvent::{Choices, Format, Options, Query, SolveError, Status, Value};
use serde_json::{Map, json};

use super::arguments::Backbone;
use super::failure::Failure;
use super::input::{mention_dont_cares, read};
use super::output::{json_value, standard_output, status_line, write_values};

pub(super) fn run(
    Backbone { quality, common }: &Backbone,
    options: &Options,
) -> Result<(), Failure> {
    let (parsed, mut query) = (read(common)?, Query::default());
    mention_dont_cares(&parsed.dont_cares, common);
    query.points = quality.points();
    let choices = query.backbone(&parsed.problem, options)?;
    let mut out = standard_output();
    match &choices {
        _ if common.json => write_json(&mut out, choices.as_ref()),
        None => writeln!(out, "{}", status_line(Status::Unsatisfiable)),
        Some(Choices { fixed, .. }) => {
            // A string of digits cannot leave variables out.
            let format = if parsed.format == Format::Wcnf { Format::Cnf } else { parsed.format };
            write_values(&mut out, fixed.iter().cloned(), format, usize::MAX)
        }
    }?;
    out.flush()?;
    Ok(choices
        .is_none_or(|choices| choices.is_complete)
        .then_some(())
        .ok_or(SolveError::Interrupted)?)
}

fn write_json(out: &mut impl Write, choices: Option<&Choices<'_>>) -> io::Result<()> {
    let lists = |lists: &[(&str, Vec<Value<'_>>)]| -> Map<_, _> {
        lists
            .iter()
            .map(|(name, values)| (name.to_string(), values.iter().map(json_value).collect()))
            .collect()
    };
    let fixed = |choices: &Choices<'_>| -> Map<_, _> {
        choices.fixed.iter().map(|(name, value)| (name.to_string(), json_value(value))).collect()
    };
    let report = json!({
        "fixed": choices.map(fixed),
        "values": choices.map(|own| lists(&own.values)),
        "undecided": choices.map(|own| lists(&own.undecided)),
        "complete": choices.is_none_or(|own| own.is_complete),
    });
    writeln!(out, "{report}")
}
