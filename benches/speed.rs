//! The speed of the parser and of each engine: `cargo bench`.

#![allow(missing_docs, reason = "criterion generates a public function")]

mod problems;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use resolvent::{Method, Options, Problem};

fn text(kind: &str, size: usize) -> String {
    problems::KINDS.iter().find(|(name, _)| *name == kind).expect("a known kind").1(size)
}

fn problem(kind: &str, size: usize) -> Problem {
    resolvent::parse(&text(kind, size)).expect("generated text is valid").problem
}

fn parsing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parse");
    for kind in ["linear", "clauses", "products", "lp", "decimal-lp", "mps", "wcnf", "qubo"] {
        let text = text(kind, 20_000);
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(kind, |bencher| bencher.iter(|| resolvent::parse(&text)));
    }
}

fn compiling(criterion: &mut Criterion) {
    let text = text("model", 183);
    criterion
        .bench_function("compile/100000-terms", |bencher| bencher.iter(|| resolvent::parse(&text)));
}

fn engines(criterion: &mut Criterion) {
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
        let problem = problem(kind, size);
        let mut options = Options::default();
        options.method = method;
        let name = format!("{method}/{kind}-{size}");
        criterion
            .bench_function(&name, |bencher| bencher.iter(|| resolvent::solve(&problem, &options)));
    }
}

criterion_group!(benches, parsing, compiling, engines);
criterion_main!(benches);
