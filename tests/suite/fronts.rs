//! Fronts of problems that are large enough for each search to have its turns, and the command.

use fastrand::Rng;
use resolvent::{Options, Status};

use crate::exhaustive::nondominated;
use crate::support::{problem, run, seeds};

/// A knapsack, with the front that dynamic programming over the room finds.
fn knapsack(
    items: usize,
    objectives: usize,
    scale: i128,
    rng: &mut Rng,
) -> (String, Vec<Vec<i128>>) {
    let mut row = |most: i128| (0..items).map(|_| rng.i128(1..most)).collect::<Vec<_>>();
    let (sizes, gains) = (row(4), (0..objectives).map(|_| row(30)).collect::<Vec<_>>());
    let scaled = |weight: i128, scale: i128, item: usize| weight * scale + item as i128 % scale;
    let sum = |weights: &[i128], scale: i128| {
        weights
            .iter()
            .enumerate()
            .map(|(item, weight)| format!("{:+} x{item} ", scaled(*weight, scale, item)))
            .collect::<String>()
    };
    let gain = |objective: usize, item: usize| -scaled(gains[objective][item], scale, item);
    let room = items * 2 / 3;
    let mut fronts = vec![vec![vec![0; objectives]]; room + 1];
    for (item, &size) in sizes.iter().enumerate() {
        for left in (size as usize..=room).rev() {
            let with = fronts[left - size as usize]
                .iter()
                .map(|vector| (0..objectives).map(|at| vector[at] + gain(at, item)).collect());
            fronts[left] = nondominated(with.chain(fronts[left].clone()));
        }
    }
    let text: String = gains.iter().map(|gains| format!("max: {};\n", sum(gains, scale))).collect();
    (format!("{text}{} <= {room};", sum(&sizes, 1)), fronts.pop().unwrap())
}

#[test]
fn fronts_of_knapsacks_agree_with_dynamic_programming() {
    for seed in seeds(12) {
        // Costs past machine words leave all the work to the whole engine.
        let (items, objectives, scale) =
            [(45, 2, 1), (22, 3, 1), (16, 5, 1), (12, 3, 1 << 70)][seed as usize % 4];
        let (text, expected) = knapsack(items, objectives, scale, &mut Rng::with_seed(seed));
        let costs = |point: &resolvent::Solution| {
            point
                .values()
                .map(|value| -value.to_string().parse::<i128>().unwrap())
                .collect::<Vec<_>>()
        };
        let mut streamed = Vec::new();
        let front = resolvent::pareto(&problem(&text), &Options::default(), |point| {
            streamed.push(costs(point))
        })
        .unwrap();
        streamed.sort();
        assert_eq!((front.status, &streamed), (Status::Optimum, &expected), "{text}");
        assert_eq!(front.points.iter().map(costs).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_stopped_search_keeps_what_it_has_and_says_what_is_proved() {
    let (text, expected) = knapsack(60, 2, 1, &mut Rng::with_seed(1));
    let (options, mut seen) = (Options::default(), 0);
    let stop_early = |_: &resolvent::Solution| {
        seen += 1;
        if seen == 3 {
            options.cancel.cancel();
        }
    };
    let problem = problem(&text);
    let front = resolvent::pareto(&problem, &options, stop_early).unwrap();
    assert!(
        front.status == Status::Satisfiable && front.points.len() == seen && seen < expected.len()
    );
    for point in &front.points {
        assert!(
            expected.contains(
                &point.values().map(|value| -i128::from(value.to_i64().unwrap())).collect()
            )
        );
    }
    assert!(resolvent::plot_front(&problem, &front).unwrap().contains("The search was stopped"));
}

const SMALL: &str = "min: 2 a + 3 b; max: 4 a + 5 b; a + b <= 1;";

#[test]
fn the_command_prints_each_point_and_plots_them() {
    let out = run("pareto -q -", SMALL).out;
    assert!(
        ["o 0 0\nv -a -b\n", "o 2 4\nv a -b\n", "o 3 5\nv -a b\n"]
            .iter()
            .all(|point| out.contains(point)),
        "{out}"
    );
    assert!(out.ends_with("s OPTIMUM FOUND\n") && out.lines().count() == 7);
    let json = run("pareto --json -", SMALL).json();
    assert_eq!(
        json["points"][1],
        serde_json::json!({"objectives": ["2", "4"], "proved": true, "assignment": {"a": 1, "b": 0}})
    );
    assert_eq!(json["complete"], true);
    assert_eq!(run("pareto -q -", "min: a; min: b; a + b >= 3;").out, "s UNSATISFIABLE\n");

    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("front.svg");
    let three =
        "var a, b; minimize cost: 2*a + 3*b; maximize use: 4*a + 5*b; minimize a; a + b <= 1;";
    assert_eq!(run(&format!("pareto --plot {} -", plot.display()), three).status, 0);
    let svg = std::fs::read_to_string(plot).unwrap();
    assert!(
        svg.contains("use (more is better)") && svg.contains("cost = 2, use = 4, objective 3 = 1"),
        "{svg}"
    );
}

#[test]
fn solve_takes_objectives_by_priority() {
    let text = "max: a + b; min: 3 a + 2 b; a + b <= 1;";
    assert!(run("solve -q -", text).out.ends_with("o 1 2\ns OPTIMUM FOUND\nv -a b\n"));
    let json = run("solve --json --method classic -", text).json();
    assert_eq!(
        (&json["objective"], &json["objectives"]),
        (&"1".into(), &serde_json::json!(["1", "2"]))
    );
}

#[test]
fn what_cannot_take_several_objectives_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out").display().to_string();
    for (command, text, message) in [
        ("explain".to_owned(), SMALL, "one objective"),
        ("convert --to lp".to_owned(), SMALL, "several objectives"),
        (format!("solve --proof {file}"), SMALL, "one objective"),
        ("pareto".to_owned(), "a + b >= 1;", "needs objectives"),
        (format!("pareto --plot {file}"), "min: a;", "two or three objectives"),
        ("pareto --max-points 2".to_owned(), SMALL, "more than 2 points\n`--max-points`"),
    ] {
        let refused = run(&format!("{command} -"), text);
        assert!(refused.status == 1 && refused.err.contains(message), "{command}: {}", refused.err);
    }
    assert!(!std::path::Path::new(&file).exists());
}
