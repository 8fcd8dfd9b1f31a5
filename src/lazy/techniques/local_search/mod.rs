//! Local search, on the original problem, where the products are still known.

mod weighting;

use weighting::LocalSearch;

use super::context::{End, Participant, Share, SharedState, Turn};
use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;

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

impl<C: Int> Participant<C> for LocalSearcher<'_> {
    fn ticks(&self) -> u64 {
        self.search.as_ref().map_or(0, |search| search.ticks)
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState<C>) -> Result<(), End> {
        if self.search.is_none() && turn.budget.is_tight() {
            return Ok(());
        }
        let (linear, parent) = (self.linear, &mut *shared.parent);
        let search = self.search.get_or_insert_with(|| LocalSearch::new(linear, self.seed));
        let before = parent.best_cost();
        search.resume(parent.hint().as_deref(), before.as_ref());
        let until = search.ticks + self.share.of(turn.round);
        while search.ticks < until {
            turn.budget.check()?;
            if let Some(values) = search.run(until) {
                if linear.rows.hold_at(0..linear.stated_rows, &values) {
                    parent.solution(&values)?;
                }
                if linear.cost.is_none() {
                    break;
                }
            }
        }
        let after = parent.best_cost();
        search.pause(after.as_ref(), after != before);
        self.share.adapt(after != before);
        Ok(())
    }
}
