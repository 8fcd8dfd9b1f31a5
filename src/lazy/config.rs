//! The engine's strategies and their schedule.

use crate::technique::{Technique, Techniques};

/// Other threads start only after this much work: some tens of milliseconds.
pub(super) const TICKS_BEFORE_THREADS: u64 = 4_000_000;
pub(super) const TICKS_BEFORE_SYMMETRY: u64 = 8_000_000;
/// The ticks of the first round: a few milliseconds, or more on a large problem, where a round must
/// be long enough for several passes over it.
pub(super) const FIRST_ROUND: u64 = 1_000_000;
pub(super) const PASSES_PER_ROUND: u64 = 50;
/// Each worker holds all rows, so a problem with more terms than this gets only the first.
pub(super) const MAX_SHARED_SIZE: usize = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Learning {
    /// Whole rows are added up. Counting arguments take few steps, and each step is slow.
    CuttingPlanes,
    /// Each reason is cut down to a clause. Conflicts are fast, and counting takes many.
    Clauses,
}

/// One way of searching.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub(super) learning: Learning,
    /// Whether the linear relaxation bounds and branches at every node.
    pub(super) relaxation: bool,
    /// Per conflict, the factor by which earlier bumps lose weight.
    pub(super) activity_decay: f64,
    /// Conflicts in the shortest interval between restarts.
    pub(super) restart_unit: u64,
    /// Conflicts before the first deletion; later intervals grow with the square root.
    pub(super) sweep_interval: u32,
    /// Its claim on a round, for improving solutions and for cores, where all workers do equally well.
    pub(super) improving_share: f64,
    pub(super) core_share: f64,
    /// Added to its difficulty. A learned row rests on fewer decisions than a clause, without ruling
    /// out as much more as that suggests.
    pub(super) handicap: f64,
}

impl Strategy {
    /// `None` if it is of no use without what is missing.
    pub(super) fn with(mut self, techniques: Techniques) -> Option<Self> {
        if !techniques.has(Technique::Cores) {
            self.core_share = 0.0;
        }
        (!self.relaxation || techniques.has(Technique::Relaxation)).then_some(self)
    }
}

/// What a thread spends most of its time on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Alone,
    /// The first of several threads.
    Leading,
    Relaxing,
    Learning,
}

impl Role {
    pub(super) fn of_thread(thread: usize) -> Self {
        match thread {
            0 => Self::Leading,
            _ if thread % 2 == 1 => Self::Learning,
            _ => Self::Relaxing,
        }
    }

    pub(super) fn is_first(self) -> bool {
        matches!(self, Self::Alone | Self::Leading)
    }

    /// The factor on a strategy's share.
    pub(super) fn emphasis(self, strategy: Strategy) -> f64 {
        match (self, strategy.relaxation, strategy.learning) {
            (Self::Alone, ..) => 1.0,
            (Self::Leading | Self::Relaxing, true, _) => 1.5,
            (Self::Leading | Self::Relaxing, false, Learning::CuttingPlanes) => 0.4,
            (Self::Leading | Self::Relaxing, false, Learning::Clauses) => 0.1,
            (Self::Learning, true, _) => 0.0,
            (Self::Learning, false, Learning::CuttingPlanes) => 1.5,
            (Self::Learning, false, Learning::Clauses) => 1.5,
        }
    }
}

pub(super) const STRATEGIES: [Strategy; 3] = [
    Strategy {
        learning: Learning::CuttingPlanes,
        relaxation: false,
        activity_decay: 0.85,
        restart_unit: 300,
        sweep_interval: 200,
        improving_share: 0.4,
        core_share: 0.35,
        handicap: 3.0,
    },
    Strategy {
        learning: Learning::Clauses,
        relaxation: true,
        activity_decay: 0.95,
        restart_unit: 200,
        sweep_interval: 1000,
        improving_share: 2.2,
        core_share: 0.0,
        handicap: 0.0,
    },
    Strategy {
        learning: Learning::Clauses,
        relaxation: false,
        activity_decay: 0.9,
        restart_unit: 300,
        sweep_interval: 300,
        improving_share: 0.9,
        core_share: 0.2,
        handicap: 0.0,
    },
];
