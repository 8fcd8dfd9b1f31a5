//! Rows that others imply, and literals that a clause forces in a row that covers it.

use std::hash::BuildHasher;

use hashbrown::hash_map::Entry;
use hashbrown::{DefaultHashBuilder, HashMap};

use super::model::{Occurrences, PresolveModel, signature};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::Refuted;
use crate::problem::Lit;

const TICKS_PER_TERM: u64 = 20;

pub(super) fn drop_dominated<C: Int>(model: &mut PresolveModel<C>) -> Result<(), Refuted> {
    drop_duplicates(model);
    let occurrences = Occurrences::of(model);
    let signatures: Vec<u64> =
        model.rows.iter().map(|row| signature(row.lits().map(Lit::code))).collect();
    let limit = model.ticks + 20_000 + TICKS_PER_TERM * model.size() as u64;
    let mut member_of = vec![usize::MAX; 2 * model.variables()];
    for index in 0..model.rows.len() {
        if model.rows[index].degree != C::ONE || model.ticks > limit {
            continue;
        }
        let clause: Vec<Lit> = model.rows[index].lits().collect();
        clause.iter().for_each(|lit| member_of[lit.code()] = index);
        for is_same in [true, false] {
            let signed = |lit: Lit| if is_same { lit } else { !lit };
            let lits = || clause.iter().map(|&lit| signed(lit));
            let candidates =
                lits().map(|lit| occurrences.get(lit)).min_by_key(|places| places.len());
            let wanted = signature(lits().map(Lit::code));
            model.ticks += 2 * clause.len() as u64;
            for other in candidates.unwrap_or_default().iter().map(|place| place.0 as usize) {
                model.ticks += 1;
                if wanted & !signatures[other] != 0
                    || other == index
                    || model.rows[other].terms.len() < clause.len()
                {
                    continue;
                }
                let row = &model.rows[other];
                model.ticks += row.terms.len() as u64;
                let is_member = |lit: Lit| member_of[signed(lit).code()] == index;
                let Some(lightest) = lightest_of(row, clause.len(), is_member) else { continue };
                if is_same && lightest >= row.degree {
                    model.delete(other);
                } else if !is_same {
                    // One of the clause's complements is false, so the row has that much less to spare.
                    let slack = row.total().minus(&row.degree).minus(&lightest);
                    let forced =
                        row.terms.iter().filter(|term| term.weight > slack && !is_member(term.lit));
                    let forced: Vec<Lit> = forced.map(|term| term.lit).collect();
                    for lit in forced {
                        let hints: Vec<_> =
                            [other, index].into_iter().filter_map(|row| model.id_of(row)).collect();
                        model.fix_propagated(&[lit], &hints)?;
                    }
                }
            }
        }
    }
    Ok(())
}

/// The least weight of the members, if the sorted row has all `count` of them.
fn lightest_of<C: Int>(row: &Row<C>, count: usize, is_member: impl Fn(Lit) -> bool) -> Option<C> {
    row.terms
        .iter()
        .filter(|term| is_member(term.lit))
        .nth(count - 1)
        .map(|term| term.weight.clone())
}

/// Of rows with the same terms, keeps the one with the highest degree. Clauses are left to subsumption.
fn drop_duplicates<C: Int>(model: &mut PresolveModel<C>) {
    let (hasher, mut seen) = (DefaultHashBuilder::default(), HashMap::new());
    for index in 0..model.rows.len() {
        let row = &model.rows[index];
        if row.degree <= C::ONE {
            continue;
        }
        model.ticks += 10 + 2 * row.terms.len() as u64;
        let hashes = row.terms.iter().map(|term| hasher.hash_one((&term.weight, term.lit)));
        match seen.entry(hashes.fold(0, u64::wrapping_add)) {
            Entry::Vacant(entry) => _ = entry.insert(index),
            Entry::Occupied(mut entry)
                if sorted_terms(row) == sorted_terms(&model.rows[*entry.get()]) =>
            {
                let is_stronger = row.degree > model.rows[*entry.get()].degree;
                model.delete(if is_stronger { entry.insert(index) } else { index });
            }
            Entry::Occupied(_) => {}
        }
    }
}

fn sorted_terms<C: Int>(row: &Row<C>) -> Vec<(Lit, &C)> {
    let mut terms: Vec<_> = row.terms.iter().map(|term| (term.lit, &term.weight)).collect();
    terms.sort_unstable();
    terms
}
