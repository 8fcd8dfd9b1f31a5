//! `enumerate` and `count`.

use std::io::Write;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use resolvent::{Format, Options, Parsed, Problem, Solution};
use serde_json::json;

use super::arguments::{Count, Enumerate};
use super::failure::{Failure, tell};
use super::input::read_problem_to_count;
use super::output::{
    Listing, counted, spelling, standard_output, write_json_objectives, write_json_point,
    write_shown, write_values,
};

/// Points that come slower than this are passed on one by one.
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);

pub(super) fn enumerate(arguments: &Enumerate, options: &Options) -> Result<(), Failure> {
    let Count { stage, selection } = &arguments.points;
    let Parsed { problem, format, .. } = read_problem_to_count(&stage.common)?;
    let (json, mut line) = (stage.common.json, ValueLine::new(&problem, format));
    let has_only_bits = problem.declared_names().count() == problem.named_variables().len()
        && !problem.has_integers();
    let mut out = standard_output();
    out.write_all(if json { br#"{"solutions":["# } else { b"" })?;
    let mut listing = Listing::new(&mut out, json);
    let (mut left, mut flushed) = (arguments.limit.unwrap_or(u64::MAX), None::<Instant>);
    let visit = |solution: &Solution| {
        listing.add(|out| {
            if json {
                out.write_all(b"{")?;
                write_json_objectives(out, Some(solution), problem.objectives().len() > 1)?;
                write_json_point(out, &problem, &solution.assignment)?;
                out.write_all(b"}")?;
            } else if !has_only_bits {
                write_values(out, (&problem, format), &solution.assignment, usize::MAX)?;
            } else {
                out.write_all(line.of(solution.assignment.values()))?;
                out.write_all(if format == Format::Cnf { b" 0\n" } else { b"\n" })?;
            }
            if !json {
                write_shown(out, &problem, &solution.assignment)?;
            }
            if flushed.is_none_or(|at| at.elapsed() > FLUSH_INTERVAL) {
                flushed = Some(Instant::now());
                out.flush()?;
            }
            Ok(())
        })?;
        left -= 1;
        if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let end = match arguments.limit {
        Some(0) => Ok(()),
        _ => resolvent::enumerate(&problem, &selection.points(), options, visit),
    };
    listing.finish()?;
    if json {
        writeln!(out, r#"],"complete":{}}}"#, end.is_ok() && left > 0)?;
    }
    out.flush()?;
    if let (Some(limit), 0, false) = (arguments.limit, left, stage.common.quiet) {
        tell(format_args!(
            "note: stopped at the limit of {}; there may be more",
            counted(limit as usize, "point")
        ));
    }
    Ok(end?)
}

/// A `v` line that is rewritten only from the first value that differs from the last point's.
struct ValueLine {
    /// By variable and value.
    words: Vec<[String; 2]>,
    text: Vec<u8>,
    /// Each variable's value in `text`, and where its word starts.
    written: Vec<(bool, usize)>,
}

impl ValueLine {
    fn new(problem: &Problem, format: Format) -> Self {
        let words = problem.named_variables().map(|var| match format {
            Format::Wcnf => ["0", "1"].map(String::from),
            _ => [" -", " "].map(|sign| [sign, &spelling(problem.name(var), format)].concat()),
        });
        let start = if format == Format::Wcnf { "v " } else { "v" };
        Self { words: words.collect(), text: start.into(), written: Vec::new() }
    }

    fn of(&mut self, values: &[bool]) -> &[u8] {
        let same = self.written.iter().zip(values).take_while(|(old, new)| old.0 == **new).count();
        self.text.truncate(self.written.get(same).map_or(self.text.len(), |&(_, start)| start));
        self.written.truncate(same);
        for (words, &value) in self.words.iter().zip(values).skip(same) {
            self.written.push((value, self.text.len()));
            self.text.extend_from_slice(words[usize::from(value)].as_bytes());
        }
        &self.text
    }
}

pub(super) fn count(Count { stage, selection }: &Count, options: &Options) -> Result<(), Failure> {
    let problem = read_problem_to_count(&stage.common)?.problem;
    let count = resolvent::count(&problem, &selection.points(), options)?.to_string();
    let mut out = standard_output();
    match stage.common.json {
        true => writeln!(out, "{}", json!({ "count": count }))?,
        false => writeln!(out, "{count}")?,
    }
    Ok(out.flush()?)
}
