//! What threads tell each other: solutions, bounds, fixed variables and short clauses.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dashu_int::IBig;

use crate::lazy::kernel::end::End;
use crate::problem::{Lit, Number};

/// A clause that one worker has learned for the others.
#[derive(Clone)]
pub(crate) struct SharedClause {
    pub(crate) lits: Box<[Lit]>,
    /// The worker that holds it already.
    pub(crate) author: Option<u64>,
    /// What a worker that takes it in takes its LBD to be.
    pub(crate) lbd: usize,
}

impl SharedClause {
    /// Its LBD is not known, so it starts in tier 2: it is kept for as long as it is used.
    pub(crate) fn new(lits: Box<[Lit]>, author: Option<u64>) -> Self {
        Self { lbd: lits.len().min(4), lits, author }
    }
}

/// The pool only grows stronger, so what it holds stays true.
pub(super) struct Pool {
    /// For the first thread, whose caller is the one that counts.
    pub(super) solution: Option<(Number, Vec<bool>)>,
    /// The cutoff, and values near it. The first thread may know a lower one than `solution`'s.
    pub(super) cutoff: Option<(IBig, Vec<bool>)>,
    pub(super) bound: IBig,
    pub(super) units: Vec<Lit>,
    pub(super) clauses: Vec<(usize, SharedClause)>,
    pub(super) end: Option<End>,
}

/// One thread's connection to the pool.
pub(crate) struct Exchange {
    pool: Arc<Mutex<Pool>>,
    pub(super) thread: usize,
    /// How many units, and clauses, of the pool have been read and of the thread have been posted.
    pub(super) read: [usize; 2],
    pub(super) posted: [usize; 2],
}

impl Exchange {
    /// The first thread's, to an empty pool.
    pub(crate) fn new() -> Self {
        let (solution, cutoff, end) = (None, None, None);
        let pool = Pool {
            solution,
            cutoff,
            bound: IBig::ZERO,
            units: Vec::new(),
            clauses: Vec::new(),
            end,
        };
        Self { pool: Arc::new(Mutex::new(pool)), thread: 0, read: [0; 2], posted: [0; 2] }
    }

    pub(crate) fn for_thread(&self, thread: usize) -> Self {
        Self { pool: self.pool.clone(), thread, read: [0; 2], posted: [0; 2] }
    }

    pub(super) fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn post_solution(&self, cost: Number, values: &[bool]) {
        let mut pool = self.pool();
        if pool.solution.as_ref().is_none_or(|(best, _)| cost < *best) {
            pool.solution = Some((cost, values.to_vec()));
        }
    }

    /// Tells the other threads to stop.
    pub(crate) fn post_end(&self, end: End) {
        let known = &mut self.pool().end;
        if known.is_none() || end == End::Proved {
            *known = Some(end);
        }
    }
}
