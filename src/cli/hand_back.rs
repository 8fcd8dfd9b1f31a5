//! `solve --split-after`: a run that has used up its time hands back what is left, as parts.

use std::time::Duration;

use resolvent::{Format, Lit, Observer, Options, Outcome, Problem, SolveError, Status};

use super::arguments::Solve;
use super::failure::tell;
use super::output::{printable, spelling};
use super::report::Shared;

/// How the comments begin that tell `merge` what was asked, and what is left.
pub(super) const ASSUMED: &str = "assumed:";
pub(super) const CUTOFF: &str = "cutoff:";
pub(super) const OPEN: &str = "open:";

/// As `--assume` takes it.
pub(super) fn line(part: &[Lit], problem: &Problem, format: Format) -> String {
    let format = if format == Format::Cnf { Format::Opb } else { format };
    let word = |lit: &Lit| {
        format!(
            "{}{}",
            if lit.is_positive() { "" } else { "~" },
            spelling(problem.name(lit.var()), format)
        )
    };
    part.iter().map(word).collect::<Vec<_>>().join(" ")
}

/// Fails at once on a problem that cannot be split, and not after its search.
pub(super) fn admit(problem: &Problem, options: &Options) -> Result<(), SolveError> {
    let mut options = options.clone();
    options.time_limit = Some(Duration::ZERO);
    match resolvent::split(problem, 1, &options) {
        Ok(_) | Err(SolveError::Interrupted) => Ok(()),
        Err(error) => Err(error),
    }
}

/// The parts have every optimum that beats both the cutoff and the outcome's solution. The split may find a better
/// solution, or that no part is left, and the outcome then says so.
pub(super) fn split_the_rest(
    (problem, format): (&Problem, Format),
    arguments: &Solve,
    outcome: &mut Outcome,
    options: &Options,
    report: &mut Shared,
) {
    let can_improve = problem.sense().is_some() && !outcome.is_unbounded;
    let is_open =
        outcome.status == Status::Unknown || outcome.status == Status::Satisfiable && can_improve;
    if !is_open || options.cancel.is_cancelled() {
        return;
    }
    report.settle(outcome);
    let mut options = options.clone();
    if let Some(best) = outcome.solution.as_ref().filter(|best| best.values().count() == 1) {
        (options.cutoff, options.start) = (best.value.clone(), None);
    }
    let split = match resolvent::split(problem, arguments.parts.get(), &options) {
        Ok(split) => split,
        Err(_) if arguments.common.quiet => return,
        Err(error) => return tell(format_args!("warning: no parts are handed back: {error}")),
    };
    if let Some(better) = split.solution {
        report.solution(&better);
        (outcome.status, outcome.solution) = (Status::Satisfiable, Some(better));
    }
    if split.parts.is_empty() {
        outcome.bound = outcome.solution.as_ref().and_then(|best| best.value.clone());
        outcome.status =
            outcome.solution.as_ref().map_or(Status::Unsatisfiable, |_| Status::Optimum);
    }
    let with_assumed = |part: &Vec<Lit>| {
        let words = [&arguments.common.assume[..], &[line(part, problem, format)]].concat();
        printable(words.join(" ").trim())
    };
    let lines: Vec<_> =
        split.parts.iter().filter(|part| !part.is_empty()).map(with_assumed).collect();
    let comments: Vec<_> = lines.iter().map(|line| format!("{OPEN} {line}")).collect();
    report.explain(&comments, "parts", lines.into());
}
