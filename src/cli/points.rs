//! `enumerate` and `sample`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use resolvent::{Format, Options, Parsed, Points, Problem, Projection, Solution, SolveError};

use super::arguments::{Enumerate, Sample};
use super::failure::{Failure, tell};
use super::input::{read, spare_tables};
use super::output::{
    Listing, counted, objective_line, spelling, standard_output, write_json_objectives,
    write_json_point, write_json_values, write_shown, write_values,
};
use super::point_table::{PointTable, refuse_to_overwrite};
use super::query::query_of;
use super::solution_file::SolutionFile;

/// Points that come slower than this are passed on one by one.
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);

type Visit<'a> = &'a mut dyn FnMut(&Solution) -> ControlFlow<()>;

pub(super) fn enumerate(arguments: &Enumerate, options: &Options) -> Result<(), Failure> {
    let Enumerate { stage, selection, limit, best, csv } = arguments;
    refuse_to_overwrite("--csv", csv.as_deref(), &stage.common);
    let (parsed, query) = query_of((read(&stage.common)?, &stage.common), selection, None)?;
    spare_tables(&parsed, &[("--csv", csv)]);
    let mut printer = Printer::new(&parsed, query.projection.as_ref(), stage.common.json);
    printer.is_ranked = best.is_some();
    printer.has_values |= best.is_some() || query.points == Points::Optimal;
    let mut left = limit.unwrap_or(u64::MAX);
    let Printer { problem, projection, has_values, .. } = printer;
    let mut list = |also: Visit<'_>| {
        printer.print_all(|print| {
            let visit = |solution: &Solution| {
                print(solution)?;
                also(solution)?;
                left -= 1;
                if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            match (limit, best) {
                (Some(0), _) => {}
                (_, Some(count)) => query.best(&parsed.problem, *count, options, visit)?,
                _ => query.enumerate(&parsed.problem, options, visit)?,
            }
            Ok(left > 0)
        })
    };
    match csv {
        None => list(&mut |_| ControlFlow::Continue(()))?,
        Some(path) => list_with_table(
            path,
            &PointTable { problem, projection, has_values, flag: None },
            list,
        )?,
    }
    if let (Some(limit), 0, false) = (limit, left, stage.common.quiet) {
        tell(format_args!(
            "note: stopped at the limit of {}; there may be more",
            counted(*limit as usize, "point")
        ));
    }
    Ok(())
}

/// The table gets the points that were listed, also after a stop. A list that fails before any leaves the file as it is.
fn list_with_table(
    path: &Path,
    table: &PointTable<'_>,
    list: impl FnOnce(Visit<'_>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (mut end, mut is_empty) = (Ok(()), true);
    let saved = SolutionFile::new(path)?.save(|out| {
        table.write_heading(out)?;
        let mut rows = Listing::new(out, false);
        end = list(&mut |solution| {
            is_empty = false;
            rows.add(|out| table.write_row(out, solution, true))
        });
        if is_empty && end.is_err() { Err(io::ErrorKind::Other.into()) } else { rows.finish() }
    });
    end.and(saved)
}

pub(super) fn sample(arguments: &Sample, options: &Options) -> Result<(), Failure> {
    let Sample { stage, selection, weights, limit, seed } = arguments;
    let (parsed, query) =
        query_of((read(&stage.common)?, &stage.common), selection, Some(&weights.weights))?;
    let (mut options, start) = (options.clone(), Instant::now());
    options.seed = *seed;
    let mut sampler = query.sampler(&parsed.problem, &options)?.ok_or(Failure::NoPoint)?;
    Printer::new(&parsed, query.projection.as_ref(), stage.common.json).print_all(|print| {
        for _ in 0..*limit {
            if options.cancel.is_cancelled()
                || options.time_limit.is_some_and(|limit| start.elapsed() > limit)
            {
                return Err(SolveError::Interrupted);
            }
            if print(&sampler.draw()?).is_break() {
                break;
            }
        }
        Ok(true)
    })
}

struct Printer<'a> {
    problem: &'a Problem,
    format: Format,
    projection: Option<&'a Projection>,
    json: bool,
    /// Whether each point has an `o` line.
    is_ranked: bool,
    /// Whether a point's values do not depend on which solution stands for it.
    has_values: bool,
    /// Where all variables are 0 or 1, and shown.
    line: Option<ValueLine>,
}

impl<'a> Printer<'a> {
    fn new(
        Parsed { problem, format, .. }: &'a Parsed,
        projection: Option<&'a Projection>,
        json: bool,
    ) -> Self {
        let has_only_bits = problem.declared_names().count() == problem.named_variables().len()
            && !problem.has_integers();
        let line =
            (has_only_bits && projection.is_none()).then(|| ValueLine::new(problem, *format));
        // A string of digits cannot leave variables out.
        let format =
            if *format == Format::Wcnf && projection.is_some() { Format::Cnf } else { *format };
        Self {
            problem,
            format,
            projection,
            json,
            is_ranked: false,
            has_values: projection.is_none(),
            line,
        }
    }

    /// Prints what `source` passes on, which then tells whether that is all.
    fn print_all(
        &mut self,
        source: impl FnOnce(Visit<'_>) -> Result<bool, SolveError>,
    ) -> Result<(), Failure> {
        let (mut out, mut flushed) = (standard_output(), None::<Instant>);
        out.write_all(if self.json { br#"{"solutions":["# } else { b"" })?;
        let mut listing = Listing::new(&mut out, self.json);
        let end = source(&mut |solution| {
            listing.add(|out| {
                if self.json {
                    self.write_json(out, solution)
                } else {
                    self.write_lines(out, solution)
                }?;
                if flushed.is_none_or(|at| at.elapsed() > FLUSH_INTERVAL) {
                    flushed = Some(Instant::now());
                    out.flush()?;
                }
                Ok(())
            })
        });
        listing.finish()?;
        if self.json {
            writeln!(out, r#"],"complete":{}}}"#, end == Ok(true))?;
        }
        out.flush()?;
        Ok(end.map(drop)?)
    }

    fn write_json(&self, out: &mut impl Write, solution: &Solution) -> io::Result<()> {
        out.write_all(b"{")?;
        write_json_objectives(
            out,
            Some(solution).filter(|_| self.has_values),
            self.problem.objectives().len() > 1,
        )?;
        match self.projection {
            Some(shown) => {
                write_json_values(out, shown.values(self.problem, &solution.assignment))?
            }
            None => write_json_point(out, self.problem, &solution.assignment)?,
        }
        out.write_all(b"}")
    }

    fn write_lines(&mut self, out: &mut impl Write, solution: &Solution) -> io::Result<()> {
        let (problem, point) = (self.problem, &solution.assignment);
        if let Some(line) = self.is_ranked.then(|| objective_line(solution)).flatten() {
            writeln!(out, "{line}")?;
        }
        match (&mut self.line, self.projection) {
            (_, Some(shown)) => {
                return write_values(out, shown.values(problem, point), self.format, usize::MAX);
            }
            (Some(line), _) => {
                out.write_all(line.of(point.values()))?;
                out.write_all(if self.format == Format::Cnf { b" 0\n" } else { b"\n" })?;
            }
            (None, _) => write_values(out, problem.values(point), self.format, usize::MAX)?,
        }
        write_shown(out, problem, point)
    }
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
