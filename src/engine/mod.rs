//! What every engine is given: a budget to stop on, a listener to report to, and a scheduler.

mod activity;
mod bandit;
mod orders;
mod profile;
mod restart;
mod scheduler;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

pub(crate) use activity::ActivityHeap;
pub(crate) use bandit::Bandit;
pub(crate) use orders::{Account, Command, Division, Duty, LearnedRow, Order, Restart, Subtree};
pub(crate) use profile::Recorder;
pub use profile::{Activity, Profile};
pub(crate) use restart::Restarts;
pub(crate) use scheduler::{Scheduler, Share};

use crate::platform::{Instant, resident_bytes};
use crate::problem::Number;

/// Stops a running search from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the search to stop soon, with the best that it has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel: Cancel,
    /// Raised from within, once the best solution is good enough.
    pub(crate) enough: Cancel,
    pub(crate) memory: Option<Arc<MemoryLimit>>,
}

/// A limit on the resident memory of the process.
#[derive(Debug)]
pub(crate) struct MemoryLimit {
    bytes: usize,
    start: Instant,
    /// The last reading, and the millisecond from which a new one is due.
    resident: AtomicUsize,
    due: AtomicU64,
}

impl MemoryLimit {
    pub(crate) fn new(bytes: usize) -> Arc<Self> {
        Arc::new(Self { bytes, start: Instant::now(), resident: 0.into(), due: 0.into() })
    }

    fn resident(&self) -> usize {
        let now = self.start.elapsed().as_millis() as u64;
        if now >= self.due.load(Ordering::Relaxed) {
            self.due.store(now + 2, Ordering::Relaxed);
            let bytes = resident_bytes();
            self.resident.store(bytes, Ordering::Relaxed);
        }
        self.resident.load(Ordering::Relaxed)
    }
}

/// The search ends early: its budget is spent, or its listener wants no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

impl Budget {
    /// Reads the clock, so hot loops call it now and then.
    pub(crate) fn check(&self) -> Result<(), Stopped> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let full = self.memory.as_ref().is_some_and(|limit| limit.resident() > limit.bytes);
        if late || full || self.cancel.is_cancelled() || self.enough.is_cancelled() {
            Err(Stopped)
        } else {
            Ok(())
        }
    }

    /// Whether memory is so near its limit that whatever can be spared should go.
    pub(crate) fn is_tight(&self) -> bool {
        !self.has_room(0)
    }

    /// Whether so many more bytes can be taken without making memory tight.
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.memory.as_ref().is_none_or(|limit| limit.resident() + bytes <= limit.bytes / 3 * 2)
    }
}

/// Counts of the work that a search did. With one seed they repeat exactly.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Values that were tried for a variable; in the subcube engine, branchings.
    pub decisions: u64,
    /// Dead ends.
    pub conflicts: u64,
    /// Values that a constraint forced.
    pub propagations: u64,
    /// Returns to the root of the search; in the classic engine, rises of the ceiling.
    pub restarts: u64,
    /// Cores that raised the bound.
    pub cores: u64,
    /// Solutions, each better than the one before.
    pub solutions: u64,
    /// Points that the subcube engine evaluated.
    pub calls: u64,
    /// The lazy engine's work, by which it shares time with other searches. Callers see zero.
    pub(crate) ticks: u64,
}

impl Stats {
    pub(crate) fn include(&mut self, other: &Self) {
        self.decisions += other.decisions;
        self.conflicts += other.conflicts;
        self.propagations += other.propagations;
        self.restarts += other.restarts;
        self.cores += other.cores;
        self.solutions += other.solutions;
        self.calls += other.calls;
        self.ticks += other.ticks;
    }

    /// The work since the counts were `earlier`.
    pub(crate) fn since(&self, earlier: &Self) -> Self {
        Self {
            decisions: self.decisions - earlier.decisions,
            conflicts: self.conflicts - earlier.conflicts,
            propagations: self.propagations - earlier.propagations,
            restarts: self.restarts - earlier.restarts,
            cores: self.cores - earlier.cores,
            solutions: self.solutions - earlier.solutions,
            calls: self.calls - earlier.calls,
            ticks: self.ticks - earlier.ticks,
        }
    }
}

/// Hears an engine's results. Engines speak of *cost*: the value, negated for a maximum.
pub(crate) trait Listener {
    /// Takes a feasible point of the problem's own variables, and returns its true cost.
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped>;

    /// No point that beats the best one reported costs less than this.
    fn bound(&mut self, cost: Number);

    /// The engine has worked for so many more ticks, and lets another have its turn. Returns a better solution
    /// that this has found, with its cost.
    fn give_way(&mut self, _ticks: u64) -> Result<Option<(Number, Vec<bool>)>, Stopped> {
        Ok(None)
    }

    /// For a worker of many: hears what has come of its last order, and says what to do next. [`Self::give_way`] then
    /// tells of a better solution.
    fn next_order(&mut self, _: Account) -> Result<Command, Stopped> {
        Err(Stopped)
    }
}
