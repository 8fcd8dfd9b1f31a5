//! The cost, rewritten after each core so that the proved bound is its constant (OLL: Andres et
//! al. 2012).
//!
//! The true cost is `bound + Σ weight · lit`, plus the weight of totalizers' outputs that are not
//! made yet. Those are false whenever all the literals here are.

use hashbrown::HashMap;

use super::totalizer::Totalizer;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, Id};
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::store::{Refuted, Usage};
use crate::lazy::search::Search;
use crate::problem::Lit;
use crate::sorting::CompactSort;

pub(super) struct Reformulation<C> {
    pub(super) bound: C,
    /// By literal.
    weights: Vec<C>,
    /// The literals with a weight, heaviest first after `tidy`.
    lits: Vec<Lit>,
    totalizers: Vec<Totalizer<C>>,
    /// The totalizer of each newest output.
    open_ends: HashMap<Lit, usize>,
    /// Totalizers that owe an output. They wait, so that the cores found meanwhile are disjoint
    /// from them (Berg and Järvisalo 2017).
    waiting: Vec<usize>,
    /// In a proof, what the literals that were fixed add to the bound.
    fixed: Derivation,
    fixed_sum: Option<Id>,
}

impl<C: Int> Reformulation<C> {
    pub(super) fn new(cost: &[Term<C>]) -> Self {
        let mut this = Self {
            bound: C::ZERO,
            weights: Vec::new(),
            lits: Vec::new(),
            totalizers: Vec::new(),
            open_ends: HashMap::new(),
            waiting: Vec::new(),
            fixed: Derivation::default(),
            fixed_sum: None,
        };
        cost.iter().for_each(|term| this.insert(term.lit, term.weight.clone()));
        this
    }

    fn insert(&mut self, lit: Lit, weight: C) {
        self.weights.resize(self.weights.len().max(lit.code() + 1), C::ZERO);
        self.weights[lit.code()] = weight;
        self.lits.push(lit);
    }

    pub(super) fn weight_of(&self, lit: Lit) -> C {
        self.weights.get(lit.code()).cloned().unwrap_or(C::ZERO)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (&C, Lit)> + Clone {
        self.lits.iter().map(|&lit| (&self.weights[lit.code()], lit))
    }

    pub(super) fn is_complete(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Takes in the values that hold at the root, and restores the order.
    pub(super) fn tidy(&mut self, search: &mut Search<C>) {
        let trail = &search.state.trail;
        for index in 0..self.lits.len() {
            let lit = self.lits[index];
            if trail.is_fixed(lit) {
                let weight = std::mem::replace(&mut self.weights[lit.code()], C::ZERO);
                if search.state.store.log.is_some() && !weight.is_zero() {
                    match trail.is_true(lit) {
                        true => self.fixed.add_unit(lit, &weight),
                        false => self.fixed.add_axiom(lit, &weight),
                    }
                }
                if trail.is_true(lit) {
                    self.bound += &weight;
                    self.waiting.extend(self.open_ends.remove(&lit));
                }
            }
        }
        let weights = &self.weights;
        self.lits.retain(|lit| !weights[lit.code()].is_zero());
        self.lits.compact_sort_by(|a, b| weights[b.code()].cmp(&weights[a.code()]));
        search.state.ticks += 3 * self.lits.len() as u64;
    }

    /// Uses a cardinality row over literals that all have a weight.
    pub(super) fn relax(
        &mut self,
        mut core: Row<C>,
        search: &mut Search<C>,
    ) -> Result<(), Refuted> {
        let weight = core.lits().map(|lit| self.weight_of(lit)).min().expect("a core has literals");
        self.bound += &weight.times(&core.degree);
        for lit in core.lits() {
            self.weights[lit.code()] -= &weight;
            self.waiting.extend(self.open_ends.remove(&lit));
        }
        self.waiting.push(self.totalizers.len());
        self.totalizers.push(Totalizer::new(&mut core, weight, search));
        search.add(&mut core, Usage::PERMANENT)
    }

    /// In a proof, how it follows that the cost is at least the bound plus the terms.
    pub(super) fn derivation(&mut self, search: &mut Search<C>) -> Derivation {
        let Some(log) = &mut search.state.store.log else { return Derivation::default() };
        if !self.fixed.is_empty() && self.fixed.citation().is_none() {
            let id = log.derive(&self.fixed, &search.state.trail);
            self.fixed_sum.replace(id).into_iter().for_each(|earlier| log.discard(earlier));
            self.fixed = Derivation::of(id);
        }
        let mut sum = self.fixed.clone();
        for Totalizer { proof, weight, .. } in &self.totalizers {
            proof.iter().for_each(|proof| sum.add_cited(proof.at_least, weight));
        }
        sum
    }

    /// Makes the outputs that are owed, at the root.
    pub(super) fn complete(&mut self, search: &mut Search<C>) -> Result<(), Refuted> {
        for index in std::mem::take(&mut self.waiting) {
            if let Some(output) = self.totalizers[index].extend(search)? {
                self.insert(output, self.totalizers[index].weight.clone());
                self.open_ends.insert(output, index);
            }
        }
        Ok(())
    }
}
