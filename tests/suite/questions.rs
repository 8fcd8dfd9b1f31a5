//! What comes after the optimum: ranks, projections, weights and samples, against trying every point.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use fastrand::Rng;
use resolvent::{Number, Options, Points, Problem, Projection, Query, Solution};

use crate::oracle::points;
use crate::random::small_model;
use crate::support::{costly_seeds, costly_share, problem, run, seeds};

/// A query, and what it means.
struct Case {
    problem: Problem,
    query: Query,
    shown: Vec<usize>,
    /// By the values of the shown variables, the best cost and the weight.
    expected: BTreeMap<Vec<bool>, (Number, Number)>,
}

fn name(var: usize) -> String {
    format!("x{}", var + 1)
}

impl Case {
    /// `cost` is `None` at an infeasible point of the first `variables`.
    fn new(
        text: &str,
        variables: usize,
        cost: impl Fn(&[bool]) -> Option<Number>,
        rng: &mut Rng,
    ) -> Self {
        let (mut problem, mut query) = (problem(text), Query::default());
        let assumed =
            (variables > 0 && rng.u8(..4) == 0).then(|| (rng.usize(..variables), rng.bool()));
        for (var, value) in assumed.iter() {
            resolvent::assume(
                &mut problem,
                &format!("{}{}", if *value { "" } else { "~" }, name(*var)),
            )
            .unwrap();
        }
        let projects = rng.bool();
        let shown: Vec<_> = (0..variables).filter(|_| !projects || rng.bool()).collect();
        let names: Vec<_> = shown.iter().map(|&var| name(var)).collect();
        query.projection =
            projects.then(|| Projection::new(&problem, names.iter().map(String::as_str)).unwrap());
        let mut chances = vec![None; variables];
        if rng.bool() && problem.declared_names().count() == variables {
            let weights = query.weights.get_or_insert_default();
            for &var in &shown {
                let given =
                    rng.choice(["0.5", "0.5", "0.9", "1/3", "0.25", "0.9", "0", "1"]).unwrap();
                let chance = chances[var].insert(given.parse::<Number>().unwrap());
                (given != "0.5").then(|| weights.set(&problem, &name(var), chance).unwrap());
            }
        }
        let allowed = points(variables)
            .filter(|point| assumed.is_none_or(|(var, value)| point[var] == value));
        let mut feasible: Vec<_> =
            allowed.filter_map(|point| Some((cost(&point)?, point))).collect();
        feasible.sort();
        if let (Some(sense), false, 0 | 1) = (problem.sense(), feasible.is_empty(), rng.u8(..4)) {
            let place = rng.usize(..feasible.len()) * rng.usize(..2);
            let most = feasible[place].0.clone();
            feasible.retain(|(cost, _)| *cost <= most);
            let value = if sense == resolvent::Sense::Maximize { -most } else { most };
            query.points = if place == 0 { Points::Optimal } else { Points::Within(value) };
        }
        let mut expected = BTreeMap::new();
        for (cost, point) in feasible {
            let weighed =
                shown.iter().filter(|&&var| assumed.is_none_or(|(fixed, _)| fixed != var));
            let factors = weighed.filter_map(|&var| {
                chances[var]
                    .clone()
                    .map(|chance| if point[var] { chance } else { Number::ONE - chance })
            });
            let weight = factors.fold(Number::ONE, |weight, factor| weight * factor);
            expected.entry(shown.iter().map(|&var| point[var]).collect()).or_insert((cost, weight));
        }
        Self { problem, query, shown, expected }
    }

    fn of_model(seed: u64) -> Self {
        let model = small_model(seed);
        let cost = |point: &[bool]| {
            let value = model.value(point)?;
            model.decimal(&if model.maximize { -value } else { value }).parse().ok()
        };
        Self::new(&model.to_string(), model.variables, cost, &mut Rng::with_seed(seed))
    }

    /// Exclusive ors in each way that they are written, and a few clauses.
    fn of_parities(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let subset = |rng: &mut Rng| (0..11).filter(|_| rng.u8(..5) < 2).collect::<Vec<usize>>();
        let rows: Vec<_> = (0..rng.usize(3..9))
            .map(|_| (subset(rng), rng.bool(), rng.u8(..5)))
            .filter(|row| row.0.len() > 1)
            .collect();
        let mut text = format!("var {};\n", (0..11).map(name).collect::<Vec<_>>().join(", "));
        for (index, (vars, is_odd, form)) in rows.iter().enumerate() {
            let (joined, odd) = (
                |between: &str| vars.iter().map(|&var| name(var)).collect::<Vec<_>>().join(between),
                u8::from(*is_odd),
            );
            text += &match form {
                0 => format!("{};\n", joined(" or ")),
                1 => format!("{}({});\n", if *is_odd { "" } else { "not " }, joined(" xor ")),
                2 => format!("({}) mod 2 == {odd};\n", joined(" + ")),
                _ => format!(
                    "var k{index} in 0..{};\n{} == 2 * k{index} + {odd};\n",
                    vars.len() / 2,
                    joined(" + ")
                ),
            };
        }
        let holds = |(vars, is_odd, form): &(Vec<usize>, bool, u8), point: &[bool]| {
            let count = vars.iter().filter(|&&var| point[var]).count();
            if *form == 0 { count > 0 } else { (count % 2 == 1) == *is_odd }
        };
        Self::new(
            &text,
            11,
            |point| rows.iter().all(|row| holds(row, point)).then_some(Number::ZERO),
            rng,
        )
    }

    fn key(&self, solution: &Solution) -> Vec<bool> {
        self.shown
            .iter()
            .map(|&var| solution.assignment.value(self.problem.find_variable(&name(var)).unwrap()))
            .collect()
    }

    fn total(&self, counts: impl Fn(&[bool]) -> bool) -> Number {
        self.expected
            .iter()
            .filter(|(key, _)| counts(key))
            .fold(Number::ZERO, |total, (_, (_, weight))| &total + weight)
    }
}

fn cases(count: u64) -> impl Iterator<Item = (u64, Case)> {
    costly_seeds(count).map(|seed| {
        (seed, if seed % 4 == 3 { Case::of_parities(seed) } else { Case::of_model(seed) })
    })
}

#[test]
fn counts_marginals_and_lists_agree_with_every_point() {
    let options = Options::default();
    for (seed, case) in cases(1200) {
        let total = case.total(|_| true);
        assert_eq!(case.query.count(&case.problem, &options).unwrap(), total, "seed {seed}");
        let marginals = case.query.marginals(&case.problem, &options).unwrap();
        assert_eq!(marginals.count, total, "seed {seed}");
        for (place, &var) in case.shown.iter().enumerate() {
            let found = marginals.variables.iter().find(|marginal| marginal.name == name(var));
            let share = case.total(|key| key[place]).checked_div(&total);
            let is_fixed = share.as_ref().map(|share| [Number::ZERO, Number::ONE].contains(share));
            assert_eq!(
                found.map(|own| (own.mean.clone(), own.fixed.is_some())),
                share.zip(is_fixed),
                "seed {seed}"
            );
        }
        let mut listed = Vec::new();
        let note = |solution: &Solution| {
            listed.push(case.key(solution));
            ControlFlow::Continue(())
        };
        case.query.enumerate(&case.problem, &options, note).unwrap();
        listed.sort();
        assert!(listed.iter().eq(case.expected.keys()), "seed {seed}");
    }
}

#[test]
fn the_best_points_come_in_order() {
    for (seed, case) in cases(1000).filter(|(_, case)| case.problem.sense().is_some()) {
        let (count, mut found) = ([1, 2, 5, 40, 5000][seed as usize % 5], Vec::new());
        let note = |solution: &Solution| {
            let value = solution.value.clone().unwrap();
            let cost = if case.problem.sense() == Some(resolvent::Sense::Maximize) {
                -value
            } else {
                value
            };
            assert_eq!(case.expected[&case.key(solution)].0, cost, "seed {seed}");
            found.push((cost, case.key(solution)));
            ControlFlow::Continue(())
        };
        case.query.best(&case.problem, count, &Options::default(), note).unwrap();
        let mut costs: Vec<_> = case.expected.values().map(|(cost, _)| cost).collect();
        costs.sort();
        assert!(
            found.iter().map(|(cost, _)| cost).eq(costs.into_iter().take(count)),
            "seed {seed}"
        );
        assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len(), "seed {seed}");
    }
}

#[test]
fn the_smallest_covers_of_a_graph_are_all_listed_and_counted() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let edges: Vec<_> =
            (0..rng.usize(5..45)).map(|_| (rng.usize(..15), rng.usize(..15))).collect();
        let mut text = format!("min: {};", (0..15).map(name).collect::<Vec<_>>().join(" + "));
        text.extend(
            edges.iter().map(|&(one, other)| format!("{} + {} >= 1;", name(one), name(other))),
        );
        let size = |point: &Vec<bool>| point.iter().filter(|&&is_in| is_in).count();
        let covers: Vec<_> = points(15)
            .filter(|point| edges.iter().all(|&(one, other)| point[one] || point[other]))
            .collect();
        let least = covers.iter().map(size).min();
        let expected: BTreeSet<_> =
            covers.into_iter().filter(|point| Some(size(point)) == least).collect();
        let (problem, mut listed) = (problem(&text), Vec::new());
        resolvent::enumerate(&problem, &Points::Optimal, &Options::default(), |solution| {
            listed.push(solution.assignment.values().to_vec());
            ControlFlow::Continue(())
        })
        .unwrap();
        listed.sort();
        assert!(listed.iter().eq(&expected), "seed {seed}");
        assert_eq!(
            resolvent::count(&problem, &Points::Optimal, &Options::default()),
            Ok(expected.len().into())
        );
    }
}

#[test]
fn samples_pass_a_chi_squared_test() {
    const DRAWS: usize = 3000;
    let (mut statistic, mut freedom) = (0.0, 0.0);
    for (seed, case) in cases(240) {
        let (total, mut options) = (case.total(|_| true), Options::default());
        options.seed = seed;
        let sampler = case.query.sampler(&case.problem, &options).unwrap();
        assert_eq!(sampler.is_some(), total != Number::ZERO, "seed {seed}");
        let (Some(mut sampler), mut drawn) = (sampler, BTreeMap::<_, f64>::new()) else { continue };
        (0..DRAWS)
            .for_each(|_| *drawn.entry(case.key(&sampler.draw().unwrap())).or_default() += 1.0);
        assert!(drawn.keys().all(|key| case.expected[key].1 != Number::ZERO), "seed {seed}");
        // Neighbours are pooled until ten draws are expected of them.
        let mut cells = vec![(0.0, 0.0)];
        for (key, (_, weight)) in &case.expected {
            cells.extend((cells[cells.len() - 1].0 >= 10.0).then_some((0.0, 0.0)));
            let cell = cells.last_mut().unwrap();
            *cell = (
                cell.0 + DRAWS as f64 * weight.to_f64() / total.to_f64(),
                cell.1 + drawn.get(key).unwrap_or(&0.0),
            );
        }
        cells.retain(|cell| cell.0 >= 10.0);
        let (own, degrees) = (
            cells.iter().map(|(due, seen)| (seen - due).powi(2) / due).sum::<f64>(),
            cells.len() as f64 - 1.0,
        );
        assert!(
            own < degrees + 6.0 * (2.0 * degrees).sqrt() + 20.0,
            "seed {seed}: {own} with {degrees} degrees"
        );
        (statistic, freedom) = (statistic + own, freedom + degrees);
    }
    assert!(
        freedom > costly_share(2000) as f64
            && (statistic - freedom).abs() < 4.0 * (2.0 * freedom).sqrt(),
        "{statistic} with {freedom} degrees"
    );
}

#[test]
fn the_commands_say_what_they_were_asked() {
    let bridge = "var a, b, c, d, e; a and d or b and e or a and c and e or b and c and d;";
    let sizes = "set G = {low, high}; var g in G; var n in 0..2; var m in 3..20; var x[1..2]; x[1]; n + m <= 4;\nweight x: [1, 0.25];";
    let week = "set Day = {mon, tue, wed, thu, fri}; var on[Day];\ncover: forall(d in Day) on[d];\nstaff: sum(d in Day) on[d] <= 3;";
    let two = "min: a + b + c; max: 2 a + 3 b + 4 c; a + b + c >= 1;";
    let runs = [
        ("count --weights a=0.9,b=0.9,c=0.9,d=0.9,e=0.9 -", bridge),
        ("count --weights a=0.9,b=0.9,c=0.9,d=0.9,e=0.9 --assume ~c -", bridge),
        ("count --weights a=1.5 -", bridge),
        ("count --weights f=0.5 -", bridge),
        ("count --show a --weights b=0.5 -", bridge),
        ("count --assume f -", bridge),
        ("count --marginals -", sizes),
        ("count --marginals --plain --json --show n,x -", sizes),
        ("enumerate --show n --assume m=4 -", sizes),
        (
            "count -",
            "* #variable= 3 #constraint= 1\n* p show 1 2 0\n* w is not a weight\n+1 x1 +1 x2 +1 x3 >= 1 ;",
        ),
        ("count -", "p cnf 3 1\nc p weight 1 0.3 0\nc p weight -2 2 0\nc ind 1 2 0\n1 2 0\n"),
        ("count -q -", "preserved: a ;\n1 a 1 b >= 1 ;"),
        ("enumerate -q --best 4 -", two),
        ("enumerate -q --best 4 -", "a + b >= 1;"),
        ("sample -q --limit 2 --json --assume a --assume ~b -", "a + b + c <= 1;"),
        ("sample -q -", "a >= 2;"),
        ("solve -q --why --conflicts 2 --assume on[mon] -", &week.replace("<= 3", "<= 4")),
        ("solve -q --why --conflicts 9 -", "one: a >= 1; other: a + b <= 0; third: b >= 1;"),
        ("solve -q --relax -", week),
        ("solve -q --relax --assume a -", "min: b; one: a <= 0; a + b >= 2;"),
    ];
    let transcript = |(arguments, input): (&str, &str)| {
        format!("$ {arguments}\n{input}\n--\n{}\n", run(arguments, input).transcript())
    };
    insta::assert_snapshot!(runs.map(transcript).join("\n"));
}

#[test]
fn weight_is_still_a_name_and_may_take_a_tables_column() {
    let count = |text: &str| run("count -q -", text).transcript();
    assert_eq!(count("var weight, b; weight or b; weight mod 2 <= b;"), "2\n[status 0]");
    assert_eq!(count("set G = {weight, size}; var g in G; weight == g;"), "1\n[status 0]");
    let all_up = "table site = \"fixtures/depots.csv\"; var open[site]; forall(s in site) open[s];";
    assert_eq!(count(&format!("{all_up} weight open: site.uptime;")), "0.609444\n[status 0]");
    assert!(count(&format!("{all_up} weight open: [0.5, 0.5];")).contains("one for each variable"));
}

#[test]
fn a_variable_whose_values_were_narrowed_can_be_assumed() {
    let solved = run("solve -q --assume s=1 -", "Min\n s + t\nst\n t - s >= 1\nGen\n s t\nEnd\n");
    assert!(solved.out.ends_with("o 3\ns OPTIMUM FOUND\nv s=1 t=2\n"), "{}", solved.transcript());
}
