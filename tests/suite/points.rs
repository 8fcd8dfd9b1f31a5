//! Listing, counting, and optimising code over the feasible points.

use std::ops::ControlFlow;

use fastrand::Rng;
use num_bigint::BigInt;
use resolvent::{Assignment, Options, Points, Problem, Sense, SolveError, Status};

use crate::known::{hard, linear, pigeonhole};
use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{costly_seeds, problem, run, seeds};

fn listed(problem: &Problem, points: &Points) -> Vec<Vec<bool>> {
    let mut listed = Vec::new();
    let end = resolvent::enumerate(problem, points, &Options::default(), |solution| {
        listed.push(solution.assignment.values().to_vec());
        ControlFlow::Continue(())
    });
    end.unwrap();
    listed.sort();
    listed
}

fn counted(problem: &Problem, points: &Points) -> String {
    resolvent::count(problem, points, &Options::default()).unwrap().to_string()
}

#[test]
fn listing_and_counting_agree_with_enumeration() {
    for seed in costly_seeds(1000) {
        let model = small_model(seed);
        let problem = problem(&model.to_string());
        let mut valued: Vec<_> =
            points(model.variables).filter_map(|p| Some((p.clone(), model.value(&p)?))).collect();
        valued.sort();
        let some_value =
            valued.get(seed as usize % 3).map_or(0.into(), |(_, value)| value + (seed % 5) - 2);
        let within = Points::Within(model.decimal(&some_value).parse().unwrap());
        for (points, worst) in [
            (Points::Feasible, None),
            (Points::Optimal, model.best_value()),
            (within, Some(some_value)),
        ] {
            let good = |value: &BigInt| {
                worst.as_ref().is_none_or(|worst| {
                    if model.maximize { value >= worst } else { value <= worst }
                })
            };
            let expected: Vec<_> = valued
                .iter()
                .filter(|(_, value)| good(value))
                .map(|(point, _)| point.clone())
                .collect();
            assert_eq!(listed(&problem, &points), expected, "{points:?}\n{model}");
            assert_eq!(
                counted(&problem, &points),
                expected.len().to_string(),
                "{points:?}\n{model}"
            );
        }
    }
}

/// The first six variables choose a branch. Most branches hide a pigeonhole problem, in which a
/// plain walk would be lost, and the others have one solution each.
#[test]
fn listing_crosses_regions_that_only_the_full_engine_can_refute() {
    for seed in seeds(3) {
        let mut rng = Rng::with_seed(seed);
        let mut open: Vec<Vec<bool>> = points(6).filter(|_| rng.u8(..12) == 0).collect();
        let mut model = pigeonhole(15, 14);
        let (escape, shift) = (model.variables + 6, |var: &mut usize| *var += 6);
        model
            .rows
            .iter_mut()
            .flat_map(|row| &mut row.sum)
            .for_each(|(_, factors)| shift(&mut factors[0].0));
        model
            .rows
            .iter_mut()
            .filter(|row| row.relation == ">=")
            .for_each(|row| row.sum.push((1.into(), vec![(escape, true)])));
        let mut is_open: Vec<_> = open
            .iter()
            .map(|branch| (1.into(), branch.iter().copied().enumerate().collect()))
            .collect();
        is_open.push(((-1).into(), vec![(escape, true)]));
        let empty_if_escaped = (6..escape).map(|var| (1.into(), var)).chain([(999.into(), escape)]);
        model.rows.extend([hard(is_open, "=", 0), hard(linear(empty_if_escaped), "<=", 999)]);
        model.variables = escape + 1;
        open.sort();
        let found = listed(&problem(&model.to_string()), &Points::Feasible);
        assert_eq!(found.iter().map(|point| point[..6].to_vec()).collect::<Vec<_>>(), open);
    }
}

#[test]
fn all_optima_of_a_knapsack_of_60_items_agree_with_dynamic_programming() {
    for seed in seeds(4) {
        let mut rng = Rng::with_seed(seed);
        let items: Vec<(usize, u32)> =
            (0..60).map(|_| (rng.usize(1..30), rng.u32(1..12))).collect();
        // By the weight used: the best profit, and the number of ways to it.
        let mut table = vec![(0, 0usize); 401];
        table[0].1 = 1;
        for &(weight, profit) in &items {
            for used in (weight..=400).rev() {
                let (before, ways) = table[used - weight];
                match (before + profit).cmp(&table[used].0) {
                    _ if ways == 0 => {}
                    std::cmp::Ordering::Greater => table[used] = (before + profit, ways),
                    std::cmp::Ordering::Equal => table[used].1 += ways,
                    std::cmp::Ordering::Less => {}
                }
            }
        }
        let best = table.iter().max().unwrap().0;
        let ways: usize = table.iter().filter(|entry| entry.0 == best).map(|entry| entry.1).sum();
        let objective = Some(linear(items.iter().map(|item| item.1.into()).zip(0..)));
        let rows = vec![hard(linear(items.iter().map(|item| item.0.into()).zip(0..)), "<=", 400)];
        let problem = problem(
            &Model { variables: 60, objective, maximize: true, rows, ..Model::default() }
                .to_string(),
        );
        let mut optima = listed(&problem, &Points::Optimal);
        assert_eq!((optima.len(), counted(&problem, &Points::Optimal)), (ways, ways.to_string()));
        optima.dedup();
        assert_eq!(optima.len(), ways);
    }
}

#[test]
fn counts_are_exact_at_any_magnitude() {
    let count = |text: String| counted(&problem(&text), &Points::Feasible);
    let all: String = (1..=200).map(|var| format!("+ x{var} ")).collect();
    let binomial = (1..=100).fold(BigInt::from(1), |product, k| product * (100 + k) / k);
    assert_eq!(count(format!("{all} = 100;")), binomial.to_string());
    assert_eq!(
        count((0..500).map(|i| format!("a{i} + b{i} >= 1;")).collect()),
        BigInt::from(3).pow(500).to_string()
    );
    let fibonacci =
        (0..300).fold((BigInt::from(1), BigInt::from(2)), |(a, b), _| (b.clone(), a + b)).0;
    assert_eq!(
        count((1..300).map(|i| format!("x{i} x{} = 0;", i + 1)).collect()),
        fibonacci.to_string()
    );
    let star = (1..=300).map(|leaf| format!("x{leaf} + x301 <= 1;")).collect();
    assert_eq!(count(star), (BigInt::from(2).pow(300) + 1u8).to_string());
}

#[test]
fn a_search_counts_what_is_too_wide_for_the_diagram() {
    let mut options = Options::default();
    options.max_nodes = 10;
    let count =
        resolvent::count(&problem(&pigeonhole(5, 5).to_string()), &Points::Feasible, &options);
    assert_eq!(count, Ok(120.into()));
}

#[test]
fn a_limited_list_says_that_it_is_not_whole() {
    let limited = run("enumerate --limit 2 --json fixtures/covers.opb", "");
    assert_eq!(limited.json()["solutions"].as_array().unwrap().len(), 2);
    assert!(limited.json()["complete"] == false && limited.err.contains("there may be more"));
    assert_eq!(run("enumerate --within -1 -q -", "min: -x - y;").out.lines().count(), 3);
}

#[test]
fn a_closure_is_optimised_with_and_without_a_bound() {
    let (mut plain_calls, mut pruned_calls) = (0, 0);
    for seed in seeds(300) {
        let model = small_model(seed);
        let problem = problem(&model.to_string());
        let sense = [Sense::Minimize, Sense::Maximize][seed as usize % 2];
        let value = |point: &[bool]| {
            point
                .iter()
                .zip(2u64..)
                .filter(|(on, _)| **on)
                .map(|(_, factor)| factor)
                .product::<u64>()
        };
        let values = points(model.variables)
            .filter(|point| model.value(point).is_some())
            .map(|point| value(&point));
        let expected = if sense == Sense::Minimize { values.min() } else { values.max() };
        for (bounded, calls) in [(false, &mut plain_calls), (true, &mut pruned_calls)] {
            let bound = |partial: &[Option<bool>]| {
                bounded.then(|| {
                    value(
                        &partial
                            .iter()
                            .map(|p| p.unwrap_or(sense == Sense::Maximize))
                            .collect::<Vec<_>>(),
                    )
                })
            };
            let objective = |point: &Assignment| value(point.values());
            let outcome =
                resolvent::optimize_closure(&problem, sense, &Options::default(), objective, bound)
                    .unwrap();
            assert_eq!(
                outcome.status,
                if expected.is_some() { Status::Optimum } else { Status::Unsatisfiable }
            );
            assert_eq!(outcome.best.map(|(point, _)| value(point.values())), expected, "{model}");
            *calls += outcome.evaluations;
        }
    }
    assert!(2 * pruned_calls < plain_calls);
    let not_a_number = resolvent::optimize_closure(
        &problem("x >= 0;"),
        Sense::Minimize,
        &Options::default(),
        |_| f64::NAN,
        |_| None,
    );
    assert_eq!(not_a_number.unwrap_err(), SolveError::Incomparable);
}
