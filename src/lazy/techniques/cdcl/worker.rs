//! One solver in the portfolio: what it takes from the shared state, and what it gives back.

use dashu_int::IBig;

use crate::engine::Budget;
use crate::lazy::search::Strategy;
use crate::lazy::solver::{Answer, Config, Solver, View};
use crate::lazy::techniques::context::{End, SharedClause, SharedState, Shares, Standing};
use crate::problem::Lit;
use crate::technique::Techniques;

/// The search looks at the budget this often: about every millisecond.
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// Taking in another thread's clauses is a restart, so it is not done more often than this.
const TICKS_BETWEEN_TRADES: u64 = 1 << 21;
/// Until then the first decisions are too poor to divide the tree by.
const CONFLICTS_BEFORE_CUBES: u64 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Look for any solution that beats the cutoff.
    Improving,
    Cores,
}

pub(super) struct Worker {
    pub(super) solver: Solver,
    strategy: Strategy,
    /// The cutoff that the solver has.
    cutoff: Option<IBig>,
    /// By how much the cores have raised their bound, and in how many ticks. Earlier turns count less.
    climb: (f64, f64),
    /// How many of its own units have been shared, and how many shared units and clauses taken.
    exported: usize,
    imported: usize,
    imported_clauses: usize,
    /// What its shared clauses are signed with.
    name: u64,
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
            solver,
            strategy,
            cutoff: None,
            climb: (0.0, 0.0),
            exported: 0,
            imported: 0,
            imported_clauses: 0,
            name: seed,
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
        self.solver.controls().pace.fade();
        self.run(
            Phase::Improving,
            (round as f64 * shares.improving).ceil() as u64,
            shared,
            budget,
        )?;
        let before = self.solver.bound().unwrap_or_default();
        let ticks = (round as f64 * shares.cores).ceil();
        self.run(Phase::Cores, ticks as u64, shared, budget)?;
        let rise = shared.rough(&(self.solver.bound().unwrap_or_default() - before));
        self.climb = (self.climb.0 / 2.0 + rise, self.climb.1 / 2.0 + ticks);
        Ok(())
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

    fn run(
        &mut self,
        phase: Phase,
        ticks: u64,
        shared: &mut SharedState,
        budget: &Budget,
    ) -> Result<(), End> {
        if ticks == 0 {
            return Ok(());
        }
        let until = self.solver.ticks() + ticks;
        // Without cores there is only one phase, so a turn can go on where the last one stopped.
        let news = shared.cutoff != self.cutoff || self.imported < shared.units.len();
        if news || self.strategy.core_share > 0.0 || self.solver.view().stats.decisions == 0 {
            self.prepare(phase, shared)?;
        }
        let mut traded = self.solver.ticks();
        while self.solver.ticks() < until {
            shared.check(budget)?;
            if shared.cutoff != self.cutoff {
                self.prepare(phase, shared)?;
            }
            if budget.is_tight() {
                self.solver.shed()?;
            }
            self.trade_cubes(shared);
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
                    let lits = self.solver.controls().cube.drain(..).map(|lit| !lit).collect();
                    // It is unsigned, so that this search takes it in too.
                    shared.clauses.push(SharedClause { lits, author: None, lbd: 2 });
                    self.export(shared);
                }
                Answer::CostChanged | Answer::Core(_) => {}
            }
            self.prepare(phase, shared)?;
        }
        self.export(shared);
        Ok(())
    }

    /// Searches with a relaxation on several threads split the tree among them, and keep one part
    /// spare. The parts only guide them: what counts is the clause that each refuted one becomes.
    fn trade_cubes(&mut self, shared: &SharedState) {
        let (Some(exchange), solver) = (&shared.exchange, &mut self.solver) else { return };
        solver.controls().sharing.is_wide = true;
        if !self.strategy.relaxation || solver.view().stats.conflicts <= CONFLICTS_BEFORE_CUBES {
            return;
        }
        exchange.with_spare_cubes(|spare| {
            let View { trail, cube, .. } = solver.view();
            let mut decisions = (0..trail.level()).map(|level| trail.lits()[trail.end_of(level)]);
            if let Some(taken) = cube.is_empty().then(|| spare.pop()).flatten() {
                solver.assume(&[]);
                solver.follow(&taken);
            } else if spare.is_empty()
                && let Some(lit) = decisions.find(|lit: &Lit| !cube.contains(lit))
            {
                spare.push([cube, &[!lit]].concat());
                solver.controls().cube.push(lit);
            }
        });
    }

    /// Returns to the root, takes in what is new, and sets the solver up for `phase`.
    fn prepare(&mut self, phase: Phase, shared: &mut SharedState) -> Result<(), End> {
        let solver = &mut self.solver;
        solver.assume(&[]);
        shared.units[self.imported..].iter().try_for_each(|&unit| solver.add_shared_unit(unit))?;
        for clause in &shared.clauses[self.imported_clauses..] {
            if clause.author != Some(self.name) {
                solver.add_learned(&clause.lits, clause.lbd)?;
            }
        }
        (self.imported, self.imported_clauses) = (shared.units.len(), shared.clauses.len());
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
    }
}
