//! `--output`, `--start` and `--why`.

use std::fs;
use std::io::{BufRead, BufReader};

use resolvent::{Options, Status};
use serde_json::json;
use tempfile::TempDir;

use crate::known::pigeonhole;
use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{METHODS, command, endless_problem, finish, problem, run, seeds, value};

#[test]
fn a_killed_run_leaves_a_whole_solution_that_the_next_one_starts_from() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("p.opb"), endless_problem()).unwrap();
    let start = |arguments| command(arguments).current_dir(folder.path()).spawn().unwrap();
    let first_line_then_kill = || {
        let mut child = start("solve -q --start best --output best p.opb");
        let (mut out, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        out.read_line(&mut line).unwrap();
        child.kill().and_then(|()| child.wait()).unwrap();
        line
    };
    assert!(first_line_then_kill().starts_with("o "));
    let check = finish(start("check p.opb best"));
    assert!(check.status == 0 && !check.err.contains("`o` line"), "{}", check.transcript());
    let saved = fs::read_to_string(folder.path().join("best")).unwrap();
    assert!(saved.starts_with(&first_line_then_kill()));
}

#[test]
fn the_output_file_ends_as_the_answer_and_is_kept_without_one() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("best");
    let saved = "o 12\ns OPTIMUM FOUND\nv -t1 -t2 t3 -f s w -m\n";
    for arguments in ["solve fixtures/assembly.opb --output", "solve --time-limit 0 - --output"] {
        let mut child = command(arguments).arg(&path).spawn().unwrap();
        let _still_open = child.stdin.take();
        assert_eq!(finish(child).status, 0);
        assert_eq!(fs::read_to_string(&path).unwrap(), saved);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(run("solve --start - fixtures/assembly.opb -q", saved).out.starts_with("o 12\n"));
    for unwritable in [folder.path().to_owned(), path.join("below")] {
        let run = finish(
            command("solve fixtures/assembly.opb --output").arg(unwritable).spawn().unwrap(),
        );
        assert!(run.status == 1 && run.out.is_empty() && run.err.contains("cannot write"));
    }
}

#[test]
fn a_start_that_is_infeasible_or_partial_is_a_hint() {
    let run = run("solve --start - fixtures/assembly.opb", "v t1 t2");
    assert!(run.out.contains("o 12\ns OPTIMUM FOUND"));
    assert!(run.err.contains("no value for `t3` and 4 more; false is taken"), "{}", run.err);
    assert!(run.err.contains("only a hint: it violates constraint 1 (one_tube, line 10)"));
}

#[test]
fn no_start_changes_the_answer() {
    for seed in seeds(500) {
        let model = small_model(seed);
        let best =
            model.best_value().filter(|_| model.optimizes()).map(|best| model.decimal(&best));
        let mut options = Options::default();
        options.start =
            points(model.variables).nth(seed as usize % (1 << model.variables)).map(Into::into);
        options.method = METHODS[seed as usize % METHODS.len()];
        let outcome = resolvent::solve(&problem(&model.to_string()), &options).unwrap();
        assert_eq!(value(&outcome), best, "{model}");
        assert_eq!(
            outcome.status == Status::Unsatisfiable,
            model.best_value().is_none(),
            "{model}"
        );
    }
}

#[test]
fn a_conflict_has_no_solution_and_needs_each_of_its_constraints() {
    let mut sizes = Vec::new();
    for seed in seeds(1500) {
        let mut model = small_model(seed);
        let other = small_model(seed + 1_000_000);
        if other.variables <= model.variables && other.places == model.places {
            model.rows.extend(other.rows.into_iter().filter(|row| row.weight.is_none()));
        }
        let problem = problem(&model.to_string());
        let conflict = resolvent::minimal_conflict(&problem, &Options::default()).unwrap();
        assert_eq!(conflict.is_none(), model.best_value().is_some(), "{model}");
        let Some(conflict) = conflict else { continue };
        let named: Vec<usize> = conflict.constraints.iter().map(|row| row.index()).collect();
        let is_feasible_without = |left_out: usize| {
            let rows = named.iter().filter(|&&index| index != left_out);
            let rows = rows.map(|&index| model.rows[index].clone()).collect();
            let top = model.top.clone().filter(|_| conflict.top_cost);
            Model { variables: model.variables, rows, top, ..Model::default() }
                .best_value()
                .is_some()
        };
        assert!(conflict.is_minimal && !is_feasible_without(usize::MAX), "{named:?}\n{model}");
        assert!(named.iter().all(|&index| is_feasible_without(index)), "{named:?}\n{model}");
        sizes.push(named.len());
    }
    assert!(sizes.iter().filter(|&&size| size > 1).count() > 40, "{sizes:?}");
    let pigeons = problem(&pigeonhole(12, 11).to_string());
    let conflict = resolvent::minimal_conflict(&pigeons, &Options::default()).unwrap().unwrap();
    assert_eq!(conflict.constraints.len(), 23);
}

#[test]
fn why_names_the_constraints_as_they_were_written() {
    let model = "var a, b, c;\nboth: (a and b) or (a and c) or (b xor c) and a;\nfree: b or c;\nnever: not a;";
    let transcripts = [
        run("solve -q --why -", "need: x + y >= 2;\nz >= 1;\nx + y + z <= 2;\nx + z >= 1;"),
        run("solve -q --why -", "soft: 3;\n[2] x >= 1;\n[1] y >= 1;\n[1] z >= 1;\nx + y <= 0;"),
        run("solve -q --why -", model),
        run("solve -q --why -", "x >= 1;"),
    ];
    insta::assert_snapshot!(transcripts.map(|run| run.transcript()).join("\n\n"));
    let first = json!({"constraint": 1, "label": null, "line": 1, "weight": null});
    assert_eq!(
        run("solve --json --why -", "x >= 2;").json()["conflict"],
        json!({"constraints": [first], "top_cost": false, "minimal": true})
    );
}
