//! The work before the first branching, in steps: probing, the first LP, rounds of cuts, and heuristics.

use super::Tree;
use crate::canonical::MipRow;
use crate::mixed::context::{End, Shared};
use crate::mixed::node::Relaxed;
use crate::mixed::probing::probe;
use crate::problem::Number;
use crate::technique::Technique;

const MAX_ROUNDS: [usize; 2] = [200, 10];
/// Cutting stops after so many rounds in a row that have each raised the objective by less than this part of
/// what all rounds have, and closed less than this part of the gap.
const MAX_STALLS: [usize; 2] = [3, 1];
const LEAST_RISE: f64 = 0.01;
const LEAST_CLOSED: f64 = 0.04;
/// It presolves again once this part of the integers is fixed.
const SHRINKING: f64 = 0.1;
const ROOT_HEURISTICS: usize = 3;
const MAX_PROBINGS: usize = 3;

/// What outlasts a restart.
#[derive(Default)]
pub(in crate::mixed) struct History {
    /// How often it has presolved again after probing alone.
    probings: usize,
    /// The cost of the very first relaxation.
    uncut: Option<Number>,
}

#[derive(Clone, Copy)]
pub(super) enum Stage {
    Probing,
    FirstSolve,
    /// With the objective before any cut, and after the last round.
    Cutting {
        round: usize,
        stalls: usize,
        first: f64,
        last: f64,
    },
    /// With how many more may fail.
    Heuristics(usize),
    Branching,
}

impl Tree {
    pub(super) fn step_at_root(
        &mut self,
        allowance: u64,
        shared: &mut Shared<'_>,
    ) -> Result<(), End> {
        let (recorder, is_part) = (shared.settings.recorder, usize::from(!shared.is_rigorous()));
        if let Stage::Probing = self.stage {
            recorder.enter("presolve");
            self.stage = Stage::FirstSolve;
            if shared.settings.techniques.has(Technique::Probing)
                && shared.settings.techniques.has(Technique::Presolve)
                && self.history.probings < MAX_PROBINGS
            {
                self.equations = probe(&mut self.worker, &mut self.separator.implications, shared)?;
            }
            return self.restart_if(SHRINKING / 4.0, shared);
        }
        recorder.enter("branch-and-cut");
        match self.worker.relax(shared, allowance)? {
            Relaxed::Dead(_) => return Err(End::Proved),
            Relaxed::Unfinished => return Ok(()),
            Relaxed::Open(bound) if !self.worker.fractional().is_empty() => {
                self.note_root(bound, shared)
            }
            _ => self.stage = Stage::Branching,
        }
        let (objective, size) = (self.worker.lp.objective(), self.worker.model.size as u64);
        match self.stage {
            Stage::FirstSolve => {
                self.worker.completion = Some(self.worker.lp.clone());
                let model = &self.worker.model;
                let first = self.history.uncut.get_or_insert_with(|| {
                    model.cost_of(&Number::of_float(objective).unwrap_or_default())
                });
                self.stage = Stage::Cutting {
                    round: 0,
                    stalls: 0,
                    first: model.in_units(first).to_f64(),
                    last: f64::MIN,
                };
                self.before_cutting = self.ticks();
                if !shared.goal.has_cutoff() {
                    let allowance = self.worker_ticks_for_heuristic() / 2;
                    self.heuristics.first_dive(&mut self.worker, shared, allowance)?;
                }
            }
            Stage::Cutting { round, stalls, first, last } => {
                recorder.enter("cuts");
                let has_risen = objective - last
                    > (LEAST_RISE * (objective - first))
                        .min(LEAST_CLOSED * (shared.goal.most - last))
                        + 1e-9 * objective.abs();
                // A solution tells how much of the gap is left, and may fix much.
                if 4 * self.heuristics.ticks + self.worker_ticks_for_heuristic()
                    < self.ticks() - self.before_cutting
                {
                    let allowance = self.worker_ticks_for_heuristic() / 2;
                    return self
                        .heuristics
                        .take_turn(&mut self.worker, shared, allowance)
                        .map(drop);
                }
                let stalls = if has_risen { 0 } else { stalls + 1 };
                let lp = &mut self.worker.lp;
                lp.age_cuts();
                let most = 100 + self.worker.model.rows.len() / 4;
                let goes_on = round < MAX_ROUNDS[is_part] && stalls < MAX_STALLS[is_part] && {
                    self.separator.separate(
                        lp,
                        &self.worker.kernel,
                        2 * most,
                        500_000 + 400 * size,
                    );
                    self.separator.keep(lp.remove_cuts(2, 1));
                    self.separator.add_violated(lp, most) > 0
                };
                self.stage = match goes_on {
                    true => Stage::Cutting { round: round + 1, stalls, first, last: objective },
                    false => {
                        lp.age_cuts();
                        self.separator.keep(lp.remove_cuts(1, 1));
                        recorder.count("rounds", round as u64);
                        recorder.count("kept", lp.cuts() as u64);
                        Stage::Heuristics(if is_part == 1 { 1 } else { ROOT_HEURISTICS })
                    }
                };
            }
            Stage::Heuristics(left) => {
                self.restart_if(3.0 * SHRINKING, shared)?;
                let allowance = self.worker_ticks_for_heuristic();
                let is_gain = self.heuristics.take_turn(&mut self.worker, shared, allowance)?;
                self.stage = if is_gain || left > 1 {
                    Stage::Heuristics(left - usize::from(!is_gain))
                } else {
                    Stage::Branching
                };
                if let Stage::Branching = self.stage {
                    self.restart_if(SHRINKING, shared)?;
                }
            }
            Stage::Probing | Stage::Branching => {}
        }
        Ok(())
    }

    fn note_root(&mut self, bound: f64, shared: &mut Shared<'_>) {
        self.root_bound = self.root_bound.max(bound);
        self.root_certificate =
            self.worker.lp.dual_certificate(&self.worker.kernel, shared.is_rigorous());
    }

    /// Ends the search if so large a part of the integers is fixed, or tied to others.
    pub(super) fn restart_if(&self, part: f64, shared: &Shared<'_>) -> Result<(), End> {
        let (model, kernel) = (&self.worker.model, &self.worker.kernel);
        let fixed = model
            .primary_integers()
            .filter(|&column| kernel.root_bounds(column)[0] == kernel.root_bounds(column)[1])
            .count();
        let has_shrunk = (fixed + self.equations.len()) as f64 > part * model.primary as f64;
        if has_shrunk && shared.settings.techniques.has(Technique::Presolve) {
            Err(End::Shrunk)
        } else {
            Ok(())
        }
    }

    /// The MIP with all that is known of it at level 0, and with the cuts that are in the relaxation.
    pub(in crate::mixed) fn into_shrunk(mut self) -> (crate::canonical::Mip, History) {
        self.history.probings =
            if let Stage::FirstSolve = self.stage { self.history.probings + 1 } else { 0 };
        self.worker.kernel.backtrack(0);
        let mut mip = self.worker.restricted_mip();
        let cuts = self.worker.lp.rows[self.worker.model.rows.len()..].iter();
        let cuts = cuts.filter(|cut| cut.terms().all(|(column, _)| column < mip.columns.len()));
        let cuts: Vec<_> = cuts
            .map(|cut| MipRow {
                terms: cut
                    .terms()
                    .map(|(column, weight)| (column as u32, weight.clone()))
                    .collect(),
                sides: cut.sides.clone(),
                condition: None,
            })
            .collect();
        mip.rows.extend(cuts.into_iter().chain(self.equations.drain(..)));
        (mip, self.history)
    }
}
