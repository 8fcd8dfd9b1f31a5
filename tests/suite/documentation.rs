//! Runs the commands in the documentation's `console` blocks, and compares what they print.
//! A line of three dots stands for any lines.

use crate::support::run;

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

/// Returns the number of commands.
fn check_page(path: &str) -> usize {
    let page = std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
        .replace('\r', "");
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let sessions: Vec<&str> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for session in &sessions {
        let lines: Vec<&str> = session.trim_end().lines().collect();
        let (input, command) = lines[0]
            .strip_prefix("echo '")
            .and_then(|rest| rest.split_once("' | "))
            .unwrap_or(("", lines[0]));
        let run = run(command.strip_prefix("resolvent ").unwrap(), input);
        let printed = run.err + &run.out;
        assert!(
            matches(&lines[1..], &printed.lines().collect::<Vec<_>>()),
            "{path}: {}\n{printed}",
            lines[0]
        );
    }
    sessions.len()
}

#[test]
fn the_commands_print_what_the_pages_say() {
    for lesson in std::fs::read_dir("docs/lessons").unwrap() {
        let name = lesson.unwrap().file_name().into_string().unwrap();
        if cfg!(feature = "subcube") || name != "subcube.md" {
            assert!(check_page(&format!("docs/lessons/{name}")) >= 3, "{name}");
        }
    }
    assert!(check_page("docs/teaching.md") >= 4);
    assert!(check_page("docs/convert.md") >= 2);
    assert!(check_page("docs/commands.md") >= 2);
    assert!(check_page("docs/other-formats.md") >= 3);
    assert!(check_page("docs/questions.md") >= 6);
    assert!(check_page("docs/textbook.md") >= 2);
    assert!(check_page("README.md") >= 1);
}

#[test]
fn a_difference_in_the_output_is_noticed() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!matches(&["a", "...", "c"], &["a", "b", "c", "d"]));
}
