//! One conflict-driven search by itself, without presolve or the rest of the portfolio, to be watched.

use dashu_int::IBig;

use super::kernel::integer::{Int, with_width};
use super::kernel::row::Row;
use super::kernel::store::Refuted;
use super::search::{Learning, Note, Outcome, Search, Strategy};
use super::techniques::conflict_search::STRATEGIES;
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::Var;

const TURN: u64 = 1 << 12;
const TICKS_PER_CONFLICT: u64 = 5_000;

pub(crate) enum Moment<'a> {
    Note(Note),
    /// The values of all variables, and the units of their cost. A ceiling is given next, if there is a cost.
    Solution(&'a [bool], IBig),
}

/// How a search went.
pub(crate) struct Worked {
    pub(crate) conflicts: u64,
    /// Whether it reached its end within the limit.
    pub(crate) is_complete: bool,
}

/// Searches with cutting planes, and tells `watcher` all; or, without one, with clauses alone.
pub(crate) fn work(
    linear: &Linear,
    (seed, max_conflicts): (u64, u64),
    budget: &Budget,
    watcher: Option<&mut dyn FnMut(Moment<'_>)>,
) -> Result<Worked, Stopped> {
    let learning = if watcher.is_some() { Learning::CuttingPlanes } else { Learning::Clauses };
    with_width!(linear, C => {
        let mut search = Search::<C>::new(Strategy { learning, ..STRATEGIES[0] }, linear.widest_weight(), seed);
        watcher.is_some().then(|| search.watch());
        let is_complete = drive(&mut search, linear, max_conflicts, budget, watcher.unwrap_or(&mut |_| ()))?;
        Ok(Worked { conflicts: search.stats.conflicts, is_complete })
    })
}

fn drive<C: Int>(
    search: &mut Search<C>,
    linear: &Linear,
    max_conflicts: u64,
    budget: &Budget,
    watcher: &mut dyn FnMut(Moment<'_>),
) -> Result<bool, Stopped> {
    let costs = linear.cost.as_ref().map_or(&[][..], |cost| &cost.terms);
    search.add_variables(linear.variables);
    costs.iter().for_each(|term| search.state.branching.prefer(!term.lit));
    let (mut row, mut rows) = (Row::default(), 0..linear.rows.len());
    let mut outcome: Result<Outcome<C>, Refuted> = Ok(Outcome::Paused);
    loop {
        budget.check()?;
        search.take_notes().into_iter().for_each(|note| watcher(Moment::Note(note)));
        outcome = match outcome {
            Err(Refuted) => return Ok(true),
            Ok(Outcome::Solution) => {
                let values: Vec<bool> = (0..linear.variables)
                    .map(|var| search.state.trail.is_true(Var::new(var).into()))
                    .collect();
                let units: IBig = costs
                    .iter()
                    .filter(|term| term.lit.holds(&values))
                    .map(|term| &term.weight)
                    .sum();
                watcher(Moment::Solution(&values, units.clone()));
                if linear.cost.is_none() {
                    return Ok(true);
                }
                let total: IBig = costs.iter().map(|term| &term.weight).sum();
                row.set(
                    costs.iter().map(|term| (C::from_big(&term.weight), !term.lit)),
                    C::from_big(&(total - units + 1)),
                );
                search.give(&mut row).map(|()| Outcome::Paused)
            }
            _ if search.stats.conflicts > max_conflicts
                || search.state.ticks / TICKS_PER_CONFLICT > max_conflicts =>
            {
                return Ok(false);
            }
            _ => match rows.next() {
                Some(index) => {
                    row.set_to_input(linear, index);
                    search.give(&mut row).map(|()| Outcome::Paused)
                }
                None => search.run(search.state.ticks + TURN),
            },
        };
    }
}
