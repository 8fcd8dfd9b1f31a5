//! Reliability branching (Achterberg, Koch and Martin 2005).
//!
//! Branch where both sides raise the bound most, as far as earlier branchings tell. A variable
//! that has little history is probed with a few simplex steps instead.

use crate::problem::{Lit, Var};
use crate::simplex::Simplex;
use crate::sorting::CompactSort;

const PROBE_STEPS: usize = 15;
/// The candidates in a row that may fail to beat the best one before the choice is made.
const LOOKAHEAD: usize = 3;

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn note(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

pub(super) struct Pseudocosts {
    /// By literal: the rise of the bound for each unit by which it was moved towards true.
    rises: Vec<Mean>,
    overall: Mean,
    /// The simplex method's work in probes.
    work: u64,
}

/// How far a literal is from true.
pub(super) fn distance(lit: Lit, simplex: &Simplex) -> f64 {
    (simplex.value(lit.var().index()) - f64::from(lit.is_positive())).abs()
}

impl Pseudocosts {
    pub(super) fn new(variables: usize) -> Self {
        Self { rises: vec![Mean::default(); 2 * variables], overall: Mean::default(), work: 0 }
    }

    pub(super) fn note(&mut self, lit: Lit, distance: f64, rise: f64) {
        if rise.is_finite() {
            self.rises[lit.code()].note(rise.max(0.0) / distance);
            self.overall.note(rise.max(0.0) / distance);
        }
    }

    /// The literal to decide, among those of the fractional variables.
    pub(super) fn choose(
        &mut self,
        fractional: &[Var],
        simplex: &mut Simplex,
        cutoff: f64,
        all_work: u64,
    ) -> Option<Lit> {
        // How many observations make a variable's history reliable. Probes must not take over the search.
        let enough = match self.work as f64 / all_work as f64 {
            ..0.4 => 4,
            0.4..0.7 => 1,
            _ => 0,
        };
        let floor = 1e-3 * self.overall.get().unwrap_or(0.0) + 1e-12;
        let score = |rises: [f64; 2]| rises[0].max(floor) * rises[1].max(floor);
        let mut ranked: Vec<_> =
            fractional.iter().map(|&var| (var, self.estimate(var, simplex))).collect();
        ranked.compact_sort_by(|a, b| score(b.1).total_cmp(&score(a.1)));
        simplex.work += 40 * ranked.len();
        let mut best: Option<(Var, [f64; 2])> = None;
        let mut fruitless = 0;
        for (var, mut rises) in ranked {
            if [false, true].iter().any(|&value| self.rises[var.lit(value).code()].count < enough) {
                for value in [false, true] {
                    let before = simplex.work;
                    let reached = simplex.strong_branch(
                        var.index(),
                        (value.into(), value.into()),
                        cutoff,
                        PROBE_STEPS,
                    );
                    self.work += (simplex.work - before) as u64;
                    rises[usize::from(value)] = reached - simplex.objective();
                    self.note(
                        var.lit(value),
                        distance(var.lit(value), simplex),
                        rises[usize::from(value)],
                    );
                    if reached > cutoff || reached.is_infinite() {
                        // Deciding it leads to a conflict, which proves its complement.
                        return Some(var.lit(value));
                    }
                }
            }
            if best.is_none_or(|(_, best)| score(rises) > score(best)) {
                (best, fruitless) = (Some((var, rises)), 0);
            } else if fruitless == LOOKAHEAD {
                break;
            } else {
                fruitless += 1;
            }
        }
        best.map(|(var, [down, up])| var.lit(up <= down))
    }

    fn estimate(&self, var: Var, simplex: &Simplex) -> [f64; 2] {
        [false, true].map(|value| {
            let per_unit = self.rises[var.lit(value).code()].get().or(self.overall.get());
            per_unit.unwrap_or(1.0) * distance(var.lit(value), simplex)
        })
    }
}
