//! What only a shell can set up: redirections, links, pipes, signals and `ulimit`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::support::{Run, endless_problem, finish};

const PROBLEM: &str = "* #variable= 2 #constraint= 1\nmin: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n";
const SOLUTION: &str = "o 1\ns OPTIMUM FOUND\nv x1 -x2\n";

/// A folder with `p.opb` and `endless.opb`, in which scripts call the program `$R`.
struct Shell(TempDir);

impl Shell {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("p.opb"), PROBLEM).unwrap();
        std::fs::write(folder.path().join("endless.opb"), endless_problem()).unwrap();
        Self(folder)
    }

    fn start(&self, script: &str) -> std::process::Child {
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).env("R", env!("CARGO_BIN_EXE_resolvent")).current_dir(&self.0);
        shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn run(&self, script: &str) -> Run {
        finish(self.start(script))
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn no_input_is_overwritten_under_another_name() {
    for script in [
        "$R solve - --output p.opb < p.opb",
        "$R solve - --proof ./p.opb < p.opb",
        "$R solve /dev/stdin --output p.opb < p.opb",
        "ln p.opb q; $R solve q --output p.opb",
        "$R solve p.opb --output /dev/stdout >> p.opb",
        "$R solve endless.opb --start - --proof p.opb < p.opb",
        "ln -s p.opb n.linear.opb; $R solve - --proof n < p.opb",
        "ln -s p.opb n.linear.opb; $R solve endless.opb --start p.opb --proof n",
        "$R solve p.opb --proof ./n --output n",
        "ln -s n link; $R solve p.opb --proof link --output n",
        "$R solve p.opb --proof n --output n.linear.opb",
    ] {
        let shell = Shell::new();
        assert_eq!(shell.run(script).status, 2, "{script}");
        assert_eq!(shell.read("p.opb"), PROBLEM, "{script}");
    }
}

#[test]
fn streams_and_links_are_written_through() {
    for (script, expected) in [
        ("echo old > log; $R p.opb --output /dev/stderr 2>> log", format!("old\n{SOLUTION}")),
        ("echo old > log; $R p.opb --output /dev/fd/3 3>> log", format!("old\n{SOLUTION}")),
        ("ln -s log link; $R p.opb --output link && test -L link", SOLUTION.to_owned()),
        ("mkfifo f; cat f > log & $R p.opb --output f; wait; test -p f", SOLUTION.to_owned()),
        ("$R p.opb --start ./log --output log", SOLUTION.to_owned()),
        ("$R p.opb --proof /dev/null --output /dev/null && : > log", String::new()),
    ] {
        let shell = Shell::new();
        assert_eq!(shell.run(script).status, 0, "{script}");
        assert_eq!(shell.read("log"), expected, "{script}");
    }
    let shell = Shell::new();
    shell.run("echo old > log; $R -q p.opb --output /dev/stdout >> log");
    assert!(shell.read("log").starts_with("old\no ") && shell.read("log").ends_with("v x1 -x2\n"));
    shell.run("$R p.opb --proof whole; echo old > log; $R p.opb --proof /dev/stdout >> log");
    let log = shell.read("log");
    assert!(log.starts_with(&format!("old\n{}", shell.read("whole"))) && log.ends_with(SOLUTION));
}

#[test]
fn the_signals_of_clusters_leave_the_best_solution_and_nohup_is_respected() {
    let shell = Shell::new();
    let signalled = |script: &str, signal: &str| {
        let mut child = shell.start(script);
        let mut output = BufReader::new(child.stdout.as_mut().unwrap());
        output.read_line(&mut String::new()).unwrap();
        assert_eq!(shell.run(&format!("kill -{signal} {}", child.id())).status, 0);
        finish(child)
    };
    for signal in ["XCPU", "USR1", "USR2", "ALRM"] {
        let run = signalled("exec $R -q endless.opb", signal);
        assert!(run.status == 0 && run.out.contains("s SATISFIABLE\nv "), "{signal}");
    }
    let list = "$R enumerate -q --time-limit 2 endless.opb";
    assert!(signalled(&format!("exec nohup {list}"), "HUP").err.contains("`--time-limit`"));
    // The tests may run under `nohup` themselves.
    #[cfg(target_os = "linux")]
    assert!(
        signalled(&format!("exec env --default-signal {list}"), "HUP").err.contains("a signal")
    );
}

#[test]
fn ulimit_ends_a_run_with_an_answer_or_an_error() {
    let shell = Shell::new();
    let run = shell.run("ulimit -t 1; $R -q endless.opb");
    assert!(run.status == 0 && run.out.contains("s SATISFIABLE\nv "), "{}", run.transcript());
    for flag in ["--proof", "--output"] {
        let run = shell.run(&format!("ulimit -f 0; $R p.opb {flag} out"));
        assert!(run.status == 1 && run.err.contains("too large"), "{}", run.transcript());
    }
    #[cfg(target_os = "linux")]
    {
        let run = shell.run(
            "ulimit -d 60000; $R count --max-nodes 1000000000 endless.opb --optimal --time-limit 1",
        );
        assert_eq!(run.status, 1, "{}", run.transcript());
        let run = shell.run("ulimit -d 60000; yes '+1 x1 >= 1 ;' | $R solve -");
        assert!(run.transcript().contains("memory"), "{}", run.transcript());
    }
}
