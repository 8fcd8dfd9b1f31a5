//! Recovers cardinality rows from binary clauses: where any two of some literals form a clause, at
//! most one of them is false. Cutting planes and the relaxation need the row, and can do little with
//! the pairs.

use hashbrown::HashSet;

use super::model::PresolveModel;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::Row;
use crate::problem::Lit;

const TICKS_PER_CLAUSE: u64 = 150;

pub(super) fn merge_binary_clauses<C: Int>(model: &mut PresolveModel<C>) {
    // By literal: each one that it forms a clause with, and that clause.
    let mut partners: Vec<Vec<(Lit, u32)>> = vec![Vec::new(); 2 * model.variables()];
    let is_binary = |row: &Row<C>| row.terms.len() == 2 && row.degree == C::ONE;
    let binaries: Vec<usize> =
        (0..model.rows.len()).filter(|&index| is_binary(&model.rows[index])).collect();
    for &index in &binaries {
        let [first, second] = [0, 1].map(|term| model.rows[index].terms[term].lit);
        partners[first.code()].push((second, index as u32));
        partners[second.code()].push((first, index as u32));
    }
    let limit = model.ticks + TICKS_PER_CLAUSE * binaries.len() as u64;
    let mut is_covered = vec![false; model.rows.len()];
    // By literal: the step at which it was last seen as a partner, and the clause of that.
    let (mut seen, mut step) = (vec![(0, 0); partners.len()], 0u64);
    for &index in &binaries {
        if is_covered[index] || model.ticks > limit {
            continue;
        }
        let [first, mut newest] = [0, 1].map(|term| model.rows[index].terms[term].lit);
        let mut clique = vec![first];
        // Each with the number of its clauses with the clique that are not covered yet.
        let mut candidates: Vec<(Lit, usize)> = partners[first.code()]
            .iter()
            .map(|&(lit, clause)| (lit, usize::from(!is_covered[clause as usize])))
            .collect();
        loop {
            clique.push(newest);
            step += 1;
            partners[newest.code()]
                .iter()
                .for_each(|&(lit, clause)| seen[lit.code()] = (step, clause));
            model.ticks += (partners[newest.code()].len() + 2 * candidates.len()) as u64;
            candidates.retain_mut(|(lit, fresh)| {
                let (when, clause) = seen[lit.code()];
                *fresh += usize::from(!is_covered[clause as usize]);
                when == step && *lit != !newest
            });
            let best = candidates
                .iter()
                .filter(|(lit, _)| *lit != !first)
                .rev()
                .max_by_key(|(_, fresh)| *fresh);
            let Some(&(next, _)) = best else { break };
            newest = next;
        }
        if clique.len() > 2 {
            let derivation = prove(&clique, &partners, model);
            step += 1;
            clique.iter().for_each(|lit| seen[lit.code()].0 = step);
            for &(other, clause) in clique.iter().flat_map(|lit| &partners[lit.code()]) {
                is_covered[clause as usize] |= seen[other.code()].0 == step;
            }
            let degree = clique.len() - 1;
            model.rows.push(Row { derivation, ..Row::cardinality(clique, degree) });
        }
    }
    binaries.into_iter().filter(|&index| is_covered[index]).for_each(|index| model.delete(index));
}

fn prove<C: Int>(
    clique: &[Lit],
    partners: &[Vec<(Lit, u32)>],
    model: &mut PresolveModel<C>,
) -> Derivation {
    if model.log.is_none() {
        return Derivation::default();
    }
    let (mut earlier, mut members) = (HashSet::new(), Vec::new());
    for &lit in clique {
        let clauses = partners[lit.code()].iter().filter(|(other, _)| earlier.contains(other));
        members.push((!lit, clauses.filter_map(|&(_, row)| model.id_of(row as usize)).collect()));
        earlier.insert(lit);
    }
    model.log.as_ref().map(|log| log.confirm_clique(&members)).unwrap_or_default()
}
