//! `resolvent solve`.

use std::path::Path;
use std::time::Instant;

use resolvent::{
    Assignment, CsvForm, Method, Options, Outcome, Parsed, Problem, Profile, Proof, ReadOptions,
    SolveError, Status,
};

use super::arguments::{Common, Solve, usage_error};
use super::failure::{Failure, tell};
use super::hand_back::{self, ASSUMED, CUTOFF};
use super::infeasible;
use super::input::{STANDARD_INPUT, is_standard_input, on_disk, read_problem_sparing_tables, warn};
use super::output::{printable, sizes};
use super::report::{self, Settings, Shared};
use super::rounding;
use crate::files::{is_same_file, translation_beside};

pub(super) fn run(arguments: Solve) -> Result<u8, Failure> {
    refuse_contradictions(&arguments);
    let Solve { common, method, running, pretty, proof, output, csv, .. } = &arguments;
    let settings = Settings {
        json: common.json,
        quiet: common.quiet,
        pretty: *pretty,
        method: (*method).into(),
        running: running.clone(),
        limits: common.limits.clone(),
        output: output.clone(),
        output_form: arguments.output_form,
        csv: csv.clone(),
        csv_form: arguments.csv_form(),
        proof: proof.clone(),
        profile: arguments.stats.then(Profile::new),
    };
    report::run(settings, move |report, options| search(&arguments, report, options))
}

fn refuse_contradictions(Solve { common, method, proof, output, csv, start, .. }: &Solve) {
    if proof.is_some() && !matches!((*method).into(), Method::Auto | Method::Lazy) {
        usage_error("only `--method lazy` writes a proof");
    }
    if is_standard_input(&common.file) && start.as_deref().is_some_and(is_standard_input) {
        usage_error("the problem and the start cannot both come from standard input");
    }
    if [proof, output].into_iter().flatten().any(|path| is_standard_input(path)) {
        usage_error("`--proof` and `--output` need a file; standard output has the answer");
    }
    if csv.as_deref().is_some_and(is_standard_input) {
        usage_error("`--csv` needs a file; standard output has the answer");
    }
    let (file, start) = (Some(on_disk(&common.file)), &start.as_deref().map(on_disk));
    // A named problem that can be checked as it is needs no translation; the library sees to that.
    let piped_file = file.clone().filter(|_| is_standard_input(&common.file));
    let translation = &proof.as_deref().map(translation_beside);
    for (written, other, message) in [
        (output, &file, "`--output` would overwrite the problem"),
        (proof, &file, "`--proof` would overwrite the problem"),
        (csv, &file, "`--csv` would overwrite the problem"),
        (csv, start, "`--csv` would overwrite the start"),
        (csv, output, "`--csv` and `--output` name one file"),
        (csv, proof, "`--csv` and `--proof` name one file"),
        (translation, csv, "`--csv` names the file for the linear problem of `--proof`"),
        (proof, start, "`--proof` would overwrite the start"),
        (proof, output, "`--proof` and `--output` name one file"),
        (translation, &piped_file, "the linear problem of `--proof` would overwrite the problem"),
        (translation, start, "the linear problem of `--proof` would overwrite the start"),
        (translation, output, "`--output` names the file for the linear problem of `--proof`"),
    ] {
        if written.as_ref().zip(other.as_ref()).is_some_and(|(a, b)| is_same_file(a, b)) {
            usage_error(message);
        }
    }
}

fn search(
    arguments: &Solve,
    report: &mut Shared,
    mut options: Options,
) -> Result<Outcome, Failure> {
    let common = &arguments.common;
    let translation = arguments.proof.as_deref().map(translation_beside);
    let written = [
        ("--output", &arguments.output),
        ("--csv", &arguments.csv),
        ("--proof", &arguments.proof),
        ("--proof", &translation),
    ];
    let started = Instant::now();
    let Parsed { problem, format, original_scale, inferred, sets, .. } =
        read_problem_sparing_tables(common, &written, |parsed| keep_all_values(parsed, arguments))?;
    if let form @ CsvForm::Grid(_) = arguments.csv_form() {
        let table =
            problem.point([]).and_then(|point| resolvent::solution_csv_as(&problem, &point, &form));
        table.map_err(|error| Failure::Names("--csv-grid", error.to_string()))?;
    }
    report.follow(format, original_scale);
    let summary = sizes(&problem);
    let problem = report.begin(problem, &summary);
    if !common.assume.is_empty() || arguments.split_after.is_some() {
        report.comment(&format!("{ASSUMED} {}", printable(&common.assume.join(" "))));
    }
    options.cutoff.clone_from(&arguments.cutoff);
    options.cutoff.iter().for_each(|cutoff| report.comment(&format!("{CUTOFF} {cutoff}")));
    (options.max_terms, options.without) = (arguments.max_terms, arguments.without.clone());
    options.threads = arguments.threads.count();
    let is_output = |path: &Path| arguments.output.iter().any(|output| is_same_file(path, output));
    options.start = match &arguments.start {
        // So that one command both begins a run and resumes it.
        Some(path) if is_output(path) && !path.exists() => None,
        Some(path) => Some(read_start(path, problem, common)?),
        None => None,
    };
    if arguments.split_after.is_some() {
        hand_back::admit(problem, &options)?;
    }
    let outcome = match &arguments.proof {
        Some(path) => {
            let source = Some(common.file.as_path()).filter(|file| !is_standard_input(file));
            let proof = Proof::create(path, problem, source)?;
            report.name_formula(proof.formula());
            proof.solve(&options, report)
        }
        None => {
            let mut options = options.clone();
            options.time_limit = arguments.split_after;
            resolvent::solve_observed(problem, &options, report)
        }
    };
    let mut outcome = outcome.map_err(|error| match error {
        SolveError::TooLarge { .. } => Failure::ClassicEngine(error),
        _ => error.into(),
    })?;
    // What follows asks other questions.
    options.profile = None;
    if arguments.split_after.is_some() {
        hand_back::split_the_rest((problem, format), arguments, &mut outcome, &options, report);
    }
    if arguments.duals {
        report.settle(&outcome);
        super::duals::tell(problem, &outcome, &options, report)?;
    }
    let is_infeasible = outcome.status == Status::Unsatisfiable && options.cutoff.is_none();
    if is_infeasible || outcome.status == Status::Optimum {
        report.settle(&outcome);
        rounding::blame((problem, format), (&outcome, started.elapsed()), &options, common, report);
    }
    if is_infeasible {
        if arguments.why {
            infeasible::name_conflicts(
                (problem, &sets),
                &options,
                arguments.conflicts.map(usize::from),
                report,
            )?;
        }
        if arguments.relax {
            infeasible::relax((problem, &sets), &options, report)?;
        }
        if arguments.why || arguments.relax {
            infeasible::mention_inferred(&inferred, report);
        }
    }
    Ok(outcome)
}

/// Bits give a continuous or unbounded variable only the values that an optimum needs. That is not enough to
/// say which constraints conflict, and a start may have other values.
fn keep_all_values(parsed: &mut Parsed, arguments: &Solve) {
    let mut options = ReadOptions::default();
    options.partial_solution = true;
    let is_unfit =
        |path: &Path| path.is_file() && options.read_solution_file(path, &parsed.problem).is_err();
    let is_free = arguments.proof.is_none()
        && arguments.split_after.is_none()
        && matches!(arguments.method.into(), Method::Auto | Method::Mixed);
    let is_needed = is_free
        && (arguments.why || arguments.relax || arguments.start.as_deref().is_some_and(is_unfit));
    if let Some(stated) = is_needed.then(|| parsed.problem.as_stated()).flatten() {
        (parsed.problem, parsed.inferred) = (stated, Vec::new());
    }
}

pub(super) fn read_start(
    path: &Path,
    problem: &Problem,
    common: &Common,
) -> Result<Assignment, Failure> {
    let mut options = ReadOptions::default();
    options.partial_solution = true;
    let mut parsed = match is_standard_input(path) {
        true => options.read_solution(std::io::stdin().lock(), STANDARD_INPUT, problem)?,
        false => options.read_solution_file(path, problem)?,
    };
    warn(&parsed.warnings, common);
    rounding::undo(problem, &mut parsed, common);
    let evaluation = problem.evaluate(&parsed.assignment);
    if !evaluation.is_feasible() && !common.quiet {
        let hard = evaluation.violations.iter().find(|v| v.constraint.weight().is_none());
        let violated = hard.map_or("the top cost".to_owned(), |v| v.constraint.to_string());
        tell(format_args!(
            "warning: the start is infeasible, so it is only a hint: it violates {violated}"
        ));
    }
    Ok(parsed.assignment)
}
