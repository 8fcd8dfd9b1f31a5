//! Times `fixtures/spanning-tree.pbm` on graphs like those of Santos, Lima and Aloise (2012): a
//! Hamiltonian cycle or path, and random edges up to a density. They do not give their costs; these
//! are from 1 to 100.

use std::time::Instant;

use fastrand::Rng;
use resolvent::{Options, Problem, ReadError, ReadOptions, Status};

/// Whether it has a cycle, its vertices, and its density: the rows of their table 1.
const GRAPHS: [(bool, usize, f64); 8] = [
    (true, 15, 0.2),
    (true, 15, 0.3),
    (true, 15, 0.4),
    (true, 20, 0.2),
    (true, 20, 0.3),
    (false, 30, 0.08),
    (false, 30, 0.09),
    (false, 30, 0.1),
];

/// Two vertices, from 1, and a cost.
pub(crate) type Edge = (usize, usize, u32);

pub(crate) fn graph(has_cycle: bool, vertices: usize, density: f64, rng: &mut Rng) -> Vec<Edge> {
    let mut pairs: Vec<_> = (1..vertices).map(|vertex| (vertex, vertex + 1)).collect();
    pairs.extend(has_cycle.then_some((1, vertices)));
    while (pairs.len() as f64) < (density * (vertices * (vertices - 1) / 2) as f64).round() {
        let pair = (rng.usize(1..=vertices), rng.usize(1..=vertices));
        if pair.0 < pair.1 && !pairs.contains(&pair) {
            pairs.push(pair);
        }
    }
    pairs.into_iter().map(|(from, to)| (from, to, rng.u32(1..=100))).collect()
}

pub(crate) fn model(vertices: usize, edges: &[Edge]) -> Result<Problem, ReadError> {
    let mut options = ReadOptions::default();
    options.params =
        vec![("n".into(), vertices.to_string()), ("edges".into(), format!("{edges:?}"))];
    let text = include_str!("../fixtures/spanning-tree.pbm");
    Ok(options.read(text.as_bytes(), "spanning-tree.pbm")?.problem)
}

#[cfg_attr(test, allow(dead_code, reason = "the test suite uses the other functions"))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut rng, options) = (Rng::with_seed(1), Options::default());
    println!(
        "| graph | vertices | density | diameter, cost | both phases, s | points | front, s |"
    );
    for (has_cycle, vertices, density) in GRAPHS {
        let problem = model(vertices, &graph(has_cycle, vertices, density, &mut rng))?;
        let start = Instant::now();
        let best = resolvent::solve(&problem, &options)?.solution.ok_or("there is no tree")?;
        let phases = start.elapsed();
        let front = resolvent::pareto(&problem, &options, |_| ())?;
        assert_eq!(front.status, Status::Optimum);
        let values: Vec<_> = best.values().map(ToString::to_string).collect();
        println!(
            "| {} | {vertices} | {density} | {} | {:.2} | {} | {:.2} |",
            if has_cycle { "cycle" } else { "path" },
            values.join(", "),
            phases.as_secs_f64(),
            front.points.len(),
            (start.elapsed() - phases).as_secs_f64(),
        );
    }
    Ok(())
}
