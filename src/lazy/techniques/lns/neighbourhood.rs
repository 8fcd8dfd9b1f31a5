//! The kinds of neighbourhood. Each is an order in which to fix the variables, until few are left open.
//! Gates are never fixed, since they would pin their inputs.

use fastrand::Rng;

use crate::canonical::Linear;
use crate::lazy::techniques::context::{SharedState, Structure};
use crate::problem::{Lit, Var};

/// Which variables come last, and so are likely to stay open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Focus {
    /// RENS (Berthold 2014): those that are fractional in the relaxation, or have the least reduced
    /// costs. The others are rounded from the relaxation, so it needs no incumbent.
    Rens,
    /// RINS (Danna et al. 2005): those in which the relaxation differs most from the incumbent.
    Rins,
    /// Those of rows that lie near each other.
    Region,
    /// A stretch of the file's order, which often follows time or place.
    Window,
    Random,
    /// All but those of the cost, which are fixed at their cheap values. A solution there is optimal, and
    /// the rows may be easier without their slack variables.
    Ideal,
}

/// Which literals of the incumbent are fixed before all others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum First {
    Any,
    /// The options that are taken in rows which allow at most one. So a task that stays open may move to
    /// any free place, where fixing its other options would leave it none.
    Choices,
    /// The variables that are false. So all that is in use stays open, with some of what is not.
    Zeros,
}

pub(super) const KINDS: [(Focus, First); 11] = [
    (Focus::Rens, First::Any),
    (Focus::Rins, First::Any),
    (Focus::Window, First::Choices),
    (Focus::Region, First::Any),
    (Focus::Region, First::Zeros),
    (Focus::Random, First::Choices),
    (Focus::Window, First::Any),
    (Focus::Region, First::Choices),
    (Focus::Random, First::Zeros),
    (Focus::Random, First::Any),
    (Focus::Ideal, First::Any),
];

pub(super) struct Chooser<'a> {
    linear: &'a Linear,
    structure: &'a Structure,
    /// The variables that are no gates.
    pub(super) inputs: Vec<Var>,
    /// By literal, whether it is one of several of which a row allows at most one.
    is_option: Vec<bool>,
    has_options: bool,
    rng: Rng,
    pub(super) ticks: u64,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(linear: &'a Linear, structure: &'a Structure, seed: u64) -> Self {
        let (rows, gates) = (&linear.rows, structure.gates(linear));
        let mut is_option = vec![false; 2 * linear.variables];
        for row in (0..rows.len()).filter(|&row| rows.is_cardinality(row) && !rows.is_clause(row)) {
            if rows.get(row).1.to_i64() == Some(rows.lits(row).len() as i64 - 1) {
                rows.lits(row).iter().for_each(|&lit| is_option[(!lit).code()] = true);
            }
        }
        let inputs =
            (0..linear.variables).map(Var::new).filter(|&var| !gates.is_gate(var)).collect();
        let (has_options, rng) = (is_option.contains(&true), Rng::with_seed(seed));
        Self { linear, structure, inputs, is_option, has_options, rng, ticks: 0 }
    }

    pub(super) fn applies(&self, (focus, first): (Focus, First), shared: &SharedState) -> bool {
        !self.inputs.is_empty()
            && (!shared.relaxed.values.is_empty() || !matches!(focus, Focus::Rens | Focus::Rins))
            && (!shared.incumbent.is_empty() || focus == Focus::Rens)
            && (shared.bound.is_zero() || focus != Focus::Ideal)
            && (self.has_options || first != First::Choices)
    }

    /// The literals to fix, for a neighbourhood of about `size` variables.
    pub(super) fn order(
        &mut self,
        (focus, first): (Focus, First),
        size: usize,
        shared: &SharedState,
    ) -> Vec<Lit> {
        let (relaxed, incumbent) = (&shared.relaxed, &shared.incumbent);
        let value = |index: usize| {
            if focus == Focus::Rens { relaxed.values[index] > 0.5 } else { incumbent[index] }
        };
        let mut lits: Vec<Lit> =
            self.inputs.iter().map(|var| var.lit(value(var.index()))).collect();
        let start = self.rng.usize(..lits.len());
        lits.rotate_left(start);
        self.ticks += 4 * lits.len() as u64;
        match focus {
            Focus::Rens | Focus::Rins => {
                // Noise makes each try another.
                let looseness = |lit: &Lit| {
                    let (index, noise) = (lit.var().index(), 0.2 + self.rng.f64());
                    let distance = (relaxed.values[index] - f64::from(lit.is_positive())).abs();
                    let price = (relaxed.reduced_costs[index].abs() + 1e-9) * noise;
                    // The bits of positive floats are in the order of their values.
                    if distance > 1e-6 {
                        (distance * (2.0 + noise)).to_bits() as i64
                    } else {
                        -(price.to_bits() as i64)
                    }
                };
                self.ticks += 20 * lits.len() as u64;
                lits.sort_by_cached_key(looseness);
            }
            Focus::Region => {
                // Where few variables are true, only a region around one of those can gain.
                let is_active = |lit: &&Lit| lit.is_positive() || self.rng.u8(..) == 0;
                let centre = *lits.iter().find(is_active).unwrap_or(&lits[0]);
                let (region, is_reached) = self.region(centre.var(), 3 * size);
                lits.retain(|lit| !is_reached[lit.var().index()]);
                lits.extend(region.into_iter().rev().map(|var| var.lit(value(var.index()))));
            }
            Focus::Window => {}
            Focus::Ideal => return shared.cost.iter().map(|term| !term.lit).collect(),
            Focus::Random => self.rng.shuffle(&mut lits),
        }
        let (mut early, late): (Vec<Lit>, Vec<Lit>) =
            lits.into_iter().partition(|lit| match first {
                First::Any => true,
                First::Choices => self.is_option[lit.code()],
                First::Zeros => !lit.is_positive(),
            });
        early.extend(late);
        early
    }

    /// Up to `size` inputs, row by row from `centre`, and a mark for each. Short rows bind most, and come first.
    fn region(&mut self, centre: Var, size: usize) -> (Vec<Var>, Vec<bool>) {
        let (rows, rows_of) = (&self.linear.rows, self.structure.rows_of(self.linear));
        let (gates, mut region) = (self.structure.gates(self.linear), Vec::new());
        let (mut is_reached, mut is_queued) =
            (vec![false; self.linear.variables], vec![false; rows.len()]);
        let (mut found, mut queue) = (&[Lit::from(centre)][..], Vec::new());
        loop {
            let (before, after) = found.split_at(self.rng.usize(..=found.len()));
            for &lit in after.iter().chain(before) {
                if region.len() < size
                    && !std::mem::replace(&mut is_reached[lit.var().index()], true)
                {
                    region.extend((!gates.is_gate(lit.var())).then_some(lit.var()));
                    for &row in [lit, !lit].iter().flat_map(|lit| rows_of.get(lit.code())) {
                        self.ticks += 2;
                        queue.extend(
                            (!std::mem::replace(&mut is_queued[row as usize], true))
                                .then_some(row as usize),
                        );
                    }
                }
            }
            self.ticks += 8 + found.len() as u64;
            if region.len() == size || queue.is_empty() {
                return (region, is_reached);
            }
            let picks = [(); 2].map(|()| self.rng.usize(..queue.len()));
            let [first, second] = picks.map(|pick| rows.lits(queue[pick]).len());
            found = rows.lits(queue.swap_remove(picks[usize::from(second < first)]));
        }
    }
}
