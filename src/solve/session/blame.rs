//! Which assumptions and rules are to blame where there is no solution.
//!
//! The search names some. Then runs of them are left out, for as long as that takes little beside the first answer.

use super::search::{Inquiry, Verdict};
use super::state::{Premise, RuleId};
use crate::solve::SolveError;

/// All tries together may take so many times the ticks of one.
const TRIES: u64 = 20;

/// Assumptions and rules that leave no solution together. It is empty if the constraints that stay for good leave none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// Their places in the question's list, in order.
    pub assumptions: Vec<usize>,
    /// In the order in which they were added.
    pub rules: Vec<RuleId>,
    /// Whether each is shown to be needed. That is left out where it would take much longer than the answer.
    pub is_minimal: bool,
}

/// An assumption or a rule.
#[derive(Clone)]
pub(super) struct Suspect {
    /// For an assumption.
    place: Option<usize>,
    premises: Vec<Premise>,
}

impl Suspect {
    pub(super) fn of_rule(premise: Premise) -> Self {
        Self { place: None, premises: vec![premise] }
    }

    pub(super) fn of_assumption(place: usize, premises: Vec<Premise>) -> Self {
        Self { place: Some(place), premises }
    }

    /// In order, each once.
    pub(super) fn premises<'a>(suspects: impl IntoIterator<Item = &'a Self>) -> Vec<Premise> {
        let mut all: Vec<_> =
            suspects.into_iter().flat_map(|one| one.premises.iter().copied()).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn is_in(&self, core: &[Premise]) -> bool {
        self.premises.iter().any(|premise| core.binary_search(premise).is_ok())
    }
}

impl Inquiry<'_> {
    /// `core` leaves no solution, and is in order.
    pub(super) fn blame(
        &mut self,
        mut open: Vec<Suspect>,
        core: &[Premise],
    ) -> Result<Core, SolveError> {
        open.retain(|suspect| suspect.is_in(core));
        let ticks = self.least_ticks().max(self.ticks());
        let until = self.ticks() + TRIES * ticks;
        let (mut kept, mut length, mut is_minimal) = (Vec::<Suspect>::new(), 1, true);
        while !open.is_empty() && self.ticks() < until && !self.is_stopped() {
            let rest = open.len().saturating_sub(length);
            match self.any(&Suspect::premises(open[..rest].iter().chain(&kept)), ticks)? {
                Verdict::Core(core) => {
                    open.truncate(rest);
                    [&mut open, &mut kept]
                        .into_iter()
                        .for_each(|some| some.retain(|one| one.is_in(&core)));
                    length *= 2;
                }
                _ if rest + 1 < open.len() => length = (open.len() - rest) / 2,
                verdict => {
                    is_minimal &= matches!(verdict, Verdict::Point(_));
                    kept.extend(open.pop());
                }
            }
        }
        let is_minimal = is_minimal && open.is_empty();
        open.extend(kept.into_iter().rev());
        let rules =
            open.iter().filter_map(|suspect| match (suspect.place, &suspect.premises[..]) {
                (None, &[Premise::Rule(id)]) => Some(id),
                _ => None,
            });
        Ok(Core {
            assumptions: open.iter().filter_map(|one| one.place).collect(),
            rules: rules.collect(),
            is_minimal,
        })
    }
}
