//! Cutoffs, splits and merges, against enumeration.

use std::fs;

use resolvent::{Method, Options, PartAnswer, Problem, Status};

use crate::oracle::points;
use crate::random::small_model;
use crate::support::{
    METHODS, Run, command, costly_seeds, endless_problem, finish, fixture, problem, run, seeds,
    value,
};

#[test]
fn under_a_cutoff_only_better_solutions_count() {
    for seed in costly_seeds(600) {
        let model = small_model(seed);
        let Some(best) = model.best_value().filter(|_| model.optimizes()) else { continue };
        let worse = &best + if model.maximize { -1 } else { 1 };
        for method in METHODS.into_iter().chain([Method::Basic]) {
            let [at, beyond] = [&best, &worse].map(|cutoff| {
                let mut options = Options::default();
                (options.method, options.cutoff) =
                    (method, Some(model.decimal(cutoff).parse().unwrap()));
                resolvent::solve(&problem(&model.to_string()), &options).unwrap()
            });
            assert_eq!(
                (at.status, beyond.status),
                (Status::Unsatisfiable, Status::Optimum),
                "{model}"
            );
            assert_eq!(value(&beyond), Some(model.decimal(&best)), "{model}");
        }
    }
}

#[test]
fn parts_are_disjoint_and_have_every_optimum_or_every_solution() {
    let mut cuts = 0;
    for seed in seeds(600) {
        let (model, wanted) = (small_model(seed), 1 + seed as usize % 9);
        let split =
            resolvent::split(&problem(&model.to_string()), wanted, &Options::default()).unwrap();
        assert!(split.parts.len() <= wanted);
        cuts += usize::from(split.parts.len() > 1);
        let best = model.best_value();
        for point in points(model.variables) {
            let around = split
                .parts
                .iter()
                .filter(|part| part.iter().all(|lit| point[lit.var().index()] == lit.is_positive()))
                .count();
            let matters = best.is_some() && model.value(&point) == best;
            assert!((usize::from(matters)..=1).contains(&around), "{model}");
        }
    }
    assert!(cuts > 100);
}

fn answers(whole: &Problem, split: &resolvent::Split, has_cutoff: bool) -> Vec<PartAnswer> {
    let answer = |(place, part): (usize, &Vec<resolvent::Lit>)| {
        let (mut own, mut options) = (whole.clone(), Options::default());
        part.iter().for_each(|&lit| own.assume_literal(lit).unwrap());
        options.cutoff =
            split.solution.as_ref().and_then(|best| best.value.clone()).filter(|_| has_cutoff);
        let outcome = resolvent::solve(&own, &options).unwrap();
        let mut answer = PartAnswer::new(place, outcome.status);
        (answer.point, answer.bound, answer.cutoff) =
            (outcome.solution.map(|best| best.assignment), outcome.bound, options.cutoff);
        answer
    };
    split.parts.iter().enumerate().map(answer).collect()
}

#[test]
fn a_merge_claims_its_answer_only_with_every_part() {
    for seed in seeds(400) {
        let model = small_model(seed);
        let whole = problem(&model.to_string());
        let split = resolvent::split(&whole, 4, &Options::default()).unwrap();
        let mut answers = answers(&whole, &split, seed % 2 == 0);
        let (outcome, open) = split.merge(&whole, &answers).unwrap();
        let best = model.best_value();
        let status = match (&best, model.optimizes()) {
            (None, _) => Status::Unsatisfiable,
            (_, true) => Status::Optimum,
            (_, false) => Status::Satisfiable,
        };
        assert_eq!((outcome.status, open), (status, vec![]), "{model}");
        assert_eq!(
            value(&outcome),
            best.filter(|_| model.optimizes()).map(|best| model.decimal(&best))
        );
        if answers.pop().is_some() {
            let (outcome, _) = split.merge(&whole, &answers).unwrap();
            assert!(
                matches!(outcome.status, Status::Satisfiable | Status::Unknown)
                    && outcome.bound.is_none(),
                "{model}"
            );
        }
    }
}

#[test]
fn a_cutoff_that_no_solution_reaches_closes_nothing() {
    let whole = problem("min: a + b + c + d; a + b + c + d >= 2;");
    let split = resolvent::split(&whole, 2, &Options::default()).unwrap();
    let mut answers = [0, 1].map(|part| PartAnswer::new(part, Status::Unsatisfiable));
    answers.iter_mut().for_each(|answer| answer.cutoff = Some(1.into()));
    let (outcome, open) = split.merge(&whole, &answers).unwrap();
    assert_eq!(
        (outcome.status, outcome.bound, open),
        (Status::Satisfiable, Some(1.into()), vec![0, 1])
    );
}

#[test]
fn long_products_and_several_objectives_are_split_too() {
    for whole in
        [fixture("spares.pbm"), problem("min: a + b; max: a + 2 b + 3 c + d; a + b + c + d = 3;")]
    {
        let split = resolvent::split(&whole, 5, &Options::default()).unwrap();
        let (merged, _) = split.merge(&whole, &answers(&whole, &split, false)).unwrap();
        let direct = resolvent::solve(&whole, &Options::default()).unwrap();
        assert!(split.parts.len() > 1 && merged.status == Status::Optimum);
        assert!(merged.solution.unwrap().values().eq(direct.solution.unwrap().values()));
    }
}

#[test]
fn each_line_is_a_value_for_assume_and_the_counts_add_up() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        (
            "a.pbm",
            "set G = {basic, \"mil spec\", top}; var n in 0..40; var m in 0..3; var g in G; n + 7 * m <= 30;",
        ),
        ("b.cnf", "p cnf 5 2\n1 2 -3 0\n-1 4 5 0\n"),
        (
            "c.lp",
            "Minimize\n obj: 0 x\nSubject To\n x + y + z <= 9\nBounds\n x <= 9\n y <= 9\n z <= 9\nGenerals\n x y z\nEnd\n",
        ),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, text).unwrap();
        let count = |assumed: &str| -> u32 {
            let counted =
                finish(command("count -q --assume").arg(assumed).arg(&path).spawn().unwrap());
            counted.out.trim().parse().expect(&counted.err)
        };
        let lines = run(&format!("split --parts 40 {}", path.display()), "").out;
        assert!(lines.lines().count() > 10);
        assert_eq!(lines.lines().map(count).sum::<u32>(), count(""), "{lines}");
    }
    let path = folder.path().join("a.pbm");
    let counted = finish(
        command("count --assume").args(["~g=\"mil spec\" m>=3 ~n#8"]).arg(&path).spawn().unwrap(),
    );
    assert_eq!(counted.out, "16\n");
}

#[test]
fn merge_leaves_out_what_is_cut_short_or_of_another_split() {
    let folder = tempfile::tempdir().unwrap();
    let (file, text) =
        (folder.path().join("p.opb"), "min: a + b + c + d + e; a + b + c + d + e >= 2;");
    fs::write(&file, text).unwrap();
    let paths = [1, 2, 3].map(|number| folder.path().join(number.to_string()));
    for (line, path) in run("split --parts 3 -", text).out.lines().zip(&paths) {
        fs::write(
            path,
            finish(command("solve --assume").arg(line).arg(&file).spawn().unwrap()).out,
        )
        .unwrap();
    }
    let merge = |options: &str| {
        finish(command(&format!("merge {options}")).arg(&file).args(&paths).spawn().unwrap())
    };
    assert!(merge("--parts 3").out.starts_with("o 2\ns OPTIMUM FOUND\n"));
    let other = merge("--parts 2");
    assert!(other.err.contains("it is of no part") && other.out.contains("s SATISFIABLE"));
    let whole = fs::read(&paths[1]).unwrap();
    fs::write(&paths[1], &whole[..whole.len() - 3]).unwrap();
    assert!(
        merge("--parts 3").out.starts_with("c 1 of 3 parts open, by line: 2\no 2\ns SATISFIABLE\n")
    );
    assert_eq!(merge("--parts 3 --json").json()["open"], serde_json::json!([2]));
}

#[test]
fn parts_that_are_handed_back_lose_no_optimum() {
    let mut handed_back = 0;
    for seed in costly_seeds(30) {
        let (model, folder) = (small_model(seed), tempfile::tempdir().unwrap());
        let [file, list] = ["p.opb", "open.txt"].map(|name| folder.path().join(name));
        fs::write(&file, model.to_string()).unwrap();
        let (mut answers, mut merged, mut cutoff) = (Vec::new(), String::new(), None::<String>);
        for round in 0..4 {
            // The first merge has no answers, and only the runs of the last round have any time.
            let options = if round < 3 { "--split-after 0 --parts 3" } else { "" };
            for line in fs::read_to_string(&list).unwrap_or_default().lines() {
                let mut solve = command(&format!("solve --threads 1 {options} --assume"));
                let out = finish(solve.arg(line).args(&cutoff).arg(&file).spawn().unwrap()).out;
                handed_back += out.matches("c open: ").count();
                // The order of the files must not matter.
                answers.insert(0, folder.path().join(answers.len().to_string()));
                fs::write(&answers[0], out).unwrap();
            }
            let mut merge = command("merge --parts 2 --open");
            let Run { out, err, .. } =
                finish(merge.arg(&list).arg(&file).args(&answers).spawn().unwrap());
            assert!(!err.contains("left out"), "{err}");
            cutoff =
                out.lines().find_map(|line| Some(format!("--cutoff={}", line.strip_prefix("o ")?)));
            merged = out;
        }
        assert_eq!(fs::read_to_string(&list).unwrap(), "");
        let expected = match model.best_value() {
            None => "s UNSATISFIABLE\n".to_owned(),
            Some(_) if !model.optimizes() => "s SATISFIABLE\n".to_owned(),
            Some(best) => format!("o {}\ns OPTIMUM FOUND\n", model.decimal(&best)),
        };
        assert!(merged.starts_with(&expected), "{model}\n{merged}");
    }
    assert!(handed_back > 0);
}

#[test]
fn a_part_that_is_handed_back_keeps_its_bound_and_stays_open() {
    let folder = tempfile::tempdir().unwrap();
    let [file, list, answer] = ["p", "open.txt", "1"].map(|name| folder.path().join(name));
    fs::write(&file, "min: a + b + c + d; a + b + c + d >= 2;").unwrap();
    let merge = |text: &str| {
        fs::write(&answer, format!("c assumed:\n{text}s UNKNOWN\n")).unwrap();
        let mut merge = command("merge --parts 1 --open");
        let run = finish(merge.args([&list, &file, &answer]).spawn().unwrap());
        (run.out + &run.err, fs::read_to_string(&list).unwrap())
    };
    let (said, open) = merge("c open: a\nc open: ~a b\nc bound 1\n");
    assert!(
        said.starts_with("c 1 of 1 part open, by line: 1\no 2\nc bound 1\ns SATISFIABLE"),
        "{said}"
    );
    assert_eq!(open, "a\n~a b\n");
    // What the parts leave out may hold the solutions between that cutoff and the best one.
    assert_eq!(merge("c cutoff: 1\nc open: a\n").1, "\na\n");
    assert!(merge("c open:\n").0.contains("not within its own"));

    // These two have the same pieces between their blanks.
    fs::write(&file, r#"var p in {"s A", "s B", "s C"}; var q in {"s A", "s B", "s C"};"#).unwrap();
    let lines = [r#"p="s B" q="s C""#, r#"p="s C" q="s B""#].map(|line| format!("{line}\n"));
    assert_eq!(merge(&format!("c open: {}c open: {}", lines[0], lines[1])).1, lines.concat());

    let endless = run("solve --split-after 1000 fixtures/plant-shipments.pbm", "");
    assert!(endless.err.contains("continuous or unbounded") && !endless.out.contains("\ns "));
    let clash =
        finish(command("merge --parts 1 --open").args([&answer, &file, &answer]).spawn().unwrap());
    assert!(clash.err.contains("would overwrite"));
    assert!(run("solve --split-after 1 --proof p.pbp -", "").err.contains("--split-after"));
    let json =
        run("solve --json --split-after 0.1 --parts 3 --assume x1 -", endless_problem()).json();
    let parts = json["parts"].as_array().unwrap();
    assert!(parts.len() == 3 && parts.iter().all(|line| line.as_str().unwrap().starts_with("x1 ")));
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_recipes_for_gnu_parallel_prove_the_optimum() {
    for (recipe, answers) in [(1, 64), (2, 8)] {
        follow_recipe(recipe, answers);
    }
}

fn follow_recipe(number: usize, answers: usize) {
    let page =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/parallel.md")).unwrap();
    let script = page.split("```sh\n").nth(number).unwrap().split("```").next().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let sum: String = (1..=12).map(|var| format!("+1 x{var} ")).collect();
    fs::write(folder.path().join("big.opb"), format!("min: {sum}; {sum} >= 5;")).unwrap();
    let own = std::path::Path::new(env!("CARGO_BIN_EXE_resolvent")).parent().unwrap();
    let path = format!("{}:{}", own.display(), std::env::var("PATH").unwrap());
    let output = std::process::Command::new("sh")
        .args(["-ec", script])
        .env("PATH", path)
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().starts_with("o 5\ns OPTIMUM FOUND\n"));
    assert_eq!(fs::read_dir(folder.path().join("answers")).unwrap().count(), answers);
}
