//! Fresh exercises. Random problems of a method's kind are drawn and worked by that method, until one
//! has a single answer, calls for the method's idea, and takes about the steps that were asked for.

mod candidate;
mod kinds;

use fastrand::Rng;

use super::document::{Block, Document, Step, say};
use super::method::{ExplainFormat, ExplainMethod, ExplainOptions};
use super::render;
use super::worked::{rendered, work};
use crate::problem::Problem;
use crate::solve::{Options, SolveError};
use crate::stages::NormalForm;

const MAX_STEPS: usize = 30;
const MAX_STUDENTS: usize = 1_000;
/// The search ends after so many draws, or so many that suit in all but their steps. The nearest then wins.
const MAX_DRAWS: usize = 20_000;
const MAX_SUITABLE: usize = 150;

/// What exercise to set. Start from the default, and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExerciseOptions {
    /// The method that it is to be worked by.
    pub method: ExplainMethod,
    /// One seed gives the same exercise on every machine.
    pub seed: u64,
    /// About how many steps it should take, from 1 to 30. Each method has its own default, and its own
    /// kind of step: a cover, a case, a node, a prime implicant, a variable, a path or a conflict.
    pub steps: Option<usize>,
}

/// An exercise, with its answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exercise {
    /// Its seed.
    pub seed: u64,
    /// What the student is asked to do.
    pub task: String,
    /// The problem in textbook notation, under a comment with the task. Every command reads it.
    pub text: String,
    /// The answer, as plain text.
    pub answer: String,
    /// The steps that it takes.
    pub steps: usize,
}

/// Exercises for a class, as whole documents.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sheet {
    /// No two are the same.
    pub exercises: Vec<Exercise>,
    /// The exercises alone.
    pub questions: String,
    /// The answers alone.
    pub key: String,
    /// Both, with the answers at the end or behind a click.
    pub whole: String,
}

/// Sets an exercise.
///
/// ```
/// use resolvent::{ExerciseOptions, ExplainMethod, Options};
///
/// let mut wish = ExerciseOptions::default();
/// (wish.method, wish.seed) = (ExplainMethod::Balas, 7);
/// let exercise = resolvent::exercise(&wish, &Options::default())?;
/// assert!(resolvent::parse(&exercise.text).is_ok() && exercise.answer.contains("optimum"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn exercise(wish: &ExerciseOptions, options: &Options) -> Result<Exercise, SolveError> {
    Ok(set(wish, options)?.0)
}

/// Sets an exercise for each of up to 1,000 students, from the seed of `wish` and those that follow it.
pub fn exercise_sheet(
    wish: &ExerciseOptions,
    students: usize,
    format: ExplainFormat,
    options: &Options,
) -> Result<Sheet, SolveError> {
    if !(1..=MAX_STUDENTS).contains(&students) {
        return Err(SolveError::Unsupported("a sheet is for 1 to 1,000 students"));
    }
    let title = format!("Exercises: {}", kinds::of(wish.method).name);
    let (mut exercises, mut sheet) =
        (Vec::<Exercise>::new(), Document { title, is_sheet: true, ..Document::default() });
    for offset in 0..4 * students as u64 + 20 {
        let (exercise, document) = set(
            &ExerciseOptions { seed: wish.seed.wrapping_add(offset), ..wish.clone() },
            options,
        )?;
        let problem = |exercise: &Exercise| {
            exercise.text.lines().filter(|line| !line.starts_with('#')).collect::<String>()
        };
        if exercises.iter().all(|other| problem(other) != problem(&exercise)) {
            exercises.push(exercise);
            // A method's exercises take their names from the start of one list.
            sheet.names = std::cmp::max_by_key(sheet.names, document.names, Vec::len);
            sheet.notation = document.notation;
            sheet.steps.extend(document.steps);
        }
        if exercises.len() == students {
            return Ok(three_documents(exercises, sheet, format));
        }
    }
    Err(SolveError::Unsupported(
        "there are not so many different exercises of that size; ask for more steps",
    ))
}

fn three_documents(exercises: Vec<Exercise>, mut sheet: Document, format: ExplainFormat) -> Sheet {
    sheet.quiz = true;
    let whole = rendered(&sheet, format);
    sheet.quiz = false;
    let answers: Vec<Vec<Block>> =
        sheet.steps.iter_mut().map(|step| std::mem::take(&mut step.result)).collect();
    let questions = rendered(&sheet, format);
    sheet.steps.iter_mut().zip(answers).for_each(|(step, answer)| step.given = answer);
    sheet.title = sheet.title.replacen("Exercises", "Answers", 1);
    Sheet { exercises, questions, key: rendered(&sheet, format), whole }
}

/// The exercise, and a document whose one step has its problem and its answer.
fn set(wish: &ExerciseOptions, options: &Options) -> Result<(Exercise, Document), SolveError> {
    let kind = kinds::of(wish.method);
    let wanted = wish.steps.unwrap_or(kind.usual_steps);
    if !(1..=MAX_STEPS).contains(&wanted) {
        return Err(SolveError::Unsupported("an exercise takes 1 to 30 steps"));
    }
    let (mut rng, budget) = (Rng::with_seed(wish.seed), options.budget());
    let (mut best, mut suitable) =
        (None::<((usize, bool), String, ExplainOptions, Problem, usize)>, 0);
    for _ in 0..MAX_DRAWS {
        budget.check()?;
        let Some(text) = (kind.draw)(&mut rng, wanted) else { continue };
        let problem = crate::text::parse(&text)
            .map_err(|_| SolveError::Internal("an exercise cannot be read"))?;
        let mut style = ExplainOptions { method: wish.method, ..ExplainOptions::default() };
        if wish.method == ExplainMethod::Tabular {
            style.function = NormalForm {
                dont_cares: problem.dont_cares.clone(),
                ..NormalForm::as_given(&problem.problem)
            };
        }
        let worked = work(&problem.problem, &style, &Options::default().within(&budget))?;
        if worked.measure.is_poor || worked.measure.steps < kind.least_steps {
            continue;
        }
        // Being off by a sixth is as good as being exact.
        let fault =
            (worked.measure.steps.abs_diff(wanted).saturating_sub(wanted / 6), worked.is_cut);
        if best.as_ref().is_none_or(|(least, ..)| fault < *least) {
            best = Some((fault, text, style, problem.problem, worked.measure.steps));
        }
        suitable += 1;
        if fault == (0, false) || suitable == MAX_SUITABLE {
            break;
        }
    }
    let (_, text, style, problem, steps) =
        best.ok_or(SolveError::Unsupported("no exercise of about that many steps was found"))?;
    let mut document = work(&problem, &ExplainOptions { full: true, ..style }, options)?.document;
    let mut given = vec![Block::Paragraph(say![kind.task])];
    match wish.method {
        ExplainMethod::Tabular => given.push(Block::Formula(say![text.trim()])),
        _ => given.append(&mut document.steps[0].given),
    }
    let first = if wish.method == ExplainMethod::Analysis { 1 } else { document.steps.len() - 1 };
    let results = document.steps.drain(..).skip(first).flat_map(|step| step.result);
    let result = results.filter(|block| !matches!(block, Block::Map(_))).collect();
    let mut document = Document {
        steps: vec![Step::new("", vec![], result)],
        title: String::new(),
        own_variables: 0,
        ..document
    };
    let answer = render::blocks(&document.steps[0].result, &document);
    (document.steps[0].title, document.steps[0].given) = (format!("Seed {}", wish.seed), given);
    let text = format!("# Seed {}. {}\n{text}", wish.seed, kind.task);
    Ok((Exercise { seed: wish.seed, task: kind.task.to_owned(), text, answer, steps }, document))
}
