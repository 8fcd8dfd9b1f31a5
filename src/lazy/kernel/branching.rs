//! Which variable to decide next, and which way.
//!
//! Variables that took part in recent conflicts come first (VSIDS, Moskewicz et al. 2001), and
//! take the value that they last had (Pipatsrisawat and Darwiche 2007).

use super::trail::Trail;
use crate::engine::ActivityHeap;
use crate::problem::{Lit, Var};
use crate::sorting::CompactSort;

pub(crate) struct Branching {
    /// Holds at least the open variables.
    order: ActivityHeap,
    saved: Vec<bool>,
    /// Values that take precedence over the saved ones, for the first variables.
    guide: Vec<bool>,
    /// Next in precedence: those of the longest trail without a conflict (Biere and Fleury 2020).
    target: Vec<Option<bool>>,
    target_length: usize,
}

impl Branching {
    pub(crate) fn new(decay: f64) -> Self {
        Self {
            order: ActivityHeap::new(decay),
            saved: Vec::new(),
            guide: Vec::new(),
            target: Vec::new(),
            target_length: 0,
        }
    }

    /// `activity` is far below one, and only orders variables until conflicts tell them apart.
    pub(crate) fn add_variable(&mut self, activity: f64) {
        self.order.add_variable(activity);
        self.saved.push(false);
        self.order.insert(Var::new(self.saved.len() - 1));
    }

    /// The most active first.
    pub(crate) fn sort_by_activity(&self, lits: &mut [Lit]) {
        let activity = |lit: &Lit| self.order.activity(lit.var());
        lits.compact_sort_by(|a, b| activity(b).total_cmp(&activity(a)));
    }

    /// Takes these values for the target if they are more than it has. They have met no conflict.
    pub(crate) fn offer_target(&mut self, lits: &[Lit]) {
        if lits.len() > self.target_length {
            self.target_length = lits.len();
            self.target.resize(self.saved.len(), None);
            lits.iter().for_each(|lit| self.target[lit.var().index()] = Some(lit.is_positive()));
        }
    }

    pub(crate) fn drop_target(&mut self) {
        self.target.clear();
        self.target_length = 0;
    }

    pub(crate) fn prefer(&mut self, lit: Lit) {
        self.saved[lit.var().index()] = lit.is_positive();
    }

    /// Has each variable decided at this value, until it has had another.
    pub(crate) fn rephase(&mut self, value: bool) {
        self.saved.fill(value);
        self.drop_target();
    }

    pub(crate) fn set_guide(&mut self, values: &[bool]) {
        values.clone_into(&mut self.guide);
    }

    /// Some variable must be open.
    pub(crate) fn next_decision(&mut self, trail: &Trail) -> Lit {
        loop {
            let var = self.order.pop();
            if trail.is_open(var.into()) {
                let target = || *self.target.get(var.index())?;
                let wanted = self.guide.get(var.index()).copied().or_else(target);
                return var.lit(wanted.unwrap_or(self.saved[var.index()]));
            }
        }
    }

    #[inline]
    pub(crate) fn on_unassign(&mut self, lit: Lit) {
        self.prefer(lit);
        self.order.insert(lit.var());
    }

    #[inline]
    pub(crate) fn bump(&mut self, var: Var) {
        self.order.bump(var);
    }

    pub(crate) fn decay(&mut self) {
        self.order.decay();
    }
}
