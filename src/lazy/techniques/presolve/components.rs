//! Parts that share no variable with the rest are solved alone, and then fixed. Searching them
//! together would multiply their work instead of adding it.

use super::draft::Draft;
use super::reduction::{arranged, assemble, cost_terms};
use crate::canonical::Cost;
use crate::engine::Budget;
use crate::lazy::kernel::integer::Int;
use crate::lazy::techniques::context::BestSolution;
use crate::lazy::techniques::context::End;
use crate::lazy::techniques::context::Settings;
use crate::lazy::techniques::context::{Subsolver, Work};
use crate::problem::{Number, Var};
use crate::technique::Technique;

/// What one part may take: some tenths of a second, for no solution is shown until all are done.
const TICKS_PER_PART: u64 = 60_000_000;

#[derive(Clone, Default)]
struct Part {
    variables: Vec<Var>,
    rows: Vec<usize>,
}

pub(super) fn solve_small_ones<C: Int>(
    draft: &mut Draft<C>,
    settings: Settings<'_>,
    budget: &Budget,
    ticks_before: u64,
    solve: Subsolver,
) -> Result<(), End> {
    draft.rewrite()?;
    let mut parts = parts(draft);
    parts.sort_by_key(|part| part.variables.len() + part.rows.len());
    parts.pop();
    let techniques = settings.techniques.without(&[Technique::Components]);
    let settings = Settings { seed: settings.seed, techniques, ..Settings::default() };
    let mut renamed = vec![Var::new(0); draft.variables()];
    for Part { variables, rows } in parts {
        variables.iter().enumerate().for_each(|(new, old)| renamed[old.index()] = Var::new(new));
        let unit_cost = Cost { terms: Vec::new(), offset: Number::ZERO, unit: Number::ONE };
        let cost = unit_cost.part(0.into(), cost_terms(draft, &variables));
        let rows = arranged(rows.iter().map(|&index| draft.rows[index].clone()).collect());
        let linear = assemble(&rows, variables.len(), &renamed, Some(cost));
        let (mut incumbent, mut work) = (
            BestSolution { linear: &linear, best: None },
            Work::up_to(TICKS_PER_PART + ticks_before),
        );
        let end = solve(&linear, None, settings, budget, &mut incumbent, &mut work);
        draft.ticks += work.ticks;
        match (end, incumbent.best) {
            (End::Proved, Some((_, values))) => {
                variables
                    .iter()
                    .zip(values)
                    .try_for_each(|(var, value)| draft.choose(var.lit(value)))?;
            }
            (End::Spent, _) => break,
            (end, _) => return Err(end),
        }
    }
    Ok(())
}

fn parts<C: Int>(draft: &mut Draft<C>) -> Vec<Part> {
    fn root(parents: &mut [usize], mut index: usize) -> usize {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    }
    let mut parents: Vec<usize> = (0..draft.variables()).collect();
    for row in &draft.rows {
        let first = root(&mut parents, row.terms[0].lit.var().index());
        for lit in row.lits() {
            let other = root(&mut parents, lit.var().index());
            parents[other] = first;
        }
    }
    draft.ticks += 2 * draft.size() as u64;
    let (mut parts, mut places) = (Vec::<Part>::new(), vec![None; parents.len()]);
    for (index, row) in draft.rows.iter().enumerate() {
        let place =
            places[root(&mut parents, row.terms[0].lit.var().index())].get_or_insert_with(|| {
                parts.push(Part::default());
                parts.len() - 1
            });
        parts[*place].rows.push(index);
    }
    for index in 0..parents.len() {
        places[root(&mut parents, index)]
            .iter()
            .for_each(|&place| parts[place].variables.push(Var::new(index)));
    }
    parts
}
