//! A conflict-driven search on the bounds of integers, as in CP-SAT and Pumpkin.
//!
//! It solves no LP until all integers are fixed. The continuous columns are then the LP's business, and if that
//! fails, its certificate is a row in the integers to learn from: a Benders cut. It is good where the
//! relaxation is weak and propagation strong, as in scheduling with big-M rows.

use super::context::{End, Goal, Shared};
use super::kernel::{Conflict, Fact, MAX_WHOLE};
use super::node::{Verdict, Worker};
use crate::engine::Restarts;
use crate::problem::Var;

/// At this mean LBD it gets as much time as branch and cut.
const GOOD_LBD: f64 = 7.5;
/// Its least share, the least while there is no solution, and the greatest.
const SHARES: [f64; 3] = [0.04, 0.2, 3.0];
const RESTART_UNIT: u64 = 50;
const FIRST_CAPACITY: usize = 2000;
const CAPACITY_STEP: usize = 300;
/// An integer with a wider range is decided only when all others are.
const MAX_NARROW: f64 = 64.0;

pub(super) struct Learning {
    pub(super) worker: Worker,
    /// The integers that the kernel does not keep in order.
    wide: Vec<usize>,
    restarts: Restarts,
    /// Past so many nogoods, half are deleted.
    capacity: usize,
    pub(super) decisions: u64,
    /// A moving mean of the number of decision levels in a nogood.
    lbd: f64,
}

impl Learning {
    pub(super) fn new(mut worker: Worker) -> Self {
        let (model, kernel) = (worker.model.clone(), &mut worker.kernel);
        let is_narrow = |&column: &usize| kernel.upper(column) - kernel.lower(column) <= MAX_NARROW;
        let (mut narrow, mut wide): (Vec<_>, Vec<_>) =
            model.primary_integers().partition(is_narrow);
        if narrow.is_empty() {
            std::mem::swap(&mut narrow, &mut wide);
        }
        // Those with a cost go first, to their cheap ends.
        wide.sort_unstable_by_key(|&column| (model.columns[column].cost.is_zero(), column));
        narrow.into_iter().for_each(|column| kernel.keep_in_order(column));
        kernel.eagerness = 10_000 + 20 * model.columns.len();
        Self {
            worker,
            wide,
            restarts: Restarts::new(RESTART_UNIT, false),
            capacity: FIRST_CAPACITY,
            decisions: 0,
            lbd: GOOD_LBD,
        }
    }

    /// Its ticks for each tick of branch and cut. Nogoods that span few levels each rule out much, and are the
    /// sign that it will end first. Work on the LP is a sign that it will not.
    pub(super) fn share(&self, goal: &Goal) -> f64 {
        let in_kernel = self.worker.kernel.ticks as f64 / self.worker.ticks() as f64;
        let least = if goal.has_cutoff() { SHARES[0] } else { SHARES[1] };
        ((GOOD_LBD / self.lbd).powi(3) * in_kernel * in_kernel).clamp(least, SHARES[2])
    }

    pub(super) fn run(
        &mut self,
        ticks: u64,
        known: &mut [f64],
        shared: &mut Shared<'_>,
    ) -> Result<(), End> {
        let end = self.worker.ticks().saturating_add(ticks);
        let mut outcome = self.worker.propagate(shared);
        loop {
            while let Err(conflict) = outcome {
                outcome = self.learn(conflict)?;
            }
            let worker = &mut self.worker;
            if worker.ticks() >= end {
                return Ok(());
            }
            if self.restarts.take_due() || worker.kernel.level() == 0 && self.decisions == 0 {
                shared.budget.check()?;
                worker.kernel.backtrack(0);
                worker.trade_bounds(known, shared)?;
                if worker.kernel.nogoods() > self.capacity || shared.budget.is_tight() {
                    worker.kernel.reduce_nogoods();
                    self.capacity = self.capacity.max(worker.kernel.nogoods()) + CAPACITY_STEP;
                }
            }
            self.decisions += 1;
            let decision = match self.next_decision(shared) {
                Some(fact) => fact,
                None => match self.worker.judge(shared, ticks)? {
                    Verdict::Dead(conflict) => {
                        outcome = Err(conflict);
                        continue;
                    }
                    Verdict::Unfinished => return Ok(()),
                    Verdict::Split(fact) => fact,
                    Verdict::Fractional(_) => {
                        let column = self.worker.fractional()[0];
                        Fact::at_most(column, self.worker.lp.values[column].floor())
                    }
                },
            };
            outcome = self.worker.kernel.decide(decision);
        }
    }

    fn learn(&mut self, conflict: Conflict) -> Result<Result<(), Conflict>, End> {
        let kernel = &mut self.worker.kernel;
        let learned = kernel.learn(conflict, usize::MAX / 2).ok_or(End::Proved)?;
        self.restarts.on_conflict(learned.lbd);
        self.lbd += (learned.lbd as f64 - self.lbd) / kernel.conflicts.min(1000) as f64;
        kernel.backtrack(learned.level);
        Ok(kernel.propagate())
    }

    /// `None` once all integers are fixed, but for those whose values are too large for floats.
    fn next_decision(&mut self, shared: &Shared<'_>) -> Option<Fact> {
        while let Some(column) = self.worker.kernel.order.top().map(Var::index) {
            self.worker.other_ticks += 30;
            match self.decision_on(column, shared) {
                Some(fact) => return Some(fact),
                None => _ = self.worker.kernel.order.pop(),
            }
        }
        self.worker.other_ticks += self.wide.len() as u64;
        self.wide.iter().find_map(|&column| self.decision_on(column, shared))
    }

    /// Towards the guide's value, or else the last one. A wide column with a cost goes to its cheap end.
    fn decision_on(&self, column: usize, shared: &Shared<'_>) -> Option<Fact> {
        let (kernel, own) = (&self.worker.kernel, &self.worker.model.columns[column]);
        let (lower, upper) = (kernel.lower(column), kernel.upper(column));
        (lower < upper).then_some(())?;
        let [down, up] = self.worker.model.locks[column];
        let prefers_upper = own.cost.is_negative() || own.cost.is_zero() && up == 0 && down > 0;
        let end = Some(if prefers_upper { upper } else { lower }).filter(|end| end.is_finite());
        let known =
            [shared.goal.guide.get(column).copied().unwrap_or(f64::NAN), kernel.phases[column]];
        let known = known.into_iter().find(|value| !value.is_nan());
        let is_wide = upper - lower > MAX_NARROW;
        let wanted = if is_wide { end.or(known) } else { known.or(end) }
            .unwrap_or(0.0)
            .round()
            .clamp(lower, upper);
        let fact = if wanted < upper {
            Fact::at_most(column, wanted)
        } else {
            Fact::at_least(column, wanted)
        };
        (wanted.abs() < MAX_WHOLE / 2.0).then_some(fact)
    }
}
