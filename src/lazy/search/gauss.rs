//! Gauss–Jordan elimination inside the search (Han and Jiang 2012). While every row's pivot is
//! open, no sum of rows forces anything that a single row does not.

use fixedbitset::FixedBitSet;

use crate::canonical::ParitySystem;
use crate::lazy::kernel::derivation::Derivation;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::Reason;

/// Tells whether a literal was forced.
pub(super) fn propagate<C: Int>(
    system: &mut ParitySystem,
    state: &mut State<C>,
) -> Result<bool, Reason> {
    let count = system.columns.len();
    let [mut open, mut ones] = [(); 2].map(|()| FixedBitSet::with_capacity(count));
    for (column, &var) in system.columns.iter().enumerate() {
        open.set(column, state.trail.is_open(var.into()));
        ones.set(column, state.trail.is_true(var.into()));
    }
    let (words, before) = (count.div_ceil(64) as u64, state.trail.lits().len());
    state.ticks += count as u64 + system.rows.len() as u64 * (2 + words / 4);
    for index in 0..system.rows.len() {
        let row = &system.rows[index];
        if let Some(column) =
            (!open.contains(row.pivot)).then(|| row.columns.intersection(&open).next()).flatten()
        {
            state.ticks +=
                system.rows.len() as u64 / 2 + system.pivot(index, column) as u64 * words / 2;
        }
    }
    for row in &system.rows {
        let is_pivot_open = open.contains(row.pivot);
        if row.columns.intersection_count(&open) > usize::from(is_pivot_open) {
            continue;
        }
        let lacks_one = (row.columns.intersection_count(&ones) % 2 == 1) != row.is_odd;
        if is_pivot_open || lacks_one {
            let wanted = |column: usize| {
                if open.contains(column) { lacks_one } else { !ones.contains(column) }
            };
            let lits = row.columns.ones().map(|column| system.columns[column].lit(wanted(column)));
            let mut clause = Row::cardinality(lits, 1);
            state.ticks += 5 * clause.terms.len() as u64;
            state.store.apply_once(
                (&mut clause, None),
                &Derivation::default(),
                &mut state.trail,
            )?;
        }
    }
    Ok(state.trail.lits().len() > before)
}
