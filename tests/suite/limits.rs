//! Every command stops when it is told to, and the program describes itself.

use crate::support::{command, endless_problem, finish, run};

const COMMANDS: [&str; 10] = [
    "check - README.md",
    "enumerate -",
    "count -",
    "canon -",
    "covers -",
    "dnf -",
    "eliminate -",
    "families -",
    "explain -",
    "convert --to lp -",
];

#[test]
fn a_time_limit_ends_every_command_even_while_it_waits_for_input() {
    let children =
        COMMANDS.map(|words| command(words).args(["--time-limit", "0.01"]).spawn().unwrap());
    for mut child in children {
        let _still_open = child.stdin.take();
        assert_eq!(
            finish(child).transcript(),
            "error: stopped before the answer was complete: `--time-limit` was reached\n[status 1]"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_list_on_a_whole_line_and_says_that_it_is_not_complete() {
    use std::io::{Read, Write};
    let mut child = command("enumerate -q -").spawn().unwrap();
    child.stdin.take().unwrap().write_all(endless_problem().as_bytes()).unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let kill = format!("kill -TERM {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let run = finish(child);
    assert!(run.status == 1 && run.err.contains("a signal came") && run.out.ends_with("x90\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_memory_limit_ends_a_search_as_a_time_limit_does() {
    let search = run("solve --memory-limit 0.1 -", endless_problem());
    assert!(search.status == 0 && search.out.contains("c the memory limit was reached\n"));
    let count = run("count --optimal --memory-limit 0.1 -", endless_problem());
    assert!(count.status == 1 && count.err.contains("the memory limit was reached"));
}

#[test]
fn completions_and_the_manual_come_from_the_arguments() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(run(&format!("completions {shell}"), "").out.contains("memory-limit"));
    }
    assert!(run("man", "").out.contains(".TH resolvent 1"));
    assert!(run("man solve", "").out.contains(r"\-\-proof"));
    assert_eq!(run("man slove", "").status, 2);
}
