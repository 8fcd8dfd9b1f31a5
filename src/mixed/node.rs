//! What every search does at a node: it solves the relaxation, and closes the node or finds why it cannot.
//!
//! Floats go first, with a certificate. Only where that falls short, as at a tie, is the LP solved exactly.

use std::rc::Rc;

use hashbrown::HashSet;

use super::context::{End, Shared};
use super::exact::Answer;
use super::kernel::{Conflict, Fact, Kernel, MAX_WHOLE};
use super::model::Model;
use super::relaxation::Relaxation;
use super::verdicts::{Finding, examine, exhaust};
use crate::problem::{Number, UPPER};
use crate::simplex::Verdict as Solved;

/// A value this near to an integer looks whole.
pub(super) const WHOLE: f64 = 1e-6;
/// Past so many pivots for each row and column, the float method is taken to cycle.
const MAX_PIVOTS: u64 = 30;
const MAX_REMEMBERED: usize = 100_000;

pub(super) enum Relaxed {
    Dead(Conflict),
    /// The relaxation has its optimum within the kernel's bounds. This is a sure bound on the objective.
    Open(f64),
    /// Floats have no sure verdict. They mostly take the node for dead.
    Doubt,
    Unfinished,
}

pub(super) enum Verdict {
    Dead(Conflict),
    /// With a sure bound. The relaxation has a fractional integer.
    Fractional(f64),
    /// The node must be split into this and its opposite.
    Split(Fact),
    Unfinished,
}

pub(super) struct Worker {
    pub(super) model: Rc<Model>,
    pub(super) kernel: Kernel,
    pub(super) lp: Relaxation,
    /// The model's rows alone, for the continuous columns under given integers.
    pub(super) completion: Option<Relaxation>,
    /// Hashes of the integers that were completed before.
    completed: HashSet<u64>,
    /// The pivots since the relaxation last came to a verdict.
    unfinished: u64,
    /// Work that neither the kernel nor the relaxation has counted.
    pub(super) other_ticks: u64,
    pub(super) exact_solves: u64,
}

pub(super) fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > WHOLE + 1e-12 * value.abs()
}

impl Worker {
    pub(super) fn new(model: Rc<Model>, kernel: Kernel) -> Self {
        let (lp, completed) = (Relaxation::new(model.clone()), HashSet::new());
        Self {
            model,
            kernel,
            lp,
            completion: None,
            completed,
            unfinished: 0,
            other_ticks: 0,
            exact_solves: 0,
        }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.kernel.ticks + self.lp.ticks() + self.other_ticks
    }

    /// Propagates, with the newest cutoff.
    pub(super) fn propagate(&mut self, shared: &Shared<'_>) -> Result<(), Conflict> {
        self.kernel.limit_objective(shared.goal.most);
        self.kernel.propagate()
    }

    /// Solves the relaxation, and tightens bounds by its reduced costs.
    pub(super) fn relax(&mut self, shared: &Shared<'_>, allowance: u64) -> Result<Relaxed, End> {
        if let Err(conflict) = self.propagate(shared) {
            return Ok(Relaxed::Dead(conflict));
        }
        let (most, is_rigorous) = (shared.goal.most, shared.is_rigorous());
        let (mut cutoff, mut is_fresh) = (most + 1e-7 * most.abs().max(self.lp.cost_scale), false);
        loop {
            self.lp.follow(&self.kernel);
            let pivots = self.lp.simplex.pivots;
            let solved = self.lp.solve(cutoff, allowance, shared.budget)?;
            self.unfinished = if solved == Solved::Unfinished {
                self.unfinished + 1 + self.lp.simplex.pivots - pivots
            } else {
                0
            };
            let (certificate, limit) = match solved {
                Solved::Unfinished
                    if self.unfinished
                        > MAX_PIVOTS
                            * (100 + self.lp.rows.len() + self.model.columns.len()) as u64 =>
                {
                    return Ok(Relaxed::Doubt);
                }
                Solved::Unfinished => return Ok(Relaxed::Unfinished),
                Solved::Unbounded => return Ok(Relaxed::Doubt),
                Solved::Infeasible => (self.lp.farkas_certificate(&self.kernel, is_rigorous), 0.0),
                Solved::Optimal | Solved::CutOff => {
                    (self.lp.dual_certificate(&self.kernel, is_rigorous), most)
                }
            };
            let bound =
                certificate.as_ref().map_or(f64::NEG_INFINITY, |own| own.bound(&self.kernel));
            let row = certificate.filter(|_| limit.is_finite()).map(|own| own.into_row(limit));
            let has_moved = match row.map_or(Ok(false), |row| self.kernel.apply(&row)) {
                Ok(has_moved) => has_moved,
                Err(conflict) => return Ok(Relaxed::Dead(conflict)),
            };
            match solved {
                Solved::Optimal if has_moved && self.is_point_outside() => {}
                Solved::Optimal if self.lp.objective() < shared.goal.doubtful => {
                    return Ok(Relaxed::Open(bound));
                }
                Solved::CutOff => cutoff = f64::INFINITY,
                // Errors that have built up may be all that is wrong.
                _ if !is_fresh
                    && (solved == Solved::Infeasible
                        || self.lp.objective() > cutoff.min(most + 1e-7 * most.abs()))
                    && bound.is_finite() =>
                {
                    self.lp.simplex.refresh();
                    is_fresh = true;
                }
                _ => return Ok(Relaxed::Doubt),
            }
        }
    }

    fn is_point_outside(&self) -> bool {
        self.model.integers.iter().map(|&column| column as usize).any(|column| {
            let value = self.lp.values[column];
            value < self.kernel.lower(column) - WHOLE || value > self.kernel.upper(column) + WHOLE
        })
    }

    /// The integers that are fractional in the relaxation. Implied ones count only if there are no others.
    pub(super) fn fractional(&self) -> Vec<usize> {
        let of = |columns: &[u32]| {
            let is_open = |&column: &usize| {
                let value = self.lp.values[column];
                is_fractional(value)
                    && self.kernel.lower(column) < value
                    && value < self.kernel.upper(column)
                    && value.abs() < 1e-3 * MAX_WHOLE
            };
            columns.iter().map(|&column| column as usize).filter(is_open).collect::<Vec<_>>()
        };
        let (primary, implied) = self.model.integers.split_at(self.model.primary);
        Some(of(primary)).filter(|found| !found.is_empty()).unwrap_or_else(|| of(implied))
    }

    /// A switch whose row the relaxation's solution should obey, and does not.
    pub(super) fn broken_switch(&self) -> Option<Fact> {
        let is_broken = |switch: &&super::model::Switch| {
            let column = switch.column as usize;
            (self.lp.values[column] > 0.5) == switch.value
                && self.lp.values[switch.slack as usize] > WHOLE
                && !self.kernel.is_fixed(column)
        };
        let worst = self.model.switches.iter().filter(is_broken).max_by(|a, b| {
            self.lp.values[a.slack as usize].total_cmp(&self.lp.values[b.slack as usize])
        });
        worst.map(|switch| Fact::is(switch.column as usize, switch.value))
    }

    /// Offers any solution that the node's relaxation has.
    pub(super) fn judge(
        &mut self,
        shared: &mut Shared<'_>,
        allowance: u64,
    ) -> Result<Verdict, End> {
        loop {
            let bound = match self.relax(shared, allowance)? {
                Relaxed::Dead(conflict) => return Ok(Verdict::Dead(conflict)),
                Relaxed::Unfinished => return Ok(Verdict::Unfinished),
                Relaxed::Doubt => break,
                Relaxed::Open(bound) => bound,
            };
            let first = self.fractional().first().copied();
            if first.is_some_and(|column| {
                self.model.columns[column].integrality == crate::canonical::Integrality::Integer
            }) {
                return Ok(Verdict::Fractional(bound));
            }
            if let Some(fact) = self.broken_switch() {
                return Ok(Verdict::Split(fact));
            }
            if !self.complete(&self.lp.values.clone(), shared)? {
                match first {
                    Some(_) => return Ok(Verdict::Fractional(bound)),
                    None => break,
                }
            }
        }
        match shared.is_rigorous() {
            true => self.judge_exactly(shared),
            false => Ok(Verdict::Dead(Conflict::Facts(self.kernel.decisions()))),
        }
    }

    fn judge_exactly(&mut self, shared: &mut Shared<'_>) -> Result<Verdict, End> {
        self.lp.follow(&self.kernel);
        let mut lp = self.lp.exact(shared.budget);
        let mut finding = examine(&mut lp, shared)?;
        if matches!(&finding, Finding::Split(_, below) if below.to_f64().abs() >= MAX_WHOLE / 2.0) {
            finding = exhaust(&mut lp, shared).map(|()| Finding::Closed(None))?;
        }
        (self.other_ticks, self.exact_solves) = (self.other_ticks + lp.work, self.exact_solves + 1);
        let fact_of = |(column, side): (usize, usize)| match column
            .checked_sub(self.model.mip.columns.len())
        {
            Some(index) => (side == UPPER).then(|| {
                Fact::is(
                    self.model.switches[index].column as usize,
                    self.model.switches[index].value,
                )
            }),
            None => {
                self.model.columns[column].is_integer().then(|| self.kernel.fact_of(column, side))
            }
        };
        Ok(match finding {
            Finding::Split(column, below) => Verdict::Split(Fact::at_most(column, below.to_f64())),
            Finding::Closed(Some(blamed)) => {
                Verdict::Dead(Conflict::Facts(blamed.into_iter().filter_map(fact_of).collect()))
            }
            Finding::Closed(None) => Verdict::Dead(Conflict::Facts(self.kernel.decisions())),
        })
    }

    /// Rounds the integers of a point, gives the other columns their best values, exactly, and offers that if
    /// it is a solution. Tells whether it was a gain.
    pub(super) fn complete(
        &mut self,
        values: &[f64],
        shared: &mut Shared<'_>,
    ) -> Result<bool, End> {
        let model = self.model.clone();
        let whole = |column: usize| {
            let [lower, upper] = self.kernel.root_bounds(column);
            values[column].round().clamp(lower, upper)
        };
        let implied = &model.integers[model.primary..];
        let is_given = model.integers.len() == model.columns.len()
            && !implied.iter().any(|&column| is_fractional(values[column as usize]));
        let given = || {
            model.integers[..if is_given { model.integers.len() } else { model.primary }]
                .iter()
                .map(|&column| column as usize)
        };
        let hash = given().fold(0u64, |hash, column| {
            (hash.rotate_left(29) ^ (whole(column) + 0.5).to_bits())
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        self.other_ticks += 10 * model.columns.len() as u64;
        if self.completed.len() > MAX_REMEMBERED {
            self.completed.clear();
        }
        if !self.completed.insert(hash)
            || given().any(|column| whole(column).is_nan() || whole(column).abs() >= MAX_WHOLE)
        {
            return Ok(false);
        }
        if is_given {
            let point: Vec<f64> = (0..values.len()).map(whole).collect();
            self.other_ticks += 10 * model.size as u64;
            let point: Vec<Number> = point.into_iter().filter_map(Number::of_float).collect();
            if model.rows.iter().all(|row| row.holds_at(&point)) {
                return Ok(shared.offer(&point)?);
            }
            if implied.is_empty() {
                return Ok(false);
            }
        }
        let lp = self.completion.get_or_insert_with(|| Relaxation::new(model.clone()));
        let before = lp.ticks();
        model.primary_integers().for_each(|column| lp.set_bounds(column, [whole(column); 2]));
        lp.throw_switches();
        let solved = lp.solve(shared.goal.most, 20_000 * model.size as u64, shared.budget)?;
        self.other_ticks += lp.ticks() - before;
        if solved != Solved::Optimal || lp.objective() >= shared.goal.doubtful {
            return Ok(false);
        }
        let mut exact = lp.exact(shared.budget);
        let answer = exact.solve(&|objective| shared.goal.is_too_costly(objective))?;
        self.other_ticks += exact.work + 100 * model.size as u64;
        match answer {
            Answer::Optimal(point, _)
                if implied.iter().all(|&column| point[column as usize].is_integer()) =>
            {
                Ok(shared.offer(&point)?)
            }
            _ => Ok(false),
        }
    }

    /// At level 0, trades bounds with the other searches. `known` is by key.
    pub(super) fn trade_bounds(
        &mut self,
        known: &mut [f64],
        shared: &Shared<'_>,
    ) -> Result<(), End> {
        let mut trade = || {
            (0..)
                .zip(&*known)
                .try_for_each(|(key, &value)| self.kernel.assert(Fact { key, value }))?;
            self.propagate(shared)
        };
        trade().map_err(|_| End::Proved)?;
        self.kernel
            .root_facts()
            .zip(known.iter_mut())
            .for_each(|(fact, known)| *known = fact.value);
        self.other_ticks += 4 * known.len() as u64;
        Ok(())
    }

    /// The MIP within the kernel's bounds, as far as those are whole numbers.
    pub(super) fn restricted_mip(&self) -> crate::canonical::Mip {
        let mut mip = self.model.mip.clone();
        for (index, column) in mip.columns.iter_mut().enumerate() {
            let whole =
                |bound: f64| (bound == bound.round()).then(|| Number::of_float(bound)).flatten();
            let [lower, upper] = &mut column.bounds;
            *lower = lower.take().max(whole(self.kernel.lower(index)));
            *upper = upper.take().into_iter().chain(whole(self.kernel.upper(index))).min();
        }
        mip
    }
}
