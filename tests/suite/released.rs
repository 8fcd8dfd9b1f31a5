//! Files that a release wrote or read. They are never edited, and open in every later release.

use crate::support::{command, finish, run};

#[test]
fn models_and_a_solution_of_format_1_mean_what_they_did() {
    let in_folder =
        |words: &str| finish(command(words).current_dir("tests/released/1").spawn().unwrap());
    assert_eq!(in_folder("count queens.pbm").out, "92\n");
    assert_eq!(
        in_folder("solve --json reliability.pbm").json()["objective"],
        "0.999751312741422747089664"
    );
    let resumed = in_folder("solve -q plant-location.pbm --start plant-location.sol");
    assert!(resumed.out.starts_with("o 419\ns OPTIMUM FOUND\n"), "{}", resumed.transcript());
    assert_eq!(
        run("check tests/released/1/plant-location.pbm tests/released/1/plant-location.sol", "")
            .status,
        0
    );
}

#[cfg(feature = "subcube")]
#[test]
fn a_journal_of_format_1_is_resumed_without_a_call() {
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::copy("tests/released/1/bag.journal", copy.path()).unwrap();
    let mut resume = command("blackbox --json --vars 6 --journal");
    let answer = finish(resume.arg(copy.path()).args(["--", "bag"]).spawn().unwrap()).json();
    assert_eq!([&answer["status"], &answer["objective"]], ["optimum", "13.5"]);
    assert_eq!(answer["stats"]["calls"], 0);
}

fn in_second(words: &str) -> crate::support::Run {
    finish(command(words).current_dir("tests/released/2").spawn().unwrap())
}

#[test]
fn models_with_tables_and_solutions_of_format_2_mean_what_they_did() {
    for (model, solution, value) in [
        ("spares.pbm", "spares.sol", "0.9755938430240625"),
        ("tolerances.pbm", "tolerances.out", "12995/728"),
    ] {
        assert_eq!(in_second(&format!("solve --json {model}")).json()["objective"], value);
        assert_eq!(
            in_second(&format!("check --json {model} {solution}")).json()["objective"],
            value
        );
    }
    let stored = std::fs::read_to_string("tests/released/2/stations.out").unwrap();
    let values = in_second("check --json stations.pbm stations.out").json()["objectives"].clone();
    let values: Vec<_> =
        values.as_array().unwrap().iter().map(|value| value.as_str().unwrap()).collect();
    assert_eq!(stored.lines().next().unwrap(), format!("o {}", values.join(" ")));
}

#[test]
fn parts_of_format_1_are_solved_and_merged_as_they_were() {
    let last_value =
        |text: &str| text.lines().rfind(|line| line.starts_with("o ")).map(str::to_owned);
    let parts = std::fs::read_to_string("tests/released/2/spares.parts").unwrap();
    for (part, number) in parts.lines().zip(1..) {
        let mut solve = command("solve tests/released/2/spares.pbm --assume");
        let stored =
            std::fs::read_to_string(format!("tests/released/2/part-{number}.out")).unwrap();
        assert_eq!(last_value(&finish(solve.arg(part).spawn().unwrap()).out), last_value(&stored));
    }
    let merged =
        in_second("merge --parts 4 spares.pbm part-1.out part-2.out part-3.out part-4.out");
    assert!(
        merged.out.contains("o 0.9755938430240625\ns OPTIMUM FOUND\n"),
        "{}",
        merged.transcript()
    );
}
