//! The constraint under construction in conflict analysis: a sum of rows, indexed by variable.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::trail::Trail;
use crate::problem::{Lit, Var};

struct Entry<C> {
    weight: C,
    positive: bool,
    listed: bool,
}

/// Sums of the cut's weights, kept up to date so that a step costs only as much as its reason.
struct Tally<C> {
    all: C,
    not_false: C,
    /// Of the literals that became false on the current level.
    newly_false: C,
}

impl<C: Int> Tally<C> {
    const EMPTY: Self = Self { all: C::ZERO, not_false: C::ZERO, newly_false: C::ZERO };

    #[inline]
    fn change(&mut self, lit: Lit, change: &C, trail: &Trail) {
        self.all += change;
        if !trail.is_false(lit) {
            self.not_false += change;
        } else if trail.level_of(lit.var()) == trail.level() {
            self.newly_false += change;
        }
    }
}

pub(super) struct Cut<C> {
    entries: Vec<Entry<C>>,
    /// The variables whose weight may not be zero.
    vars: Vec<Var>,
    degree: C,
    tally: Tally<C>,
    /// No weight is larger.
    heaviest: C,
    derivation: Derivation,
}

impl<C: Int> Cut<C> {
    pub(super) fn new() -> Self {
        Self {
            entries: Vec::new(),
            vars: Vec::new(),
            degree: C::ZERO,
            tally: Tally::EMPTY,
            heaviest: C::ZERO,
            derivation: Derivation::default(),
        }
    }

    pub(super) fn grow(&mut self, variables: usize) {
        self.entries.resize_with(variables, || Entry {
            weight: C::ZERO,
            positive: true,
            listed: false,
        });
    }

    #[inline]
    pub(super) fn weight_of(&self, lit: Lit) -> Option<&C> {
        let entry = &self.entries[lit.var().index()];
        (entry.positive == lit.is_positive() && !entry.weight.is_zero()).then_some(&entry.weight)
    }

    pub(super) fn slack(&self) -> C {
        self.tally.not_false.minus(&self.degree)
    }

    /// The slack that the cut has once the current level is undone.
    pub(super) fn earlier_slack(&self) -> C {
        self.slack().plus(&self.tally.newly_false)
    }

    /// Whether the cut forces any literal once the current level is undone.
    pub(super) fn forces_earlier(&self, trail: &Trail) -> bool {
        let slack = self.earlier_slack();
        let is_late = |var: Var| trail.is_open(var.into()) || trail.level_of(var) == trail.level();
        self.vars.iter().any(|&var| self.entries[var.index()].weight > slack && is_late(var))
    }

    /// The bit length of the largest number that the cut holds or sums to.
    pub(super) fn bits(&self) -> usize {
        self.tally.all.bits().max(self.degree.bits())
    }

    /// Adds `factor` times `row`, where `x + ~x` cancels to 1, and saturates. Returns the work done.
    #[inline]
    pub(super) fn add(&mut self, row: &Row<C>, factor: &C, trail: &Trail) -> usize {
        let earlier_heaviest = self.heaviest.clone();
        self.degree += &row.degree.times(factor);
        self.derivation.add(&row.derivation, factor);
        for Term { weight, lit } in &row.terms {
            let mut weight = weight.times(factor);
            let entry = &mut self.entries[lit.var().index()];
            if !std::mem::replace(&mut entry.listed, true) {
                self.vars.push(lit.var());
            }
            if entry.positive != lit.is_positive() && !entry.weight.is_zero() {
                let cancelled = (&weight).min(&entry.weight).clone();
                self.degree -= &cancelled;
                entry.weight -= &cancelled;
                weight -= &cancelled;
                self.tally.change(!*lit, &C::ZERO.minus(&cancelled), trail);
                if weight.is_zero() {
                    continue;
                }
            }
            entry.positive = lit.is_positive();
            entry.weight += &weight;
            if entry.weight > self.heaviest {
                self.heaviest = entry.weight.clone();
            }
            self.tally.change(*lit, &weight, trail);
        }
        if self.heaviest <= self.degree {
            return row.terms.len();
        }
        self.heaviest = self.degree.clone();
        self.derivation.saturate();
        if earlier_heaviest <= self.degree {
            row.lits().for_each(|lit| self.saturate(lit.var(), trail));
            return row.terms.len();
        }
        (0..self.vars.len()).for_each(|index| self.saturate(self.vars[index], trail));
        row.terms.len() + self.vars.len() / 2
    }

    #[inline]
    fn saturate(&mut self, var: Var, trail: &Trail) {
        let entry = &mut self.entries[var.index()];
        if entry.weight > self.degree {
            self.tally.change(var.lit(entry.positive), &self.degree.minus(&entry.weight), trail);
            entry.weight = self.degree.clone();
        }
    }

    /// Moves the cut into `row`, and is left empty.
    pub(super) fn drain(&mut self, row: &mut Row<C>) {
        let terms = self.vars.drain(..).filter_map(|var| {
            let entry = &mut self.entries[var.index()];
            entry.listed = false;
            let weight = std::mem::replace(&mut entry.weight, C::ZERO);
            (!weight.is_zero()).then(|| (weight, var.lit(entry.positive)))
        });
        row.set(terms, std::mem::replace(&mut self.degree, C::ZERO));
        std::mem::swap(&mut row.derivation, &mut self.derivation);
        (self.tally, self.heaviest) = (Tally::EMPTY, C::ZERO);
    }
}
