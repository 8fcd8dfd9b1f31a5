//! Answers short of an optimum: conflicts, relaxations, and stops at a gap or a target.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use num_bigint::BigInt;
use resolvent::{Options, Status};

use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{problem, seeds};

/// A model without a solution, and for each point the set of the rows that it violates.
fn infeasible_models() -> impl Iterator<Item = (u64, Model, BTreeSet<BTreeSet<usize>>)> {
    seeds(1500).filter_map(|seed| {
        let model = small_model(seed);
        let violated = |point: Vec<bool>| {
            (0..model.rows.len())
                .filter(|&row| model.rows[row].weight.is_none() && !model.rows[row].holds(&point))
                .collect()
        };
        let sets = (model.top.is_none() && model.best_value().is_none())
            .then(|| points(model.variables).map(violated).collect())?;
        Some((seed, model, sets))
    })
}

#[test]
fn a_relaxation_drops_the_fewest_and_is_best_for_the_rest() {
    for (seed, mut model, violated) in infeasible_models() {
        let problem = problem(&model.to_string());
        let relaxation = resolvent::relax(&problem, &Options::default()).unwrap().unwrap();
        assert!(relaxation.is_minimum);
        assert_eq!(
            Some(relaxation.dropped.len()),
            violated.iter().map(BTreeSet::len).min(),
            "seed {seed}"
        );
        relaxation.dropped.iter().rev().for_each(|row| drop(model.rows.remove(row.index())));
        let value = relaxation.solution.value.unwrap_or_default();
        assert_eq!(
            model.best_value().map(|best: BigInt| model.decimal(&best).parse().unwrap()),
            Some(value),
            "seed {seed}"
        );
    }
}

#[test]
fn every_minimal_conflict_is_found_once() {
    for (seed, model, violated) in infeasible_models().filter(|(_, model, _)| model.rows.len() < 10)
    {
        let conflicts = |rows: &BTreeSet<usize>| violated.iter().all(|set| !set.is_disjoint(rows));
        let subsets =
            points(model.rows.len()).map(|has| (0..has.len()).filter(|&row| has[row]).collect());
        let is_minimal = |rows: &BTreeSet<usize>| {
            conflicts(rows) && rows.iter().all(|&row| !conflicts(&(rows - &[row].into())))
        };
        let (mut expected, mut found): (Vec<_>, Vec<BTreeSet<_>>) =
            (subsets.filter(is_minimal).collect(), Vec::new());
        resolvent::minimal_conflicts(
            &problem(&model.to_string()),
            &Options::default(),
            |conflict| {
                found.push(conflict.constraints.iter().map(|row| row.index()).collect());
                ControlFlow::Continue(())
            },
        )
        .unwrap();
        [&mut expected, &mut found].into_iter().for_each(|sets| sets.sort());
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn a_gap_or_a_target_stops_a_search_that_would_not_end() {
    let problem = problem(&format!("min: 100 y;\ny >= 1;\n{}", crate::support::endless_problem()));
    let (mut near, mut good) = (Options::default(), Options::default());
    (near.gap, good.target) = (Some("0.1".parse().unwrap()), Some(110.into()));
    for options in [near, good] {
        let outcome = resolvent::solve(&problem, &options).unwrap();
        let value = outcome.solution.unwrap().value.unwrap();
        assert!(outcome.status == Status::Satisfiable && value <= 110.into());
        assert!(options.gap.is_none_or(|gap| &value - &outcome.bound.unwrap() <= gap * value));
    }
}

#[cfg(feature = "subcube")]
#[test]
fn a_black_boxs_bound_is_valid_and_tightens_on_the_way() {
    use resolvent::{BlackBoxProblem, Number, Observer, Sense};
    struct Bounds(Vec<f64>);
    impl Observer for Bounds {
        fn bound(&mut self, bound: &Number) {
            self.0.push(bound.to_f64());
        }
    }
    let mut tightened = 0;
    for seed in seeds(20) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let [gains, loads] = [(); 2].map(|()| [(); 16].map(|()| f64::from(rng.u8(1..100))));
        let sum = |sizes: &[f64], point: &[bool]| {
            sizes.iter().zip(point).map(|(size, &on)| size * f64::from(on)).sum::<f64>()
        };
        let mut bag = |point: &[bool]| (sum(&gains, point), vec![sum(&loads, point) - 250.0]);
        let allowed =
            points(16).filter(|point| !point[3] && point[5] && sum(&loads, point) <= 250.0);
        let best = allowed.map(|point| sum(&gains, &point)).fold(0.0, f64::max);
        let (mut black_box, mut options) =
            (BlackBoxProblem::new(16, Sense::Maximize), Options::default());
        [(3, false), (5, true)]
            .into_iter()
            .for_each(|(index, value)| black_box.assume(index, value));
        for gap in [None, Some(0.2)] {
            options.gap = gap.map(|gap| gap.to_string().parse().unwrap());
            let mut bounds = Bounds(Vec::new());
            let outcome =
                resolvent::optimize_black_box(&mut bag, &black_box, &options, &mut bounds)
                    .unwrap()
                    .outcome;
            let (value, bound) = (
                outcome.solution.unwrap().value.unwrap().to_f64(),
                outcome.bound.unwrap().to_f64(),
            );
            assert!(
                value <= best && best <= bound && bound - value <= gap.unwrap_or(0.0) * value,
                "seed {seed}"
            );
            assert!(
                bounds.0.is_sorted_by(|a, b| a > b) && bounds.0.iter().all(|&bound| bound >= best),
                "seed {seed}"
            );
            tightened += u64::from(gap.is_some() && bounds.0.len() > 1);
        }
    }
    // A search may also end before there is time for that.
    assert!(tightened >= seeds(15).end, "{tightened}");
}
