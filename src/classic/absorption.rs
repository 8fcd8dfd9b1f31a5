//! A disjunction of terms that is kept free of absorbed ones: `a ∪ a b = a`.

use fixedbitset::FixedBitSet;

use super::effort::{Effort, Halt};
use super::term::Term;
use super::trie::Trie;
use crate::problem::Lit;

/// Long terms count as several against the limit, by the nodes that they take in the trie.
const NODES_PER_TERM: usize = 50;

pub(crate) struct Dnf {
    /// Each term with the order of its arrival; `None` in a slot that is free.
    slots: Vec<Option<(u64, Term)>>,
    free: Vec<usize>,
    arrivals: u64,
    /// For each literal, the slots of the terms that have it, and how many they are.
    occurrences: Vec<FixedBitSet>,
    counts: Vec<usize>,
    trie: Trie,
    lits: Vec<Lit>,
}

impl Dnf {
    /// The constant 0.
    pub(crate) fn zero(variables: usize) -> Self {
        Self {
            slots: Vec::new(),
            free: Vec::new(),
            arrivals: 0,
            occurrences: vec![FixedBitSet::new(); 2 * variables],
            counts: vec![0; 2 * variables],
            trie: Trie::new(),
            lits: Vec::new(),
        }
    }

    pub(crate) fn variables(&self) -> usize {
        self.counts.len() / 2
    }

    pub(crate) fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// The number of terms that have this literal.
    pub(crate) fn count(&self, lit: Lit) -> usize {
        self.counts[lit.code()]
    }

    /// Adds a term unless one here absorbs it, and drops those that it absorbs.
    pub(crate) fn insert(&mut self, term: &Term, effort: &mut Effort<'_>) -> Result<(), Halt> {
        self.lits.clear();
        self.lits.extend(term.lits());
        let mut steps = term.words() + self.lits.len();
        if self.trie.find_subset(&self.lits, &mut steps).is_none() {
            for slot in self.slots_with_all(&mut steps) {
                steps += self.take(slot).words() + 20 * self.lits.len();
            }
            self.put(term.clone());
            steps += 20 * self.lits.len();
        }
        effort.spend(steps)?;
        effort.hold(self.len().max(self.trie.size() / NODES_PER_TERM))
    }

    /// Removes and returns the terms that have this literal, oldest first.
    pub(crate) fn take_all_with(&mut self, lit: Lit) -> Vec<Term> {
        let mut slots: Vec<usize> = self.occurrences[lit.code()].ones().collect();
        slots.sort_unstable_by_key(|&slot| self.slots[slot].as_ref().map(|(arrival, _)| *arrival));
        slots.into_iter().map(|slot| self.take(slot)).collect()
    }

    /// The slots of the terms that have all of `self.lits`.
    fn slots_with_all(&self, steps: &mut usize) -> Vec<usize> {
        if self.lits.is_empty() {
            return (0..self.slots.len()).filter(|&slot| self.slots[slot].is_some()).collect();
        }
        let mut lits = self.lits.clone();
        lits.sort_unstable_by_key(|&lit| self.count(lit));
        let mut common = self.occurrences[lits[0].code()].clone();
        for lit in &lits[1..] {
            *steps += common.as_slice().len() / 4 + 1;
            if common.is_clear() {
                break;
            }
            common.intersect_with(&self.occurrences[lit.code()]);
        }
        common.ones().collect()
    }

    /// Stores a term whose literals are `self.lits`.
    fn put(&mut self, term: Term) {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        for lit in &self.lits {
            self.occurrences[lit.code()].grow_and_insert(slot);
            self.counts[lit.code()] += 1;
        }
        self.trie.insert(&self.lits, slot);
        self.arrivals += 1;
        self.slots[slot] = Some((self.arrivals, term));
    }

    fn take(&mut self, slot: usize) -> Term {
        let (_, term) = self.slots[slot].take().expect("the slot is in use");
        for lit in term.lits() {
            self.occurrences[lit.code()].remove(slot);
            self.counts[lit.code()] -= 1;
        }
        self.trie.remove(term.lits());
        self.free.push(slot);
        term
    }
}
