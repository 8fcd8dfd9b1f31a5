//! `split` and `merge`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use resolvent::{Number, Options, PartAnswer, Problem, Split, Status};
use serde_json::{Map, Value, json};

use super::answer::Answer;
use super::arguments::{Merge, Parts, usage_error};
use super::failure::{Failure, tell};
use super::hand_back::{ASSUMED, CUTOFF, OPEN, line};
use super::input::{is_standard_input, on_disk, read_for_document};
use super::output::{counted, json_number, standard_output, status_line};
use super::part_tree::{PartTree, Run, words};
use super::solution_file::SolutionFile;
use super::solve::read_start;
use crate::files::is_same_file;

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

pub(super) fn merge(merge: &Merge, options: &Options) -> Result<(), Failure> {
    let Merge { parts: arguments, answers: paths, open: list } = merge;
    let list = list.as_deref().map(|path| list_file(path, merge)).transpose()?;
    let (common, parsed) = (&arguments.common, read_for_document(&arguments.common)?);
    let problem: &'static Problem = Box::leak(Box::new(parsed.problem));
    let split = split_of(arguments, problem, options)?;
    let lines = split.parts.iter().map(|part| line(part, problem, parsed.format)).collect();
    let (count, mut tree) = (split.parts.len(), PartTree::new(lines, &common.assume.join(" ")));
    let mut runs: Vec<_> = paths.iter().map(|path| (path, read_run(path, problem))).collect();
    // A part that is handed back assumes more than the run that it came from.
    runs.sort_by_cached_key(|(_, run)| run.as_ref().map_or(0, |run| words(&run.assumed).len()));
    for (path, run) in runs {
        let stray = "it is of no part; give `merge` the file and the options that `split` had";
        match run.and_then(|run| tree.add(run).then_some(()).ok_or(stray.to_owned())) {
            Err(cause) if !common.quiet => {
                tell(format_args!("warning: {} is left out: {cause}", path.display()));
            }
            _ => {}
        }
    }
    let (outcome, open) = tree.merge(split, problem)?;
    let open = || open.iter().map(|&place| &tree.parts[place]);
    if let Some(mut list) = list {
        list.save(|out| open().try_for_each(|part| writeln!(out, "{}", part.line)))?;
    }
    let open: BTreeSet<usize> = open().map(|part| part.root).collect();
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
            counted(count, "part"),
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

/// That of `--open`.
fn list_file(path: &Path, Merge { parts, answers, .. }: &Merge) -> Result<SolutionFile, Failure> {
    if is_standard_input(path) {
        usage_error("`--open` needs a file; standard output has the answer");
    }
    let mut inputs = answers.iter().chain(&parts.start).chain([&parts.common.file]);
    if inputs.any(|input| is_same_file(path, &on_disk(input))) {
        usage_error("`--open` would overwrite the problem, the start or an answer");
    }
    SolutionFile::new(path)
}

fn read_run(path: &Path, problem: &Problem) -> Result<Run, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    // A last line without its end may have been cut anywhere.
    let text = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
    let comments = |start: &'static str| {
        text.lines().filter_map(move |line| line.strip_prefix("c ")?.strip_prefix(start))
    };
    let comment = |start| comments(start).next();
    let number = |start| {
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
    let open: Vec<String> = comments(OPEN).map(|line| line.trim().to_owned()).collect();
    let own = words(assumed);
    if !open.iter().map(|line| words(line)).all(|part| part.is_superset(&own) && part != own) {
        return Err("it hands back a part that is not within its own".to_owned());
    }
    let mut answer = PartAnswer::new(0, status);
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
    Ok(Run { assumed: assumed.to_owned(), answer, open })
}
