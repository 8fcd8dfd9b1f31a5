//! The library as a program uses it.

use std::time::Duration;

use resolvent::{
    BuildError, Cancel, Constraint, Observer, Options, Polynomial, Problem, Relation, Sense,
    Solution, Status,
};

use crate::known::banded_model;
use crate::support::{METHODS, problem, solve, value};

#[test]
fn a_built_problem_keeps_its_soft_rows_and_top_cost() {
    let mut problem = Problem::new();
    let x = problem.variable("x");
    assert_eq!(problem.variable("x"), x);
    let is_true = Constraint::new(Polynomial::new().plus(1, x), Relation::Greater, 0);
    problem.add(is_true.soft(3).labelled("wish")).unwrap();
    problem.set_objective(Sense::Maximize, Polynomial::new().plus(10, !x)).unwrap();
    assert_eq!(problem.constraints().next().unwrap().to_string(), "constraint 1 (wish)");
    for (top, best) in [(4, "7"), (3, "0")] {
        problem.set_top_cost(top);
        for method in METHODS {
            assert_eq!(value(&solve(&problem, method, 0)).unwrap(), best);
        }
    }
}

#[test]
fn a_bad_constraint_is_refused_and_changes_nothing() {
    let foreign = Polynomial::new().plus(1, Problem::new().variable("y"));
    let mut problem = Problem::new();
    let constraint = |sum| Constraint::new(sum, Relation::AtLeast, 1);
    assert_eq!(problem.add(constraint(foreign.clone())), Err(BuildError::ForeignVariable));
    assert_eq!(problem.set_objective(Sense::Minimize, foreign), Err(BuildError::ForeignVariable));
    assert_eq!(
        problem.add(constraint(Polynomial::new()).soft(-1)),
        Err(BuildError::NegativeWeight)
    );
    assert_eq!((problem.constraints().len(), problem.sense()), (0, None));
}

#[test]
fn no_time_gives_no_claim() {
    for method in METHODS {
        let mut options = Options::default();
        (options.method, options.time_limit) = (method, Some(Duration::ZERO));
        let outcome = resolvent::solve(&problem("min: x; x + y >= 1;"), &options).unwrap();
        assert_eq!(outcome.status, Status::Unknown);
    }
}

#[test]
fn cancelling_keeps_the_best_solution_and_a_bound() {
    struct StopAtFirst(Cancel);
    impl Observer for StopAtFirst {
        fn solution(&mut self, _: &Solution) {
            self.0.cancel();
        }
    }
    let problem = problem(&banded_model(3, 300).to_string());
    let optimum = solve(&problem, resolvent::Method::Auto, 0).bound;
    for method in METHODS {
        let mut options = Options::default();
        options.method = method;
        let outcome =
            resolvent::solve_observed(&problem, &options, &mut StopAtFirst(options.cancel.clone()))
                .unwrap();
        assert_eq!(outcome.status, Status::Satisfiable);
        assert!(
            outcome.bound.is_some()
                && outcome.bound <= optimum
                && optimum <= outcome.solution.unwrap().value
        );
    }
}

#[test]
fn one_seed_repeats_exactly_and_another_differs() {
    let problem = problem(&banded_model(5, 80).to_string());
    let [first, again, other] =
        [1, 1, 2].map(|seed| solve(&problem, resolvent::Method::Lazy, seed));
    assert_eq!((&first.stats, &first.solution), (&again.stats, &again.solution));
    assert_ne!(first.stats, other.stats);
}
