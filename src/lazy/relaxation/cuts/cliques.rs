//! Clique cuts (Padberg 1973): of literals that exclude each other in pairs, at most one is true.

use fixedbitset::FixedBitSet;

use super::{is_fractional, value_of};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Id;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::relaxation::pool::Pool;
use crate::problem::{Lit, Var};

const MAX_NODES: usize = 2000;
const MIN_TOTAL: f64 = 1.02;

/// Each literal, with the constraints of the proof by which it excludes others.
pub(super) struct Clique(Vec<(Lit, Vec<Id>)>);

impl Clique {
    pub(super) fn row<C: Int>(&self) -> Row<C> {
        Row::cardinality(self.0.iter().map(|&(lit, _)| !lit), self.0.len() - 1)
    }

    pub(super) fn prove<C: Int>(&self, state: &mut State<C>) -> Id {
        state.store.log.as_mut().expect("a proof is being written").confirm_clique(&self.0)
    }
}

pub(super) fn separate<C: Int>(pool: &Pool<C>, values: &[f64], work: &mut usize) -> Vec<Clique> {
    let fractional = (0..values.len()).filter(|&index| is_fractional(values[index])).map(Var::new);
    let mut lits: Vec<Lit> =
        fractional.flat_map(|var| [var.into(), !var]).take(MAX_NODES).collect();
    lits.sort_by(|&a, &b| value_of(b, values).total_cmp(&value_of(a, values)));
    let mut nodes = vec![None; 2 * values.len()];
    lits.iter().enumerate().for_each(|(node, lit)| nodes[lit.code()] = Some(node));
    let mut neighbours = vec![FixedBitSet::with_capacity(lits.len()); lits.len()];
    let mut witnesses = vec![Vec::new(); lits.len()];
    for row in pool.rows.iter().filter(|row| !row.is_cut) {
        *work += 4 + 3 * row.exact.terms.len();
        let capacities = [row.exact.total().minus(&row.exact.degree), row.exact.degree.clone()];
        for (side, capacity) in capacities.iter().enumerate().take(1 + usize::from(row.is_equation))
        {
            let node = |lit: Lit| nodes[if side == 0 { !lit } else { lit }.code()];
            let members: Vec<(usize, &C)> = row
                .exact
                .terms
                .iter()
                .filter_map(|term| Some((node(term.lit)?, &term.weight)))
                .collect();
            for &(node, weight) in &members {
                let excluded = members
                    .iter()
                    .take_while(|(_, other)| weight.plus(other) > *capacity)
                    .filter(|(other, _)| *other != node);
                let count = excluded.inspect(|&&(other, _)| neighbours[node].insert(other)).count();
                witnesses[node].extend((count > 0).then_some(row.ids[side]));
                *work += 2 * count;
            }
        }
    }
    let mut cliques = Vec::new();
    for seed in 0..lits.len() {
        let (mut members, mut candidates) = (vec![seed], neighbours[seed].clone());
        while let Some(next) = candidates.minimum() {
            members.push(next);
            candidates.intersect_with(&neighbours[next]);
        }
        *work += members.len() * (10 + lits.len() / 32);
        if members.iter().map(|&node| value_of(lits[node], values)).sum::<f64>() > MIN_TOTAL {
            cliques.push(Clique(
                members.into_iter().map(|node| (lits[node], witnesses[node].clone())).collect(),
            ));
        }
    }
    // One with both literals of a variable says something else, which probing finds.
    cliques.retain(|Clique(members)| {
        members.iter().all(|(lit, _)| members.iter().all(|(other, _)| *other != !*lit))
    });
    cliques
}
