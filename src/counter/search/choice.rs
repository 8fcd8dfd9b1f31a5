//! The variable on which a component is split.

use super::decomposition::Decomposition;
use super::kernel::{Kernel, Kind, Row};
use crate::problem::Var;

/// The most that the decomposition counts for, against degrees and conflicts.
const MAX_PULL: f64 = 1e7;

pub(super) struct Chooser {
    /// By variable, what speaks for it in every component.
    priorities: Vec<f64>,
    /// Sums leave the same residues only if their variables always go in the same order.
    is_static: bool,
}

impl Chooser {
    pub(super) fn new(kernel: &mut Kernel) -> Self {
        let Decomposition { depths, width } = Decomposition::of(kernel);
        let (count, deepest) =
            (depths.len() as f64, f64::from(depths.iter().copied().max().unwrap_or(0).max(1)));
        // The narrower it is, the more it is worth following.
        let pull = (1000.0 * (count / width.max(1) as f64).min(20.0).exp() / count).min(MAX_PULL);
        let mut priorities: Vec<f64> =
            depths.iter().map(|&depth| pull * (1.0 - f64::from(depth) / deepest)).collect();
        let is_weighted = |row: &&Row| {
            row.kind == Kind::Sum && row.weights[0] > row.weights[row.weights.len() - 1]
        };
        let mut weighted_terms = 0;
        for row in kernel.rows.iter().filter(is_weighted) {
            weighted_terms += row.lits.len();
            let share = |weight: i64| weight as f64 / row.weights[0] as f64;
            row.lits
                .iter()
                .zip(&row.weights)
                .for_each(|(lit, &weight)| priorities[lit.var().index()] += share(weight));
        }
        let terms = kernel
            .occurrences
            .iter()
            .map(Vec::len)
            .chain(kernel.partners.iter().map(Vec::len))
            .sum::<usize>();
        Self { priorities, is_static: 2 * weighted_terms > terms }
    }

    /// `degrees` are as the split left them. A variable that is only in parities waits, as
    /// elimination will count those at once.
    pub(super) fn best(
        &self,
        candidates: impl Iterator<Item = Var>,
        degrees: &[u32],
        activity: &[f32],
    ) -> Option<Var> {
        let score = |var: Var| {
            let (degree, priority) = (degrees[var.index()], self.priorities[var.index()]);
            match degree {
                0 => priority - 2.0 * MAX_PULL,
                _ if self.is_static => priority,
                _ => priority + f64::from(degree) + f64::from(activity[var.index()]),
            }
        };
        let scored = candidates.map(|var| (score(var), var));
        scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, var)| var)
    }
}
