//! Propagation over a problem's rows, for a depth-first walk that learns nothing.

use super::integer::{Int, with_width};
use super::row::Row;
use super::store::{Refuted, Store, Usage};
use super::trail::Trail;
use crate::canonical::Linear;

/// A store of any width of integer.
pub(crate) trait Propagator {
    /// Tells whether it reached a fixed point without violating a row.
    fn propagate(&mut self, trail: &mut Trail, ticks: &mut u64) -> bool;

    fn undo_to(&mut self, level: usize, trail: &mut Trail);
}

impl<C: Int> Propagator for Store<C> {
    fn propagate(&mut self, trail: &mut Trail, ticks: &mut u64) -> bool {
        Store::propagate(self, trail, ticks).is_ok()
    }

    fn undo_to(&mut self, level: usize, trail: &mut Trail) {
        Store::undo_to(self, level, trail);
    }
}

/// The rows of `linear`, and the trail that goes with them.
pub(crate) fn load(linear: &Linear) -> Result<(Box<dyn Propagator>, Trail), Refuted> {
    let mut trail = Trail::new();
    trail.grow(linear.variables);
    with_width!(linear, C => {
        let (mut store, mut row) = (Store::<C>::new(), Row::default());
        store.grow(linear.variables);
        for index in 0..linear.rows.len() {
            row.set_to_input(linear, index);
            store.add(&mut row, Usage::PERMANENT, &mut trail)?;
        }
        Ok((Box::new(store), trail))
    })
}
