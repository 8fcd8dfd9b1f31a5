//! From an engine's events to the steps of a document. Nothing is computed again here.

mod algebra;
mod analysis;
mod balas;
mod basic;
mod benders;
mod branch_and_bound;
mod conflict_graph;
mod constraint;
mod families;
mod fractional;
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

pub(super) use writer::Measure;
use writer::Writer;

use super::document::{Document, Step};
use super::method::{ExplainMethod, ExplainOptions};
use crate::canonical::{Needs, NotLinear, Program};
use crate::classic::{Branching, Event, NodeOrder, Prepared, Trace};
use crate::engine::{Budget, Stats};
use crate::problem::{Flat, Notation, Or};
use crate::solve::{Method, Options, SolutionChecker, SolveError, elimination_order};
use crate::stages::analysis_of;

/// A line of a document counts as this many terms against the limit.
const TERMS_PER_ITEM: usize = 10;

/// With `is_condensed`, the steps that repeat an earlier one are rows of a table.
pub(super) fn narrate(
    (problem, notation): (&Flat, Notation),
    style: &ExplainOptions,
    is_condensed: bool,
    options: &Options,
) -> Result<(Document, Measure), SolveError> {
    let minimises = matches!(style.method, ExplainMethod::Minimum | ExplainMethod::Tabular);
    if !minimises && (style.function.feasible || !style.function.dont_cares.is_empty()) {
        return Err(SolveError::Unsupported(
            "only the methods `minimum` and `tabular` take the feasible set or don't-cares",
        ));
    }
    let rules = (style.branching, style.node_order);
    if style.method != ExplainMethod::BranchAndBound
        && rules != (Branching::default(), NodeOrder::default())
    {
        return Err(SolveError::Unsupported(
            "only the method `branch-and-bound` takes a branching rule or an order of nodes",
        ));
    }
    let room = options.max_terms / TERMS_PER_ITEM;
    let writer = Writer::new((problem, notation), style, is_condensed, room);
    let budget = options.budget();
    let needs_rows = !minimises && style.method != ExplainMethod::Analysis;
    let mut steps = vec![frame::statement(&writer, needs_rows)];
    steps[0].given.extend(frame::dont_cares(&writer, &style.function.dont_care_terms(problem)?));
    steps.extend(plan::plan(style.method, problem).filter(|_| !is_condensed));
    let mut columns = None;
    let (method_steps, variables) = match style.method {
        ExplainMethod::Basic => (basic::narrate(&writer, &style.order, options, &budget)?, 0),
        ExplainMethod::Roof => roof::narrate(&writer, options, &budget)?,
        ExplainMethod::Lazy => lazy::narrate(&writer, options, &budget)?,
        ExplainMethod::Minimum => {
            (minimum::by_consensus(&writer, &style.function, options, &budget)?, 0)
        }
        ExplainMethod::Tabular => {
            (minimum::by_table(&writer, &style.function, options, &budget)?, 0)
        }
        ExplainMethod::Analysis => (
            analysis::narrate(&writer, &analysis_of(Needs::ALL_POINTS.check(problem)?, options)?),
            0,
        ),
        ExplainMethod::Classic => classic(&writer, style, options, &budget)?,
        ExplainMethod::Families => families::narrate(&writer, options, &budget)?,
        ExplainMethod::Balas => (balas::narrate(&writer, options, &budget)?, 0),
        ExplainMethod::BranchAndBound => {
            let (own, names) =
                branch_and_bound::narrate(&writer, rules, &mut steps[0], options, &budget)?;
            columns = Some(names);
            (own, 0)
        }
        ExplainMethod::Benders => {
            let (own, names) = benders::narrate(&writer, &mut steps[0], options, &budget)?;
            columns = Some(names);
            (own, 0)
        }
        ExplainMethod::Fractional => (fractional::narrate(&writer, options, &budget)?, 0),
        ExplainMethod::ConflictGraph => (conflict_graph::narrate(&writer, options, &budget)?, 0),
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
        ExplainMethod::Tabular => "by Quine and McCluskey's table",
        ExplainMethod::Balas => "by Balas's additive algorithm",
        ExplainMethod::BranchAndBound => "by branch and bound",
        ExplainMethod::Benders => "by Benders's decomposition",
        ExplainMethod::Fractional => "as a fractional program",
        ExplainMethod::ConflictGraph => "by its conflict graph",
        ExplainMethod::Analysis => "as a Boolean function",
        #[cfg(feature = "subcube")]
        ExplainMethod::Subcube => "by subcubes",
    };
    let untitled = match problem.has_integers() {
        _ if problem.has_numerics() || style.method == ExplainMethod::Benders => "A mixed problem",
        true => "An integer problem",
        false => "A 0-1 problem",
    };
    let subject = if style.title.is_empty() { untitled } else { &style.title };
    let document = Document {
        title: format!("{subject}, worked {method}"),
        names: columns.unwrap_or_else(|| names(problem, variables)),
        own_variables: match !needs_rows && writer.has_map() {
            true => problem.named_variables().len(),
            false => problem.variables().len() + problem.numerics.variables.len(),
        },
        steps,
        quiz: style.quiz,
        is_sheet: false,
        is_tight: style.brief,
        notation: Notation { or: if style.union { Or::Union } else { notation.or }, ..notation },
    };
    Ok((document, writer.measure.get()))
}

/// A document whose one step has the problem as it was read.
pub(super) fn restate(problem: &Flat, notation: Notation) -> Document {
    let writer = Writer::new((problem, notation), &ExplainOptions::default(), false, 0);
    let (given, names) = match Program::as_stated(problem)
        .filter(|_| problem.objectives().len() <= 1)
    {
        Some(program) => (
            branch_and_bound::statement(&writer, &program),
            program.columns.into_iter().map(|column| column.name).collect(),
        ),
        None => {
            let numerics = (0..problem.numerics.variables.len() as u32)
                .map(|index| problem.numeric_name(index).to_owned());
            (frame::restatement(&writer), names(problem, 0).into_iter().chain(numerics).collect())
        }
    };
    Document { names, steps: vec![Step::new("", given, vec![])], notation, ..Document::default() }
}

impl From<NotLinear> for SolveError {
    fn from(cause: NotLinear) -> Self {
        Self::Unsupported(match cause {
            NotLinear::Product => {
                "this method needs a linear problem, and this one has a product of variables; `classic` and `basic` take it"
            }
            NotLinear::Soft => "this method takes no soft constraints; `classic` and `basic` do",
            NotLinear::Logic => {
                "this method takes continuous and unbounded variables only in linear constraints, with no logic, function or assumption"
            }
            NotLinear::NotEqual => {
                "this method takes no constraint with `!=`; `classic` and `families` do"
            }
        })
    }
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
    writer: &'a Writer<'a>,
    constraints: constraint::Narrator<'a>,
    algebra: algebra::Narrator<'a>,
    search: search::Narrator<'a>,
    steps: Vec<Step>,
}

impl Trace for Classic<'_> {
    fn note(&mut self, event: Event<'_>) {
        if let Event::Cover(_) = event {
            self.writer.count_steps(1);
        }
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
        writer,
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

    let Classic { constraints, algebra, search, mut steps, .. } = story;
    search.finish(&mut steps);
    steps.push(match &outcome.solution {
        Some(solution) => frame::answer(writer, solution),
        None if algebra.is_consistent() => frame::top_cost_unreachable(),
        None => refutation::narrate(writer, &order, options, budget)?,
    });
    Ok((steps, constraints.variables))
}
