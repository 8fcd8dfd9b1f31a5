//! A component of exclusive ors alone is counted by Gaussian elimination.

use dashu_int::UBig;
use fixedbitset::FixedBitSet;

use super::kernel::{Kernel, Kind, Reason};
use crate::canonical::{ParityRow, ParitySystem};
use crate::counter::circuit::Affine;
use crate::counter::measure::Measure;
use crate::problem::{Lit, Var};

/// Both values of each variable must weigh the same. Without a solution, returns the false literals
/// that are to blame.
pub(super) fn solve(
    kernel: &mut Kernel,
    variables: &[Var],
    measure: &Measure,
) -> Result<(Affine, UBig), Vec<Lit>> {
    let mut rows: Vec<u32> =
        variables.iter().flat_map(|var| &kernel.occurrences[var.index()]).copied().collect();
    rows.retain(|&row| kernel.rows[row as usize].kind == Kind::Parity);
    rows.sort_unstable();
    rows.dedup();
    // With hidden pivots first, the rows that remain are over the shown variables alone.
    let (mut columns, rank) =
        (variables.to_vec(), |var: &Var| (measure.is_shown[var.index()], *var));
    columns.sort_unstable_by_key(rank);
    kernel.ticks += (rows.len() * (columns.len() + rows.len() * columns.len().div_ceil(64))) as u64;
    let mut system = ParitySystem { columns, rows: Vec::new(), is_consistent: true };
    for row in rows.iter().map(|&row| &kernel.rows[row as usize]) {
        let mut columns = FixedBitSet::with_capacity(variables.len());
        columns.extend(
            row.lits.iter().filter_map(|lit| {
                system.columns.binary_search_by_key(&rank(&lit.var()), rank).ok()
            }),
        );
        system.add(ParityRow { columns, is_odd: row.missing == 1, pivot: 0 });
    }
    if !system.is_consistent {
        let mut causes = Vec::new();
        rows.iter().for_each(|&row| kernel.explain(Reason::Row(row), None, &mut causes));
        return Err(causes);
    }
    // A hidden variable that is no pivot stays false.
    let mut is_free: Vec<bool> =
        system.columns.iter().map(|var| measure.is_shown[var.index()]).collect();
    system.rows.iter().for_each(|row| is_free[row.pivot] = false);
    let free_among = |columns: &mut dyn Iterator<Item = usize>| -> Vec<Var> {
        columns.filter(|&column| is_free[column]).map(|column| system.columns[column]).collect()
    };
    let tied = system.rows.iter().map(|row| {
        (system.columns[row.pivot].lit(!row.is_odd), free_among(&mut row.columns.ones()))
    });
    let affine = Affine { free: free_among(&mut (0..variables.len())), tied: tied.collect() };
    let count = variables.iter().map(|&var| measure.weight(var.into())).product::<UBig>()
        << affine.free.len();
    Ok((affine, count))
}
