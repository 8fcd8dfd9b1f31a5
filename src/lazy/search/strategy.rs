//! The ways in which one search can differ from another.

use crate::technique::{Technique, Techniques};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Learning {
    /// Whole rows are added up. Counting arguments take few steps, and each step is slow.
    CuttingPlanes,
    /// Each reason is cut down to a clause. Conflicts are fast, and counting takes many.
    Clauses,
}

/// One way of searching.
#[derive(Clone, Copy)]
pub(crate) struct Strategy {
    /// What `solve --stats` calls it.
    pub(crate) name: &'static str,
    pub(crate) learning: Learning,
    /// Whether the linear relaxation bounds and branches at every node.
    pub(crate) relaxation: bool,
    /// Whether it eliminates on the exclusive ors at every node.
    pub(crate) gauss: bool,
    /// The usual means of SAT solvers. Each is the [`Technique`] of its name.
    pub(crate) modes: bool,
    pub(crate) target_phases: bool,
    pub(crate) vivification: bool,
    pub(crate) optimistic_phases: bool,
    pub(crate) rephasing: bool,
    /// Per conflict, the factor by which earlier bumps lose weight.
    pub(crate) activity_decay: f64,
    /// Conflicts in the shortest interval between restarts.
    pub(crate) restart_unit: u64,
    /// Conflicts before the first reduction; later intervals grow with the square root.
    pub(crate) reduce_interval: u32,
    /// With the relaxation, the conflicts before it takes nodes by their bounds. Until then its first
    /// decisions are too poor to divide the tree by, and restarts revise them.
    pub(crate) tree_after: u64,
    /// Its claim on a round, for improving solutions and for cores, where all workers do equally well.
    pub(crate) improving_share: f64,
    pub(crate) core_share: f64,
    /// Added to its difficulty. A learned row rests on fewer decisions than a clause, without ruling
    /// out as much more as that suggests.
    pub(crate) handicap: f64,
}

const PLAIN: Strategy = Strategy {
    name: "clauses",
    learning: Learning::Clauses,
    relaxation: false,
    gauss: false,
    modes: false,
    target_phases: false,
    vivification: false,
    optimistic_phases: true,
    rephasing: false,
    activity_decay: 0.9,
    restart_unit: 300,
    reduce_interval: 300,
    tree_after: 200,
    improving_share: 0.9,
    core_share: 0.2,
    handicap: 0.0,
};

/// Cutting planes; clauses with the relaxation; clauses alone; clauses with Gaussian elimination.
pub(crate) const STRATEGIES: [Strategy; 4] = [
    Strategy {
        name: "cutting-planes",
        learning: Learning::CuttingPlanes,
        activity_decay: 0.85,
        reduce_interval: 200,
        improving_share: 0.4,
        core_share: 0.35,
        handicap: 3.0,
        ..PLAIN
    },
    Strategy {
        name: "relaxation",
        relaxation: true,
        optimistic_phases: false,
        activity_decay: 0.95,
        restart_unit: 200,
        reduce_interval: 1000,
        improving_share: 2.2,
        core_share: 0.0,
        ..PLAIN
    },
    Strategy {
        modes: true,
        rephasing: true,
        target_phases: true,
        vivification: true,
        activity_decay: 0.92,
        reduce_interval: 1000,
        ..PLAIN
    },
    Strategy { name: "xor", gauss: true, core_share: 0.0, ..PLAIN },
];

impl Strategy {
    /// `None` if it is of no use without what is missing.
    pub(crate) fn with(mut self, techniques: Techniques) -> Option<Self> {
        if !techniques.has(Technique::Cores) {
            self.core_share = 0.0;
        }
        self.modes &= techniques.has(Technique::Modes);
        self.target_phases &= techniques.has(Technique::TargetPhases);
        self.vivification &= techniques.has(Technique::Vivification);
        self.optimistic_phases &= techniques.has(Technique::OptimisticPhases);
        self.rephasing &= techniques.has(Technique::Rephasing);
        (!self.relaxation || techniques.has(Technique::Relaxation)).then_some(self)
    }
}
