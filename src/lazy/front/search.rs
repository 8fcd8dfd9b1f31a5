//! What a search for the front is asked, and what it reports.

use crate::engine::{Budget, Stats, Stopped};

/// Values start with those of the problem's own variables.
pub(crate) trait FrontListener {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped>;

    /// A solution that no other dominates.
    fn nondominated(&mut self, values: &[bool]) -> Result<(), Stopped>;
}

pub(crate) trait FrontSearch {
    /// Goes on for about `ticks`. Tells whether every solution is now dominated by, or as good as,
    /// one that was reported or taken in.
    fn run(
        &mut self,
        ticks: u64,
        budget: &Budget,
        listener: &mut dyn FrontListener,
    ) -> Result<bool, Stopped>;

    /// Takes a solution that is known.
    fn take_in(&mut self, values: &[bool]);

    fn stats(&self) -> Stats;

    /// The ticks that the whole search will take, if it can tell.
    fn forecast(&self) -> Option<f64> {
        None
    }
}
