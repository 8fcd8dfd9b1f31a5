//! Which variable to decide next, and which way.
//!
//! Variables that took part in recent conflicts come first (VSIDS, Moskewicz et al. 2001), and
//! take the value that they last had (Pipatsrisawat and Darwiche 2007).

use super::trail::Trail;
use crate::problem::{Lit, Var};
use crate::sorting::CompactSort;

const NOT_IN_HEAP: u32 = u32::MAX;
const RESCALE_AT: f64 = 1e100;

pub(crate) struct Branching {
    activity: Vec<f64>,
    increment: f64,
    growth: f64,
    /// A binary heap by activity that holds at least the open variables.
    heap: Vec<Var>,
    places: Vec<u32>,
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
            activity: Vec::new(),
            increment: 1.0,
            growth: 1.0 / decay,
            heap: Vec::new(),
            places: Vec::new(),
            saved: Vec::new(),
            guide: Vec::new(),
            target: Vec::new(),
            target_length: 0,
        }
    }

    /// `activity` is far below one, and only orders variables until conflicts tell them apart.
    pub(crate) fn add_variable(&mut self, activity: f64) {
        self.activity.push(activity);
        self.places.push(NOT_IN_HEAP);
        self.saved.push(false);
        self.insert(Var::new(self.saved.len() - 1));
    }

    /// The most active first.
    pub(crate) fn sort_by_activity(&self, lits: &mut [Lit]) {
        let activity = |lit: &Lit| self.activity[lit.var().index()];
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
            let var = self.pop();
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
        if self.places[lit.var().index()] == NOT_IN_HEAP {
            self.insert(lit.var());
        }
    }

    #[inline]
    pub(crate) fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        if self.places[var.index()] != NOT_IN_HEAP {
            self.sift_up(self.places[var.index()] as usize, var);
        }
    }

    /// Makes later bumps count for more than all earlier ones.
    pub(crate) fn decay(&mut self) {
        self.increment *= self.growth;
        if self.increment > RESCALE_AT {
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_AT);
            self.increment /= RESCALE_AT;
        }
    }

    fn insert(&mut self, var: Var) {
        self.heap.push(var);
        self.sift_up(self.heap.len() - 1, var);
    }

    fn pop(&mut self) -> Var {
        let top = self.heap.swap_remove(0);
        self.places[top.index()] = NOT_IN_HEAP;
        if let Some(&moved) = self.heap.first() {
            self.sift_down(moved);
        }
        top
    }

    #[inline]
    fn sift_up(&mut self, mut place: usize, var: Var) {
        let activity = self.activity[var.index()];
        while place > 0 {
            let parent = self.heap[(place - 1) / 2];
            if self.activity[parent.index()] >= activity {
                break;
            }
            self.put(place, parent);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    fn sift_down(&mut self, var: Var) {
        let activity = self.activity[var.index()];
        let mut place = 0;
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).copied().unwrap_or(left);
            let go_right = self.activity[right.index()] > self.activity[left.index()];
            let child = if go_right { right } else { left };
            if self.activity[child.index()] <= activity {
                break;
            }
            self.put(place, child);
            place = 2 * place + 1 + usize::from(go_right);
        }
        self.put(place, var);
    }

    #[inline]
    fn put(&mut self, place: usize, var: Var) {
        self.heap[place] = var;
        self.places[var.index()] = place as u32;
    }
}
