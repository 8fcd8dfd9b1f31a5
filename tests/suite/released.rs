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
