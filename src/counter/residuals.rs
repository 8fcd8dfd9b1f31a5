//! The states of one row on the way down a diagram: what is still missing to its degree.

use dashu_int::IBig;
use hashbrown::HashMap;

/// The state of a row that holds whatever follows.
pub(super) const SATISFIED: u32 = 0;
/// The state of a row before its first variable.
pub(super) const FRESH: u32 = 1;
const VIOLATED: u32 = u32::MAX;
const UNKNOWN: u32 = u32::MAX - 1;

pub(super) struct Residuals {
    /// By state.
    missing: Vec<IBig>,
    /// The weight of the variables that are still to come.
    to_come: IBig,
}

impl Residuals {
    pub(super) fn new(degree: IBig, total: IBig) -> Self {
        Self { missing: vec![IBig::ZERO, degree], to_come: total }
    }

    /// Starts the step over a literal of this weight.
    pub(super) fn step(mut self, weight: IBig) -> Transition {
        self.to_come -= &weight;
        let after = Self { missing: vec![IBig::ZERO], to_come: self.to_come };
        let mut known = vec![[UNKNOWN; 2]; self.missing.len()];
        known[SATISFIED as usize] = [SATISFIED; 2];
        Transition {
            states: HashMap::with_capacity(known.len()),
            before: self.missing,
            weight,
            known,
            after,
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.to_come.is_zero()
    }
}

/// From a row's states before a variable to those after it, worked out as they are asked for.
pub(super) struct Transition {
    before: Vec<IBig>,
    weight: IBig,
    known: Vec<[u32; 2]>,
    states: HashMap<IBig, u32>,
    pub(super) after: Residuals,
}

impl Transition {
    /// `None` where the row can no longer hold.
    #[inline]
    pub(super) fn follow(&mut self, state: u32, literal_is_true: bool) -> Option<u32> {
        let next = &mut self.known[state as usize][usize::from(literal_is_true)];
        if *next == UNKNOWN {
            let before = &self.before[state as usize];
            *next = match if literal_is_true { before - &self.weight } else { before.clone() } {
                missing if missing <= IBig::ZERO => SATISFIED,
                missing if missing > self.after.to_come => VIOLATED,
                missing => *self.states.entry(missing).or_insert_with_key(|missing| {
                    self.after.missing.push(missing.clone());
                    self.after.missing.len() as u32 - 1
                }),
            };
        }
        Some(*next).filter(|&next| next != VIOLATED)
    }
}
