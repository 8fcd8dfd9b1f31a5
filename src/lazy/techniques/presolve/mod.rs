//! Makes a problem smaller and tighter before it is searched.
//!
//! Every solution of the result is one of the problem, at the same cost, and at least one of the
//! best survives. So nothing here may be used to list or count solutions. A proof takes only what is
//! implied, which leaves out `columns` and `components`.

mod cliques;
mod columns;
mod components;
mod draft;
mod probing;
mod reduction;
mod rows;

use draft::Draft;
pub(crate) use reduction::{Postsolve, Reduction};

use crate::canonical::Linear;
use crate::engine::Budget;
use crate::lazy::kernel::integer::{Int, with_width};
use crate::lazy::techniques::context::End;
use crate::lazy::techniques::context::Settings;
use crate::lazy::techniques::context::{Subsolver, Work};
use crate::problem::Lit;
use crate::technique::Technique;

/// A larger problem is searched as it is: a copy would take too much memory.
const MAX_SIZE: usize = 3_000_000;
const MAX_ROUNDS: usize = 12;

pub(crate) fn suits(linear: &Linear) -> bool {
    linear.rows.size() + linear.variables <= MAX_SIZE
}

/// Reduces the problem in which `given` are true. [`End::Proved`] says that it has no solution.
pub(crate) fn reduce(
    linear: &Linear,
    given: &[Lit],
    settings: Settings<'_>,
    budget: &Budget,
    work: &mut Work,
    solve: Subsolver,
) -> Result<Reduction, End> {
    with_width!(linear, C => {
        let mut draft = Draft::<C>::new(linear, settings.proof);
        let simplified = simplify(&mut draft, (linear, given), settings, budget, work.ticks, solve);
        work.ticks += draft.ticks;
        simplified.map(|()| Reduction::of(draft, linear))
    })
}

fn simplify<C: Int>(
    draft: &mut Draft<C>,
    (linear, given): (&Linear, &[Lit]),
    settings: Settings<'_>,
    budget: &Budget,
    ticks_before: u64,
    solve: Subsolver,
) -> Result<(), End> {
    let has = |technique| {
        settings.techniques.has(technique) && settings.techniques.has(Technique::Presolve)
    };
    for &lit in given {
        draft.fix(lit, settings.proof.map(|proof| proof.borrow().unit(lit)).unwrap_or_default())?;
    }
    draft.load_rows(linear)?;
    let mut probing_pays = has(Technique::Probing);
    for _ in 0..MAX_ROUNDS {
        budget.check()?;
        let before = draft.changes;
        if has(Technique::Dominance) {
            rows::drop_dominated(draft)?;
            draft.rewrite()?;
            if settings.proof.is_none() {
                columns::fix_dominated(draft)?;
                draft.rewrite()?;
            }
        }
        budget.check()?;
        if probing_pays {
            let before = draft.changes;
            probing::probe(draft, budget)?;
            probing_pays = 200 * (draft.changes - before) > draft.rows.len();
            draft.rewrite()?;
        }
        if 100 * (draft.changes - before) <= draft.rows.len() {
            break;
        }
    }
    if has(Technique::Cliques) {
        cliques::merge_binary_clauses(draft);
    }
    if has(Technique::Components) {
        components::solve_small_ones(draft, settings, budget, ticks_before, solve)?;
    }
    Ok(draft.rewrite()?)
}
