//! Runs a search, and passes on its progress and its answer.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use resolvent::{
    Format, Method, Number, Observer, Options, OriginalScale, Outcome, Problem, Profile, Solution,
    Stats, Status,
};
use serde_json::{Map, Value, json};

use super::answer::Answer;
use super::arguments::{Limits, OutputForm, Running};
use super::failure::{Cause, Failure, tell};
use super::output::{objective_line, printable, standard_output};
use super::profile;
use super::progress::Progress;
use super::solution_file::SolutionFile;
use super::supervisor::{GRACE, Supervisor};
use crate::files;

#[derive(Clone)]
pub(super) struct Settings {
    pub(super) json: bool,
    pub(super) quiet: bool,
    pub(super) pretty: bool,
    pub(super) method: Method,
    pub(super) running: Running,
    pub(super) limits: Limits,
    pub(super) output: Option<PathBuf>,
    pub(super) output_form: OutputForm,
    pub(super) csv: Option<PathBuf>,
    pub(super) csv_form: resolvent::CsvForm,
    pub(super) proof: Option<PathBuf>,
    pub(super) profile: Option<Profile>,
}

/// Runs `job` until it ends, a signal comes or a limit is reached.
pub(super) fn run(
    settings: Settings,
    job: impl FnOnce(&mut Shared, Options) -> Result<Outcome, Failure> + Send + 'static,
) -> Result<u8, Failure> {
    let mut supervisor = Supervisor::new(&settings.limits);
    if settings.proof.is_some() {
        supervisor.grace = GRACE * 5 / 2;
    }
    let mut options = supervisor.options();
    settings.running.apply(&mut options);
    (options.method, options.profile) = (settings.method, settings.profile.clone());
    let shared = Shared(Arc::new(Mutex::new(Report::new(settings.clone(), supervisor.clone()))));
    let mut observer = shared.clone();
    let job = move || {
        let file = settings.output.as_deref().map(SolutionFile::new).transpose()?;
        observer.lock().file = file;
        let table = settings.csv.as_deref().map(SolutionFile::new).transpose()?;
        observer.lock().table = table;
        job(&mut observer, options)
    };
    let result = supervisor.run(job, || shared.lock().on_poll());

    // A job that is still running must not print after the answer, so the lock is never given back.
    let mut report = std::mem::ManuallyDrop::new(shared.lock());
    report.progress.clear();
    report.release_lines();
    let outcome = result.inspect_err(|failure| {
        if let Some(stats) = failure.work_done() {
            // A bound rests on what the failure has put in doubt.
            (report.stats, report.answer.bound) = (stats, None);
            // The failure matters more than whether this can be printed.
            let _ = report.finish();
        }
    })?;
    outcome.iter().for_each(|outcome| report.settle(outcome));
    let was_left_behind = report.answer.verdict.is_none();
    report.finish()?;
    if let Some(path) = report.settings.proof.clone().filter(|_| was_left_behind) {
        return Err(Failure::ShortProof(path, supervisor.cause()));
    }
    Ok(exit_code(report.answer.status(), report.settings.running.competition_exit_codes))
}

pub(super) fn exit_code(status: Status, as_in_competitions: bool) -> u8 {
    match status {
        Status::Satisfiable if as_in_competitions => 10,
        Status::Unsatisfiable if as_in_competitions => 20,
        Status::Optimum if as_in_competitions => 30,
        _ => 0,
    }
}

pub(super) fn shares_standard_output(path: &Path) -> bool {
    let standard_output = Path::new("/dev/stdout");
    files::is_same_file(path, standard_output)
        || files::destination(path) == files::destination(standard_output)
}

#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Report>>);

impl Shared {
    /// Takes the problem, whose names the answer will need.
    pub(super) fn begin(&self, problem: Problem, summary: &str) -> &'static Problem {
        // It is needed until the process ends, and freeing a large one only takes time.
        let problem = Box::leak(Box::new(problem));
        let mut report = self.lock();
        report.answer.problem = Some(problem);
        report.reading = Some(report.supervisor.start.elapsed());
        report.comment(format_args!("{summary}"));
        problem
    }

    /// Takes how the answer is to be worded.
    pub(super) fn follow(&self, format: Format, original_scale: Option<OriginalScale>) {
        let answer = &mut self.lock().answer;
        (answer.format, answer.original_scale) = (Some(format), original_scale);
    }

    /// Says which file a proof is to be checked against.
    pub(super) fn name_formula(&self, formula: &Path) {
        let (mut report, formula) = (self.lock(), formula.to_string_lossy());
        report.comment(format_args!("the proof is of {}", printable(&formula)));
        report.more.insert("formula".into(), formula.into());
    }

    /// Takes the verdict early, so that it is printed even if the job goes on too long.
    pub(super) fn settle(&self, outcome: &Outcome) {
        self.lock().settle(outcome);
    }

    /// For a solution that turns out to rest on wrong answers.
    #[cfg(feature = "subcube")]
    pub(super) fn retract_solution(&self) {
        self.lock().answer.best = None;
    }

    /// Adds comment lines to the answer, or a key to its JSON.
    pub(super) fn explain(&self, lines: &[String], key: &str, value: Value) {
        lines.iter().for_each(|line| self.remark(line));
        self.lock().more.insert(key.into(), value);
    }

    /// Takes a point to print after `s UNSATISFIABLE`.
    pub(super) fn offer_relaxed(&self, point: Solution) {
        self.lock().answer.relaxed = Some(point);
    }

    pub(super) fn comment(&self, text: &str) {
        self.lock().comment(format_args!("{text}"));
    }

    /// A comment that was asked for, and so is printed even under `--quiet`.
    pub(super) fn remark(&self, text: &str) {
        let mut report = self.lock();
        if !report.settings.json {
            report.line(format_args!("c {text}"));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Report> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Shared {
    fn solution(&mut self, solution: &Solution) {
        let mut report = self.lock();
        report.answer.best = Some(solution.clone());
        report.file.iter_mut().for_each(|file| file.is_behind = true);
        report.save_if_due();
        if let Some(line) = objective_line(solution).filter(|_| !report.settings.json) {
            report.line(format_args!("{line}"));
        }
    }

    fn bound(&mut self, bound: &Number) {
        let mut report = self.lock();
        report.answer.bound = Some(bound.clone());
        if report.settings.running.verbose {
            let seconds = report.seconds();
            report.comment(format_args!("bound {bound} after {seconds:.3} s"));
        }
    }
}

/// All that is needed to print an answer at any moment.
struct Report {
    settings: Settings,
    supervisor: Supervisor,
    progress: Progress,
    answer: Answer,
    stats: Stats,
    /// How long reading took, once it has ended.
    reading: Option<Duration>,
    /// Further keys of the JSON object.
    more: Map<String, Value>,
    file: Option<SolutionFile>,
    table: Option<SolutionFile>,
    /// Lines that wait for the end of a proof, which goes to the same stream.
    held_back: Option<String>,
    failure: Option<Failure>,
}

impl Report {
    fn new(settings: Settings, supervisor: Supervisor) -> Self {
        Self {
            progress: Progress::new(!settings.quiet),
            file: None,
            table: None,
            held_back: settings
                .proof
                .as_deref()
                .is_some_and(shares_standard_output)
                .then(String::new),
            settings,
            supervisor,
            answer: Answer::default(),
            stats: Stats::default(),
            reading: None,
            more: Map::new(),
            failure: None,
        }
    }

    fn seconds(&self) -> f64 {
        self.supervisor.start.elapsed().as_secs_f64()
    }

    fn settle(&mut self, outcome: &Outcome) {
        (self.answer.verdict, self.answer.bound) = (Some(outcome.status), outcome.bound.clone());
        self.answer.is_unbounded = outcome.is_unbounded;
        (self.settings.method, self.stats) = (outcome.method, outcome.stats.clone());
    }

    fn on_poll(&mut self) {
        self.save_if_due();
        // While the file is read, warnings may need the terminal.
        if self.answer.problem.is_some() {
            let elapsed = self.supervisor.start.elapsed();
            self.progress.show(elapsed, self.answer.value(), self.answer.bound.as_ref());
        }
    }

    fn save_if_due(&mut self) {
        if self.file.as_ref().is_some_and(SolutionFile::is_due) {
            self.save();
        }
    }

    /// Without a solution, whatever the file held stays.
    fn save(&mut self) {
        let answer = &self.answer;
        let Some(((file, problem), best)) =
            self.file.as_mut().zip(answer.problem).zip(answer.best.as_ref())
        else {
            return;
        };
        let saved = file.save(|out| {
            if self.settings.output_form == OutputForm::Sol {
                return out
                    .write_all(resolvent::solution_sol(problem, &best.assignment).as_bytes());
            }
            objective_line(best).map_or(Ok(()), |line| writeln!(out, "{line}"))?;
            answer.write_lines(out, false)
        });
        saved.unwrap_or_else(|failure| self.fail(failure));
    }

    fn save_table(&mut self) {
        let Some(((file, problem), best)) =
            self.table.as_mut().zip(self.answer.problem).zip(self.answer.best.as_ref())
        else {
            return;
        };
        let saved = file.save(|out| {
            let text =
                resolvent::solution_csv_as(problem, &best.assignment, &self.settings.csv_form);
            out.write_all(text.map_err(io::Error::other)?.as_bytes())
        });
        saved.unwrap_or_else(|failure| self.fail(failure));
    }

    /// A failed file outranks a closed pipe, which is no error.
    fn fail(&mut self, failure: Failure) {
        if matches!(self.failure, None | Some(Failure::Write(_))) {
            self.failure = Some(failure);
        }
        self.supervisor.cancel.cancel();
    }

    /// Prints at once. If nobody reads it any more, the search may stop.
    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        if let Some(held_back) = &mut self.held_back {
            return held_back.push_str(&format!("{line}\n"));
        }
        self.progress.clear();
        let mut out = io::stdout().lock();
        if let Err(error) = writeln!(out, "{line}").and_then(|()| out.flush()) {
            self.fail(error.into());
        }
    }

    fn release_lines(&mut self) {
        let lines = self.held_back.take().unwrap_or_default();
        lines.lines().for_each(|line| self.line(format_args!("{line}")));
    }

    fn comment(&mut self, text: std::fmt::Arguments<'_>) {
        if !self.settings.quiet && !self.settings.json {
            self.line(format_args!("c {text}"));
        }
    }

    /// Prints the answer: the engine's own, or else what it had reported when it was left behind.
    fn finish(&mut self) -> Result<(), Failure> {
        self.save();
        self.save_table();
        let optimises = self.answer.problem.is_some_and(|problem| problem.sense().is_some());
        let is_open = self.answer.status() == Status::Unknown
            || self.answer.status() == Status::Satisfiable
                && optimises
                && !self.answer.is_unbounded;
        // The subcube engine has limits of its own, of which the supervisor knows nothing.
        if is_open
            && self.stats.calls == 0
            && self.failure.is_none()
            && self.supervisor.is_short_of_memory()
        {
            self.comment(format_args!("{}", Cause::Memory));
        }
        self.tell_stats();
        let mut out = standard_output();
        let written = match self.settings.json {
            true => self.answer.write_json(&mut out, &self.more),
            false => self.answer.write_lines(&mut out, self.settings.pretty),
        };
        let written = written.and_then(|()| out.flush());
        self.failure.take().map_or_else(|| Ok(written?), Err)
    }

    fn tell_stats(&mut self) {
        let (stats, method, seconds) = (self.stats.clone(), self.settings.method, self.seconds());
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
            self.comment(format_args!("method {method}, {seconds:.3} s"));
            counts.iter().for_each(|(name, count)| self.comment(format_args!("{name} {count}")));
        } else if stats.calls > 0 {
            self.comment(format_args!("calls {}", stats.calls));
        }
        let mut object = json!({ "method": method.to_string(), "seconds": seconds });
        counts.iter().for_each(|&(name, count)| object[name] = count.into());
        if let Some(record) = &self.settings.profile {
            let reading = self.reading.unwrap_or(self.supervisor.start.elapsed());
            tell(format_args!("{}", profile::table(record, reading)));
            object["profile"] = profile::json(record, reading);
        }
        self.more.insert("stats".into(), object);
    }
}
