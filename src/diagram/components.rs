//! Which rows have which variables, and the parts that share none.

use dashu_int::IBig;

use crate::canonical::Linear;
use crate::problem::{Lit, Number, Var};

pub(super) struct Occurrence {
    pub(super) row: usize,
    pub(super) weight: Number,
    pub(super) lit: Lit,
}

pub(super) struct Graph<'a> {
    linear: &'a Linear,
    occurrences: Vec<Vec<Occurrence>>,
}

impl<'a> Graph<'a> {
    pub(super) fn of(linear: &'a Linear) -> Self {
        let mut occurrences: Vec<Vec<_>> = (0..linear.variables).map(|_| Vec::new()).collect();
        for row in 0..linear.rows.len() {
            for (weight, lit) in linear.rows.get(row).0 {
                occurrences[lit.var().index()].push(Occurrence { row, weight, lit });
            }
        }
        Self { linear, occurrences }
    }

    pub(super) fn occurrences(&self, var: Var) -> &[Occurrence] {
        &self.occurrences[var.index()]
    }

    /// Heaviest first.
    pub(super) fn lits(&self, row: usize) -> &[Lit] {
        self.linear.rows.lits(row)
    }

    /// A row's degree, and the sum of its weights.
    pub(super) fn degree_and_total(&self, row: usize) -> (IBig, IBig) {
        let (terms, degree) = self.linear.rows.get(row);
        (degree.numerator(), terms.map(|(weight, _)| weight.numerator()).sum())
    }

    /// The variables of each connected part. A variable that is in no row is in no part.
    pub(super) fn components(&self) -> Vec<Vec<Var>> {
        let mut var_seen = vec![false; self.occurrences.len()];
        let mut row_seen = vec![false; self.linear.rows.len()];
        let mut components = Vec::new();
        for first in 0..row_seen.len() {
            let (mut rows, mut variables) = (vec![first], Vec::new());
            while let Some(row) = rows.pop() {
                if std::mem::replace(&mut row_seen[row], true) {
                    continue;
                }
                for var in self.lits(row).iter().map(|lit| lit.var()) {
                    if !std::mem::replace(&mut var_seen[var.index()], true) {
                        variables.push(var);
                        rows.extend(self.occurrences(var).iter().map(|occurrence| occurrence.row));
                    }
                }
            }
            components.extend((!variables.is_empty()).then_some(variables));
        }
        components
    }
}
