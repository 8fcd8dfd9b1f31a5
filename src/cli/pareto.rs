//! `resolvent pareto`.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use resolvent::{Cancel, Format, Front, Options, Parsed, Problem, Solution, SolveError, Status};

use super::arguments::{Pareto, usage_error};
use super::failure::Failure;
use super::input::read_problem_sparing_tables;
use super::output::{
    counted, json_numbers, objective_line, sizes, standard_output, status_line, write_json_point,
    write_shown, write_values,
};
use super::point_table::{PointTable, refuse_to_overwrite};
use super::report::exit_code;
use super::solution_file::SolutionFile;
use super::supervisor::Supervisor;
use crate::files::is_same_file;

/// What has been proved so far, for a job that is left behind.
#[derive(Default)]
struct Proved {
    problem: Option<&'static Problem>,
    format: Option<Format>,
    points: Vec<Solution>,
    plot: Option<SolutionFile>,
    csv: Option<SolutionFile>,
    failure: Option<io::Error>,
}

fn lock(proved: &Mutex<Proved>) -> MutexGuard<'_, Proved> {
    proved.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn run(arguments: Pareto) -> Result<u8, Failure> {
    let Pareto { common, plot, csv, .. } = &arguments;
    refuse_to_overwrite("--plot", plot.as_deref(), common);
    refuse_to_overwrite("--csv", csv.as_deref(), common);
    if plot.as_ref().zip(csv.as_ref()).is_some_and(|(plot, csv)| is_same_file(plot, csv)) {
        usage_error("`--csv` and `--plot` name one file");
    }
    let (json, exit_codes) = (arguments.common.json, arguments.competition_exit_codes);
    let (supervisor, shared) =
        (Supervisor::new(&arguments.common.limits), Arc::<Mutex<Proved>>::default());
    let (options, proved) = (supervisor.options(), shared.clone());
    let front = supervisor.run(move || search(&arguments, options, &proved), || ());

    // A job that is still running must not print after the answer, so the lock is never given back.
    let mut proved = std::mem::ManuallyDrop::new(lock(&shared));
    let Proved { problem, format, points, plot, csv, failure } = &mut **proved;
    let front = front?;
    let plotted = match (plot, *problem, &front) {
        (Some(file), Some(problem), Some(front)) => {
            let image = resolvent::plot_front(problem, front)?;
            file.save(|out| out.write_all(image.as_bytes()))
        }
        (Some(_), ..) => Err(Failure::Stopped(supervisor.cause())),
        _ => Ok(()),
    };
    let (status, points, candidates) = match &front {
        Some(Front { status, points, candidates, .. }) => (*status, &points[..], &candidates[..]),
        None => (
            if points.is_empty() { Status::Unknown } else { Status::Satisfiable },
            &points[..],
            &[][..],
        ),
    };
    let tabled = csv.as_mut().zip(*problem).map_or(Ok(()), |(file, problem)| {
        let table =
            PointTable { problem, projection: None, has_values: true, flag: Some("proved") };
        file.save(|out| {
            table.write_heading(out)?;
            let mut all = points.iter().chain(candidates).enumerate();
            all.try_for_each(|(place, point)| table.write_row(out, point, place < points.len()))
        })
    });
    let (nothing, mut out) = (Problem::new(), standard_output());
    let problem = problem.unwrap_or(&nothing);
    let written = match json {
        true => write_json(&mut out, problem, status, [points, candidates]),
        false => write_end(&mut out, (problem, format.unwrap_or(Format::Opb)), status, candidates),
    };
    let written = written.and_then(|()| out.flush());
    plotted.and(tabled)?;
    failure.take().map_or(written, Err)?;
    Ok(exit_code(status, exit_codes))
}

fn search(
    arguments: &Pareto,
    mut options: Options,
    proved: &Mutex<Proved>,
) -> Result<Front, Failure> {
    let Pareto { common, plot, csv, threads, seed, max_points, .. } = arguments;
    let Parsed { problem, format, .. } =
        read_problem_sparing_tables(common, &[("--plot", plot), ("--csv", csv)], |_| ())?;
    let problem: &Problem = Box::leak(Box::new(problem));
    if plot.is_some() && !(2..=3).contains(&problem.objectives().len()) {
        return Err(SolveError::Unsupported("`--plot` needs two or three objectives").into());
    }
    let plot = plot.as_deref().map(SolutionFile::new).transpose()?;
    let csv = csv.as_deref().map(SolutionFile::new).transpose()?;
    *lock(proved) =
        Proved { problem: Some(problem), format: Some(format), plot, csv, ..Proved::default() };
    (options.threads, options.seed, options.max_points) = (threads.count(), *seed, *max_points);
    if !common.json && !common.quiet {
        let objectives = counted(problem.objectives().len(), "objective");
        print(&mut lock(proved), &options.cancel, |out| {
            writeln!(out, "c {}, {objectives}", sizes(problem))
        });
    }
    Ok(resolvent::pareto(problem, &options, |point| {
        let mut proved = lock(proved);
        proved.points.push(point.clone());
        if !common.json {
            print(&mut proved, &options.cancel, |mut out| {
                write_point(&mut out, (problem, format), point)
            });
        }
    })?)
}

/// Prints at once. If nobody reads it any more, the search stops.
fn print(
    proved: &mut Proved,
    cancel: &Cancel,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) {
    let mut out = standard_output();
    if let Err(error) = write(&mut out).and_then(|()| out.flush()) {
        proved.failure = Some(error);
        cancel.cancel();
    }
}

fn write_point(
    out: &mut impl Write,
    (problem, format): (&Problem, Format),
    point: &Solution,
) -> io::Result<()> {
    writeln!(out, "{}", objective_line(point).unwrap_or_default())?;
    write_values(out, problem.values(&point.assignment), format, usize::MAX)?;
    write_shown(out, problem, &point.assignment)
}

fn write_end(
    out: &mut impl Write,
    problem: (&Problem, Format),
    status: Status,
    candidates: &[Solution],
) -> io::Result<()> {
    if !candidates.is_empty() {
        writeln!(out, "c stopped early: the points below are not proved to be on the front")?;
    }
    candidates.iter().try_for_each(|point| write_point(out, problem, point))?;
    writeln!(out, "{}", status_line(status))
}

fn write_json(
    out: &mut impl Write,
    problem: &Problem,
    status: Status,
    lists: [&[Solution]; 2],
) -> io::Result<()> {
    write!(out, r#"{{"status":"{status}","points":["#)?;
    for (index, point) in lists.into_iter().flatten().enumerate() {
        let comma = if index > 0 { "," } else { "" };
        write!(
            out,
            r#"{comma}{{"objectives":{},"proved":{},"#,
            json_numbers(point.values()),
            index < lists[0].len()
        )?;
        write_json_point(out, problem, &point.assignment)?;
        write!(out, "}}")?;
    }
    writeln!(out, r#"],"complete":{}}}"#, matches!(status, Status::Optimum | Status::Unsatisfiable))
}
