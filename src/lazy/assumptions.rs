//! One search that is asked again and again which of some literals cannot be true together.

use super::kernel::integer::{Int, with_width};
use super::kernel::store::Refuted;
use super::search::{Outcome, Search};
use super::techniques::conflict_search::STRATEGIES;
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::{Lit, Var};

const TURN: u64 = 1 << 18;

pub(crate) enum Verdict {
    /// The values of the problem's own variables.
    Solution(Vec<bool>),
    /// Those of the literals that conflict.
    Core(Vec<Lit>),
    Unknown,
}

pub(crate) trait Assuming {
    fn ask(&mut self, lits: &[Lit], ticks: u64, budget: &Budget) -> Result<Verdict, Stopped>;
}

pub(crate) fn assuming(linear: &Linear, seed: u64) -> Box<dyn Assuming> {
    with_width!(linear, C => {
        let search = |strategy| Search::<C>::of_rows(linear, strategy, linear.widest_weight(), seed);
        let searches = [STRATEGIES[2], STRATEGIES[0]].map(search).into_iter().collect();
        Box::new(Searches { searches, own_variables: linear.own_variables })
    })
}

/// One learns clauses, and one cutting planes. The last to answer goes first.
struct Searches<C: Int> {
    searches: Result<Vec<Search<C>>, Refuted>,
    own_variables: usize,
}

impl<C: Int> Assuming for Searches<C> {
    fn ask(&mut self, lits: &[Lit], ticks: u64, budget: &Budget) -> Result<Verdict, Stopped> {
        let Ok(searches) = &mut self.searches else { return Ok(Verdict::Core(Vec::new())) };
        searches.iter_mut().for_each(|search| search.assume(lits.iter().copied()));
        for _ in 0..ticks.div_ceil(TURN) {
            budget.check()?;
            let search = &mut searches[0];
            let outcome = search.run(search.state.ticks + TURN);
            let trail = &search.state.trail;
            // The search passes over an assumption that is false for good.
            if let Some(&lit) = lits.iter().find(|&&lit| trail.is_false(lit) && trail.is_fixed(lit))
            {
                return Ok(Verdict::Core(vec![lit]));
            }
            match outcome {
                Ok(Outcome::Solution) => {
                    return Ok(Verdict::Solution(
                        (0..self.own_variables)
                            .map(|var| trail.is_true(Var::new(var).into()))
                            .collect(),
                    ));
                }
                Ok(Outcome::Core(core)) => {
                    let blamed: hashbrown::HashSet<Lit> = core.lits().map(|lit| !lit).collect();
                    return Ok(Verdict::Core(
                        lits.iter().copied().filter(|lit| blamed.contains(lit)).collect(),
                    ));
                }
                Ok(_) => searches.rotate_left(1),
                Err(Refuted) => {
                    self.searches = Err(Refuted);
                    return Ok(Verdict::Core(Vec::new()));
                }
            }
        }
        Ok(Verdict::Unknown)
    }
}
