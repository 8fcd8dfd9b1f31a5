//! Whoever posed the problem that a search works on: the caller, or a search of a larger one.

use std::sync::Arc;

use super::end::End;
use crate::canonical::Linear;
use crate::engine::{Listener, Stopped};
use crate::problem::Number;

/// Work that any thread can take a part of, such as the nodes of a tree.
pub(crate) trait SharedWork: Send + Sync {
    /// Works for its share of a round, and asks now and then whether to go on.
    fn help(&self, round: u64, go_on: &mut dyn FnMut() -> Result<(), End>) -> Result<(), End>;
}

/// Values are of all the variables of that problem, and costs are the caller's.
pub(crate) trait Parent {
    /// Takes a solution, whose true cost may turn out lower than its linear one.
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped>;

    /// Only solutions that cost less are of interest. Any solution of a decision problem costs zero.
    fn best_cost(&self) -> Option<Number>;

    /// Values near which to look: those of the best solution, as far as they carry over.
    fn hint(&self) -> Option<Vec<bool>> {
        None
    }

    /// No solution that is of interest costs less than this.
    fn bound(&mut self, _cost: Number) {}

    /// Asks whether to go on.
    fn poll(&mut self) -> Result<(), End> {
        Ok(())
    }

    /// Gives the participants that work on the original problem their turns in a round.
    fn take_turns(&mut self, _round: u64) -> Result<(), End> {
        Ok(())
    }

    /// What further threads can do for those participants.
    fn shared_work(&self) -> Vec<Arc<dyn SharedWork>> {
        Vec::new()
    }
}

/// Keeps the best solution of a part that is solved alone.
pub(crate) struct BestSolution<'a> {
    pub(crate) linear: &'a Linear,
    pub(crate) best: Option<(Number, Vec<bool>)>,
}

impl Parent for BestSolution<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let cost = self.linear.cost_at(values);
        if self.best.as_ref().is_none_or(|(best, _)| cost < *best) {
            self.best = Some((cost, values.to_vec()));
        }
        Ok(())
    }

    fn best_cost(&self) -> Option<Number> {
        self.best.as_ref().map(|(cost, _)| cost.clone())
    }

    fn hint(&self) -> Option<Vec<bool>> {
        self.best.as_ref().map(|(_, values)| values.clone())
    }
}

/// Takes one solution, and stops the search.
pub(crate) struct FirstSolution(pub(crate) Option<Vec<bool>>);

impl Parent for FirstSolution {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        self.0 = Some(values.to_vec());
        Err(Stopped)
    }

    fn best_cost(&self) -> Option<Number> {
        None
    }
}

impl Listener for FirstSolution {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        Parent::solution(self, values).map(|()| Number::ZERO)
    }

    fn bound(&mut self, _: Number) {}
}
