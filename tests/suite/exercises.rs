//! `exercise`: each method gets problems that suit it, and a class gets a sheet and its key.

use std::collections::BTreeSet;

use resolvent::{Exercise, ExerciseOptions, ExplainMethod, NormalForm, Options, Points};

use crate::course::style;
use crate::support::{costly_seeds, run};

fn exercise(method: ExplainMethod, seed: u64, steps: Option<usize>) -> Exercise {
    let mut wish = ExerciseOptions::default();
    (wish.method, wish.seed, wish.steps) = (method, seed, steps);
    resolvent::exercise(&wish, &Options::default())
        .unwrap_or_else(|error| panic!("{method:?} {seed} {steps:?}: {error}"))
}

#[test]
fn each_method_gets_its_own_exercises_with_one_optimum_that_fit_a_handout_whole() {
    for &method in ExplainMethod::ALL {
        let exercises: Vec<Exercise> =
            costly_seeds(20).map(|seed| exercise(method, seed, None)).collect();
        let problems: BTreeSet<&str> =
            exercises.iter().map(|one| one.text.split_once('\n').unwrap().1).collect();
        assert!(10 * problems.len() >= 9 * exercises.len(), "{method:?}");
        for Exercise { text, answer, .. } in &exercises {
            let (parsed, mut style) = (resolvent::parse(text).unwrap(), style(method));
            assert!(parsed.warnings.is_empty(), "{text}");
            if method == ExplainMethod::Tabular {
                style.function = NormalForm::as_given(&parsed.problem);
                style.function.dont_cares = parsed.dont_cares;
            }
            let solution =
                resolvent::explain(&parsed.problem, &style, &Options::default()).unwrap();
            assert!(
                solution.lines().count() <= 160 && !solution.contains("To fit a handout"),
                "{solution}"
            );
            assert!(solution.contains(answer.lines().next().unwrap()), "{answer}\n{solution}");
            if parsed.problem.sense().is_some() {
                // The vertices of the continuous ones are whole.
                let whole = text.replace("and continuous", "and integer");
                let bounded =
                    resolvent::parse(&whole.replace(">= 0 and integer", "in {0, 1, ..., 45}"))
                        .unwrap()
                        .problem;
                assert_eq!(
                    resolvent::count(&bounded, &Points::Optimal, &Options::default()).unwrap(),
                    1.into(),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn an_exercise_takes_about_the_steps_that_were_asked_for() {
    for (method, steps) in [
        ("classic", 12),
        ("families", 12),
        ("balas", 13),
        ("branch-and-bound", 9),
        ("tabular", 9),
        ("basic", 6),
        ("lazy", 4),
    ] {
        let answer =
            run(&format!("exercise --json --method {method} --steps {steps} --seed 3"), "").json();
        assert!(
            answer["exercises"][0]["steps"].as_u64().unwrap().abs_diff(steps) <= steps / 6,
            "{answer}"
        );
    }
    let problem = exercise(ExplainMethod::Balas, 3, Some(13));
    let nodes = run("explain --method balas -", &problem.text).out.matches(": node ").count();
    assert_eq!(nodes, problem.steps);
    assert!(
        run("exercise --method branch-and-bound --steps 1", "")
            .err
            .contains("the nearest exercise")
    );
}

/// A teacher may print the key long after the sheet.
#[test]
fn a_seed_keeps_its_exercise() {
    insta::assert_snapshot!(
        ExplainMethod::ALL
            .iter()
            .filter(|method| method.name() != "subcube")
            .map(|&method| exercise(method, 1, None).text)
            .collect::<Vec<_>>()
            .join("\n")
    );
}

#[test]
fn a_sheet_has_no_answer_and_its_key_has_each() {
    let folder = tempfile::tempdir().unwrap();
    let key = folder.path().join("key.txt");
    let sheet =
        run(&format!("exercise --method balas --seed 5 --students 4 --key {}", key.display()), "")
            .out;
    let (key, whole) = (
        std::fs::read_to_string(key).unwrap(),
        run("exercise --method balas --seed 5 --students 4", "").out,
    );
    assert!(whole.starts_with(&sheet) && !sheet.contains("optimum"));
    for (number, seed) in (1..).zip(5..9) {
        let (heading, answer) =
            (format!("{number}. Seed {seed}\n"), exercise(ExplainMethod::Balas, seed, None).answer);
        assert!(sheet.contains(&heading) && whole.contains(&answer));
        assert!(
            key.split_once(&heading).unwrap().1.split_once("\n\n").unwrap().1.starts_with(&answer)
        );
    }
    assert_eq!(run("exercise --key /no/such/folder/key.txt", "").status, 1);
}
