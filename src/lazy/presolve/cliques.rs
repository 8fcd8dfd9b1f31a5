//! Recovers cardinality rows from binary clauses: where any two of some literals form a clause, at
//! most one of them is false. Cutting planes and the relaxation need the row, and can do little with
//! the pairs.

use hashbrown::HashSet;

use super::model::PresolveModel;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::Row;
use crate::lists::Lists;
use crate::problem::Lit;

const TICKS_PER_CLAUSE: u64 = 150;

/// A graph on the literals, with an edge for each binary clause.
struct Graph {
    /// By literal: each one that it forms a clause with, and that clause.
    partners: Lists<(Lit, u32)>,
    /// By clause, whether a clique has it.
    is_covered: Vec<bool>,
    /// By literal: the step at which it was last marked, and a clause that goes with the mark.
    marks: Vec<(u64, u32)>,
    step: u64,
    ticks: u64,
}

/// The first cliques divide the cost's literals among them, and are as large as can be, since each then
/// bounds the cost. The later ones take in as many clauses as they can.
pub(super) fn merge_binary_clauses<C: Int>(model: &mut PresolveModel<C>) {
    let is_binary = |row: &Row<C>| row.terms.len() == 2 && row.degree == C::ONE;
    let binaries: Vec<usize> =
        (0..model.rows.len()).filter(|&index| is_binary(&model.rows[index])).collect();
    let ends = |model: &PresolveModel<C>, index: usize| {
        [0, 1].map(|term| model.rows[index].terms[term].lit)
    };
    let partners = Lists::new(2 * model.variables(), (Lit::from_code(0), 0), |lists| {
        for &index in &binaries {
            let [first, second] = ends(model, index);
            lists.push(first.code(), (second, index as u32));
            lists.push(second.code(), (first, index as u32));
        }
    });
    let (is_covered, marks) = (vec![false; model.rows.len()], vec![(0, 0); 2 * model.variables()]);
    let mut graph = Graph { partners, is_covered, marks, step: 0, ticks: 0 };
    let allowance = TICKS_PER_CLAUSE * binaries.len() as u64;
    let mut is_wanted: Vec<bool> = model.costs.iter().map(|cost| !cost.is_zero()).collect();
    for lit in (0..is_wanted.len()).map(Lit::from_code) {
        if is_wanted[lit.code()] && graph.ticks < allowance {
            let clique = graph.densest(lit, &is_wanted);
            clique.iter().for_each(|lit| is_wanted[lit.code()] = clique.len() <= 2);
            graph.replace(clique, model);
        }
    }
    let limit = graph.ticks + allowance;
    for &index in &binaries {
        if !graph.is_covered[index] && graph.ticks < limit {
            let clique = graph.most_covering(ends(model, index));
            graph.replace(clique, model);
        }
    }
    model.ticks += graph.ticks;
    binaries
        .into_iter()
        .filter(|&index| graph.is_covered[index])
        .for_each(|index| model.delete(index));
}

impl Graph {
    fn mark_partners(&mut self, lit: Lit) {
        self.step += 1;
        let partners = self.partners.get(lit.code());
        partners.iter().for_each(|&(lit, clause)| self.marks[lit.code()] = (self.step, clause));
        self.ticks += partners.len() as u64;
    }

    fn mark(&mut self, lits: &[Lit]) {
        self.step += 1;
        lits.iter().for_each(|lit| self.marks[lit.code()].0 = self.step);
    }

    fn is_marked(&self, lit: Lit) -> bool {
        self.marks[lit.code()].0 == self.step
    }

    /// Takes the partners of `first` in the order of how many partners they have in common with it.
    fn densest(&mut self, first: Lit, is_wanted: &[bool]) -> Vec<Lit> {
        let partners = self.partners.get(first.code()).iter().map(|partner| partner.0);
        let mut candidates: Vec<Lit> = partners.filter(|lit| is_wanted[lit.code()]).collect();
        let mut clique = vec![first];
        while !candidates.is_empty() {
            // The order is renewed only at first, when it matters most.
            if clique.len() <= 2 {
                self.mark(&candidates);
                let mut ticks = 0;
                candidates.sort_by_cached_key(|lit| {
                    let partners = self.partners.get(lit.code());
                    ticks += 10 + partners.len() as u64 / 2;
                    partners.iter().filter(|partner| self.is_marked(partner.0)).count()
                });
                self.ticks += ticks;
            }
            let newest = candidates[candidates.len() - 1];
            clique.push(newest);
            self.mark_partners(newest);
            candidates.retain(|&lit| self.is_marked(lit));
        }
        clique
    }

    /// Always takes the literal that has the most clauses with the clique that are not covered yet.
    fn most_covering(&mut self, [first, mut newest]: [Lit; 2]) -> Vec<Lit> {
        let mut clique = vec![first];
        let counted =
            |&(lit, clause): &(Lit, u32)| (lit, usize::from(!self.is_covered[clause as usize]));
        let mut candidates: Vec<(Lit, usize)> =
            self.partners.get(first.code()).iter().map(counted).collect();
        loop {
            clique.push(newest);
            self.mark_partners(newest);
            self.ticks += 2 * candidates.len() as u64;
            candidates.retain_mut(|(lit, fresh)| {
                *fresh += usize::from(!self.is_covered[self.marks[lit.code()].1 as usize]);
                self.is_marked(*lit) && *lit != !newest
            });
            let best = candidates
                .iter()
                .filter(|(lit, _)| *lit != !first)
                .rev()
                .max_by_key(|(_, fresh)| *fresh);
            let Some(&(next, _)) = best else { return clique };
            newest = next;
        }
    }

    fn replace<C: Int>(&mut self, clique: Vec<Lit>, model: &mut PresolveModel<C>) {
        if clique.len() > 2 {
            let derivation = prove(&clique, &self.partners, model);
            self.mark(&clique);
            for &(other, clause) in clique.iter().flat_map(|lit| self.partners.get(lit.code())) {
                self.is_covered[clause as usize] |= self.marks[other.code()].0 == self.step;
            }
            let degree = clique.len() - 1;
            model.rows.push(Row { derivation, ..Row::cardinality(clique, degree) });
        }
    }
}

fn prove<C: Int>(
    clique: &[Lit],
    partners: &Lists<(Lit, u32)>,
    model: &mut PresolveModel<C>,
) -> Derivation {
    if model.log.is_none() {
        return Derivation::default();
    }
    let (mut earlier, mut members) = (HashSet::new(), Vec::new());
    for &lit in clique {
        let clauses = partners.get(lit.code()).iter().filter(|(other, _)| earlier.contains(other));
        members.push((!lit, clauses.filter_map(|&(_, row)| model.id_of(row as usize)).collect()));
        earlier.insert(lit);
    }
    model.log.as_ref().map(|log| log.confirm_clique(&members)).unwrap_or_default()
}
