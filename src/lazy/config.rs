//! The engine's tunables.

use super::tune;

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
    /// Per conflict, the factor by which earlier bumps lose weight.
    pub(super) activity_decay: f64,
    /// Conflicts in the shortest interval between restarts.
    pub(super) restart_unit: u64,
    /// Conflicts before the first deletion; later intervals grow with the square root.
    pub(super) sweep_interval: u32,
    /// Of every 100 ticks of a round, those spent on improving solutions and on cores.
    pub(super) improving_share: u64,
    pub(super) core_share: u64,
    /// Whether decisions follow the best solution while improving it.
    pub(super) guided: bool,
    /// Whether the linear relaxation bounds and branches at every node.
    pub(super) relaxation: bool,
}

pub(super) fn strategies() -> [Strategy; 3] {
    [
        Strategy {
            learning: Learning::CuttingPlanes,
            activity_decay: tune("ADEC", 95) as f64 / 100.0,
            restart_unit: tune("ARES", 100) as u64,
            sweep_interval: tune("ASW", 500) as u32,
            improving_share: tune("AI", 25) as u64,
            core_share: tune("AC", 35) as u64,
            guided: tune("AG", 1) == 1,
            relaxation: false,
        },
        Strategy {
            learning: if tune("LCP", 0) == 1 { Learning::CuttingPlanes } else { Learning::Clauses },
            activity_decay: 0.95,
            restart_unit: tune("LRES", 1000) as u64,
            sweep_interval: tune("LSW", 2000) as u32,
            improving_share: tune("LI", 200) as u64,
            core_share: 0,
            guided: false,
            relaxation: true,
        },
        Strategy {
            learning: Learning::Clauses,
            activity_decay: tune("BDEC", 95) as f64 / 100.0,
            restart_unit: tune("BRES", 100) as u64,
            sweep_interval: tune("BSW", 1000) as u32,
            improving_share: tune("BI", 25) as u64,
            core_share: tune("BC", 15) as u64,
            guided: tune("BG", 0) == 1,
            relaxation: false,
        },
    ]
}
