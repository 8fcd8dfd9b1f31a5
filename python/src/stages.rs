//! The classical stages, worked solutions, and other formats.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use resolvent::{
    Analysis, Branching, Cancel, CanonicalTerm, ConvertOptions, Exercise, ExerciseOptions,
    ExplainFormat, ExplainMethod, ExplainOptions, GradeError, GradeOptions, GradeStage, Influence,
    Lit, NodeOrder, NormalForm, Number, Target, Terms, Threshold,
};

use crate::data::{Data, record};
use crate::errors::Failure;
use crate::job::Job;
use crate::problem::Problem;
use crate::settings::{one_of, options};

fn lits(problem: &Problem, codes: Vec<usize>) -> Result<Vec<Lit>, Failure> {
    codes.into_iter().map(|code| problem.lit(code)).collect()
}

fn normal_form(
    problem: &Problem,
    (feasible, dont_cares): (bool, Vec<Vec<usize>>),
) -> Result<NormalForm, Failure> {
    let mut form = NormalForm::default();
    form.feasible = feasible;
    form.dont_cares =
        dont_cares.into_iter().map(|term| lits(problem, term)).collect::<Result<_, _>>()?;
    Ok(form)
}

fn term(term: &CanonicalTerm) -> Data {
    record! { coefficient: term.coefficient.clone(), factors: term.factors.clone(), complemented: term.complemented }
}

/// `numbers` has the one constraint for covers, and the variables that go first for an elimination.
#[pyfunction]
pub(crate) fn stage(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    name: String,
    numbers: Vec<usize>,
) -> PyResult<Job> {
    let (own, options) = (problem.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |line| {
        let problem = &*own.inner;
        let constraint = || {
            let found = numbers.first().and_then(|&index| problem.constraints().nth(index));
            found.ok_or_else(|| {
                Failure::model(format!(
                    "expected the index of a constraint, below {}",
                    problem.constraints().len()
                ))
            })
        };
        Ok(match &name[..] {
            "canonical_form" => {
                problem.lower_to_bits().map_err(resolvent::SolveError::Model)?;
                constraint()?.multiply_out()?;
                let form = resolvent::canonical_form(constraint()?);
                record! { terms: Data::list(form.terms.iter().map(term)), relation: form.relation.to_string(), right: form.right_side }
            }
            "covers" => {
                resolvent::covers(constraint()?, &options, |cover| {
                    line.send("item", Data::list(cover.iter().copied().map(term)))
                })?;
                Data::None
            }
            "count_covers" => resolvent::count_covers(constraint()?, &options)?.into(),
            "families" => {
                let fixed = |family: Vec<Option<bool>>| {
                    Data::list(
                        problem
                            .variables()
                            .zip(family)
                            .filter_map(|(var, value)| Some(var.lit(value?))),
                    )
                };
                Data::list(resolvent::families(problem, &options)?.into_iter().map(fixed))
            }
            _ => {
                let first: Vec<_> = lits(&own, numbers)?.iter().map(|lit| lit.var()).collect();
                let chain = resolvent::eliminate(problem, &first, &options)?;
                let steps = chain.steps.into_iter().map(
                    |step| record! { variable: problem.name(step.variable), terms: step.resolvent },
                );
                record! { terms: chain.resolvent, steps: Data::list(steps), consistent: chain.consistent }
            }
        })
    })
}

#[pyfunction]
pub(crate) fn dnf(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    terms: &str,
    function: (bool, Vec<Vec<usize>>),
) -> PyResult<Job> {
    let terms = one_of(
        "kind of terms",
        terms,
        [("absorbed", Terms::Absorbed), ("prime", Terms::Prime), ("minimum", Terms::Minimum)],
    )?;
    let (form, problem, options) =
        (normal_form(problem, function)?, problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |_| Ok(form.terms(&problem, terms, &options)?.into()))
}

#[pyfunction]
pub(crate) fn analyze(problem: &Problem, settings: &Bound<'_, PyDict>) -> PyResult<Job> {
    let (problem, options) = (problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |_| {
        let Analysis {
            count,
            variables,
            truth_table,
            polynomial,
            prime_implicants,
            dual,
            threshold,
            roof,
            ..
        } = resolvent::analyze(&problem, &options)?;
        let influence = |one: Influence| {
            record! { name: problem.name(one.variable), chow: one.chow, banzhaf: one.banzhaf, monotonicity: format!("{:?}", one.monotonicity).to_lowercase() }
        };
        let side = |points: Vec<(Number, Vec<bool>)>| {
            Data::list(
                points.into_iter().map(|(times, point)| record! { times: times, bits: &point[..] }),
            )
        };
        let threshold = match threshold {
            Threshold::Weights { weights, bound, .. } => record! { weights: weights, bound: bound },
            Threshold::Witness { true_points, false_points, .. } => {
                record! { ones: side(true_points), zeros: side(false_points) }
            }
        };
        let polynomial =
            polynomial.map(|sum| {
                Data::list(sum.monomials().map(
                    |one| record! { coefficient: one.coefficient, factors: one.factors.to_vec() },
                ))
            });
        Ok(record! {
            count: count, variables: Data::list(variables.into_iter().map(influence)), truth_table: truth_table, polynomial: polynomial,
            prime_implicants: prime_implicants, dual: dual, threshold: threshold, roof: roof.map(|roof| record! { bound: roof.bound, fixed: roof.fixed }),
        })
    })
}

fn format_of(name: &str) -> PyResult<ExplainFormat> {
    use ExplainFormat::{Html, Latex, Markdown, Text};

    Ok(one_of(
        "format",
        name,
        [("text", Text), ("markdown", Markdown), ("latex", Latex), ("html", Html)],
    )?)
}

fn method_of(name: &str) -> PyResult<ExplainMethod> {
    Ok(one_of("method", name, ExplainMethod::ALL.iter().map(|&one| (one.name(), one)))?)
}

#[pyfunction]
pub(crate) fn is_given_as_feasible(problem: &Problem) -> bool {
    NormalForm::as_given(&problem.inner).feasible
}

#[pyfunction]
pub(crate) fn grade(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    stage: &str,
    answer: String,
    function: (bool, Vec<Vec<usize>>),
) -> PyResult<Job> {
    let mut task = GradeOptions::default();
    task.stage = one_of("stage", stage, GradeStage::ALL.iter().map(|&one| (one.name(), one)))?;
    task.function = normal_form(problem, function)?;
    let (problem, options) = (problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |_| {
        let grade =
            resolvent::grade(&problem, answer, &task, &options).map_err(|error| match error {
                GradeError::Answer(error) => Failure::from(error),
                GradeError::Solve(error) => error.into(),
                other => Failure::model(other.to_string()),
            })?;
        let point = grade.point.map(|point| {
            Data::list(point.into_iter().map(|(name, value)| record! { name: name, value: value }))
        });
        Ok(
            record! { right: grade.is_right, message: grade.message, point: point, term: grade.term },
        )
    })
}

#[pyfunction]
pub(crate) fn exercise(
    settings: &Bound<'_, PyDict>,
    method: &str,
    seed: u64,
    steps: Option<usize>,
) -> PyResult<Job> {
    let (mut wish, options) = (ExerciseOptions::default(), options(settings)?);
    (wish.method, wish.seed, wish.steps) = (method_of(method)?, seed, steps);
    Job::start(options.cancel.clone(), move |_| {
        let Exercise { task, text, answer, steps, .. } = resolvent::exercise(&wish, &options)?;
        Ok(record! { task: task, text: text, answer: answer, steps: steps })
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Style {
    method: String,
    full: bool,
    brief: bool,
    branching: String,
    node_order: String,
    quiz: bool,
    union: bool,
    order: Vec<usize>,
    title: String,
    function: (bool, Vec<Vec<usize>>),
}

#[pyfunction]
pub(crate) fn explain(
    problem: &Problem,
    settings: &Bound<'_, PyDict>,
    format: &str,
    style: Style,
) -> PyResult<Job> {
    let mut own = ExplainOptions::default();
    (own.format, own.method, own.brief) =
        (format_of(format)?, method_of(&style.method)?, style.brief);
    let rules = [
        ("first", Branching::First),
        ("most-fractional", Branching::MostFractional),
        ("largest-fraction", Branching::LargestFraction),
    ];
    own.branching = one_of("branching rule", &style.branching, rules)?;
    let orders = [
        ("down-first", NodeOrder::DownFirst),
        ("up-first", NodeOrder::UpFirst),
        ("best-bound", NodeOrder::BestBound),
    ];
    own.node_order = one_of("order of nodes", &style.node_order, orders)?;
    (own.full, own.quiz, own.union, own.title) = (style.full, style.quiz, style.union, style.title);
    own.order = lits(problem, style.order)?.iter().map(|lit| lit.var()).collect();
    own.function = normal_form(problem, style.function)?;
    let (problem, options) = (problem.inner.clone(), options(settings)?);
    Job::start(options.cancel.clone(), move |_| {
        Ok(resolvent::explain(&problem, &own, &options)?.into())
    })
}

#[pyfunction]
pub(crate) fn convert(
    problem: &Problem,
    to: &str,
    round: bool,
    short_header: bool,
) -> PyResult<Job> {
    use Target::{Cnf, Energy, LinearOpb, Lp, Mps, Opb, Qubo, Wcnf, Wcnf2022};

    let names = ["opb", "linear-opb", "lp", "cnf", "wcnf", "wcnf2022", "energy", "qubo", "mps"];
    let target = one_of(
        "format",
        to,
        names.into_iter().zip([Opb, LinearOpb, Lp, Cnf, Wcnf, Wcnf2022, Energy, Qubo, Mps]),
    )?;
    let (problem, mut options) = (problem.inner.clone(), ConvertOptions::default());
    (options.round, options.short_header) = (round, short_header);
    Job::start(Cancel::new(), move |_| {
        let converted = options.convert(&problem, target)?;
        Ok(record! { document: converted.document, warnings: converted.warnings })
    })
}
