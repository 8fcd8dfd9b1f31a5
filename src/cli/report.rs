//! Runs a search, and prints its progress and its answer as competition lines or as JSON.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use resolvent::{
    Cancel, Method, Number, Observer, Options, Outcome, Problem, Solution, Stats, Status,
};
use serde_json::json;

use super::arguments::Running;
use super::failure::Failure;
use super::output::{json_number, standard_output, write_json_values, write_values};
use super::progress::Progress;
use super::supervisor::supervise;

#[derive(Clone)]
pub(super) struct Settings {
    pub(super) json: bool,
    pub(super) quiet: bool,
    pub(super) pretty: bool,
    pub(super) method: Method,
    pub(super) running: Running,
}

/// Runs `job` until it ends, a signal comes or the time is up.
pub(super) fn run(
    settings: Settings,
    job: impl FnOnce(&mut Shared, Options) -> Result<Outcome, Failure> + Send + 'static,
) -> Result<ExitCode, Failure> {
    let start = Instant::now();
    let mut options = settings.running.options();
    options.method = settings.method;
    let deadline = settings.running.time_limit.and_then(|limit| start.checked_add(limit));
    let (cancel, exit_codes) = (options.cancel.clone(), settings.running.competition_exit_codes);
    let shared = Shared(Arc::new(Mutex::new(Report::new(settings, start, cancel.clone()))));
    let mut observer = shared.clone();
    let result = supervise(
        deadline,
        &cancel,
        move || job(&mut observer, options),
        || shared.lock().show_progress(),
    );

    let mut report = shared.lock();
    report.progress.clear();
    let outcome = result.map_err(Failure::Start)?.transpose();
    if let Some(stats) = outcome.as_ref().err().and_then(Failure::work_done) {
        // The failure matters more than whether this can be printed.
        let _ = report.finish(None, stats);
    }
    let status = report.finish(outcome?, Stats::default())?;
    // A job that is still running must not print after the answer.
    std::mem::forget(report);
    Ok(ExitCode::from(match status {
        Status::Satisfiable if exit_codes => 10,
        Status::Unsatisfiable if exit_codes => 20,
        Status::Optimum if exit_codes => 30,
        _ => 0,
    }))
}

#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Report>>);

impl Shared {
    /// Takes the problem, whose names the answer will need.
    pub(super) fn begin(&self, problem: Problem, summary: &str) -> &'static Problem {
        // It is needed until the process ends, and freeing a large one only takes time.
        let problem = Box::leak(Box::new(problem));
        let mut report = self.lock();
        report.problem = Some(problem);
        report.comment(format_args!("{summary}"));
        problem
    }

    fn lock(&self) -> MutexGuard<'_, Report> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Shared {
    fn solution(&mut self, solution: &Solution) {
        let mut report = self.lock();
        report.best = Some(solution.clone());
        if let Some(value) = solution.value.as_ref().filter(|_| !report.settings.json) {
            report.line(format_args!("o {value}"));
        }
    }

    fn bound(&mut self, bound: &Number) {
        let mut report = self.lock();
        report.bound = Some(bound.clone());
        if report.settings.running.verbose {
            let seconds = report.start.elapsed().as_secs_f64();
            report.comment(format_args!("bound {bound} after {seconds:.3} s"));
        }
    }
}

/// All that is needed to print an answer at any moment.
struct Report {
    settings: Settings,
    start: Instant,
    cancel: Cancel,
    progress: Progress,
    problem: Option<&'static Problem>,
    best: Option<Solution>,
    bound: Option<Number>,
    write_error: Option<io::Error>,
}

impl Report {
    fn new(settings: Settings, start: Instant, cancel: Cancel) -> Self {
        let progress = Progress::new(!settings.quiet);
        Self {
            settings,
            start,
            cancel,
            progress,
            problem: None,
            best: None,
            bound: None,
            write_error: None,
        }
    }

    fn show_progress(&mut self) {
        // While the file is read, warnings may need the terminal.
        if self.problem.is_some() {
            let best = self.best.as_ref().and_then(|best| best.value.as_ref());
            self.progress.show(self.start.elapsed(), best, self.bound.as_ref());
        }
    }

    /// Prints at once. If nobody reads it any more, the search may stop.
    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        self.progress.clear();
        let mut out = io::stdout().lock();
        if let Err(error) = writeln!(out, "{line}").and_then(|()| out.flush()) {
            self.write_error.get_or_insert(error);
            self.cancel.cancel();
        }
    }

    fn comment(&mut self, text: std::fmt::Arguments<'_>) {
        if !self.settings.quiet && !self.settings.json {
            self.line(format_args!("c {text}"));
        }
    }

    /// Prints the answer: the engine's own, or else what it had reported when it was left behind.
    fn finish(&mut self, outcome: Option<Outcome>, stats: Stats) -> io::Result<Status> {
        let (status, method, stats) = match outcome {
            Some(outcome) => {
                self.bound = outcome.bound;
                (outcome.status, outcome.method, outcome.stats)
            }
            None if self.best.is_some() => (Status::Satisfiable, self.settings.method, stats),
            None => (Status::Unknown, self.settings.method, stats),
        };
        let counts = [
            ("decisions", stats.decisions),
            ("conflicts", stats.conflicts),
            ("propagations", stats.propagations),
            ("restarts", stats.restarts),
            ("cores", stats.cores),
            ("solutions", stats.solutions),
            ("calls", stats.calls),
        ];
        if self.settings.running.verbose {
            let seconds = self.start.elapsed().as_secs_f64();
            self.comment(format_args!("method {method}, {seconds:.3} s"));
            counts.iter().for_each(|(name, count)| self.comment(format_args!("{name} {count}")));
        }
        if stats.calls > 0 && !self.settings.running.verbose {
            self.comment(format_args!("calls {}", stats.calls));
        }
        self.write_error.take().map_or(Ok(()), Err)?;
        let mut out = standard_output();
        match self.settings.json {
            true => self.write_json(&mut out, status, method, &counts)?,
            false => self.write_lines(&mut out, status)?,
        }
        out.flush().map(|()| status)
    }

    fn write_lines(&self, out: &mut impl Write, status: Status) -> io::Result<()> {
        if let Some(bound) = self.bound.as_ref().filter(|_| status != Status::Optimum) {
            writeln!(out, "c bound {bound}")?;
        }
        let status = match status {
            Status::Optimum => "OPTIMUM FOUND",
            Status::Satisfiable => "SATISFIABLE",
            Status::Unsatisfiable => "UNSATISFIABLE",
            Status::Unknown => "UNKNOWN",
        };
        writeln!(out, "s {status}")?;
        match self.problem.zip(self.best.as_ref()) {
            Some((problem, best)) => {
                write_values(out, problem, &best.assignment)?;
                if self.settings.pretty {
                    super::tables::write(out, problem, &best.assignment)
                } else {
                    Ok(())
                }
            }
            None => Ok(()),
        }
    }

    fn write_json(
        &self,
        out: &mut impl Write,
        status: Status,
        method: Method,
        counts: &[(&str, u64)],
    ) -> io::Result<()> {
        let objective = json_number(self.best.as_ref().and_then(|best| best.value.as_ref()));
        let bound = json_number(self.bound.as_ref());
        write!(
            out,
            r#"{{"status":"{status}","objective":{objective},"bound":{bound},"assignment":"#
        )?;
        match self.problem.zip(self.best.as_ref()) {
            Some((problem, best)) => write_json_values(out, problem, &best.assignment)?,
            None => write!(out, "null")?,
        }
        let mut stats =
            json!({ "method": method.to_string(), "seconds": self.start.elapsed().as_secs_f64() });
        counts.iter().for_each(|&(name, count)| stats[name] = count.into());
        writeln!(out, r#","stats":{stats}}}"#)
    }
}
