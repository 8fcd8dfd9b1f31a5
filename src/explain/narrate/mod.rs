//! From an engine's events to the steps of a document. Nothing is computed again here.

mod algebra;
mod analysis;
mod basic;
mod constraint;
mod families;
mod frame;
mod lazy;
mod minimum;
mod passes;
mod plan;
mod polynomial;
mod refutation;
mod roof;
mod search;
#[cfg(feature = "subcube")]
mod subcube;
mod writer;

use writer::Writer;

use super::document::{Document, Step};
use super::{ExplainMethod, ExplainOptions};
use crate::canonical::Needs;
use crate::classic::{Event, Prepared, Trace};
use crate::engine::{Budget, Stats};
use crate::problem::Flat;
use crate::solve::{Method, Options, SolutionChecker, SolveError, elimination_order};
use crate::stages::analysis_of;

/// A line of a document counts as this many terms against the limit.
const TERMS_PER_ITEM: usize = 10;

pub(super) fn narrate(
    problem: &Flat,
    style: &ExplainOptions,
    options: &Options,
) -> Result<Document, SolveError> {
    if style.method != ExplainMethod::Minimum
        && (style.function.feasible || !style.function.dont_cares.is_empty())
    {
        return Err(SolveError::Unsupported(
            "only the method `minimum` takes the feasible set or don't-cares",
        ));
    }
    let room = options.max_terms / TERMS_PER_ITEM;
    let writer = Writer::new(problem, style.full, room);
    let budget = options.budget();
    let mut steps = vec![frame::statement(&writer)];
    steps.extend(plan::plan(style.method, problem));
    let (method_steps, variables) = match style.method {
        ExplainMethod::Basic => (basic::narrate(&writer, &style.order, options, &budget)?, 0),
        ExplainMethod::Roof => roof::narrate(&writer, options, &budget)?,
        ExplainMethod::Lazy => lazy::narrate(&writer, options, &budget)?,
        ExplainMethod::Minimum => {
            (minimum::narrate(&writer, &style.function, options, &budget)?, 0)
        }
        ExplainMethod::Analysis => (
            analysis::narrate(&writer, &analysis_of(Needs::ALL_POINTS.check(problem)?, options)?),
            0,
        ),
        ExplainMethod::Classic => classic(&writer, style, options, &budget)?,
        ExplainMethod::Families => families::narrate(&writer, options, &budget)?,
        #[cfg(feature = "subcube")]
        ExplainMethod::Subcube => (subcube::narrate(&writer, options, &budget)?, 0),
    };
    steps.extend(method_steps);
    if writer.has_overflowed() {
        let step = "the full explanation".to_owned();
        return Err(SolveError::TooLarge {
            step,
            constraint: None,
            limit: room as u64,
            unit: "lines",
        });
    }
    let method = match style.method {
        ExplainMethod::Classic => "by the resolvent",
        ExplainMethod::Families => "by families",
        ExplainMethod::Basic => "by the basic algorithm",
        ExplainMethod::Roof => "by roof duality",
        ExplainMethod::Lazy => "by cutting planes",
        ExplainMethod::Minimum => "to its shortest form",
        ExplainMethod::Analysis => "as a Boolean function",
        #[cfg(feature = "subcube")]
        ExplainMethod::Subcube => "by subcubes",
    };
    let subject = if style.title.is_empty() { "A 0-1 problem" } else { &style.title };
    Ok(Document {
        title: format!("{subject}, worked {method}"),
        names: names(problem, variables),
        own_variables: match style.method {
            ExplainMethod::Minimum | ExplainMethod::Analysis if writer.has_map() => {
                problem.named_variables().len()
            }
            _ => problem.variables().len(),
        },
        steps,
        quiz: style.quiz,
        union: style.union,
    })
}

/// The problem's names, and then new ones up to `variables` that none of them can be taken for.
fn names(problem: &Flat, variables: usize) -> Vec<String> {
    let mut names: Vec<String> =
        problem.variables().map(|var| problem.name(var).to_owned()).collect();
    let in_use = |stem: &String| {
        names.iter().any(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()) == stem)
    };
    let mut stems = ["y", "z", "p", "q"]
        .map(String::from)
        .into_iter()
        .chain((2..).map(|length| "y".repeat(length)));
    let stem = stems.find(|stem| !in_use(stem)).unwrap_or_default();
    names.extend(
        (1..=variables.saturating_sub(names.len())).map(|number| format!("{stem}{number}")),
    );
    names
}

/// Hands each event to the narrators of all stages; each takes those that it knows.
struct Classic<'a> {
    constraints: constraint::Narrator<'a>,
    algebra: algebra::Narrator<'a>,
    search: search::Narrator<'a>,
    steps: Vec<Step>,
}

impl Trace for Classic<'_> {
    fn note(&mut self, event: Event<'_>) {
        self.constraints.note(&event, &mut self.steps);
        self.algebra.note(&event, &mut self.steps);
        self.search.note(&event, &mut self.steps);
    }
}

/// The steps, and the number of variables that they mention.
fn classic(
    writer: &Writer<'_>,
    style: &ExplainOptions,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Step>, usize), SolveError> {
    let problem = writer.problem;
    let order =
        if style.order.is_empty() { elimination_order(problem) } else { style.order.clone() };
    let mut story = Classic {
        constraints: constraint::Narrator::new(writer),
        algebra: algebra::Narrator::new(writer),
        search: search::Narrator::new(writer),
        steps: Vec::new(),
    };
    let (mut observer, mut stats) = ((), Stats::default());
    let mut checker = SolutionChecker::new(problem, &mut observer);
    let mut effort = options.effort(problem, budget).traced(&mut story);
    let end = Prepared::new(problem, &order, &mut effort)
        .and_then(|prepared| prepared.search(&mut effort, &mut checker, &mut stats));
    let outcome = checker.verdict(Ok(()), Method::Classic, stats)?;
    end.map_err(|failure| SolveError::of_classic(failure, problem))?;

    let Classic { constraints, algebra, search, mut steps } = story;
    search.finish(&mut steps);
    steps.push(match &outcome.solution {
        Some(solution) => frame::answer(writer, solution),
        None if algebra.is_consistent() => frame::top_cost_unreachable(),
        None => refutation::narrate(writer, &order, options, budget)?,
    });
    Ok((steps, constraints.variables))
}
