//! Local search, on the original problem, where the products are still known.

mod weighting;

use weighting::LocalSearch;

use super::context::{End, SharedState, Subsolver, Turn};
use crate::canonical::Linear;
use crate::engine::Share;

pub(crate) struct LocalSearcher<'a> {
    linear: &'a Linear,
    seed: u64,
    /// Made when first needed.
    search: Option<LocalSearch<'a>>,
    share: Share,
}

impl<'a> LocalSearcher<'a> {
    pub(crate) fn new(linear: &'a Linear, seed: u64) -> Option<Self> {
        let share = Share::new(0.15, 0.04..0.5);
        LocalSearch::suits(linear).then_some(Self { linear, seed, search: None, share })
    }
}

impl Subsolver for LocalSearcher<'_> {
    fn ticks(&self) -> u64 {
        self.search.as_ref().map_or(0, |search| search.ticks)
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        if self.search.is_none() && turn.budget.is_tight() {
            return Ok(());
        }
        let linear = self.linear;
        let search = self.search.get_or_insert_with(|| LocalSearch::new(linear, self.seed));
        let before = shared.cutoff_cost();
        search.resume(shared.hint().as_deref(), before.as_ref());
        let until = search.ticks + self.share.of(turn.round);
        while search.ticks < until {
            turn.budget.check()?;
            if let Some(values) = search.run(until) {
                if linear.rows.hold_at(0..linear.stated_rows, &values) {
                    shared.report(&values)?;
                }
                if linear.cost.is_none() {
                    break;
                }
            }
        }
        let after = shared.cutoff_cost();
        search.pause(after.as_ref(), after != before);
        self.share.adapt(after != before);
        Ok(())
    }
}
