//! Writes the generated problems that `docs/performance.md` measures, to standard output.
//!
//! `cargo run --release --example generate -- KIND SIZE`

#[path = "../benches/problems/mod.rs"]
mod problems;

use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let usage = format!(
        "usage: generate KIND SIZE, where KIND is one of {:?}",
        problems::KINDS.map(|kind| kind.0)
    );
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kind, size] = &arguments[..] else { return Err(usage.into()) };
    let (_, generate) = problems::KINDS.iter().find(|(name, _)| name == kind).ok_or(usage)?;
    Ok(std::io::stdout().write_all(generate(size.parse()?).as_bytes())?)
}
