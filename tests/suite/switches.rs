//! `--without` reaches each technique. On one thread a run repeats exactly, so a switch works if
//! the command counts other work with it than without it.

use resolvent::Technique::{self, *};
use serde_json::Value;

use crate::branch_and_cut::{cutting_stock, flow_shop, lot_sizing};
use crate::families::{assignment, larger_model, multiple_knapsack, subset_sum, within_budget};
use crate::logic::{many_products, random_clauses, written, xors};
use crate::oracle::Model;
use crate::quadratic::Banded;
use crate::shapes::SAMPLES;
use crate::support::run;

/// These names are still accepted, and stand for nothing.
pub(crate) const RETIRED: [Technique; 2] = [CliqueCuts, Rlt];
const PARTS_OF_ELIMINATION: [Technique; 3] = [DynamicProgramming, MeetInTheMiddle, Tabulation];

const PLACES: &str = "var x[1..6, 1..6];
    forall(i in 1..6) sum(j in 1..6) x[i, j] = 1; forall(j in 1..6) sum(i in 1..6) x[i, j] = 1;
    minimize sum(i in 1..6, j in 1..6, k in 1..i - 1, l in 1..6) (i * k mod 5) * abs(j - l) * x[i, j] * x[k, l];";

/// A salesman's cities lie at scattered points of a grid.
const TOUR: &str = "var go[1..16, 1..16]; circuit(go);
    minimize sum(i in 1..16, j in 1..16) (abs(i * i mod 23 - j * j mod 23) + abs(i * 7 mod 19 - j * 7 mod 19)) * go[i, j];";

/// The verdict and the optimum, and the counts of work.
fn solve(text: &str, without: &[Technique]) -> ([Value; 2], Value) {
    // Only the models are for the mixed engine.
    let method = if text.starts_with("param") { "auto" } else { "lazy" };
    let switches: String = without.iter().map(|name| format!(" --without {name}")).collect();
    let mut answer =
        run(&format!("solve --json --stats --method {method} --threads 1{switches} -"), text)
            .json();
    assert!(answer["stats"]["seconds"].take().is_number(), "{answer}");
    for part in answer["stats"]["profile"]["parts"].as_array_mut().unwrap() {
        assert!(part["seconds"].take().is_number());
    }
    (["status", "objective"].map(|key| answer[key].take()), answer["stats"].take())
}

/// Removes from `unseen` each of `tried` whose switch changes the work on `text`, with `rivals` off.
fn try_switches(
    text: &str,
    tried: &[Technique],
    rivals: &[Technique],
    unseen: &mut Vec<Technique>,
) {
    if !tried.iter().any(|technique| unseen.contains(technique)) {
        return;
    }
    let (verdict, work) = solve(text, rivals);
    unseen.retain(|&technique| {
        !tried.contains(&technique) || {
            let (other_verdict, other_work) = solve(text, &[rivals, &[technique]].concat());
            assert_eq!(other_verdict, verdict, "without {technique}:\n{text}");
            other_work == work
        }
    });
}

/// Problems that reach techniques which those of `larger_model` do not.
pub(crate) fn special_models() -> [Model; 4] {
    let budgeted = within_budget(multiple_knapsack(30), 74_000.into());
    [assignment(7), multiple_knapsack(38), subset_sum(18), budgeted]
}

/// Many products of 14 variables, and no rows.
fn dense_polynomial() -> String {
    let triples = (0..14).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c))));
    let term = |(a, b, c): (i32, i32, i32)| {
        format!(" {:+} x{a} x{b} x{c} x{}", (7 * a + 13 * b + 29 * c) % 19 - 9, (a + b + c) % 14)
    };
    format!("min:{};", triples.map(term).collect::<String>())
}

/// A square of cells that each lean to one value, and would rather equal their neighbours.
fn noisy_image(side: usize) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), "min:".to_string());
    for cell in 0..side * side {
        text += &format!(" {:+} x{cell}", rng.i32(-150..150));
        for other in [cell + 1, cell + side, cell + side + 1] {
            let weight = rng.i32(1..100);
            text += &format!(" +{weight} x{cell} ~x{other} +{weight} ~x{cell} x{other}");
        }
    }
    text + ";"
}

#[test]
fn every_switch_changes_the_work_and_not_the_answer() {
    let mut unseen: Vec<_> =
        Technique::ALL.iter().copied().filter(|one| !RETIRED.contains(one)).collect();
    // A problem, the techniques that it is made for, and those that would do their work instead.
    let clauses = [Resolution, Vivification, Modes, TargetPhases, Rephasing];
    for (text, tried, rivals) in [
        (
            Banded::new(1, 30, 1.0).text(true),
            &[Semidefinite, Delinearization, Tabu][..],
            &[Elimination][..],
        ),
        (Banded::new(1, 70, 0.3).text(false), &[OddCycles, Tabu], &[Elimination, Semidefinite]),
        (subset_sum(18).to_string(), &[MeetInTheMiddle], &[DynamicProgramming]),
        (dense_polynomial(), &[Tabulation], &[DynamicProgramming]),
        (Banded::new(5, 120, 0.15).text(false), &[GraphReductions], &[Elimination]),
        (PLACES.to_owned(), &[Assignment], &[Elimination]),
        (TOUR.to_owned(), &[Subtours, Undirected, TourSearch], &[]),
        (noisy_image(30), &[RoofDuality], &[Elimination]),
        (written(&xors(0, 30, 24, 4), 30, 1), &[Xor], &[Elimination]),
        (random_clauses(0, 190).1, &clauses, &[Elimination]),
        (many_products(true), &[LazyRows], &[Elimination]),
        (multiple_knapsack(60).to_string(), &[BestBound, GomoryCuts], &[Elimination]),
        (lot_sizing(1, 24).0, &[MirCuts, PathCuts, BranchAndCut], &[]),
        (flow_shop(0, 6).0, &[Columns], &[]),
        (flow_shop(1, 7).0, &[BoundLearning], &[]),
    ] {
        try_switches(&text, tried, rivals, &mut unseen);
    }
    for (technique, text, _) in SAMPLES {
        let rivals = if technique == Chords { &[Intervals][..] } else { &[] };
        try_switches(text, &[technique], rivals, &mut unseen);
    }
    for seed in 0..30 {
        try_switches(&cutting_stock(seed).0, &[Decomposition], &[], &mut unseen);
        try_switches(&lot_sizing(seed, 20).0, &[ImpliedCuts], &[MirCuts, PathCuts], &mut unseen);
    }
    for model in (0..64).map(larger_model).chain(special_models()) {
        try_switches(&model.to_string(), Technique::ALL, &[], &mut unseen);
    }
    assert_eq!(unseen, [], "these switches changed nothing");
}

#[test]
fn elimination_stands_for_its_three_parts() {
    // Each of these is solved by one part, so the work differs if `elimination` leaves that part on.
    for (text, part) in [
        (Banded::new(1, 40, 0.2).text(false), DynamicProgramming),
        (subset_sum(18).to_string(), MeetInTheMiddle),
        (dense_polynomial(), Tabulation),
    ] {
        let others: Vec<_> = PARTS_OF_ELIMINATION.into_iter().filter(|&one| one != part).collect();
        let without_any = solve(&text, &PARTS_OF_ELIMINATION);
        assert_ne!(solve(&text, &others), without_any, "{part}");
        assert_eq!(solve(&text, &[Elimination]), without_any, "{part}");
    }
}

#[test]
fn a_misspelt_switch_is_refused() {
    assert!(
        run("solve --without presolve,clique-cuts fixtures/assembly.opb", "")
            .out
            .contains("o 12\n")
    );
    let misspelt = run("solve --without presolv fixtures/assembly.opb", "");
    assert!(misspelt.status == 2 && misspelt.err.contains("presolve"));
}

#[test]
fn local_search_stands_for_its_two_walks() {
    let text = multiple_knapsack(38).to_string();
    assert_eq!(solve(&text, &[LocalSearch]), solve(&text, &[Weighting, Annealing]));
}
