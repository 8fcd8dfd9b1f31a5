//! The engines on problems of dozens to thousands of variables.

use fastrand::Rng;
use num_bigint::BigInt;
use resolvent::{Method, Options, SolveError, Status, Technique};

use crate::differential::{assert_solves, assert_solves_with};
use crate::known::{banded_model, best_of_banded, hard, knapsacks, pigeonhole};
use crate::oracle::{Model, points};
use crate::random::EDGES;
use crate::support::{costly_seeds, costly_share, problem, run, seeds, solve};

#[test]
fn cutting_planes_refute_the_pigeonhole_principle_in_few_conflicts() {
    let outcome = solve(&problem(&pigeonhole(100, 99).to_string()), Method::Lazy, 0);
    assert_eq!(outcome.status, Status::Unsatisfiable);
    assert!(outcome.stats.conflicts < 1000, "{:?}", outcome.stats);
}

#[test]
fn multiple_knapsacks_at_every_width_agree_with_depth_first_search() {
    for seed in seeds(2 * EDGES.len() as u64) {
        let (model, best) = knapsacks(seed);
        assert_solves(&model, Some(&best), Method::Lazy, seed);
    }
}

#[test]
fn banded_problems_agree_with_dynamic_programming() {
    let mut cores = 0;
    // The problems grow with the seed, and the smallest need no cores.
    for seed in costly_seeds(40).map(|index| index * 40 / costly_share(40)) {
        let model = banded_model(seed, 35 + seed as usize % 40 * 8);
        let best = best_of_banded(&model);
        let mut by_search = Options::default();
        (by_search.method, by_search.seed) = (Method::Lazy, seed);
        by_search.without = vec![Technique::Presolve, Technique::Elimination];
        cores += assert_solves_with(&model, best.as_ref(), &by_search).cores;
        assert_solves(&model, best.as_ref(), Method::Lazy, seed);
        assert_solves(&model, best.as_ref(), Method::Classic, seed);
    }
    assert!(cores > costly_share(100), "{cores}");
}

/// Parity rows over a planted point have a solution; with their sum's parity flipped, none.
#[test]
fn parity_systems_need_many_conflicts_and_get_the_right_answer() {
    let mut conflicts = 0;
    for seed in seeds(6) {
        let mut rng = Rng::with_seed(seed);
        let (nodes, solvable) = (22, seed % 2 == 0);
        let mut ends: Vec<usize> = (0..4 * nodes).map(|end| end / 2).collect();
        rng.shuffle(&mut ends);
        let planted: Vec<bool> = (0..2 * nodes).map(|_| rng.bool()).collect();
        let mut rows = Vec::new();
        for (node, edges) in ends.chunks(4).enumerate() {
            let odd = edges.iter().fold(node == 0 && !solvable, |odd, &edge| odd ^ planted[edge]);
            for signs in points(4).filter(|signs| signs.iter().fold(false, |a, b| a ^ b) != odd) {
                let clause =
                    edges.iter().zip(signs).map(|(&edge, sign)| (1.into(), vec![(edge, !sign)]));
                rows.push(hard(clause.collect(), ">=", 1));
            }
        }
        let model = Model { variables: 2 * nodes, rows, ..Model::default() };
        let (best, mut by_search) = (solvable.then(BigInt::default), Options::default());
        (by_search.seed, by_search.without) = (seed, vec![Technique::Xor, Technique::Resolution]);
        conflicts += assert_solves_with(&model, best.as_ref(), &by_search).conflicts;
        assert_solves(&model, best.as_ref(), Method::Lazy, seed);
    }
    assert!(conflicts > 5000, "{conflicts}");
}

#[test]
fn auto_takes_the_classic_engine_for_a_chain_and_the_lazy_one_otherwise() {
    let method = |model: Model| solve(&problem(&model.to_string()), Method::Auto, 0).method;
    assert_eq!(method(banded_model(1, 100)), Method::Classic);
    assert_eq!(method(pigeonhole(8, 7)), Method::Lazy);
}

#[test]
fn auto_leaves_the_classic_engine_where_the_weights_make_it_exponential() {
    let costs: String = (0..40)
        .map(|pair| format!("+{} a{pair} +{} b{pair} ", 1u64 << pair, 3u64 << pair))
        .collect();
    let rows: String = (0..40).map(|pair| format!("a{pair} + b{pair} >= 1;")).collect();
    let outcome = solve(&problem(&format!("min: {costs}; {rows}")), Method::Auto, 0);
    assert_eq!(outcome.solution.unwrap().value, Some(((1u64 << 40) - 1).into()));
}

#[test]
fn costs_past_the_floats_do_not_stall_the_search() {
    for seed in seeds(6) {
        let (model, best) = knapsacks(seed);
        let factor = BigInt::from(10).pow(400);
        let mut scaled = problem(&model.to_string());
        let mut sum = resolvent::Polynomial::new();
        for term in scaled.objective().unwrap().monomials() {
            let wide = term.coefficient * factor.to_string().parse::<resolvent::Number>().unwrap();
            sum = sum.plus_product(wide, term.factors.iter().copied());
        }
        // One small cost keeps the common factor from being divided out.
        let free = scaled.variable("free");
        let sense = scaled.sense().unwrap();
        scaled
            .set_objective(
                sense,
                sum.plus(if sense == resolvent::Sense::Minimize { 1 } else { -1 }, free),
            )
            .unwrap();
        let found = solve(&scaled, Method::Lazy, seed).solution.unwrap().value.unwrap();
        assert_eq!(found.to_string(), (best * factor).to_string());
    }
}

#[test]
fn the_classic_engine_names_the_constraint_that_outgrows_its_limit() {
    let terms: String = (1..=60).map(|var| format!("+{} x{var} ", 100 + var)).collect();
    let problem = problem(&format!("x1 + x2 >= 1;\nload: {terms} <= 4000;"));
    let mut options = resolvent::Options::default();
    options.method = Method::Classic;
    let error = resolvent::solve(&problem, &options).unwrap_err();
    assert!(matches!(error, SolveError::TooLarge { constraint: Some(1), limit: 2_000_000, .. }));
}

/// The parts of the search for the cheapest vertex cover of a path, without the techniques that would close it at once.
fn parts_on_a_path(vertices: u64, stops_at_optimum: bool) -> Vec<serde_json::Value> {
    let weight = |vertex: u64| 1 + vertex * 7919 % 97;
    let costs: String = (1..=vertices).map(|one| format!("+{} x{one} ", weight(one))).collect();
    let edges: String =
        (1..vertices).map(|one| format!("+1 x{one} +1 x{} >= 1;\n", one + 1)).collect();
    let cheapest = |(with, without): (u64, u64), vertex| (with.min(without) + weight(vertex), with);
    let (with, without) = (1..=vertices).fold((0, 0), cheapest);
    let best = with.min(without);
    let target = if stops_at_optimum { format!(" --target {best}") } else { String::new() };
    let command =
        format!("solve --threads 1 --stats --json --without presolve,elimination{target} -");
    let answer = run(&command, format!("min: {costs};\n{edges}")).json();
    assert_eq!(answer["objective"], best.to_string());
    answer["stats"]["profile"]["parts"].as_array().unwrap().clone()
}

#[test]
fn a_large_problem_has_its_heuristics_before_the_later_searches() {
    let parts = parts_on_a_path(120_001, true);
    let place = |name: &str| parts.iter().position(|part| part["name"] == name);
    assert!(place("weighting").unwrap() < place("cutting-planes").unwrap(), "{parts:?}");
    assert!(place("neighbourhoods").is_some() && place("relaxation").is_none(), "{parts:?}");
}

/// The cost forces thousands of literals at once. A pass over it for each would take 10⁷ ticks a conflict.
#[test]
fn a_conflict_takes_a_few_passes_over_a_long_cost() {
    let parts = parts_on_a_path(20_001, false);
    let work = &parts.iter().find(|part| part["name"] == "clauses").unwrap()["work"];
    assert!(
        work["ticks"].as_u64().unwrap() < 1_500_000 * work["conflicts"].as_u64().unwrap(),
        "{work}"
    );
}
