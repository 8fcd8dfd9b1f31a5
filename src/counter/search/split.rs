//! Splits what is left of a component into parts that share no row.

use std::ops::Range;

use super::kernel::{Kernel, Kind};
use crate::problem::Var;

/// Its variables and its key are in a [`Splitter`].
#[derive(Clone, Default)]
pub(super) struct Component {
    pub(super) variables: Range<usize>,
    /// Equal for two components just if they have the same rows over the same variables.
    pub(super) key: Range<usize>,
    pub(super) has_only_parities: bool,
}

#[derive(Default)]
pub(super) struct Splitter {
    /// Those of all components in hand, each in order.
    pub(super) variables: Vec<Var>,
    pub(super) keys: Vec<u8>,
    /// By variable, its clauses and sums that are still to be met, as of its last split.
    pub(super) degrees: Vec<u32>,
    /// By variable, the part that last had it. Parts are numbered through all splits.
    variable_parts: Vec<u64>,
    parts: u64,
    /// By row, the split that last looked at it.
    row_splits: Vec<u64>,
    splits: u64,
    reached: Vec<Var>,
    /// The rows of this split's parts that have lost a variable, and where each part's end.
    shortened: Vec<u32>,
    shortened_ends: Vec<usize>,
}

impl Splitter {
    /// Also returns all variables, as one component.
    pub(super) fn new(kernel: &Kernel) -> (Self, Component) {
        let count = kernel.placements.len();
        let splitter = Self {
            variables: (0..count).map(Var::new).collect(),
            degrees: vec![0; count],
            variable_parts: vec![0; count],
            row_splits: vec![0; kernel.rows.len()],
            ..Self::default()
        };
        (splitter, Component { variables: 0..count, ..Component::default() })
    }

    /// Adds the parts of `whole` to `parts`, and its open variables that are in no row to `free`.
    pub(super) fn split(
        &mut self,
        kernel: &mut Kernel,
        whole: &Component,
        parts: &mut Vec<Component>,
        free: &mut Vec<Var>,
    ) {
        let (first_number, first_part, mut end) =
            (self.parts + 1, parts.len(), self.variables.len());
        self.splits += 1;
        self.shortened.clear();
        self.shortened_ends.clear();
        self.variables[whole.variables.clone()]
            .iter()
            .for_each(|var| self.degrees[var.index()] = 0);
        for at in whole.variables.clone() {
            let var = self.variables[at];
            if !kernel.is_open(var) || self.variable_parts[var.index()] >= first_number {
                continue;
            }
            let has_only_parities = self.explore(kernel, var);
            // Propagation has left no row with just one open variable.
            if self.reached.len() == 1 {
                (self.variable_parts[var.index()], self.parts) = (0, self.parts - 1);
                free.push(var);
                continue;
            }
            parts.push(Component { variables: end..end, key: 0..0, has_only_parities });
            end += self.reached.len();
            self.shortened_ends.push(self.shortened.len());
        }
        self.variables.resize(end, Var::new(0));
        for at in whole.variables.clone() {
            let var = self.variables[at];
            if let Some(place) = self.variable_parts[var.index()].checked_sub(first_number) {
                let range = &mut parts[first_part + place as usize].variables;
                self.variables[range.end] = var;
                range.end += 1;
            }
        }
        for (place, part) in parts[first_part..].iter_mut().enumerate() {
            let start = place.checked_sub(1).map_or(0, |before| self.shortened_ends[before]);
            part.key = self.write_key(kernel, part, start..self.shortened_ends[place]);
        }
        kernel.ticks += 20 + 3 * whole.variables.len() as u64;
    }

    /// Fills `self.reached` with the part of `first`, and tells whether all its rows are parities.
    fn explore(&mut self, kernel: &mut Kernel, first: Var) -> bool {
        self.parts += 1;
        let Self { variable_parts, reached, degrees, parts: number, .. } = self;
        reached.clear();
        let mut reach = |var: Var, reached: &mut Vec<Var>| {
            if variable_parts[var.index()] != *number {
                variable_parts[var.index()] = *number;
                reached.push(var);
            }
        };
        reach(first, reached);
        let (mut done, mut has_only_parities, mut ticks) = (0, true, 0);
        while let Some(&var) = reached.get(done) {
            done += 1;
            for partners in [var.into(), !var].map(|lit| &kernel.partners[lit.code()]) {
                ticks += partners.len();
                // Had it been false, `var` would not be open.
                for other in partners.iter().filter(|&&other| !kernel.is_true(other)) {
                    degrees[var.index()] += 1;
                    has_only_parities = false;
                    reach(other.var(), reached);
                }
            }
            ticks += kernel.occurrences[var.index()].len();
            for &index in &kernel.occurrences[var.index()] {
                if std::mem::replace(&mut self.row_splits[index as usize], self.splits)
                    == self.splits
                {
                    continue;
                }
                let row = &kernel.rows[index as usize];
                let holds = match row.kind {
                    Kind::Clause => row.lits.iter().any(|&lit| kernel.is_true(lit)),
                    Kind::Sum => row.missing <= 0,
                    Kind::Parity => false,
                };
                ticks += 2;
                if holds {
                    continue;
                }
                let mut open = 0;
                for other in
                    row.lits.iter().map(|lit| lit.var()).filter(|&other| kernel.is_open(other))
                {
                    degrees[other.index()] += u32::from(row.kind != Kind::Parity);
                    open += 1;
                    reach(other, reached);
                }
                ticks += row.lits.len();
                has_only_parities &= row.kind == Kind::Parity;
                self.shortened.extend((open < row.lits.len()).then_some(index));
            }
        }
        kernel.ticks += ticks as u64;
        has_only_parities
    }

    /// The variables tell which rows are whole, so only the shortened ones are listed.
    fn write_key(
        &mut self,
        kernel: &Kernel,
        part: &Component,
        shortened: Range<usize>,
    ) -> Range<usize> {
        let (start, keys) = (self.keys.len(), &mut self.keys);
        let mut write = |mut number: u64| {
            while number >= 0x80 {
                keys.push(number as u8 | 0x80);
                number >>= 7;
            }
            keys.push(number as u8);
        };
        let mut last = 0;
        // Runs of neighbours: how far each starts after the last, plus 1, and its length if that is not 1.
        for run in
            self.variables[part.variables.clone()].chunk_by(|a, b| a.index() + 1 == b.index())
        {
            write(2 * (run[0].index() - last + 1) as u64 + u64::from(run.len() > 1));
            if run.len() > 1 {
                write(run.len() as u64);
            }
            last = run[0].index() + run.len();
        }
        write(0);
        self.shortened[shortened.clone()].sort_unstable();
        last = 0;
        for index in self.shortened[shortened].iter().map(|&index| index as usize) {
            write((index - std::mem::replace(&mut last, index)) as u64);
            if kernel.rows[index].kind != Kind::Clause {
                write(kernel.rows[index].missing as u64);
            }
        }
        start..self.keys.len()
    }
}
