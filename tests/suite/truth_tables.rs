//! Espresso's PLA tables.

use fastrand::Rng;
use resolvent::{Assignment, ReadOptions};

use crate::support::{run, seeds};

#[test]
fn each_type_gives_each_point_its_value() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let kind = ["f", "r", "fd", "fr", "dr", "fdr"][rng.usize(..6)];
        let mut marks = |count: usize, from: &[u8]| {
            (0..count).map(|_| char::from(from[rng.usize(..from.len())])).collect::<String>()
        };
        let rows: Vec<_> = (0..seed % 6).map(|_| (marks(4, b"01-"), marks(2, b"01-~"))).collect();
        let lines: String =
            rows.iter().map(|(inputs, outputs)| format!("{inputs} {outputs}\n")).collect();
        let text = format!("# a table\n.i 4\n.o 2\n.ob f g\n.type {kind}\n{lines}.e\n");
        let mut options = ReadOptions::default();
        options.output_column = Some(["g", "2"][seed as usize % 2].to_owned());
        let is_in = |letter: char, mark: char, point: usize| {
            let has_point = |inputs: &str| {
                inputs.chars().enumerate().all(|(at, own)| own != ['1', '0'][point >> at & 1])
            };
            kind.contains(letter)
                && rows.iter().any(|(inputs, outputs)| outputs.ends_with(mark) && has_point(inputs))
        };
        let parsed = options.read(text.as_bytes(), "table");
        assert_eq!(
            parsed.is_err(),
            (0..16).any(|point| is_in('f', '1', point) && is_in('r', '0', point)),
            "{text}"
        );
        for (parsed, point) in
            parsed.iter().flat_map(|parsed| (0..16).map(move |point| (parsed, point)))
        {
            let expected = match (is_in('f', '1', point), is_in('r', '0', point)) {
                _ if is_in('d', '-', point) => None,
                (false, false) if kind.contains('f') && kind.contains('r') => None,
                (is_one, is_zero) => Some(is_one || !is_zero && !kind.contains('f')),
            };
            let point = Assignment::from((0..4).map(|at| point >> at & 1 == 1).collect::<Vec<_>>());
            let is_open =
                parsed.dont_cares.iter().any(|term| term.iter().all(|&lit| point.value(lit)));
            let read = (is_open, parsed.problem.evaluate(&point).is_feasible());
            assert_eq!(read, (expected.is_none(), expected == Some(true)), "{text}");
        }
    }
}

#[test]
fn the_points_that_a_table_leaves_out_shorten_its_minimum_form() {
    let table = ".i 3\n.o 1\n.ilb p q r\n.type fr\n110 1\n000 0\n010 0\n.e\n";
    assert_eq!(run("dnf -q --minimum --feasible -", table).out, "p\n");
    assert_eq!(run("dnf -q --minimum -", table).out, "~p\n");
    assert_eq!(
        run("count -", table).transcript(),
        "note: the file's don't-cares count as 0 here; `dnf --minimum` and `--prime` use them\n1\n[status 0]"
    );
}

#[test]
fn faults_are_named() {
    for (words, text, message) in [
        (
            "",
            ".i 1\n.o 2\n.ob f g\n1 10\n",
            "`--output-column` with a number from 1 to 2, or one of `f` and `g`",
        ),
        ("--output-column 3", ".i 1\n.o 2\n1 10\n", "a number from 1 to 2"),
        ("--output-column 1", "+1 x1 >= 1;", "not a PLA table"),
        ("", ".i 2\n.o 1\n101 1\n", "3:1: this row has more or fewer than the 2 inputs"),
        ("", ".i 2\n.o 1\n10 1\n1", "is it cut short?"),
        ("", ".i 2\n.o 1\n1y 1\n", "3:2: expected `0`, `1` or `-`"),
        ("", ".i 2\n.o 1\n.ilb a a\n", "two inputs are called `a`"),
        ("", ".mv 3 2 4\n", "`.mv` is not read"),
        (
            "",
            ".i 1\n.o 1\n.type fr\n1 1\n- 0\n",
            "5:1: this row makes a point 0 that line 4 makes 1",
        ),
        ("", ".i 99999\n", "past the limit"),
    ] {
        let run = run(&format!("count {words} -"), text);
        assert!(run.status == 1 && run.err.contains(message), "{}", run.transcript());
    }
}
