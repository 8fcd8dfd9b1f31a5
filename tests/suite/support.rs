//! Ways to run the product.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use resolvent::{Lit, Method, Options, Outcome, Problem};

pub(crate) const METHODS: [Method; 3] = [Method::Auto, Method::Classic, Method::Lazy];

pub(crate) fn problem(text: &str) -> Problem {
    resolvent::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")).problem
}

pub(crate) fn fixture(name: &str) -> Problem {
    resolvent::read_file(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap().problem
}

pub(crate) fn solve(problem: &Problem, method: Method, seed: u64) -> Outcome {
    let mut options = Options::default();
    options.method = method;
    options.seed = seed;
    resolvent::solve(problem, &options).unwrap()
}

/// Terms as the program prints them, sorted.
pub(crate) fn spelled_terms(terms: &[Vec<Lit>], problem: &Problem) -> Vec<String> {
    let literal = |lit: &Lit| {
        format!("{}{}", if lit.is_positive() { "" } else { "~" }, problem.name(lit.var()))
    };
    let mut terms: Vec<_> =
        terms.iter().map(|term| term.iter().map(literal).collect::<Vec<_>>().join(" ")).collect();
    terms.sort();
    terms
}

pub(crate) fn value(outcome: &Outcome) -> Option<String> {
    Some(outcome.solution.as_ref()?.value.as_ref()?.to_string())
}

/// `RESOLVENT_TEST_SCALE`, which CI sets to 1, and a long run to more.
fn scale() -> Option<u64> {
    std::env::var("RESOLVENT_TEST_SCALE").ok().map(|scale| scale.parse().unwrap())
}

/// The seeds of a property test: `count` times the scale.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * scale().unwrap_or(1)
}

/// The same for a test that takes seconds. Where no scale is set, it gets a tenth of its seeds.
pub(crate) fn costly_seeds(count: u64) -> std::ops::Range<u64> {
    seeds(costly_share(count))
}

/// What a test on [`costly_seeds`] can expect of something that all of its seeds give `count` times.
pub(crate) fn costly_share(count: u64) -> u64 {
    if scale().is_some() { count } else { count.div_ceil(10) }
}

pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Run {
    /// Everything that a user sees, for a snapshot.
    pub(crate) fn transcript(&self) -> String {
        format!("{}{}[status {}]", self.err, self.out, self.status)
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// The program with these arguments, started in the project's folder, all streams piped.
pub(crate) fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_resolvent"));
    command.args(arguments.split_whitespace()).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub(crate) fn run(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    let mut child = command(arguments).spawn().unwrap();
    // A command that fails early closes its input, and that is not what is being tested.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    finish(child)
}

pub(crate) fn finish(child: std::process::Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// Easy to satisfy, and far too hard to prove best: market split with a cost on each violated row.
pub(crate) fn endless_problem() -> String {
    let mut rng = Rng::with_seed(1);
    let mut row =
        || (1..=90).map(|var| format!("+{} x{var} ", rng.u32(1..1000))).collect::<String>();
    (0..10).map(|_| format!("[1] {}= 22501;\n", row())).collect()
}
