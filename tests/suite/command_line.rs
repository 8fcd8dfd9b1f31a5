//! The program as a user or a script meets it.

use std::io::{BufRead, BufReader, Read, Write};

use serde_json::json;

use crate::support::{command, endless_problem, finish, run};

#[test]
fn solve_prints_competition_lines() {
    let transcripts = [
        run("fixtures/assembly.opb --method classic", ""),
        run("solve -q --method classic fixtures/meeting.wbo", ""),
        run("-", "x1 >= 1;\nx1 x2 - x2 < 0;"),
        run("-q -", "a >= 1; b <= 0;"),
        run("solve - -q --method classic", "min: 0.1 a + 0.2 b; a b = 1;"),
        run("-", "* #variable= 9 #constraint= 3\nx1 + 1 >= 2;\nint x1;"),
    ];
    insta::assert_snapshot!(transcripts.map(|run| run.transcript()).join("\n\n"));
}

#[test]
fn failures_say_what_to_do() {
    let terms: String = (1..=60).map(|var| format!("+{var} x{var} ")).collect();
    let transcripts = [
        run("solve -", "x1 +;"),
        run("-q --method classic -", format!("load: {terms} <= 900;")),
        run("solve --time-limit soon x.opb", ""),
        run("slove", ""),
        run("check - -", ""),
    ];
    insta::assert_snapshot!(transcripts.map(|run| run.transcript()).join("\n\n"));
    let missing = run("missing.opb", "");
    assert!(missing.status == 1 && missing.err.starts_with("error: cannot read missing.opb"));
}

#[test]
fn solve_prints_one_json_object() {
    let mut answer = run("solve --json --threads 4 fixtures/assembly.opb", "").json();
    assert!(answer["stats"].take()["conflicts"].is_u64());
    let assignment = json!({"t1": 0, "t2": 0, "t3": 1, "f": 0, "s": 1, "w": 1, "m": 0});
    assert_eq!(
        answer,
        json!({"status": "optimum", "objective": "12", "bound": "12", "assignment": assignment, "stats": null})
    );
    let mut answer = run("solve --json -", "min: x; x >= 2;").json();
    answer["stats"].take();
    assert_eq!(
        answer,
        json!({"status": "unsatisfiable", "objective": null, "bound": null, "assignment": null, "stats": null})
    );
}

#[test]
fn competition_exit_codes_tell_the_status() {
    let status = |text| run("--competition-exit-codes -", text).status;
    assert_eq!([status("x >= 1;"), status("x >= 2;"), status("min: x;")], [10, 20, 30]);
}

#[test]
fn check_judges_any_solvers_output() {
    let transcripts = [
        run("check fixtures/assembly.opb -", run("fixtures/assembly.opb", "").out),
        run("check fixtures/assembly.opb -", "o 5\r\nv t1 t2 -t3\r\nv ~f s w -m extra\r\n"),
        run("check fixtures/meeting.wbo -", "v -mon -tue -wed"),
        run("check --json fixtures/meeting.wbo -", "o 7\nv mon -tue -wed\no 4\nv -mon -tue wed"),
        run("check fixtures/covers.opb -", "v -1 2 -3 4 0"),
        run("check fixtures/covers.opb -", "v x1 x2"),
        run("check fixtures/covers.opb -", "v x1 x2 x3 x4 -x2"),
        run("check fixtures/covers.opb -", "s UNSATISFIABLE"),
    ];
    insta::assert_snapshot!(transcripts.map(|run| run.transcript()).join("\n\n"));
}

#[test]
fn a_time_limit_ends_the_wait_for_input() {
    let mut child = command("solve --time-limit 0.05 -").spawn().unwrap();
    let _still_open = child.stdin.take();
    assert_eq!(finish(child).transcript(), "s UNKNOWN\n[status 0]");
}

#[cfg(unix)]
#[test]
fn a_signal_gives_the_best_solution_and_a_bound() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(endless_problem().as_bytes()).unwrap();
    for signal in ["INT", "TERM"] {
        let mut child = command("solve -q").arg(file.path()).spawn().unwrap();
        let mut out = BufReader::new(child.stdout.take().unwrap());
        let mut text = String::new();
        out.read_line(&mut text).unwrap();
        assert!(text.starts_with("o "));
        let kill = format!("kill -{signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        out.read_to_string(&mut text).unwrap();
        assert_eq!(finish(child).status, 0);
        assert!(text.contains("\nc bound ") && text.contains("\ns SATISFIABLE\nv "), "{text}");

        let mut check = command("check").arg(file.path()).arg("-").spawn().unwrap();
        check.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        let check = finish(check);
        assert!(check.status == 0 && !check.err.contains("`o` line"), "{}", check.transcript());
    }
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    let mut child = command("solve -q -").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(endless_problem().as_bytes()).unwrap();
    assert_eq!(finish(child).transcript(), "[status 0]");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let run = finish(command("fixtures/assembly.opb").stdout(full).spawn().unwrap());
    assert!(run.status == 1 && run.err.starts_with("error: cannot write the output"));
}
