//! One conflict-driven search by itself, without presolve or the rest of the portfolio, to be watched.

use dashu_int::IBig;

use super::kernel::store::Refuted;
use super::search::{Learning, Note, STRATEGIES, Strategy};
use super::solver::{Answer, Config, Solver};
use crate::canonical::{Linear, Weighted};
use crate::engine::{Budget, Stopped};

const TURN: u64 = 1 << 12;
const TICKS_PER_CONFLICT: u64 = 5_000;

pub(crate) enum Moment<'a> {
    Note(Note),
    /// The values of all variables, and the units of their cost. If there is a cost, the row
    /// that demands a lower one is given next.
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
    let config = Config::new(Strategy { learning, ..STRATEGIES[0] }, seed);
    let mut solver =
        Solver::new(linear, Config { is_watched: watcher.is_some(), ..config }, budget)?;
    let is_complete =
        drive(&mut solver, linear, max_conflicts, budget, watcher.unwrap_or(&mut |_| ()))?;
    Ok(Worked { conflicts: solver.view().stats.conflicts, is_complete })
}

fn drive(
    solver: &mut Solver,
    linear: &Linear,
    max_conflicts: u64,
    budget: &Budget,
    watcher: &mut dyn FnMut(Moment<'_>),
) -> Result<bool, Stopped> {
    // The limit is on the search, and not on loading the rows.
    *solver.controls().ticks = 0;
    let mut answer = Ok(Answer::Paused);
    loop {
        budget.check()?;
        solver.take_notes().into_iter().for_each(|note| watcher(Moment::Note(note)));
        let spent = solver.view().stats.conflicts.max(solver.ticks() / TICKS_PER_CONFLICT);
        answer = match answer {
            Err(Refuted) => return Ok(true),
            Ok(Answer::Candidate) => {
                let (values, costs) =
                    (solver.candidate(), linear.cost.iter().flat_map(|cost| &cost.terms));
                let paid = costs.clone().filter(|term| term.lit.holds(&values));
                let units: IBig = paid.map(|term| &term.weight).sum();
                watcher(Moment::Solution(&values, units.clone()));
                if linear.cost.is_none() {
                    return Ok(true);
                }
                // It is a row, and not a cutoff, so that the watcher is told of it.
                let unpaid: Vec<_> =
                    costs.map(|term| Weighted { lit: !term.lit, ..term.clone() }).collect();
                let total: IBig = unpaid.iter().map(|term| &term.weight).sum();
                solver.add_row(&unpaid, &(total - units + 1)).map(|()| Answer::Paused)
            }
            _ if spent > max_conflicts => return Ok(false),
            _ => solver.run(TURN),
        };
    }
}
