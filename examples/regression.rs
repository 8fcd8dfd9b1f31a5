//! Clusterwise regression (Carbonneau, Caporossi and Hansen 2012): the two or three lines that fit
//! some points best, each point by its own line, and what each part of the search saves.

use std::time::Duration;

use fastrand::Rng;
use resolvent::{Cluster, Options, PartitionOptions, Status, optimize_partition};

/// Each line's value at zero, and its slope.
const LINES: [(f64, f64); 3] = [(1.0, 0.8), (8.0, -0.6), (4.0, 0.1)];

/// Means, and sums of products about them, kept as Welford does.
#[derive(Clone, Default)]
pub(crate) struct Line<'a> {
    points: &'a [(f64, f64)],
    count: f64,
    mean: (f64, f64),
    xx: f64,
    xy: f64,
    yy: f64,
}

impl<'a> Line<'a> {
    pub(crate) fn among(points: &'a [(f64, f64)]) -> Self {
        Self { points, ..Self::default() }
    }
}

impl Cluster for Line<'_> {
    type Cost = f64;

    fn insert(&mut self, item: usize) {
        let (x, y) = self.points[item];
        let (dx, dy) = (x - self.mean.0, y - self.mean.1);
        self.count += 1.0;
        self.mean = (self.mean.0 + dx / self.count, self.mean.1 + dy / self.count);
        self.xx += dx * (x - self.mean.0);
        self.xy += dx * (y - self.mean.1);
        self.yy += dy * (y - self.mean.1);
    }

    /// The sum of the squared errors of the best line.
    fn cost(&self) -> f64 {
        if self.xx > 0.0 { (self.yy - self.xy * self.xy / self.xx).max(0.0) } else { self.yy }
    }
}

pub(crate) fn scattered(
    lines: usize,
    count: usize,
    deviation: f64,
    rng: &mut Rng,
) -> Vec<(f64, f64)> {
    let mut point = |(start, slope): (f64, f64)| {
        let (x, noise) = (10.0 * rng.f64(), (0..12).map(|_| rng.f64()).sum::<f64>() - 6.0);
        (x, start + slope * x + deviation * noise)
    };
    let mut points: Vec<_> = (0..count).map(|index| point(LINES[index % lines])).collect();
    rng.shuffle(&mut points);
    points
}

#[cfg_attr(test, allow(dead_code, reason = "the test suite uses the other functions"))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(20));
    println!(
        "| lines | points | error | nodes | no ending subsets | no sequencing | no symmetry breaking | none of them |"
    );
    for (lines, count) in [(2, 100), (3, 48)] {
        let points = scattered(lines, count, 0.5, &mut Rng::with_seed(1));
        print!("| {lines} | {count} |");
        for off in [0b000, 0b001, 0b010, 0b100, 0b111] {
            let mut parts = PartitionOptions::default();
            [parts.ending_subsets, parts.sequencing, parts.symmetry_breaking] =
                [1, 2, 4].map(|part| off & part == 0);
            let outcome =
                optimize_partition(count, lines, &Line::among(&points), &parts, &options)?;
            if off == 0 {
                print!(" {:.3} |", outcome.cost);
            }
            print!(
                " {}{} |",
                if outcome.status == Status::Optimum { "" } else { "over " },
                outcome.nodes
            );
        }
        println!();
    }
    Ok(())
}
