//! What deletion knows about a stored constraint.

/// A constraint's glue (the number of decision levels that it ties together) and when a conflict
/// last needed it, in one word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Usage(pub(super) u32);

const GLUE_BITS: u32 = 8;
const MAX_GLUE: u32 = (1 << GLUE_BITS) - 1;
const MAX_CLOCK: u32 = u32::MAX >> GLUE_BITS;

impl Usage {
    /// For a constraint that is never deleted.
    pub(crate) const PERMANENT: Self = Self(0);

    /// `clock` counts conflicts since the last deletion, from 1; zero means not used since then.
    pub(crate) fn learned(glue: usize, clock: u32) -> Self {
        Self(clock.min(MAX_CLOCK) << GLUE_BITS | glue.clamp(1, MAX_GLUE as usize) as u32)
    }

    pub(crate) fn is_learned(self) -> bool {
        self != Self::PERMANENT
    }

    pub(crate) fn glue(self) -> usize {
        (self.0 & MAX_GLUE) as usize
    }

    pub(crate) fn last_used(self) -> u32 {
        self.0 >> GLUE_BITS
    }

    pub(super) fn aged(self) -> Self {
        Self(self.0 & MAX_GLUE)
    }
}
