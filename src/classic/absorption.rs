//! A disjunction of terms that is kept free of absorbed ones: `a ∪ a b = a`.

use fixedbitset::FixedBitSet;

use super::effort::{Effort, Halt};
use super::results::Union;
use super::term::Term;
use super::trace::Event;
use super::trie::Trie;
use crate::problem::Lit;

/// Long terms count as several against the limit, by the nodes that they take in a large trie.
const NODES_PER_TERM: usize = 4;
const FREE_NODES: usize = 1 << 20;

pub(crate) struct Dnf {
    /// Each term with the order of its arrival; `None` in a slot that is free.
    slots: Vec<Option<(u64, Term)>>,
    free: Vec<usize>,
    arrivals: u64,
    /// For each literal, the slots of the terms that have it, and how many they are.
    occurrences: Vec<FixedBitSet>,
    counts: Vec<usize>,
    trie: Trie,
    /// No term has more literals.
    longest: usize,
    lits: Vec<Lit>,
}

impl Union for Dnf {
    fn len(&self) -> usize {
        self.len()
    }

    fn terms(&self) -> Box<dyn Iterator<Item = &Term> + '_> {
        Box::new(self.terms())
    }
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
            longest: 0,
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
        if let Some(slot) = self.trie.find_subset(&self.lits, &mut steps) {
            effort.note(Event::Absorbed { term, by: self.term(slot) });
            return effort.spend(steps);
        }
        if self.lits.len() < self.longest {
            for slot in self.slots_with_all(&mut steps) {
                effort.note(Event::Absorbed { term: &self.take(slot), by: term });
                steps += term.words() + 20 * self.lits.len();
            }
        }
        self.put(term.clone());
        effort.spend(steps + 20 * self.lits.len())?;
        effort.hold(self.len().max(self.trie.size().saturating_sub(FREE_NODES) / NODES_PER_TERM))
    }

    /// All terms, oldest first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.by_age(self.used_slots()).into_iter().map(|slot| self.term(slot))
    }

    /// The terms that have this literal, each without it, oldest first.
    pub(crate) fn cofactors(&self, lit: Lit) -> Vec<Term> {
        let cofactor = |slot| {
            let mut term = self.term(slot).clone();
            term.remove(lit);
            term
        };
        self.by_age(self.occurrences[lit.code()].ones().collect())
            .into_iter()
            .map(cofactor)
            .collect()
    }

    pub(crate) fn remove_all_with(&mut self, lit: Lit) {
        self.occurrences[lit.code()].clone().ones().for_each(|slot| drop(self.take(slot)));
    }

    fn term(&self, slot: usize) -> &Term {
        &self.slots[slot].as_ref().expect("the slot is in use").1
    }

    fn used_slots(&self) -> Vec<usize> {
        (0..self.slots.len()).filter(|&slot| self.slots[slot].is_some()).collect()
    }

    fn by_age(&self, mut slots: Vec<usize>) -> Vec<usize> {
        slots.sort_unstable_by_key(|&slot| self.slots[slot].as_ref().map(|(arrival, _)| *arrival));
        slots
    }

    /// The slots of the terms that have all of `self.lits`.
    fn slots_with_all(&self, steps: &mut usize) -> Vec<usize> {
        if self.lits.is_empty() {
            return self.used_slots();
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
        self.longest = self.longest.max(self.lits.len());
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
