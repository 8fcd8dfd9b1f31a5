//! Each technique of the lazy engine, on problems that are large enough to use it.

use resolvent::{Method, Options, Outcome, Problem, Technique};

use crate::families::{
    assignment, inference, larger_model, multiple_knapsack, subset_sum, tight_budgets,
    within_budget,
};
use crate::logic::{many_products, random_clauses, written, xors};
use crate::quadratic::Banded;
use crate::support::{problem, run, seeds, value};
use crate::tangled::tangled_model;

fn solve(problem: &Problem, without: &[Technique], threads: usize) -> Outcome {
    let mut options = Options::default();
    (options.method, options.without, options.threads) = (Method::Lazy, without.to_vec(), threads);
    resolvent::solve(problem, &options).unwrap()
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

/// The reference is the search with the relaxation alone, whose answers on these problems VeriPB
/// confirms in `proofs`. A technique counts as used where leaving it out changes the work done.
#[test]
fn every_technique_is_used_and_changes_no_answer() {
    let others: Vec<Technique> = Technique::ALL
        .iter()
        .copied()
        .filter(|&technique| technique != Technique::Relaxation)
        .collect();
    let mut unused = Technique::ALL.to_vec();
    let budgeted = within_budget(multiple_knapsack(30), 74_000.into());
    let special = [assignment(7), multiple_knapsack(38), subset_sum(18), budgeted];
    for model in seeds(64).map(larger_model).chain(special).map(|model| model.to_string()) {
        let problem = problem(&model);
        let verdict = |outcome: &Outcome| (outcome.status, value(outcome));
        let (reference, default) = (verdict(&solve(&problem, &others, 1)), solve(&problem, &[], 1));
        assert_eq!(verdict(&default), reference, "{model}");
        assert_eq!(verdict(&solve(&problem, &[], 3)), reference, "{model}");
        assert_eq!(solve(&problem, &[], 1).stats, default.stats, "one thread repeats:\n{model}");
        unused.retain(|&technique| {
            let outcome = solve(&problem, &[technique], 1);
            assert_eq!(verdict(&outcome), reference, "without {technique}:\n{model}");
            outcome.stats == default.stats
        });
    }
    // The relaxation alone cannot solve these. `quadratic` and `logic` have their oracles.
    use Technique::*;
    let clauses = [Resolution, Vivification, Modes, TargetPhases];
    // The second list would do the work of the first, and is left out.
    for (text, techniques, rivals) in [
        (Banded::new(1, 30, 1.0).text(true), &[Semidefinite, Delinearization, Tabu][..], &[][..]),
        (Banded::new(1, 70, 0.3).text(false), &[OddCycles, Tabu], &[Semidefinite]),
        (Banded::new(5, 120, 0.15).text(false), &[GraphReductions], &[]),
        (noisy_image(30), &[RoofDuality], &[]),
        (written(&xors(0, 30, 24, 4), 30, 1), &[Xor], &[]),
        (random_clauses(0, 190).1, &clauses, &[]),
        (many_products(true), &[LazyRows], &[]),
    ] {
        let problem = problem(&text);
        let solve_without =
            |more: &[Technique]| solve(&problem, &[&[Elimination], rivals, more].concat(), 1);
        let default = solve_without(&[]);
        unused.retain(|&technique| {
            !techniques.contains(&technique) || {
                let outcome = solve_without(&[technique]);
                assert_eq!((outcome.status, value(&outcome)), (default.status, value(&default)));
                outcome.stats == default.stats
            }
        });
    }
    assert_eq!(unused, [CliqueCuts, GomoryCuts, Rlt], "only these are names and no more");
}

#[test]
fn simplification_agrees_with_enumeration() {
    for model in seeds(450).map(tangled_model) {
        let outcome = solve(&problem(&model.to_string()), &[], 1);
        let found = outcome.solution.map(|best| model.value(best.assignment.values()).unwrap());
        assert_eq!(found, model.best_value(), "{model}");
    }
}

#[test]
fn a_budget_is_met_at_the_optimum_and_not_below_it() {
    for seed in seeds(48) {
        let Some(best) = value(&solve(&problem(&larger_model(seed).to_string()), &[], 1)) else {
            continue;
        };
        for (model, status) in tight_budgets(seed, &best) {
            let outcome = solve(&problem(&model.to_string()), &[], 1 + 2 * (seed as usize % 3 % 2));
            assert_eq!((outcome.status, outcome.bound), (status, None), "{model}");
        }
    }
}

/// Taking cores as they come needs over 50,000 conflicts for one of these.
#[test]
fn small_cores_are_taken_first() {
    for model in (0..3).map(inference) {
        let conflicts = solve(&problem(&model.to_string()), &[], 1).stats.conflicts;
        assert!(conflicts < 20_000, "{conflicts}");
    }
}

#[test]
fn techniques_are_switched_off_by_name() {
    assert!(
        run("solve --without presolve,gomory-cuts fixtures/assembly.opb", "")
            .out
            .contains("o 12\n")
    );
    let misspelt = run("solve --without presolv fixtures/assembly.opb", "");
    assert!(misspelt.status == 2 && misspelt.err.contains("presolve"));
}
