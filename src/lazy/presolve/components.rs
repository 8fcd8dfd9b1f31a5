//! Parts that share no variable with the rest are solved alone, and then fixed. Searching them
//! together would multiply their work instead of adding it.

use super::model::PresolveModel;
use super::substitution::{arranged, assemble, cost_terms};
use crate::canonical::{Cost, Linear};
use crate::lazy::kernel::end::End;
use crate::lazy::kernel::integer::Int;
use crate::lists::Partition;
use crate::problem::{Number, Var};
use crate::sorting::CompactSort;

/// What one part may take: some tenths of a second, for no solution is shown until all are done.
const TICKS_PER_PART: u64 = 60_000_000;

/// Optimises a problem within some ticks. Returns an optimum or why there is none, and the ticks spent.
pub(crate) type SolveComponent<'a> = &'a dyn Fn(&Linear, u64) -> (Result<Vec<bool>, End>, u64);

#[derive(Clone, Default)]
struct Part {
    variables: Vec<Var>,
    rows: Vec<usize>,
}

impl Part {
    fn size(&self) -> usize {
        self.variables.len() + self.rows.len()
    }
}

pub(super) fn solve_small_ones<C: Int>(
    model: &mut PresolveModel<C>,
    ticks_before: u64,
    solve: SolveComponent<'_>,
) -> Result<(), End> {
    model.rewrite()?;
    let mut parts = parts(model);
    parts.compact_sort_by_key(Part::size);
    parts.pop();
    let mut renamed = vec![Var::new(0); model.variables()];
    for Part { variables, rows } in parts {
        variables.iter().enumerate().for_each(|(new, old)| renamed[old.index()] = Var::new(new));
        let unit_cost = Cost { terms: Vec::new(), offset: Number::ZERO, unit: Number::ONE };
        let cost = unit_cost.part(0.into(), cost_terms(model, &variables));
        let rows = arranged(rows.iter().map(|&index| model.rows[index].clone()).collect());
        let linear = assemble(&rows, variables.len(), &renamed, Some(cost));
        let (optimum, ticks) = solve(&linear, TICKS_PER_PART + ticks_before);
        model.ticks += ticks;
        if optimum == Err(End::Spent) {
            break;
        }
        variables.iter().zip(optimum?).try_for_each(|(var, value)| model.choose(var.lit(value)))?;
    }
    Ok(())
}

fn parts<C: Int>(model: &mut PresolveModel<C>) -> Vec<Part> {
    let mut partition = Partition::new(model.variables());
    for row in &model.rows {
        let first = row.terms[0].lit.var().index();
        row.lits().for_each(|lit| partition.join(first, lit.var().index()));
    }
    model.ticks += 2 * model.size() as u64;
    let (mut parts, mut places) = (Vec::<Part>::new(), vec![None; model.variables()]);
    for (index, row) in model.rows.iter().enumerate() {
        let place =
            places[partition.root(row.terms[0].lit.var().index())].get_or_insert_with(|| {
                parts.push(Part::default());
                parts.len() - 1
            });
        parts[*place].rows.push(index);
    }
    for index in 0..model.variables() {
        places[partition.root(index)]
            .iter()
            .for_each(|&place| parts[place].variables.push(Var::new(index)));
    }
    parts
}
