//! Each technique of the lazy engine, on problems that are large enough to use it.

use resolvent::{Method, Options, Outcome, Problem, Technique};

use crate::families::{inference, larger_model, tight_budgets};
use crate::support::{costly_seeds, problem, value};
use crate::switches::{RETIRED, special_models};
use crate::tangled::tangled_model;

fn solve(problem: &Problem, without: &[Technique], threads: usize) -> Outcome {
    let mut options = Options::default();
    (options.method, options.without, options.threads) = (Method::Lazy, without.to_vec(), threads);
    resolvent::solve(problem, &options).unwrap()
}

/// The reference is the search with the relaxation alone, whose answers on these problems VeriPB
/// confirms in `proofs`. `switches` leaves out each technique in turn.
#[test]
fn the_techniques_change_no_answer() {
    let others: Vec<_> =
        Technique::ALL.iter().copied().filter(|&one| one != Technique::Relaxation).collect();
    // One of each kind is enough for a quick run.
    let count = costly_seeds(64).end.max(8);
    for model in (0..count).map(larger_model).chain(special_models()).map(|model| model.to_string())
    {
        let problem = problem(&model);
        let verdict = |outcome: &Outcome| (outcome.status, value(outcome));
        let (reference, default) = (verdict(&solve(&problem, &others, 1)), solve(&problem, &[], 1));
        assert_eq!(verdict(&default), reference, "{model}");
        assert_eq!(verdict(&solve(&problem, &[], 3)), reference, "{model}");
        let again = solve(&problem, &RETIRED, 1);
        assert_eq!(
            again.stats, default.stats,
            "one thread repeats, and names do nothing:\n{model}"
        );
    }
}

#[test]
fn simplification_agrees_with_enumeration() {
    for model in costly_seeds(450).map(tangled_model) {
        let outcome = solve(&problem(&model.to_string()), &[], 1);
        let found = outcome.solution.map(|best| model.value(best.assignment.values()).unwrap());
        assert_eq!(found, model.best_value(), "{model}");
    }
}

#[test]
fn a_budget_is_met_at_the_optimum_and_not_below_it() {
    for seed in costly_seeds(48) {
        let Some(best) = value(&solve(&problem(&larger_model(seed).to_string()), &[], 1)) else {
            continue;
        };
        for (model, status) in tight_budgets(seed, &best) {
            let outcome = solve(&problem(&model.to_string()), &[], 1 + 2 * (seed as usize % 3 % 2));
            assert_eq!((outcome.status, outcome.bound), (status, None), "{model}");
        }
    }
}

/// Taking cores as they come needs over 50,000 conflicts for one of these. LNS is off, since
/// the conflicts of its subproblems would count too.
#[test]
fn small_cores_are_taken_first() {
    for model in (0..3).map(inference) {
        let outcome = solve(&problem(&model.to_string()), &[Technique::Neighbourhoods], 1);
        let conflicts = outcome.stats.conflicts;
        assert!(conflicts < 20_000, "{conflicts}");
    }
}
