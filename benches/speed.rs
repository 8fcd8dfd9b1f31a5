//! The speed of the parser and of each engine: `cargo bench`. `cargo bench -- WORD` runs only the
//! cases that have the word in their name.

mod problems;

use std::hint::black_box;
use std::time::{Duration, Instant};

use resolvent::{Method, Options};

/// A case is repeated until it has run this often, and for this long.
const LEAST_RUNS: usize = 10;
const LEAST_TIME: Duration = Duration::from_secs(2);

fn text(kind: &str, size: usize) -> String {
    problems::KINDS.iter().find(|(name, _)| *name == kind).expect("a known kind").1(size)
}

/// Prints the median time of `work` and its quartiles, and its throughput if it reads `bytes`.
fn measure<T>(name: &str, bytes: Option<usize>, work: impl Fn() -> T) {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if !words.is_empty() && !words.iter().any(|word| name.contains(word)) {
        return;
    }
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < LEAST_RUNS || start.elapsed() < LEAST_TIME {
        let before = Instant::now();
        black_box(work());
        times.push(before.elapsed());
    }
    times.sort();
    let [low, median, high] = [1, 2, 3].map(|quarters| times[times.len() * quarters / 4]);
    let rate =
        bytes.map(|bytes| format!(", {:.0} MB/s", bytes as f64 / 1e6 / median.as_secs_f64()));
    println!(
        "{name:<24}{median:>10.2?} (quartiles {low:.2?} and {high:.2?}){}",
        rate.unwrap_or_default()
    );
}

fn main() {
    for kind in ["linear", "clauses", "products", "lp", "decimal-lp", "mps", "wcnf", "qubo"] {
        let text = text(kind, 20_000);
        measure(&format!("parse/{kind}"), Some(text.len()), || resolvent::parse(&text));
    }

    let model = text("model", 183);
    measure("compile/100000-terms", None, || resolvent::parse(&model));

    for (method, kind, size) in [
        (Method::Classic, "knapsack", 12),
        (Method::Classic, "chain", 30),
        (Method::Classic, "chain", 300),
        (Method::Lazy, "knapsack", 12),
        (Method::Lazy, "chain", 30),
        (Method::Lazy, "chain", 300),
        (Method::Lazy, "pigeonhole", 50),
        (Method::Lazy, "queens", 30),
    ] {
        let problem = resolvent::parse(&text(kind, size)).expect("generated text is valid").problem;
        let mut options = Options::default();
        options.method = method;
        measure(&format!("{method}/{kind}-{size}"), None, || resolvent::solve(&problem, &options));
    }
}
