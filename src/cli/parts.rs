//! `split` and `merge`.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;
use std::path::Path;

use resolvent::{Format, Lit, Number, Options, PartAnswer, Problem, Split, Status};
use serde_json::{Map, Value, json};

use super::answer::Answer;
use super::arguments::{Merge, Parts};
use super::failure::{Failure, tell};
use super::input::read_for_document;
use super::output::{counted, json_number, printable, spelling, standard_output, status_line};
use super::solve::{ASSUMED, CUTOFF, read_start};

const NAMED_PARTS: usize = 20;

fn split_of(arguments: &Parts, problem: &Problem, options: &Options) -> Result<Split, Failure> {
    let mut options = options.clone();
    options.seed = arguments.seed;
    options.start = arguments
        .start
        .as_ref()
        .map(|path| read_start(path, problem, &arguments.common))
        .transpose()?;
    Ok(resolvent::split(problem, arguments.parts.get(), &options)?)
}

/// As `--assume` takes it.
fn line(part: &[Lit], problem: &Problem, format: Format) -> String {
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

pub(super) fn split(arguments: &Parts, options: &Options) -> Result<(), Failure> {
    let (common, parsed) = (&arguments.common, read_for_document(&arguments.common)?);
    let split = split_of(arguments, &parsed.problem, options)?;
    let mut lines = split.parts.iter().map(|part| line(part, &parsed.problem, parsed.format));
    let value = split.solution.as_ref().and_then(|best| best.value.as_ref());
    let mut out = standard_output();
    if common.json {
        writeln!(
            out,
            "{}",
            json!({ "parts": lines.collect::<Value>(), "objective": json_number(value) })
        )?;
        return Ok(out.flush()?);
    }
    match value.filter(|_| !common.quiet) {
        Some(value) => tell(format_args!(
            "note: a solution has the value {value}, so each part may take `--cutoff {value}`"
        )),
        None if split.parts.is_empty() && !common.quiet => {
            tell(format_args!("note: there is no solution, and so no part"))
        }
        None => {}
    }
    lines.try_for_each(|line| writeln!(out, "{line}"))?;
    Ok(out.flush()?)
}

fn words<'a>(texts: impl IntoIterator<Item = &'a str>) -> BTreeSet<String> {
    texts.into_iter().flat_map(str::split_whitespace).map(printable).collect()
}

pub(super) fn merge(
    Merge { parts: arguments, answers: paths }: &Merge,
    options: &Options,
) -> Result<(), Failure> {
    let (common, parsed) = (&arguments.common, read_for_document(&arguments.common)?);
    let problem: &'static Problem = Box::leak(Box::new(parsed.problem));
    let split = split_of(arguments, problem, options)?;
    let key =
        |part: &Vec<Lit>| {
            words(common.assume.iter().map(String::as_str).chain([&line(
                part,
                problem,
                parsed.format,
            )[..]]))
        };
    let places: HashMap<_, _> = split.parts.iter().map(key).zip(0..).collect();
    let mut answers = Vec::new();
    for path in paths {
        match read_answer(path, problem, &places) {
            Ok(answer) => answers.push(answer),
            Err(_) if common.quiet => {}
            Err(cause) => tell(format_args!("warning: {} is left out: {cause}", path.display())),
        }
    }
    let (outcome, open) = split.merge(problem, &answers)?;
    let answer = Answer {
        is_unbounded: false,
        problem: Some(problem),
        format: Some(parsed.format),
        original_scale: parsed.original_scale,
        best: outcome.solution,
        relaxed: None,
        bound: outcome.bound,
        verdict: Some(outcome.status),
    };
    let (mut out, numbers) = (standard_output(), open.iter().map(|part| part + 1));
    if common.json {
        answer.write_json(&mut out, &Map::from_iter([("open".to_owned(), numbers.collect())]))?;
        return Ok(out.flush()?);
    }
    if !open.is_empty() {
        let named: Vec<_> = numbers.take(NAMED_PARTS).map(|number| number.to_string()).collect();
        let more = if open.len() > NAMED_PARTS { " ..." } else { "" };
        writeln!(
            out,
            "c {} of {} open, by line: {}{more}",
            open.len(),
            counted(split.parts.len(), "part"),
            named.join(" ")
        )?;
    }
    answer
        .best
        .as_ref()
        .and_then(super::output::objective_line)
        .map_or(Ok(()), |line| writeln!(out, "{line}"))?;
    answer.write_lines(&mut out, false)?;
    Ok(out.flush()?)
}

fn read_answer(
    path: &Path,
    problem: &Problem,
    places: &HashMap<BTreeSet<String>, usize>,
) -> Result<PartAnswer, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    // A last line without its end may have been cut anywhere.
    let text = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
    let comment =
        |start: &str| text.lines().find_map(|line| line.strip_prefix("c ")?.strip_prefix(start));
    let number = |start: &str| {
        comment(start)
            .map(|text| {
                text.trim().parse::<Number>().map_err(|error| format!("in `c {start}`, {error}"))
            })
            .transpose()
    };
    let statuses = [Status::Optimum, Status::Satisfiable, Status::Unsatisfiable, Status::Unknown];
    let said: Vec<Status> = text
        .lines()
        .filter_map(|line| statuses.into_iter().find(|&status| status_line(status) == line))
        .collect();
    let [status] = said[..] else {
        return Err(format!(
            "it has {}; expected what one run of `solve` prints, without `--json`",
            counted(said.len(), "`s` line")
        ));
    };
    let assumed = comment(ASSUMED)
        .ok_or("it does not say what was assumed; run `solve --assume` without `--quiet`")?;
    let part = places
        .get(&words([assumed]))
        .ok_or("it is of no part; give `merge` the file and the options that `split` had")?;
    let mut answer = PartAnswer::new(*part, status);
    (answer.bound, answer.cutoff) = (number("bound ")?, number(CUTOFF)?);
    if matches!(status, Status::Optimum | Status::Satisfiable) {
        let parsed =
            resolvent::read_solution(text.as_bytes(), &path.display().to_string(), problem)
                .map_err(|error| error.to_string())?;
        problem
            .evaluate(&parsed.assignment)
            .is_feasible()
            .then_some(())
            .ok_or("its solution is infeasible")?;
        answer.point = Some(parsed.assignment);
    }
    Ok(answer)
}
