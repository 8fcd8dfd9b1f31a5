//! One solver in the portfolio: what it takes from the shared state, and what it gives back.

use dashu_int::IBig;

use super::plunging::Plunger;
use crate::engine::Budget;
use crate::lazy::search::{Learning, Strategy};
use crate::lazy::solver::{Answer, Config, Solver, View};
use crate::lazy::techniques::context::{End, SharedClause, SharedState, Shares, Standing};
use crate::technique::{Technique, Techniques};

/// The search looks at the budget this often: about every millisecond.
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// Taking in another thread's clauses is a restart, so it is not done more often than this.
const TICKS_BETWEEN_TRADES: u64 = 1 << 21;
const PASSES_PER_RUN: u64 = 12;
/// While there is no solution, all phases are reset to true and to false in turn: at the start, and after
/// this many conflicts times 1, 4, 9 and so on. The other searches start at false, and so try the opposite.
const REPHASING_INTERVAL: u64 = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Look for any solution that beats the cutoff.
    Improving,
    Cores,
}

pub(super) struct Worker {
    pub(super) solver: Solver,
    strategy: Strategy,
    plunger: Option<Plunger>,
    /// The cutoff that the solver has.
    cutoff: Option<IBig>,
    /// By how much the cores have raised their bound, and in how many ticks. Earlier turns count less.
    climb: (f64, f64),
    /// How many of its own units have been shared, and how many shared units and clauses taken.
    exported: usize,
    /// By phase, the ticks that it has borrowed from later turns.
    debts: [u64; 2],
    rephasings: u64,
    imported: usize,
    imported_clauses: usize,
    /// What its shared clauses are signed with.
    name: u64,
    /// The serial number of the errand that it was last on.
    errand: u64,
}

impl Worker {
    pub(super) fn new(
        shared: &SharedState,
        strategy: Strategy,
        (techniques, seed): (Techniques, u64),
        budget: &Budget,
    ) -> Result<Self, End> {
        let config = Config { techniques, proof: shared.proof, ..Config::new(strategy, seed) };
        let mut solver = Solver::new(shared.linear, config, budget)?;
        // A proof would need to know where each shared clause stands.
        solver.controls().sharing.variables =
            if shared.proof.is_some() { 0 } else { shared.linear.variables };
        Ok(Self {
            strategy,
            plunger: (strategy.relaxation && techniques.has(Technique::BestBound))
                .then(|| Plunger::after(strategy.tree_after)),
            cutoff: None,
            climb: (0.0, 0.0),
            exported: 0,
            debts: [0; 2],
            rephasings: 0,
            imported: 0,
            imported_clauses: 0,
            name: seed,
            errand: 0,
            solver,
        })
    }

    /// Takes this worker's turn in a round of so many ticks.
    pub(super) fn turn(
        &mut self,
        round: u64,
        shares: Shares,
        shared: &mut SharedState,
        budget: &Budget,
    ) -> Result<(), End> {
        let conflicts = self.solver.view().stats.conflicts;
        if self.strategy.rephasing
            && shared.incumbent.is_empty()
            && conflicts >= REPHASING_INTERVAL * self.rephasings.pow(2)
        {
            self.rephasings += 1;
            self.solver.assume(&[]);
            self.solver.controls().branching.rephase(self.rephasings % 2 == 1);
        }
        let ticks = self.grant(Phase::Improving, round as f64 * shares.improving, shared);
        if ticks > 0 {
            self.solver.controls().pace.fade();
        }
        self.run(Phase::Improving, ticks, shared, budget)?;
        let ticks = self.grant(Phase::Cores, round as f64 * shares.cores, shared);
        if ticks > 0 {
            let before = self.solver.bound().unwrap_or_default();
            shared.recorder.enter("cores");
            self.run(Phase::Cores, ticks, shared, budget)?;
            let rise = shared.rough(&(self.solver.bound().unwrap_or_default() - before));
            self.climb = (self.climb.0 / 2.0 + rise, self.climb.1 / 2.0 + ticks as f64);
        }
        Ok(())
    }

    /// The ticks that a phase may run for now. A run starts at the root, so it must last for some passes
    /// over the problem. One that is shorter borrows from later turns.
    fn grant(&mut self, phase: Phase, ticks: f64, shared: &SharedState) -> u64 {
        let debt = &mut self.debts[phase as usize];
        let paid = ticks.min(*debt as f64) as u64;
        let (own, least) = (
            ticks.ceil() as u64 - paid,
            PASSES_PER_RUN * (shared.linear.rows.size() + shared.linear.variables) as u64,
        );
        *debt -= paid;
        if *debt > 0 || own == 0 {
            return 0;
        }
        *debt = least.saturating_sub(own);
        own.max(least)
    }

    pub(super) fn standing(&self, shared: &SharedState) -> Standing {
        let View { relaxation, pace, stats, ticks, .. } = self.solver.view();
        let gap = shared.cutoff.as_ref().zip(self.solver.bound());
        let per_conflict = |count: u64| count as f64 / (stats.conflicts + 10) as f64;
        Standing {
            // The relaxation's first conflicts come from a dive, and say little.
            difficulty: pace
                .difficulty()
                .filter(|_| stats.conflicts >= if relaxation.is_some() { 16 } else { 3 })
                .map(|difficulty| difficulty + self.strategy.handicap),
            gap: gap.map(|(cutoff, bound)| shared.rough(&(cutoff - bound)).max(1.0)),
            climb: self.climb.0 / self.climb.1.max(1.0),
            ticks_per_conflict: match relaxation {
                Some(_) if stats.decisions > 0 => per_conflict(ticks),
                _ => 0.0,
            },
            unaided: relaxation.map_or(0.0, |own| 1.0 - per_conflict(own.conflicts + 10)),
        }
    }

    fn counts(&self) -> [(&'static str, u64); 4] {
        let View { stats, relaxation, ticks, .. } = self.solver.view();
        let pivots = relaxation.map_or(0, |progress| progress.pivots);
        [
            ("ticks", ticks),
            ("conflicts", stats.conflicts),
            ("cores", stats.cores),
            ("pivots", pivots),
        ]
    }

    fn run(
        &mut self,
        phase: Phase,
        ticks: u64,
        shared: &mut SharedState,
        budget: &Budget,
    ) -> Result<(), End> {
        let before = self.counts();
        let result = self.search(phase, ticks, shared, budget);
        for ((what, now), (_, before)) in self.counts().into_iter().zip(before) {
            shared.recorder.count(what, now - before);
        }
        result
    }

    fn search(
        &mut self,
        phase: Phase,
        ticks: u64,
        shared: &mut SharedState,
        budget: &Budget,
    ) -> Result<(), End> {
        if ticks == 0 || shared.is_errand_over() {
            return Ok(());
        }
        self.take_up_errand(phase, shared)?;
        let until = self.solver.ticks() + ticks;
        // Without cores there is only one phase, so a turn can go on where the last one stopped.
        let has_mail = shared.errand.is_some() && self.imported_clauses < shared.clauses_so_far();
        let news = has_mail || shared.cutoff != self.cutoff || self.imported < shared.units.len();
        if news || self.strategy.core_share > 0.0 || self.solver.view().stats.decisions == 0 {
            self.prepare(phase, shared)?;
        }
        let mut traded = self.solver.ticks();
        while self.solver.ticks() < until && !shared.is_errand_over() {
            shared.check(budget)?;
            if budget.is_tight() {
                self.solver.shed()?;
            }
            self.solver.controls().sharing.is_wide =
                shared.exchange.is_some() || shared.errand.is_some();
            if let Some(plunger) = &mut self.plunger {
                plunger.steer(&mut self.solver, shared)?;
            }
            if shared.cutoff != self.cutoff {
                self.prepare(phase, shared)?;
            }
            let trades_clauses =
                shared.exchange.is_some() && phase == Phase::Improving && !self.strategy.relaxation;
            if trades_clauses && self.solver.ticks() > traded + TICKS_BETWEEN_TRADES {
                traded = self.solver.ticks();
                self.export(shared);
                self.prepare(phase, shared)?;
            }
            let left = until.saturating_sub(self.solver.ticks());
            let answer = self.solver.run(left.min(TICKS_BETWEEN_CHECKS))?;
            if let Some(newest) = self.solver.controls().root_solution {
                newest.take().into_iter().for_each(|values| shared.relaxed = values);
                shared.raise_bound(&self.solver.bound().unwrap_or_default())?;
            }
            match answer {
                Answer::Paused => continue,
                Answer::Candidate => {
                    shared.offer(&self.solver.candidate())?;
                    self.solver.next_stratum()?;
                }
                Answer::CubeRefuted => {
                    match self.plunger.as_mut().filter(|plunger| plunger.has_node()) {
                        Some(plunger) => plunger.close(shared),
                        None => self.close_errand(shared),
                    }
                    continue;
                }
                Answer::CostChanged | Answer::Core(_) => {}
            }
            self.prepare(phase, shared)?;
        }
        // Other threads and workers must not wait for a node while this one does other work.
        let has_company = shared.exchange.is_some() || shared.errand.is_some();
        if let Some(plunger) = self.plunger.as_mut().filter(|_| has_company) {
            plunger.leave(&self.solver, shared);
        }
        self.export(shared);
        Ok(())
    }

    /// Cores are of the whole problem, so only the search for solutions keeps to the errand's cube.
    fn take_up_errand(&mut self, phase: Phase, shared: &mut SharedState) -> Result<(), End> {
        let Some(errand) = &mut shared.errand else { return Ok(()) };
        if std::mem::replace(&mut self.errand, errand.serial) != errand.serial {
            self.solver.assume(&[]);
        }
        let Strategy { relaxation, learning, .. } = self.strategy;
        let is_bound = phase == Phase::Improving && (errand.binds_all || relaxation);
        self.solver.follow(if is_bound { &errand.cube } else { &[] });
        if learning == Learning::CuttingPlanes {
            self.solver.controls().sharing.rows.get_or_insert_default();
            errand.inbox.drain(..).try_for_each(|row| self.solver.add_foreign_row(&row))?;
        }
        Ok(())
    }

    fn close_errand(&self, shared: &mut SharedState) {
        if let Some(errand) = &mut shared.errand {
            errand.refuted = Some(self.solver.refuted_part_of_cube());
        }
    }

    /// Returns to the root, takes in what is new, and sets the solver up for `phase`.
    fn prepare(&mut self, phase: Phase, shared: &mut SharedState) -> Result<(), End> {
        let solver = &mut self.solver;
        solver.assume(&[]);
        shared.units[self.imported..].iter().try_for_each(|&unit| solver.add_shared_unit(unit))?;
        for clause in
            &shared.clauses[self.imported_clauses.saturating_sub(shared.forgotten_clauses)..]
        {
            if clause.author != Some(self.name) {
                solver.add_learned(&clause.lits, clause.lbd)?;
            }
        }
        (self.imported, self.imported_clauses) = (shared.units.len(), shared.clauses_so_far());
        if shared.cutoff != self.cutoff {
            self.cutoff.clone_from(&shared.cutoff);
            self.cutoff.iter().try_for_each(|cutoff| solver.set_cutoff(cutoff))?;
        }
        // The bound is passed on even if it has just reached the cutoff.
        let rewritten = solver.rewrite_cost(phase == Phase::Cores, &shared.bound);
        shared.raise_bound(&solver.bound().unwrap_or_default())?;
        rewritten?;
        // A better solution is likely to be near the incumbent.
        let mut guide =
            if phase == Phase::Improving { shared.incumbent.clone() } else { Vec::new() };
        if self.strategy.optimistic_phases && !guide.is_empty() {
            // As in Nadel's TORC, the cost's own variables are tried at their cheap values.
            let lits = shared.cost.iter().map(|term| term.lit);
            lits.for_each(|lit| guide[lit.var().index()] = !lit.is_positive());
        }
        solver.controls().branching.set_guide(&guide);
        Ok(())
    }

    fn export(&mut self, shared: &mut SharedState) {
        let (units, is_up_to_date) = (self.solver.units(), self.imported == shared.units.len());
        shared.share_units(&units[self.exported..]);
        self.exported = units.len();
        if is_up_to_date {
            self.imported = shared.units.len();
        }
        let learned = self.solver.controls().sharing.clauses.drain(..);
        shared.clauses.extend(learned.map(|lits| SharedClause::new(lits, Some(self.name))));
        if let Some((errand, rows)) =
            shared.errand.as_mut().zip(self.solver.controls().sharing.rows.as_mut())
        {
            errand.outbox.append(rows);
        }
    }
}
