//! Each technique of the lazy engine, on problems that are large enough to use it.

use resolvent::{Method, Options, Outcome, Problem, Technique};

use crate::families::{assignment, larger_model, multiple_knapsack, subset_sum};
use crate::support::{problem, run, seeds, value};

fn solve(problem: &Problem, without: &[Technique], threads: usize) -> Outcome {
    let mut options = Options::default();
    (options.method, options.without, options.threads) = (Method::Lazy, without.to_vec(), threads);
    resolvent::solve(problem, &options).unwrap()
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
    for model in
        seeds(64).map(larger_model).chain([assignment(7), multiple_knapsack(38), subset_sum(18)])
    {
        let problem = problem(&model.to_string());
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
    assert_eq!(unused, []);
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
