//! Each question, put to the library.

use std::ops::ControlFlow;

use resolvent::{
    Branching, ExerciseOptions, ExplainFormat, ExplainMethod, ExplainOptions, GradeOptions,
    GradeStage, NodeOrder, NormalForm, Number, Observer, Parsed, Points, Problem, Query, Sense,
    Solution, Terms,
};
use serde_json::{Value, json};

use crate::question::{Fallible, Question, Request, one_of, options};
use crate::reading::{message, reading};

type Tell<'a> = &'a dyn Fn(Value);

pub fn answer(request: Request, tell: Tell<'_>) -> Fallible<Value> {
    let read = || request.read().map_err(|error| message(&error));
    match &request.question {
        Question::Read => reading(&request),
        Question::Solve => solve(&read()?.problem, tell),
        Question::Explain { method, format, length, quiz, function, branching, nodes, order } => {
            let (parsed, mut style) = (read()?, ExplainOptions::default());
            (style.method, style.quiz, style.full, style.brief) =
                (method_of(method)?, *quiz, length == "full", length == "brief");
            style.format = one_of(
                format,
                [
                    ("text", ExplainFormat::Text),
                    ("markdown", ExplainFormat::Markdown),
                    ("latex", ExplainFormat::Latex),
                    ("html", ExplainFormat::Html),
                ],
            )?;
            style.title = request.problem.name.clone();
            style.order = order
                .split([',', ' '])
                .filter_map(|name| parsed.problem.find_variable(name))
                .collect();
            match style.method {
                ExplainMethod::Minimum | ExplainMethod::Tabular => {
                    style.function = normal_form(&parsed, function)
                }
                ExplainMethod::BranchAndBound => {
                    style.branching = one_of(
                        branching,
                        [
                            ("first", Branching::First),
                            ("most-fractional", Branching::MostFractional),
                            ("largest-fraction", Branching::LargestFraction),
                        ],
                    )?;
                    style.node_order = one_of(
                        nodes,
                        [
                            ("down-first", NodeOrder::DownFirst),
                            ("up-first", NodeOrder::UpFirst),
                            ("best-bound", NodeOrder::BestBound),
                        ],
                    )?;
                }
                _ => {}
            }
            Ok(resolvent::explain(&parsed.problem, &style, &options())?.into())
        }
        Question::Count { optimal } => {
            let (parsed, mut query) = (read()?, Query::default());
            query.points = if *optimal { Points::Optimal } else { Points::Feasible };
            (query.projection, query.weights) = (parsed.projection, parsed.weights);
            let count = query.count(&parsed.problem, &options())?.to_string();
            Ok(
                json!({ "count": count, "isProjected": query.projection.is_some(), "isWeighted": query.weights.is_some() }),
            )
        }
        Question::Best { count } => best(&read()?.problem, *count, tell),
        Question::Shortest { function } => {
            let parsed = read()?;
            let (form, problem) = (normal_form(&parsed, function), &parsed.problem);
            let term = |lits: Vec<resolvent::Lit>| {
                lits.into_iter().map(|lit| json!({ "name": problem.name(lit.var()), "isPlain": lit.is_positive() })).collect::<Value>()
            };
            let terms = form
                .terms(problem, Terms::Minimum, &options())?
                .into_iter()
                .map(term)
                .collect::<Value>();
            Ok(json!({ "terms": terms, "isFeasible": form.feasible }))
        }
        Question::Front => {
            let problem = &read()?.problem;
            let front = resolvent::pareto(problem, &options(), |point| {
                tell(json!({ "solution": point_of(problem, point) }))
            })?;
            let points =
                front.points.iter().map(|point| point_of(problem, point)).collect::<Value>();
            Ok(
                json!({ "status": front.status.to_string(), "points": points, "plot": resolvent::plot_front(problem, &front).ok() }),
            )
        }
        Question::Why => {
            let problem = read()?.problem;
            let problem = &problem.as_stated().unwrap_or(problem);
            Ok(resolvent::minimal_conflict(problem, &options())?.map_or(Value::Null, |conflict| {
                let row = |row: &resolvent::ConstraintRef<'_>| json!({ "number": row.index() + 1, "label": row.label(), "line": row.line() });
                json!({ "constraints": conflict.constraints.iter().map(row).collect::<Value>(), "hasTopCost": conflict.top_cost, "isMinimal": conflict.is_minimal })
            }))
        }
        Question::Exercise { method, seed } => {
            let mut wish = ExerciseOptions::default();
            (wish.method, wish.seed) = (method_of(method)?, (*seed).into());
            let exercise = resolvent::exercise(&wish, &options())?;
            Ok(json!({ "task": exercise.task, "text": exercise.text }))
        }
        Question::Grade { stage, function, answer } => {
            let (parsed, mut task) = (read()?, GradeOptions::default());
            task.stage = one_of(stage, GradeStage::ALL.iter().map(|&one| (one.name(), one)))?;
            task.name = "Your answer".to_owned();
            if task.stage.takes_function() {
                task.function = normal_form(&parsed, function);
            }
            let grade = resolvent::grade(&parsed.problem, answer, &task, &options())?;
            Ok(json!({ "isRight": grade.is_right, "message": grade.message }))
        }
    }
}

fn method_of(name: &str) -> Fallible<ExplainMethod> {
    one_of(name, ExplainMethod::ALL.iter().map(|&one| (one.name(), one)))
}

fn normal_form(parsed: &Parsed, function: &str) -> NormalForm {
    let mut form = NormalForm::as_given(&parsed.problem);
    form.feasible = function == "feasible" || function != "resolvent" && form.feasible;
    form.dont_cares = parsed.dont_cares.clone();
    form
}

/// Exact, and as a float to draw it by.
fn number(number: &Number) -> Value {
    json!({ "exact": number.to_string(), "rough": number.to_f64().clamp(-1e300, 1e300) })
}

fn point_of(problem: &Problem, solution: &Solution) -> Value {
    let pair = |(name, value): (&str, resolvent::Value<'_>)| match value {
        resolvent::Value::Bit(bit) => json!([name, if bit { "1" } else { "0" }]),
        value => json!([name, value.to_string()]),
    };
    let objective = |(place, value): (usize, &Number)| {
        let own = problem.objectives().get(place);
        json!({ "label": own.and_then(|own| own.label()), "isMaximised": own.is_some_and(|own| own.sense() == Sense::Maximize), "value": number(value) })
    };
    json!({
        "objectives": solution.values().enumerate().map(objective).collect::<Value>(),
        "values": problem.values(&solution.assignment).map(pair).collect::<Value>(),
        "shown": problem.shown(&solution.assignment).map(pair).collect::<Value>(),
    })
}

struct Teller<'a>(&'a Problem, Tell<'a>);

impl Observer for Teller<'_> {
    fn solution(&mut self, solution: &Solution) {
        self.1(json!({ "solution": point_of(self.0, solution) }));
    }

    fn bound(&mut self, bound: &Number) {
        self.1(json!({ "bound": number(bound) }));
    }
}

fn solve(problem: &Problem, tell: Tell<'_>) -> Fallible<Value> {
    let outcome = resolvent::solve_observed(problem, &options(), &mut Teller(problem, tell))?;
    let solution = outcome.solution.as_ref().map(|solution| point_of(problem, solution));
    let status =
        if outcome.is_unbounded { "unbounded".to_owned() } else { outcome.status.to_string() };
    Ok(
        json!({ "status": status, "solution": solution, "bound": outcome.bound.as_ref().map(number) }),
    )
}

/// Without an objective, any solutions will do.
fn best(problem: &Problem, count: usize, tell: Tell<'_>) -> Fallible<Value> {
    let mut found = 0;
    let visit = |solution: &Solution| {
        tell(json!({ "solution": point_of(problem, solution) }));
        found += 1;
        if found < count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    match problem.sense() {
        Some(_) => Query::default().best(problem, count, &options(), visit)?,
        None => Query::default().enumerate(problem, &options(), visit)?,
    }
    Ok(Value::Null)
}
