//! Conflict-driven clause learning (CDCL), with cutting planes: propagate, decide, learn, jump back.

mod cube;
mod gauss;
mod journal;
mod learning;
mod pace;
mod strategy;
mod vivify;

use fastrand::Rng;
use journal::Journal;
pub(crate) use journal::{Cause, Derived, Note};
pub(crate) use learning::Sharing;
pub(crate) use pace::Pace;
pub(crate) use strategy::{Learning, STRATEGIES, Strategy};

use crate::canonical::ParitySystem;
use crate::engine::Restarts;
use crate::engine::Stats;
use crate::lazy::kernel::analysis::{Clausal, Cutting, Finding};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Reason, Refuted, Usage};
use crate::lazy::relaxation::{Advice, Relaxation};
use crate::problem::{Lit, Var};

const RESTARTS_PER_TARGET: u64 = 8;
const TICKS_PER_VIVIFYING_TICK: u64 = 4;

/// How a stretch of search ended, where it did not refute the constraints.
pub(crate) enum Outcome<C> {
    /// The trail is a solution.
    Solution,
    /// A derived row that the assumptions violate. The search is back at the root.
    Core(Row<C>),
    /// The assumptions have given no core within [`Search::patience`].
    Stalled,
    /// No solution is in the cube, which has been cut down to the part that shows it.
    CubeRefuted,
    /// The ticks are spent. The next call goes on from here.
    Paused,
}

pub(crate) struct Search<C: Int> {
    pub(crate) state: State<C>,
    pub(crate) stats: Stats,
    pub(crate) relaxation: Option<Relaxation<C>>,
    pub(crate) parities: Option<ParitySystem>,
    /// The part of the tree that is this search's: literals that it decides before any other.
    pub(crate) cube: Vec<Lit>,
    pub(crate) sharing: Sharing,
    /// Of the search without assumptions.
    pub(crate) pace: Pace,
    strategy: Strategy,
    clausal: Clausal,
    cutting: Cutting<C>,
    learned: Row<C>,
    restarts: Restarts,
    /// Literals that the search takes for true. They all share level 1.
    assumptions: Vec<Lit>,
    /// How many of them are on the trail.
    assumed: usize,
    /// The conflicts that are left until the search gives its assumptions up.
    pub(crate) patience: u64,
    reductions: u32,
    /// The store's size and the ticks at the last reduction.
    reduced: (usize, u64),
    /// The store's size when it last held no learned row.
    shed_size: usize,
    rng: Rng,
    journal: Option<Journal>,
}

impl<C: Int> Search<C> {
    /// `widest_weight` is the bit length of the largest weight in the problem.
    pub(crate) fn new(strategy: Strategy, widest_weight: usize, seed: u64) -> Self {
        Self {
            state: State::new(strategy.activity_decay),
            stats: Stats::default(),
            relaxation: None,
            parities: None,
            cube: Vec::new(),
            pace: Pace::default(),
            sharing: Sharing::default(),
            clausal: Clausal::default(),
            cutting: Cutting::new(widest_weight),
            learned: Row::default(),
            restarts: Restarts::new(strategy.restart_unit, strategy.modes),
            assumptions: Vec::new(),
            assumed: 0,
            patience: u64::MAX,
            reductions: 0,
            reduced: (0, 0),
            shed_size: 0,
            rng: Rng::with_seed(seed),
            journal: None,
            strategy,
        }
    }

    /// Adds `count` variables and returns the first.
    pub(crate) fn add_variables(&mut self, count: usize) -> Var {
        let first = self.state.trail.variables();
        let variables = first + count;
        self.state.trail.grow(variables);
        self.state.store.grow(variables);
        self.clausal.grow(variables);
        self.cutting.grow(variables);
        for index in first..variables {
            // Ties go roughly in the file's order, which tends to follow the problem's structure.
            let place = index as f64 + 8.0 * self.rng.f64();
            self.state.branching.add_variable(1e-9 / (1.0 + place));
        }
        Var::new(first)
    }

    /// Returns to the root and adds a row.
    pub(crate) fn add(&mut self, row: &mut Row<C>, usage: Usage) -> Result<(), Refuted> {
        self.state.backtrack(0);
        self.state.store.add(row, usage, &mut self.state.trail)
    }

    /// Returns to the root and propagates there.
    pub(crate) fn settle(&mut self) -> Result<(), Refuted> {
        self.state.backtrack(0);
        self.propagate().map_err(|_| Refuted)
    }

    pub(crate) fn assume(&mut self, assumptions: impl IntoIterator<Item = Lit>) {
        self.state.backtrack(0);
        self.assumptions.clear();
        self.patience = u64::MAX;
        self.assumptions.extend(assumptions);
    }

    /// Searches until there is something to tell, or the ticks reach `until`.
    pub(crate) fn run(&mut self, until: u64) -> Result<Outcome<C>, Refuted> {
        loop {
            let conflict = match self.propagate() {
                Err(conflict) => conflict,
                Ok(()) if self.state.ticks >= until => return Ok(Outcome::Paused),
                Ok(()) if self.housekeeping()? => continue,
                Ok(()) => match self.next_assumption() {
                    Err(conflict) => conflict,
                    Ok(true) => continue,
                    Ok(false) if self.state.trail.is_complete() => return Ok(Outcome::Solution),
                    Ok(false) if self.is_cube_refuted() => return Ok(Outcome::CubeRefuted),
                    Ok(false) if self.patience == 0 => return Ok(Outcome::Stalled),
                    Ok(false) => match self.decide(until) {
                        Err(conflict) => conflict,
                        Ok(()) => continue,
                    },
                },
            };
            let finding = match self.journal {
                Some(_) => self.learn_in_the_open(conflict),
                None => self.learn_from(conflict),
            };
            if finding? == Finding::Core {
                self.state.backtrack(0);
                return Ok(Outcome::Core(std::mem::take(&mut self.learned)));
            }
        }
    }

    fn propagate(&mut self) -> Result<(), Reason> {
        let State { trail, store, ticks, .. } = &mut self.state;
        let before = trail.lits().len();
        let mut outcome = store.propagate(trail, ticks);
        self.stats.propagations += (trail.lits().len() - before) as u64;
        if self.journal.is_some() {
            outcome = outcome.map_err(|noticed| self.first_conflict(noticed));
            self.note_trail();
        }
        outcome
    }

    /// The level below which a restart need not go.
    fn base_level(&self) -> usize {
        usize::from(!self.assumptions.is_empty())
    }

    /// Tells whether an assumption was made. One that is already false is made all the same, in
    /// place of its complement, and the row that had forced the complement is returned as violated.
    fn next_assumption(&mut self) -> Result<bool, Reason> {
        if self.state.trail.level() == 0 && self.base_level() == 1 {
            self.state.trail.open_level();
            self.assumed = 0;
        }
        while let Some(&lit) = self.assumptions.get(self.assumed) {
            self.assumed += 1;
            self.state.ticks += 1;
            let trail = &mut self.state.trail;
            if trail.is_open(lit) {
                trail.assign(lit, Reason::None);
                return Ok(true);
            }
            if trail.is_false(lit) && !trail.is_fixed(lit) {
                let (reason, position) = (trail.reason_of(lit.var()), trail.position_of(lit.var()));
                self.state.undo_from(position);
                self.state.trail.assign(lit, Reason::None);
                return Err(reason);
            }
        }
        Ok(false)
    }

    /// Makes a decision, unless the relaxation has more to say about the node.
    fn decide(&mut self, until: u64) -> Result<(), Reason> {
        let state = &mut self.state;
        if self.parities.as_mut().map_or(Ok(false), |system| gauss::propagate(system, state))? {
            return Ok(());
        }
        let of_cube = self.cube.iter().copied().find(|&lit| !state.trail.is_true(lit));
        let lit = match &mut self.relaxation {
            relaxation
                if of_cube.is_some() && relaxation.as_ref().is_none_or(|one| !one.is_root_due) =>
            {
                of_cube.expect("it is some")
            }
            None => state.branching.next_decision(&state.trail),
            Some(relaxation) => {
                match relaxation.advise(state, until - state.ticks.min(until), self.stats.conflicts)
                {
                    Advice::Conflict(conflict) => return Err(conflict),
                    Advice::Continue => return Ok(()),
                    Advice::Restart => {
                        state.backtrack(0);
                        return Ok(());
                    }
                    Advice::Branch(Some(lit)) => lit,
                    Advice::Branch(None) => {
                        relaxation.rounded(state.branching.next_decision(&state.trail).var())
                    }
                }
            }
        };
        self.stats.decisions += 1;
        self.state.ticks += 20;
        self.state.trail.open_level();
        self.state.trail.assign(lit, Reason::None);
        Ok(())
    }

    /// Restarts or reduces the store if it is time, and tells whether that may have left work to propagate.
    fn housekeeping(&mut self) -> Result<bool, Refuted> {
        if self.restarts.take_due() {
            self.stats.restarts += 1;
            if self.restarts.is_focused() || self.stats.restarts.is_multiple_of(RESTARTS_PER_TARGET)
            {
                self.state.branching.drop_target();
            }
            self.state.backtrack(self.base_level());
        }
        // A reduction waits until the search has done several times its work.
        let (size, ticks) = (self.state.store.size(), self.state.ticks);
        let interval = self.strategy.reduce_interval as f64 * f64::from(self.reductions + 1).sqrt();
        let due = f64::from(self.state.clock) > interval || size > 2 * self.reduced.0 + (1 << 22);
        if !due
            || ticks - self.reduced.1
                < 20 * (self.state.store.unsettled_size() + self.state.trail.variables()) as u64
        {
            return Ok(false);
        }
        if self.strategy.vivification && self.reductions > 1 {
            self.state.backtrack(0);
            vivify::vivify(
                &mut self.state,
                ticks + (ticks - self.reduced.1) / TICKS_PER_VIVIFYING_TICK,
            )?;
        }
        self.reduce(false).map(|()| true)
    }

    /// Deletes all learned rows, if there have come to be many since the last deletion.
    pub(crate) fn shed(&mut self) -> Result<(), Refuted> {
        if self.state.store.size() > self.shed_size + self.shed_size / 8 + (1 << 14) {
            self.settle()?;
            self.reduce(true)?;
            self.shed_size = self.state.store.size();
        }
        Ok(())
    }

    fn reduce(&mut self, shed: bool) -> Result<(), Refuted> {
        self.state.backtrack(0);
        self.state.ticks += 3 * self.state.store.unsettled_size() as u64;
        self.state.store.reduce(shed, &mut self.state.trail)?;
        self.state.clock = 1;
        self.reductions += 1;
        self.reduced = (self.state.store.size(), self.state.ticks);
        Ok(())
    }
}
