//! Every method against plain enumeration.

use resolvent::{Method, Number, Observer, Options, Solution, Status};

use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{METHODS, costly_seeds, costly_share, problem, seeds, value};

#[derive(Default)]
struct History {
    values: Vec<Number>,
    bounds: Vec<Number>,
}

impl Observer for History {
    fn solution(&mut self, solution: &Solution) {
        self.values.extend(solution.value.clone());
    }

    fn bound(&mut self, bound: &Number) {
        self.bounds.push(bound.clone());
    }
}

/// Checks a run, and all that it reports on the way, against the model's known best value.
pub(crate) fn assert_solves(
    model: &Model,
    best: Option<&num_bigint::BigInt>,
    method: Method,
    seed: u64,
) -> resolvent::Stats {
    let mut options = Options::default();
    options.method = method;
    options.seed = seed;
    assert_solves_with(model, best, &options)
}

pub(crate) fn assert_solves_with(
    model: &Model,
    best: Option<&num_bigint::BigInt>,
    options: &Options,
) -> resolvent::Stats {
    let mut history = History::default();
    let context = format!("{options:?}:\n{model}");
    let outcome = resolvent::solve_observed(&problem(&model.to_string()), options, &mut history)
        .expect(&context);
    let Some(best) = best else {
        assert_eq!(
            (outcome.status, &outcome.solution),
            (Status::Unsatisfiable, &None),
            "{context}"
        );
        return outcome.stats;
    };
    let solution = outcome.solution.as_ref().expect(&context);
    assert_eq!(solution.assignment.values().len(), model.variables, "{context}");
    assert_eq!(model.value(solution.assignment.values()).as_ref(), Some(best), "{context}");
    if !model.optimizes() {
        assert_eq!((outcome.status, value(&outcome)), (Status::Satisfiable, None), "{context}");
        return outcome.stats;
    }
    assert_eq!(
        (outcome.status, value(&outcome)),
        (Status::Optimum, Some(model.decimal(best))),
        "{context}"
    );
    let better = |a: &Number, b: &Number| if model.maximize { a > b } else { a < b };
    assert!(history.values.is_sorted_by(|a, b| better(b, a)), "{context}");
    assert!(history.bounds.is_sorted_by(better), "{context}");
    assert_eq!(history.values.last(), solution.value.as_ref(), "{context}");
    assert_eq!(history.bounds.last(), solution.value.as_ref(), "{context}");
    assert_eq!(outcome.bound, solution.value, "{context}");
    outcome.stats
}

#[test]
fn every_method_agrees_with_enumeration() {
    let (mut feasible, mut infeasible) = (0, 0);
    for seed in costly_seeds(3000) {
        let model = small_model(seed);
        let best = model.best_value();
        *(if best.is_some() { &mut feasible } else { &mut infeasible }) += 1;
        for method in METHODS {
            assert_solves(&model, best.as_ref(), method, seed);
        }
    }
    assert!(
        feasible > costly_share(1000) && infeasible > costly_share(200),
        "{feasible} feasible, {infeasible} infeasible"
    );
}

#[test]
fn evaluation_agrees_with_the_oracle_at_every_point() {
    for model in seeds(200).map(small_model) {
        let problem = problem(&model.to_string());
        for point in points(model.variables) {
            let expected = model.value(&point).map(|value| model.decimal(&value));
            let evaluation = problem.evaluate(&point.into());
            let found =
                evaluation.is_feasible().then(|| evaluation.value.unwrap_or_default().to_string());
            assert_eq!(found, expected, "{model}");
        }
    }
}
