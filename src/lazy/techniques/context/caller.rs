//! Whoever has posed a problem to the portfolio: the engine's user, LNS, or presolve.

use crate::canonical::Linear;
use crate::engine::{Account, Command, Stopped};
use crate::lazy::kernel::end::End;
use crate::problem::Number;

/// Values are of all the variables of the problem as it was posed.
pub(crate) trait Caller {
    /// Judges a solution, whose true cost may turn out lower than its linear one.
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped>;

    /// Only solutions that cost less are of interest. Any solution of a decision problem costs zero.
    fn cutoff(&self) -> Option<Number>;

    /// Values near which to look, such as the incumbent's.
    fn hint(&self) -> Option<Vec<bool>>;

    /// No solution that is of interest costs less than this.
    fn bound(&mut self, _cost: Number) {}

    /// Is told that a turn of so many ticks is over. Tells whether the cutoff has fallen meanwhile.
    fn give_way(&mut self, _ticks: u64) -> Result<bool, Stopped> {
        Ok(false)
    }

    /// As [`Listener::next_order`](crate::engine::Listener::next_order).
    fn next_order(&mut self, _: Account) -> Result<Command, Stopped> {
        Err(Stopped)
    }

    /// Asks whether to go on.
    fn poll(&mut self) -> Result<(), End> {
        Ok(())
    }
}

/// A caller that only keeps the best solution.
pub(crate) struct Incumbent<'a> {
    linear: &'a Linear,
    pub(crate) best: Option<(Number, Vec<bool>)>,
    pub(crate) stops_at_first: bool,
}

impl<'a> Incumbent<'a> {
    pub(crate) fn new(linear: &'a Linear) -> Self {
        Self { linear, best: None, stops_at_first: false }
    }
}

impl Caller for Incumbent<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let cost = self.linear.cost_at(values);
        if self.best.as_ref().is_none_or(|(best, _)| cost < *best) {
            self.best = Some((cost, values.to_vec()));
        }
        if self.stops_at_first { Err(Stopped) } else { Ok(()) }
    }

    fn cutoff(&self) -> Option<Number> {
        self.best.as_ref().map(|(cost, _)| cost.clone())
    }

    fn hint(&self) -> Option<Vec<bool>> {
        self.best.as_ref().map(|(_, values)| values.clone())
    }
}
