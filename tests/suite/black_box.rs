//! `resolvent blackbox`, with black boxes in the POSIX shell.

use std::path::Path;

use crate::support::{Run, command, finish};

/// A knapsack of six items, whose optimum is 13.5. It logs each point to the file in `LOG`, and runs
/// `TROUBLE` at its tenth call.
const KNAPSACK: &str = r#"
calls=0
while read -r point; do
    calls=$((calls + 1))
    [ $calls = 10 ] && eval "$TROUBLE"
    echo "$point" >> "$LOG"
    set -- $(echo "$point" | sed 's/./& /g')
    echo "$((6*$1 + 5*$2 + 4*$3 + 3*$4 + 7*$5 + 2*$6)).5 $((4*$1 + 4*$2 + 3*$3 + 3*$4 + 5*$5 + 2*$6 - 9))"
done"#;

fn knapsack(arguments: &str, folder: &Path, trouble: &str) -> Run {
    let mut command = command(&format!("blackbox {arguments}"));
    command
        .args(["--", "sh", "-c", KNAPSACK])
        .current_dir(folder)
        .env("LOG", "log")
        .env("TROUBLE", trouble);
    finish(command.spawn().unwrap())
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

#[test]
fn a_program_is_optimised_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let answer = knapsack("--vars 6 --json", folder.path(), "").json();
    assert_eq!(
        [&answer["status"], &answer["objective"], &answer["bound"]],
        ["optimum", "13.5", "13.5"]
    );
    assert_eq!(answer["stats"]["calls"], read(folder.path(), "log").lines().count());
}

#[test]
fn trouble_names_the_point_and_leaves_the_best_solution() {
    let folder = tempfile::tempdir().unwrap();
    for (trouble, cause) in [
        ("exit 3", "exited before it had answered (exit status: 3)"),
        ("printf '12 -'; exit", "exited before it had answered"),
        ("exec sleep 60", "no answer within 2 s"),
        ("echo NaN 0; continue", "it answered \"NaN 0\""),
        ("echo -inf 0; continue", "the objective must be finite; print"),
        ("echo 1 nan; continue", "print `inf` instead"),
        ("echo 5 -inf; continue", "not monotone"),
        ("echo 1,5 0", "expected a number"),
        ("echo", "an empty line"),
        ("echo 1 2 3; continue", "it gave 3 numbers, and before that 2"),
        (
            "echo 99 99; continue",
            "not monotone from the base point 000000: the objective is 99 at ",
        ),
    ] {
        let run = knapsack("--vars 6 --call-timeout 2", folder.path(), trouble);
        assert!(run.status == 1 && run.err.contains(cause), "{}", run.transcript());
        assert!(
            run.err.split(" at ").nth(1).unwrap().bytes().take(6).all(|byte| b"01".contains(&byte))
        );
        assert!(
            run.out.contains("\ns SATISFIABLE\nv ") && !run.out.contains("bound"),
            "{}",
            run.out
        );
    }
    let missing = finish(command("blackbox --vars 2 -- ./no-such-program").spawn().unwrap());
    assert!(
        missing.status == 1
            && missing.err.contains("cannot start")
            && missing.out.ends_with("s UNKNOWN\n")
    );
}

#[test]
fn an_interrupted_run_loses_no_call_even_after_a_torn_line() {
    let [whole, parts] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let arguments = "--vars 6 --journal j";
    knapsack(arguments, whole.path(), "");
    assert_eq!(knapsack(arguments, parts.path(), "exit").status, 1);
    std::fs::write(parts.path().join("j"), read(parts.path(), "j") + "110000 1").unwrap();
    assert!(
        knapsack(&format!("{arguments} --max-calls 2"), parts.path(), "")
            .out
            .contains("s SATISFIABLE")
    );
    for _ in 0..2 {
        assert!(knapsack(arguments, parts.path(), "").out.contains("s OPTIMUM FOUND"));
        assert_eq!(
            ["j", "log"].map(|name| read(parts.path(), name)),
            ["j", "log"].map(|name| read(whole.path(), name))
        );
    }
}

#[test]
fn a_journal_that_does_not_fit_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    knapsack("--vars 6 --journal j --max-calls 3", folder.path(), "");
    let good = read(folder.path(), "j");
    for (text, cause) in [
        (good.replace(":6,", ":7,"), "another number of variables: 7, not 6"),
        (good.replace("\"sh\"", "\"bash\""), "another command"),
        (good.replace("journal 1", "journal 2"), "format \"2\""),
        (good.replace("\n000000", "\n0000x0"), "line 3 is damaged"),
        ("my notes".to_owned(), "some other file"),
    ] {
        std::fs::write(folder.path().join("j"), &text).unwrap();
        let run = knapsack("--vars 6 --journal j", folder.path(), "");
        assert!(run.status == 1 && run.err.contains(cause), "{}", run.transcript());
        assert_eq!(read(folder.path(), "j"), text);
    }
}

/// This text must open in every later release.
#[test]
fn a_journal_of_format_1_answers_without_the_program() {
    let journal = "resolvent-journal 1\n{\"variables\":2,\"command\":[\"./gone\",\"a b\"]}\n00 0 -1\n11 3.5 1\n10 1.5 0\n01 2 0\n";
    for text in [journal.to_owned(), format!("\u{feff}{}", journal.replace('\n', "\r\n"))] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), text).unwrap();
        let run = finish(
            command("blackbox -q --vars 2 --journal")
                .arg(file.path())
                .args(["--", "./gone", "a b"])
                .spawn()
                .unwrap(),
        );
        assert!(
            run.transcript().ends_with("o 2\ns OPTIMUM FOUND\nv -x1 x2\n[status 0]"),
            "{}",
            run.transcript()
        );
    }
}

fn script(arguments: &str, folder: &Path, script: &str) -> Run {
    let mut command = command(&format!("blackbox {arguments}"));
    command.args(["--", "sh", "-c", script]).current_dir(folder).env("LOG", "log");
    finish(command.spawn().unwrap())
}

#[test]
fn a_stray_answer_is_an_error_wherever_it_comes_and_stays_out_of_the_journal() {
    for program in [
        format!("echo 0 0; {KNAPSACK}"),
        format!("echo 0 0; sleep 0.5; {KNAPSACK}"),
        format!("TROUBLE='echo 7.5 -1'; {KNAPSACK}"),
        format!("{KNAPSACK}; sleep 0.3; echo 0 0"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let run = script("--vars 6 --journal j", folder.path(), &program);
        assert!(run.status == 1 && run.err.contains("not asked for"), "{}", run.transcript());
        assert!(run.out.ends_with("s UNKNOWN\n"), "{}", run.out);
        assert_eq!(read(folder.path(), "j").lines().count(), 2);
    }
    let folder = tempfile::tempdir().unwrap();
    let run = script("--vars 6 --journal j", folder.path(), &format!("{KNAPSACK}; echo bye"));
    assert!(run.status == 1 && run.err.contains("\"bye\"") && run.out.contains("s SATISFIABLE"));
    let lines = |name| read(folder.path(), name).lines().count();
    assert_eq!(lines("j"), lines("log") + 2);
}

#[test]
fn infinite_constraints_say_violated_or_satisfied_and_go_through_the_journal() {
    let program = format!(
        "echo() {{ case $1 in *' -9') set -- \"${{1% *}} -Infinity\";; *' '[1-9]*) set -- \"${{1% *}} inf\";; esac; printf '%s\\n' \"$1\"; }}; {KNAPSACK}"
    );
    for scheme in ["guided", "greedy-ratio"] {
        let folder = tempfile::tempdir().unwrap();
        let arguments = format!("--vars 6 --json --journal j --scheme {scheme}");
        for is_rerun in [false, true] {
            let answer = script(&arguments, folder.path(), &program).json();
            assert_eq!([&answer["status"], &answer["objective"]], ["optimum", "13.5"]);
            assert_eq!(answer["stats"]["calls"] == 0, is_rerun);
        }
        assert!(read(folder.path(), "j").contains("000000 0.5 -inf\n111111 27.5 inf\n"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn all_that_the_program_starts_is_ended_after_a_moment_to_save() {
    let folder = tempfile::tempdir().unwrap();
    let linger = "sh -c 'trap \"\" TERM; echo $$ >> pids; exec sleep 60' 2>/dev/null";
    let saving = format!("(setsid {linger} &); {KNAPSACK}; sleep 0.5; echo done > saved");
    assert_eq!(script("--vars 6", folder.path(), &saving).status, 0);
    assert_eq!(read(folder.path(), "saved"), "done\n");
    let hanging = format!("{linger}; true");
    assert_eq!(script("--vars 6 --call-timeout 0.5", folder.path(), &hanging).status, 1);
    let pids = read(folder.path(), "pids");
    assert_eq!(pids.lines().filter(|pid| !Path::new("/proc").join(pid).exists()).count(), 2);
}

/// `script`, of util-linux, gives the run a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_program_may_read_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let program = format!("read -r word < /dev/tty; echo $word > heard; {KNAPSACK}");
    std::fs::write(folder.path().join("box"), program).unwrap();
    let line =
        "echo secret | script -qec '$R blackbox --vars 6 --call-timeout 20 -- sh box' /dev/null";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", line]).env("R", env!("CARGO_BIN_EXE_resolvent")).env("LOG", "log");
    let output = shell.current_dir(&folder).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("s OPTIMUM FOUND"), "{output:?}");
    assert_eq!(read(folder.path(), "heard"), "secret\n");
}
