//! Variables in the order of their part in recent conflicts (VSIDS, Moskewicz et al. 2001).

use crate::problem::Var;

const NOT_IN_HEAP: u32 = u32::MAX;
const RESCALE_AT: f64 = 1e100;

#[derive(Clone)]
pub(crate) struct ActivityHeap {
    activity: Vec<f64>,
    increment: f64,
    growth: f64,
    /// A binary heap by activity.
    heap: Vec<Var>,
    places: Vec<u32>,
}

impl ActivityHeap {
    pub(crate) fn new(decay: f64) -> Self {
        let (activity, heap, places) = Default::default();
        Self { activity, increment: 1.0, growth: 1.0 / decay, heap, places }
    }

    /// `activity` is far below one, and only orders variables until conflicts tell them apart.
    /// The variable is not in the heap yet.
    pub(crate) fn add_variable(&mut self, activity: f64) {
        self.activity.push(activity);
        self.places.push(NOT_IN_HEAP);
    }

    #[inline]
    pub(crate) fn activity(&self, var: Var) -> f64 {
        self.activity[var.index()]
    }

    /// What a bump adds now.
    pub(crate) fn increment(&self) -> f64 {
        self.increment
    }

    pub(crate) fn top(&self) -> Option<Var> {
        self.heap.first().copied()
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

    /// Unless it is in the heap already.
    #[inline]
    pub(crate) fn insert(&mut self, var: Var) {
        if self.places[var.index()] == NOT_IN_HEAP {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    /// The heap must not be empty.
    #[inline]
    pub(crate) fn pop(&mut self) -> Var {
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
