//! Proofs, judged by VeriPB. These need `cargo install veripb --locked`, so only `.ci/run` and
//! `cargo test -- --ignored` run them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use resolvent::{Method, Number, Observer, Options, Outcome, Proof, Sense, Solution, Status};
use tempfile::TempDir;

use crate::families::{inference, larger_model, tight_budgets};
use crate::known::{banded_model, knapsacks, pigeonhole};
use crate::oracle::Model;
use crate::random::small_model;
use crate::support::{command, finish, seeds, solve, value};
use crate::tangled::tangled_model;

struct Desk {
    folder: TempDir,
    formula: PathBuf,
}

impl Desk {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), formula: PathBuf::new() }
    }

    fn proof(&self) -> PathBuf {
        self.folder.path().join("proof.pbp")
    }

    /// The model as a file that VeriPB reads itself, if it is linear.
    fn write(&self, model: &Model) -> PathBuf {
        let text = model.to_string();
        let lines = text.lines().filter(|line| !line.starts_with("bin") || model.rows.is_empty());
        let path = self.folder.path().join("problem.opb");
        fs::write(&path, lines.collect::<Vec<_>>().join("\n")).unwrap();
        path
    }

    /// What VeriPB concludes, or else all that it says.
    fn verdict(&self) -> Result<String, String> {
        let format = if self.formula.ends_with("problem.cnf") { "--cnf" } else { "--opb" };
        let run = Command::new("veripb").arg(format).arg(&self.formula).arg(self.proof()).output();
        let run = run.expect("these tests need `cargo install veripb --locked`");
        let said = String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned();
        let verdict = said.lines().find_map(|line| line.strip_prefix("s VERIFIED "));
        verdict.filter(|_| run.status.success()).map(str::to_owned).ok_or(said)
    }

    /// The value in the problem's own terms, by the comment in a translation.
    fn translated(&self, objective: &str) -> Number {
        let (text, objective) =
            (fs::read_to_string(&self.formula).unwrap(), objective.parse().unwrap());
        let Some(rule) = text.lines().find_map(|line| line.strip_prefix("* original value = "))
        else {
            return objective;
        };
        let words: Vec<&str> = rule.split(' ').collect();
        words[0].parse::<Number>().unwrap() + words[2].parse::<Number>().unwrap() * objective
    }

    /// Checks that the proof says exactly what the outcome does.
    fn prove(&mut self, source: &Path, options: &Options, observer: &mut dyn Observer) -> Outcome {
        let problem = resolvent::read_file(source).unwrap().problem;
        let proof = Proof::create(self.proof(), &problem, Some(source)).unwrap();
        self.formula = proof.formula().to_owned();
        let outcome = proof.solve(options, observer).unwrap();
        let context = format!("seed {}:\n{}", options.seed, fs::read_to_string(source).unwrap());
        let verdict = self.verdict().unwrap_or_else(|said| panic!("{said}\n{context}"));
        match (outcome.status, problem.sense(), &verdict.split(' ').collect::<Vec<_>>()[..]) {
            (Status::Unsatisfiable, None, ["UNSATISFIABLE"])
            | (Status::Satisfiable, None, ["SATISFIABLE"])
            | (Status::Unknown, _, ["NO", "CONCLUSION"])
            | (Status::Unsatisfiable, Some(_), ["BOUNDS", "INF", .., "INF"]) => {}
            (_, Some(Sense::Minimize | Sense::Maximize), ["BOUNDS", lower, .., upper]) => {
                assert_eq!(Some(self.translated(lower)), outcome.bound, "{context}");
                let upper = (*upper != "INF").then(|| self.translated(upper).to_string());
                assert_eq!(upper, value(&outcome), "{context}");
            }
            _ => panic!("{verdict}, but {outcome:?}\n{context}"),
        }
        outcome
    }

    fn prove_model(&mut self, model: &Model, seed: u64) -> Outcome {
        let mut options = Options::default();
        options.seed = seed;
        let source = self.write(model);
        self.prove(&source, &options, &mut ())
    }
}

#[test]
#[ignore = "needs VeriPB"]
fn every_fixture_is_proved_or_refused_by_name() {
    let fixtures = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures")).unwrap();
    let paths = fixtures.map(|fixture| fixture.unwrap().path());
    for path in paths.filter(|path| path.extension().unwrap() != "csv") {
        let (mut desk, problem) = (Desk::new(), resolvent::read_file(&path).unwrap().problem);
        let several = (problem.objectives().len() > 1).then_some("one objective");
        let ratio = path.ends_with("ratio.txt").then_some("is a ratio");
        let mixed = path.ends_with("plant-shipments.pbm").then_some("are continuous");
        if let Some(cause) = several.or(ratio).or(mixed) {
            let refusal = Proof::create(desk.proof(), &problem, Some(&path)).map(drop).unwrap_err();
            assert!(refusal.to_string().contains(cause), "{refusal}");
        } else {
            assert_ne!(desk.prove(&path, &Options::default(), &mut ()).status, Status::Unknown);
        }
    }
}

#[test]
#[ignore = "needs VeriPB"]
fn small_problems_of_every_kind_are_proved() {
    let mut desk = Desk::new();
    for seed in seeds(300) {
        let model = small_model(seed);
        if model.optimizes() || !model.rows.is_empty() {
            let outcome = desk.prove_model(&model, seed);
            assert_eq!(outcome.solution.is_some(), model.best_value().is_some(), "{model}");
        }
    }
    for seed in seeds(28) {
        let (model, best) = knapsacks(seed);
        assert_eq!(value(&desk.prove_model(&model, seed)), Some(best.to_string()));
        desk.prove_model(&banded_model(seed, 30 + 5 * (seed as usize % 28)), seed);
    }
}

#[test]
#[ignore = "needs VeriPB"]
fn simplified_problems_are_proved() {
    let (mut desk, mut tightened) = (Desk::new(), 0);
    for seed in seeds(240) {
        desk.prove_model(&tangled_model(seed), seed);
        tightened += usize::from(fs::read_to_string(desk.proof()).unwrap().contains("subproof"));
    }
    assert!(tightened > 20, "{tightened}");
    desk.prove_model(&inference(0), 0);
}

#[test]
#[ignore = "needs VeriPB"]
fn budgets_at_and_below_the_optimum_are_proved() {
    let mut desk = Desk::new();
    for seed in seeds(48) {
        let plain =
            solve(&crate::support::problem(&larger_model(seed).to_string()), Method::Auto, 0);
        let Some(best) = value(&plain) else { continue };
        for (model, status) in tight_budgets(seed, &best) {
            assert_eq!(desk.prove_model(&model, seed).status, status, "{model}");
        }
    }
}

/// This also judges the techniques that are off under a proof, by the proved answer.
#[test]
#[ignore = "needs VeriPB"]
fn larger_problems_are_proved_and_solved_alike_without_a_proof() {
    let (mut desk, mut restarts, mut deletions, mut direct) = (Desk::new(), 0, 0, 0);
    for seed in seeds(120) {
        let model = larger_model(seed);
        let proved = desk.prove_model(&model, seed);
        let plain = solve(&crate::support::problem(&model.to_string()), Method::Auto, seed);
        assert_eq!(
            (plain.status, value(&plain)),
            (proved.status, value(&proved)),
            "{seed}:\n{model}"
        );
        restarts += proved.stats.restarts;
        deletions += fs::read_to_string(desk.proof()).unwrap().matches("del id").count();
        direct += usize::from(desk.formula.ends_with("problem.opb"));
    }
    assert!(restarts > 20 && deletions > 100 && direct > 90, "{restarts}, {deletions}, {direct}");
}

#[test]
#[ignore = "needs VeriPB"]
fn a_run_that_is_stopped_proves_the_bounds_that_it_reached() {
    struct StopAfter(usize, resolvent::Cancel);
    impl Observer for StopAfter {
        fn solution(&mut self, _: &Solution) {
            self.bound(&0.into());
        }
        fn bound(&mut self, _: &Number) {
            self.0 = self.0.saturating_sub(1);
            if self.0 == 0 {
                self.1.cancel();
            }
        }
    }
    let (mut desk, mut open) = (Desk::new(), 0);
    for seed in seeds(60) {
        let (options, source) = (Options::default(), desk.write(&larger_model(seed)));
        let mut observer = StopAfter(1 + seed as usize % 23, options.cancel.clone());
        let outcome = desk.prove(&source, &options, &mut observer);
        open += usize::from(outcome.bound.is_some() && outcome.status != Status::Optimum);
    }
    assert!(open > 15, "{open}");

    let (options, source) = (Options::default(), desk.write(&larger_model(1)));
    options.cancel.cancel();
    assert_eq!(desk.prove(&source, &options, &mut ()).bound, None);
}

#[test]
#[ignore = "needs VeriPB"]
fn a_damaged_proof_is_rejected() {
    let mut desk = Desk::new();
    let mut assert_rejected = |model: Model, damage: &dyn Fn(&str) -> String| {
        desk.prove_model(&model, 0);
        let whole = fs::read_to_string(desk.proof()).unwrap();
        fs::write(desk.proof(), damage(&whole)).unwrap();
        assert!(desk.verdict().is_err());
    };
    let without_steps = |proof: &str| {
        let start = proof.lines().take(2).collect::<Vec<_>>().join("\n");
        format!("{start}\n{}", &proof[proof.rfind("rup >= 1").unwrap()..])
    };
    assert_rejected(pigeonhole(8, 7), &without_steps);
    assert_rejected(pigeonhole(8, 7), &|proof| proof.replace(" +", " + x1 w"));
    assert_rejected(larger_model(1), &|proof| proof.replace("obji ", "obji 1"));
    assert_rejected(larger_model(1), &|proof| proof[..proof.len() - 40].to_owned());
}

#[test]
fn the_program_says_what_the_proof_is_of() {
    let desk = Desk::new();
    let strict = desk.write(&pigeonhole(4, 3));
    let translation = desk.folder.path().join("proof.pbp.linear.opb");
    for (source, formula) in
        [(&*strict, &strict), (Path::new("fixtures/meeting.wbo"), &translation)]
    {
        assert!(!translation.exists());
        let run =
            finish(command("solve --json --proof").arg(desk.proof()).arg(source).spawn().unwrap());
        assert_eq!(run.json()["formula"], formula.to_str().unwrap());
        assert!(formula.exists());
        assert!(fs::read_to_string(desk.proof()).unwrap().ends_with("end pseudo-Boolean proof;\n"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_proof_that_cannot_be_written_is_an_error() {
    let desk = Desk::new();
    let source = desk.write(&pigeonhole(30, 29));
    let run = finish(command("solve --proof /dev/full").arg(&source).spawn().unwrap());
    assert!(run.status == 1 && run.err.contains("cannot write /dev/full"), "{}", run.transcript());
    assert!(!run.out.contains("\ns "));

    let before = fs::read(&source).unwrap();
    assert_eq!(
        finish(command("solve --proof").arg(&source).arg(&source).spawn().unwrap()).status,
        2
    );
    assert_eq!(fs::read(&source).unwrap(), before);
}

#[test]
#[ignore = "needs VeriPB"]
fn weights_at_the_edges_of_machine_words_are_proved() {
    let mut desk = Desk::new();
    let source = desk.folder.path().join("edge.opb");
    for (seed, bits) in seeds(120).zip([31, 32, 61, 62, 63, 64, 126, 127].into_iter().cycle()) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut near_edge = || {
            let size = ((1u128 << bits) >> rng.u32(..2)) + rng.u128(..3) - 1;
            format!("{}{size}", if rng.bool() { '+' } else { '-' })
        };
        let mut sum = |last: &str| {
            let terms: String = (1..=5).map(|var| format!("{} x{var} ", near_edge())).collect();
            if last.is_empty() { terms } else { format!("{terms}{last} {} ", near_edge()) }
        };
        fs::write(&source, format!("min: {};\n{};\n{};\n", sum(""), sum(">="), sum(">="))).unwrap();
        desk.prove(&source, &Options::default(), &mut ());
    }
}

#[test]
#[ignore = "needs VeriPB"]
fn a_proof_may_have_declared_variables_that_occur_nowhere() {
    let mut desk = Desk::new();
    desk.formula = desk.folder.path().join("unused.opb");
    let text = "* #variable= 4 #constraint= 1\nmin: +1 x1 +2 x3 ;\n+1 x1 +1 x3 >= 1 ;\n";
    fs::write(&desk.formula, text).unwrap();
    finish(
        command("solve --declared --proof").arg(desk.proof()).arg(&desk.formula).spawn().unwrap(),
    );
    assert_eq!(desk.verdict().unwrap(), "BOUNDS 1 <= obj <= 1");
}

#[test]
#[ignore = "needs VeriPB"]
fn a_proof_of_a_cnf_file_is_checked_against_that_file() {
    let mut desk = Desk::new();
    let source = desk.folder.path().join("problem.cnf");
    for seed in seeds(150) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (variables, shortest) = (rng.i32(2..60), rng.usize(1..4));
        let mut text = format!("c random\np cnf {variables} {}\n", 4 * variables);
        for _ in 0..4 * variables {
            // Literals repeat, and meet their complements.
            for _ in 0..rng.usize(shortest..4) {
                text +=
                    &format!("{}{} ", if rng.bool() { "-" } else { "" }, rng.i32(1..=variables));
            }
            text += rng.choice(["0\n", "0 ", "\n0\n"]).unwrap();
        }
        // VeriPB reads neither SATLIB's trailer nor an XOR line.
        let ending = ["\n", "\n", "\n", "\n%\n0\n", "\nx1 2 0\n"][seed as usize % 5];
        fs::write(&source, text + ending).unwrap();
        desk.prove(&source, &Options::default(), &mut ());
        assert_eq!(desk.formula == source, ending == "\n", "seed {seed}");
    }
}
