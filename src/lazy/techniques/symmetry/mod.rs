//! Symmetries: permutations of the literals that keep the rows and the cost. Of solutions that are
//! images of each other, the search needs to see only one.

mod breaking;
mod colouring;
mod detection;

pub(crate) use breaking::ordered_problem;
pub(crate) use detection::detect;

use super::context::{End, Permutation, Settings, SharedState, Subsolver, Symmetries, Turn};
use crate::canonical::Linear;
use crate::problem::Lit;

const TICKS_BEFORE_DETECTION: u64 = 8_000_000;

/// Looks for symmetries once the problem has proved hard, and has the search start again with them.
pub(crate) struct Detector {
    ticks: u64,
    due: u64,
}

impl Detector {
    pub(crate) fn new(linear: &Linear, settings: Settings<'_>) -> Option<Self> {
        let size = linear.rows.size() + linear.variables;
        // What is left after symmetries have fixed variables may have others.
        let is_new =
            settings.last_symmetric.is_none_or(|before| 20 * linear.variables < 19 * before);
        is_new.then_some(Self { ticks: 0, due: TICKS_BEFORE_DETECTION + 1000 * size as u64 })
    }
}

impl Subsolver for Detector {
    fn name(&self) -> &'static str {
        "symmetry"
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        // Its clauses spoil counting arguments and slow the relaxation, so those have their chance first.
        if turn.spent / if turn.relaxation_leads { 12 } else { 1 } <= self.due {
            return Ok(());
        }
        let (allowance, before) = (turn.spent / 2, self.ticks);
        shared.symmetries = detect(shared.linear, allowance, turn.budget, &mut self.ticks);
        let ran_out = self.ticks - before >= allowance;
        self.due = if ran_out { 16 * allowance } else { u64::MAX };
        shared.symmetries.as_ref().map_or(Ok(()), |_| Err(End::Shrunk))
    }
}

fn image(permutation: &[Lit], lit: Lit) -> Lit {
    let image = permutation[lit.var().index()];
    if lit.is_positive() { image } else { !image }
}
