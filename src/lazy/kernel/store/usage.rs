//! What deletion knows about a stored constraint.

/// A constraint's LBD and when a conflict last needed it, in one word. The *literal block distance*,
/// or glue, is the number of decision levels that it ties together (Audemard and Simon 2009).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Usage(pub(super) u32);

const LBD_BITS: u32 = 8;
const MAX_LBD: u32 = (1 << LBD_BITS) - 1;
const MAX_CLOCK: u32 = u32::MAX >> LBD_BITS;

impl Usage {
    /// For a constraint that is never deleted.
    pub(crate) const PERMANENT: Self = Self(0);

    /// `clock` counts conflicts since the last deletion, from 1; zero means not used since then.
    pub(crate) fn learned(lbd: usize, clock: u32) -> Self {
        Self(clock.min(MAX_CLOCK) << LBD_BITS | lbd.clamp(1, MAX_LBD as usize) as u32)
    }

    pub(crate) fn is_learned(self) -> bool {
        self != Self::PERMANENT
    }

    pub(crate) fn lbd(self) -> usize {
        (self.0 & MAX_LBD) as usize
    }

    pub(crate) fn last_used(self) -> u32 {
        self.0 >> LBD_BITS
    }

    pub(super) fn aged(self) -> Self {
        Self(self.0 & MAX_LBD)
    }
}
