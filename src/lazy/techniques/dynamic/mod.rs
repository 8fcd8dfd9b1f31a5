//! Hammer's elimination as dynamic programming, for problems that are narrow but for one long row.
//!
//! The variables are put in an order in which few rows are open at a time. A diagram then has a node
//! for each way in which those can stand. The long row is a resource that the paths spend.

mod diagram;
mod halves;
mod order;
mod paths;
mod table;

use diagram::Diagram;
use halves::Halves;
use order::Plan;
#[cfg(test)]
pub(crate) use table::Table;
pub(crate) use table::Tabulation;

use crate::engine::Budget;
use crate::lazy::techniques::context::{End, SharedState, Subsolver, Turn};

/// Sums of weights, and products of two such sums, must fit machine integers.
const MAX_WEIGHT_BITS: usize = 36;
const MAX_SIZE: usize = 1_000_000;

#[derive(Default)]
pub(crate) struct Dynamic {
    stage: Stage,
    halves: Option<Halves>,
    ticks: u64,
}

#[derive(Default)]
enum Stage {
    #[default]
    New,
    Planned(Plan),
    /// With the allowance that the last try did not fit in.
    Built(Diagram, u64),
    Hopeless,
}

impl Subsolver for Dynamic {
    fn ticks(&self) -> u64 {
        self.ticks
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        self.attempt(turn.spent / 3 + 4 * turn.round, shared, turn.budget)
    }
}

impl Dynamic {
    /// Solves the problem if that takes no more than `allowance`.
    pub(crate) fn attempt(
        &mut self,
        allowance: u64,
        shared: &mut SharedState,
        budget: &Budget,
    ) -> Result<(), End> {
        let linear = shared.linear;
        if let Stage::New = self.stage {
            self.halves = Halves::of(linear);
            let fits = linear.widest_weight() <= MAX_WEIGHT_BITS
                && linear.rows.size() + linear.variables <= MAX_SIZE;
            self.stage = fits
                .then(|| Plan::of(linear, &mut self.ticks))
                .flatten()
                .map_or(Stage::Hopeless, Stage::Planned);
        }
        if let Some(halves) =
            self.halves.as_mut().filter(|halves| halves.ticks <= allowance && !budget.is_tight())
        {
            halves.search(allowance, shared, budget, &mut self.ticks)?;
        }
        if let Stage::Planned(plan) = &self.stage
            && plan.ticks <= allowance
            && !budget.is_tight()
        {
            self.stage = Stage::Built(Diagram::of(linear, plan, budget, &mut self.ticks)?, 0);
        }
        if let Stage::Built(diagram, tried) = &mut self.stage
            && allowance / 4 > *tried
        {
            *tried = allowance;
            if !paths::search(diagram, allowance, shared, budget, &mut self.ticks)? {
                self.stage = Stage::Hopeless;
            }
        }
        Ok(())
    }
}
