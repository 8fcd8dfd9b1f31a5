//! `solve --stats`, and the `Profile` behind it.

use crate::families::multiple_knapsack;
use crate::support::run;

#[test]
fn the_table_goes_to_standard_error_and_leaves_the_answer_alone() {
    let text = multiple_knapsack(38).to_string();
    let [plain, told] =
        ["", " --stats"].map(|flag| run(&format!("solve --threads 1{flag} -"), &text));
    assert!(plain.out == told.out && !plain.err.contains("presolve"));
    let starts = |start: &str| told.err.lines().any(|line| line.starts_with(start));
    assert!(
        ["part ", "reading ", "presolve ", "best solution by ", "closed by "]
            .into_iter()
            .all(starts),
        "{}",
        told.err
    );
}

#[test]
fn every_solution_is_booked_to_one_part_and_only_a_finished_run_is_closed() {
    let text = multiple_knapsack(38).to_string();
    for (flags, is_closed) in [("", true), (" --method classic", true), (" --target 1", false)] {
        let text = if flags.contains("classic") { "min: 2 x + 3 y; x + y >= 1;" } else { &text };
        let answer = run(&format!("solve --threads 1 --stats --json{flags} -"), text).json();
        let (stats, profile) = (&answer["stats"], &answer["stats"]["profile"]);
        let parts = profile["parts"].as_array().unwrap();
        let sum = |key: &str| parts.iter().map(|part| part[key].as_f64().unwrap()).sum::<f64>();
        assert_eq!(Some(sum("solutions")), stats["solutions"].as_f64(), "{flags}: {profile}");
        assert!(sum("seconds") <= stats["seconds"].as_f64().unwrap() + 0.01);
        assert!(parts.iter().any(|part| part["name"] == profile["best_solution_by"]));
        assert_eq!(profile["closed_by"].is_string(), is_closed, "{flags}: {profile}");
    }
}
