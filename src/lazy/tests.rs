//! Small problems never get past the first worker's first turn. So here each strategy runs alone,
//! and all run together, with turns, restarts and sweeps every few conflicts.

use num_bigint::BigInt;

use super::config::{STRATEGIES, Strategy};
use super::portfolio::Portfolio;
use super::record::Record;
use super::*;
use crate::known::{banded_model, best_of_banded, knapsacks, pigeonhole};
use crate::oracle::Model;
use crate::random::small_model;
use crate::solve::{Method, Referee};

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("RESOLVENT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// Adds the work of each team to `stats`.
fn assert_all_teams_solve(model: &Model, best: Option<&BigInt>, seed: u64, stats: &mut [Stats; 4]) {
    let problem = crate::parse(&model.to_string()).unwrap().problem;
    let linear = Linear::for_solving(&problem, &Budget::default()).unwrap();
    let hurried =
        STRATEGIES.map(|strategy| Strategy { restart_unit: 3, sweep_interval: 5, ..strategy });
    let alone =
        |index: usize| std::array::from_fn(|other| (other == index).then_some(hurried[index]));
    for (team, stats) in [alone(0), alone(1), alone(2), hurried.map(Some)].into_iter().zip(stats) {
        let (mut observer, budget) = ((), Budget::default());
        let mut referee = Referee::new(&problem, &mut observer);
        let techniques = Techniques::default().without(&[
            Technique::Presolve,
            Technique::Elimination,
            Technique::LocalSearch,
        ]);
        let settings = Settings { seed, techniques, ..Settings::default() };
        let mut caller = Caller::new(&linear, settings, &budget, &mut referee).unwrap();
        let end = with_width!(linear, C => {
            let mut portfolio = Portfolio::<C>::new(&linear, settings);
            (portfolio.strategies, portfolio.round) = (team, 200);
            let end = portfolio.run(u64::MAX, &budget, &mut Record::new(&linear, &mut caller));
            stats.include(&portfolio.stats());
            end
        });
        let outcome = referee.verdict(Ok(()), Method::Lazy, Stats::default());
        assert!(matches!(end, End::Proved), "{outcome:?}, seed {seed}:\n{model}");
        let found = outcome
            .unwrap()
            .solution
            .map(|solution| model.value(solution.assignment.values()).unwrap());
        assert_eq!(found.as_ref(), best, "seed {seed}:\n{model}");
    }
}

#[test]
fn every_strategy_agrees_with_enumeration() {
    let mut stats = Default::default();
    for seed in seeds(1500) {
        let model = small_model(seed);
        assert_all_teams_solve(&model, model.best_value().as_ref(), seed, &mut stats);
    }
    assert_all_teams_solve(&pigeonhole(7, 6), None, 0, &mut stats);
}

#[test]
fn every_strategy_solves_knapsacks_at_every_width() {
    let mut stats: [Stats; 4] = Default::default();
    for seed in seeds(56) {
        let (model, best) = knapsacks(seed);
        assert_all_teams_solve(&model, Some(&best), seed, &mut stats);
    }
    assert!(stats.iter().all(|stats| stats.restarts > 50), "{stats:?}");
}

#[test]
fn every_strategy_agrees_with_dynamic_programming() {
    let mut stats: [Stats; 4] = Default::default();
    for seed in seeds(60) {
        let model = banded_model(seed, 30 + seed as usize % 60 * 2);
        assert_all_teams_solve(&model, best_of_banded(&model).as_ref(), seed, &mut stats);
    }
    assert!(stats[0].cores > 100 && stats[2].cores > 100, "{stats:?}");
}
