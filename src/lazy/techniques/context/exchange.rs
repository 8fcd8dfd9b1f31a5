//! What threads tell each other: solutions, bounds, fixed variables and short clauses.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::end::End;
use crate::lazy::kernel::integer::Int;
use crate::problem::{Lit, Number};

/// A short clause, and the worker that learned it.
#[derive(Clone)]
pub(crate) struct SharedClause {
    pub(crate) lits: Box<[Lit]>,
    pub(crate) author: u64,
}

/// The pool only grows stronger, so what it holds stays true.
pub(super) struct Pool<C> {
    /// For the first thread, whose parent is the one that counts.
    pub(super) solution: Option<(Number, Vec<bool>)>,
    /// The cost to beat, and values near it. The first thread may know a lower one than `solution`'s.
    pub(super) best: Option<(C, Vec<bool>)>,
    pub(super) bound: C,
    pub(super) units: Vec<Lit>,
    pub(super) clauses: Vec<(usize, SharedClause)>,
    /// Parts of the tree that no thread has taken.
    cubes: Vec<Vec<Lit>>,
    pub(super) end: Option<End>,
}

/// One thread's connection to the pool.
pub(crate) struct Exchange<C> {
    pool: Arc<Mutex<Pool<C>>>,
    pub(super) thread: usize,
    /// How many units, and clauses, of the pool have been read and of the thread have been posted.
    pub(super) read: [usize; 2],
    pub(super) posted: [usize; 2],
}

impl<C: Int> Exchange<C> {
    /// The first thread's, to an empty pool.
    pub(crate) fn new() -> Self {
        let (solution, best, end) = (None, None, None);
        let pool = Pool {
            solution,
            best,
            bound: C::ZERO,
            units: Vec::new(),
            clauses: Vec::new(),
            cubes: Vec::new(),
            end,
        };
        Self { pool: Arc::new(Mutex::new(pool)), thread: 0, read: [0; 2], posted: [0; 2] }
    }

    pub(crate) fn for_thread(&self, thread: usize) -> Self {
        Self { pool: self.pool.clone(), thread, read: [0; 2], posted: [0; 2] }
    }

    pub(super) fn pool(&self) -> MutexGuard<'_, Pool<C>> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn post_solution(&self, cost: Number, values: &[bool]) {
        let mut pool = self.pool();
        if pool.solution.as_ref().is_none_or(|(best, _)| cost < *best) {
            pool.solution = Some((cost, values.to_vec()));
        }
    }

    pub(crate) fn with_spare_cubes(&self, act: impl FnOnce(&mut Vec<Vec<Lit>>)) {
        act(&mut self.pool().cubes);
    }

    /// Tells the other threads to stop.
    pub(crate) fn post_end(&self, end: End) {
        let known = &mut self.pool().end;
        if known.is_none() || end == End::Proved {
            *known = Some(end);
        }
    }
}
