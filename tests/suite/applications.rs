//! Each model of the gallery against a computation that knows nothing of it.

use resolvent::{Method, Number, Options, Points, Problem, ReadOptions};

use crate::oracle::points;
use crate::support::{solve, value};

fn model(name: &str, params: &[(&str, usize)]) -> Problem {
    let mut options = ReadOptions::default();
    options.params =
        params.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    options
        .read_file(format!("{}/fixtures/{name}.pbm", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
        .problem
}

fn optimum(name: &str, params: &[(&str, usize)]) -> f64 {
    value(&solve(&model(name, params), Method::Auto, 0)).unwrap().parse().unwrap()
}

fn count(name: &str, n: usize) -> Number {
    resolvent::count(&model(name, &[("n", n)]), &Points::Feasible, &Options::default()).unwrap()
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    let insert = |all: Vec<Vec<usize>>, next: usize| {
        all.iter()
            .flat_map(|p| (0..=p.len()).map(move |at| [&p[..at], &[next], &p[at..]].concat()))
            .collect()
    };
    (0..n).fold(vec![vec![]], insert)
}

fn least_over_permutations(n: usize, cost: impl Fn(&[usize]) -> f64) -> f64 {
    permutations(n).iter().map(|p| cost(p)).fold(f64::MAX, f64::min)
}

fn shortest_tour(n: usize, distance: impl Fn(usize, usize) -> f64) -> f64 {
    least_over_permutations(n, |p| (0..n).map(|i| distance(p[i], p[(i + 1) % n])).sum())
}

#[test]
fn the_salesman_has_one_solution_for_each_tour() {
    let distance = [
        [0, 12, 29, 22, 13, 24],
        [14, 0, 19, 3, 25, 6],
        [27, 19, 0, 21, 23, 28],
        [22, 5, 20, 0, 4, 15],
        [11, 25, 26, 7, 0, 16],
        [24, 8, 28, 15, 17, 0],
    ];
    for n in 3..=6 {
        assert_eq!(
            optimum("salesman", &[("n", n)]),
            shortest_tour(n, |i, j| distance[i][j].into())
        );
        assert_eq!(count("salesman", n), permutations(n - 1).len().into());
    }
}

#[test]
fn the_critical_path_is_the_longest() {
    let plan = [
        (1, 2, 3.0),
        (1, 3, 5.0),
        (1, 4, 2.5),
        (2, 5, 6.0),
        (2, 3, 1.0),
        (3, 5, 4.5),
        (3, 6, 7.0),
        (4, 6, 8.0),
        (5, 6, 2.0),
        (5, 7, 5.0),
        (6, 7, 3.0),
    ];
    let mut reached = [0f64; 8];
    plan.iter().for_each(|&(from, to, weeks)| reached[to] = reached[to].max(reached[from] + weeks));
    assert_eq!(optimum("pert", &[]), reached[7]);
}

#[test]
fn both_assignments_are_the_best_permutations() {
    let cost =
        [[9.0, 2.0, 7.0, 8.0], [6.0, 4.0, 3.5, 7.0], [5.0, 8.0, 1.0, 8.0], [7.0, 6.0, 9.0, 4.0]];
    assert_eq!(
        optimum("assignment", &[]),
        least_over_permutations(4, |p| (0..4).map(|i| cost[i][p[i]]).sum())
    );
    let traffic =
        [(0, 1, 5.0), (0, 2, 2.0), (0, 3, 4.0), (0, 4, 1.0), (1, 2, 3.0), (1, 4, 2.0), (3, 4, 5.0)];
    let street = [0f64, 1.0, 3.0, 4.0, 7.0];
    let effort = |p: &[usize]| {
        traffic.iter().map(|&(i, k, flow)| flow * (street[p[i]] - street[p[k]]).abs()).sum()
    };
    assert_eq!(optimum("quadratic-assignment", &[]), least_over_permutations(5, effort));
}

#[test]
fn the_plants_are_the_best_subset() {
    let (fixed, making, demand) =
        ([90.0, 70.0, 110.0, 60.0], [2.0, 3.0, 1.5, 3.5], [10.0, 14.0, 8.0, 12.0, 6.0]);
    let carrying = [[1, 6, 9, 7, 4], [7, 1, 3, 9, 8], [5, 4, 4, 5, 6], [9, 9, 6, 1, 2]];
    let cost = |built: Vec<bool>| {
        let open = || (0..4).filter(|&i| built[i]);
        let cheapest = |j: usize| {
            open().map(|i| making[i] + f64::from(carrying[i][j])).fold(f64::INFINITY, f64::min)
        };
        open().map(|i| fixed[i]).sum::<f64>() + (0..5).map(|j| demand[j] * cheapest(j)).sum::<f64>()
    };
    assert_eq!(optimum("plant-location", &[]), points(4).map(cost).fold(f64::MAX, f64::min));
}

/// Measured in hours of packing, the shipments are a flow. It grows along shortest paths, a fifth of an hour at a time.
#[test]
fn the_shipments_are_the_cheapest_flow_of_the_best_subset() {
    let (fixed, making) = ([90.0, 70.0, 110.0, 60.0], [2.0, 3.0, 1.5, 3.5]);
    let (demand, fifths) = ([10, 14, 8, 12, 6], [5.0, 7.5, 5.0, 6.0, 10.0]);
    let carrying = [[1, 6, 9, 7, 4], [7, 1, 3, 9, 8], [5, 4, 4, 5, 6], [9, 9, 6, 1, 2]];
    let price = |i: usize, j: usize| (making[i] + f64::from(carrying[i][j])) / fifths[j];
    let cost = |built: &[bool], hours: usize| {
        let (mut flow, mut total) =
            ([[0; 5]; 4], (0..4).filter(|&i| built[i]).map(|i| fixed[i]).sum::<f64>());
        for market in (0..5).flat_map(|j| vec![j; (f64::from(demand[j]) * fifths[j]) as usize]) {
            // By plant and by market, the distance from a plant with time to spare, and the step before.
            let has_time = |i: usize| built[i] && flow[i].iter().sum::<usize>() < 5 * hours;
            let mut plants =
                [0, 1, 2, 3].map(|i| (if has_time(i) { 0.0 } else { f64::INFINITY }, None));
            let mut markets = [(f64::INFINITY, 0); 5];
            for (i, j) in (0..5 * 20).map(|at| (at / 5 % 4, at % 5)) {
                if plants[i].0 + price(i, j) < markets[j].0 - 1e-9 {
                    markets[j] = (plants[i].0 + price(i, j), i);
                }
                if flow[i][j] > 0 && markets[j].0 - price(i, j) < plants[i].0 - 1e-9 {
                    plants[i] = (markets[j].0 - price(i, j), Some(j));
                }
            }
            total += markets[market].0;
            let mut next = Some(market).filter(|_| total.is_finite());
            while let Some(j) = next {
                let i = markets[j].1;
                (flow[i][j], next) = (flow[i][j] + 1, plants[i].1);
                next.iter().for_each(|&back| flow[i][back] -= 1);
            }
        }
        total
    };
    for hours in [17, 23, 35] {
        let found = value(&solve(&model("plant-shipments", &[("hours", hours)]), Method::Auto, 0));
        let best = points(4).map(|built| cost(&built, hours)).fold(f64::MAX, f64::min);
        assert!(
            (found.unwrap().parse::<Number>().unwrap().to_f64() - best).abs() < 1e-6,
            "{hours}"
        );
    }
}

#[test]
fn the_assembly_has_four_designs_and_a_profit_of_12() {
    assert_eq!(optimum("assembly", &[]), 12.0);
    assert_eq!(
        resolvent::count(&model("assembly", &[]), &Points::Feasible, &Options::default()),
        Ok(4.into())
    );
}

#[test]
fn reliability_is_exact_on_every_row_of_the_table() {
    let failing = [["0.0017", "0.0033"], ["0.0008", "0.0094"], ["0.0154", "0.0363"]];
    for (most, budget, designs, copies, printed) in [
        (2, 10_000, [2, 1, 2], [2, 1, 2], "0.997872497"),
        (2, 14_200, [2, 1, 1], [2, 2, 2], "0.999751313"),
        (2, 65_000, [1, 1, 1], [2, 2, 2], "0.999759311"),
        (3, 14_200, [2, 2, 1], [2, 2, 3], "0.999897099"),
        (3, 65_000, [1, 1, 1], [3, 3, 3], "0.999996342"),
    ] {
        let problem = model("reliability", &[("T", most), ("budget", budget)]);
        let best = solve(&problem, Method::Auto, 0).solution.unwrap();
        let mut exact = Number::ONE;
        for i in 0..3 {
            for name in [
                format!("design[{},{}]", i + 1, designs[i]),
                format!("copies[{},{}]", i + 1, copies[i]),
            ] {
                assert!(best.assignment.value(problem.find_variable(&name).unwrap()), "{name}");
            }
            exact = exact
                * (Number::ONE
                    - (0..copies[i]).fold(Number::ONE, |all, _| {
                        all * failing[i][designs[i] - 1].parse().unwrap()
                    }));
        }
        assert_eq!(
            (best.value.as_ref(), format!("{:.9}", exact.to_f64())),
            (Some(&exact), printed.to_owned())
        );
    }
}

#[test]
fn each_winner_takes_all_model_has_n_factorial_solutions_and_the_shortest_tour() {
    let place = |city: usize| ((city + 1).pow(2) % 11, 5 * (city + 1) % 7);
    let distance =
        |i, k| (place(i).0.abs_diff(place(k).0) + place(i).1.abs_diff(place(k).1)) as f64;
    for name in ["cross-wta", "log-wta", "cross-log-wta", "tree-wta"] {
        for n in 1..=5 {
            assert_eq!(count(name, n), permutations(n).len().into(), "{name}, {n}");
            assert_eq!(optimum(name, &[("n", n)]), shortest_tour(n, distance), "{name}, {n}");
        }
    }
}

#[test]
fn queens_have_their_known_numbers_of_solutions() {
    assert_eq!(
        (1..=8).map(|n| count("queens", n)).collect::<Vec<_>>(),
        [1, 0, 0, 2, 10, 4, 40, 92].map(Number::from)
    );
}
