//! *Nogoods*: sets of facts that cannot all hold. One is the negation of a clause. Two facts of each are
//! watched, and while neither holds, the nogood can force nothing.

use super::{Conflict, Fact, Kernel, MAX_WHOLE, Reason};
use crate::sorting::CompactSort;

/// A nogood with an LBD (its number of decision levels) up to this is never deleted.
const KEPT_LBD: u32 = 2;

#[derive(Clone)]
struct Nogood {
    start: u32,
    end: u32,
    lbd: u32,
    /// The last conflict that it had a part in.
    used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    nogood: u32,
    /// The key and the value of another of its facts. While that is impossible, there is nothing to do.
    blocker: (u32, f32),
    /// Of the watched fact.
    value: f64,
}

#[derive(Clone)]
pub(super) struct Nogoods {
    list: Vec<Nogood>,
    /// The first two of each nogood are the watched ones.
    facts: Vec<Fact>,
    /// By key.
    watches: Vec<Vec<Watch>>,
    /// Those that were learned while all their facts held, and so have yet to force anything.
    new: Vec<u32>,
    /// Facts that were learned above level 0, and wait for it.
    units: Vec<Fact>,
}

impl Nogoods {
    pub(super) fn new(keys: usize) -> Self {
        let (list, facts, new, units) = Default::default();
        Self { list, facts, watches: vec![Vec::new(); keys], new, units }
    }

    #[inline]
    pub(super) fn facts_of(&self, index: u32) -> &[Fact] {
        let Nogood { start, end, .. } = self.list[index as usize];
        &self.facts[start as usize..end as usize]
    }

    pub(super) fn note_use(&mut self, index: u32, now: u64) {
        self.list[index as usize].used = now;
    }

    fn push(&mut self, facts: &[Fact], lbd: u32, used: u64) -> u32 {
        let (index, start) = (self.list.len() as u32, self.facts.len() as u32);
        self.facts.extend(facts);
        self.list.push(Nogood { start, end: self.facts.len() as u32, lbd, used });
        self.watch(index, facts[0], facts[1]);
        self.watch(index, facts[1], facts[0]);
        index
    }

    #[inline]
    fn watch(&mut self, nogood: u32, fact: Fact, other: Fact) {
        self.watches[fact.key as usize].push(Watch {
            nogood,
            blocker: blocker(other),
            value: fact.value,
        });
    }
}

/// Rounded up, which only makes it harder to be impossible.
#[inline]
fn blocker(Fact { key, value }: Fact) -> (u32, f32) {
    let near = value as f32;
    (key, if f64::from(near) < value { near.next_up() } else { near })
}

impl Kernel {
    /// What holds where the fact does not. For a continuous column it leaves the end in.
    #[inline]
    pub(super) fn negation(&self, fact: Fact) -> Fact {
        if self.has_opposite(fact) {
            fact.opposite()
        } else {
            Fact { key: fact.key ^ 1, value: -fact.value }
        }
    }

    #[inline]
    pub(super) fn has_opposite(&self, fact: Fact) -> bool {
        self.is_integer[fact.column()] && fact.value.abs() < MAX_WHOLE
    }

    /// The first fact must be the one that has held for the shortest time, and the second the next.
    pub(super) fn add_nogood(&mut self, facts: &[Fact], lbd: u32) {
        if let [only] = *facts {
            return self.nogoods.units.push(self.negation(only));
        }
        let index = self.nogoods.push(facts, lbd, self.conflicts);
        self.nogoods.new.push(index);
    }

    /// Whether a return to level 0 would tighten a bound there.
    pub(in crate::mixed) fn has_units(&self) -> bool {
        !self.nogoods.units.is_empty()
    }

    pub(in crate::mixed) fn nogoods(&self) -> usize {
        self.nogoods.list.len()
    }

    pub(super) fn enforce_new_nogoods(&mut self) -> Result<(), Conflict> {
        if self.levels.is_empty() {
            std::mem::take(&mut self.nogoods.units)
                .into_iter()
                .try_for_each(|fact| self.assert(fact))?;
        }
        while let Some(index) = self.nogoods.new.pop() {
            let facts = self.nogoods.facts_of(index);
            let mut open = facts.iter().filter(|&&fact| !self.holds(fact));
            match (open.next(), open.next()) {
                (None, _) => return Err(Conflict::Facts(facts.to_vec())),
                (Some(&last), None) => self.forbid(last, index),
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn forbid(&mut self, fact: Fact, nogood: u32) {
        let negation = self.negation(fact);
        if !self.holds(negation) {
            self.set(negation, Reason::Nogood(nogood));
        }
    }

    #[inline]
    pub(super) fn propagate_nogoods(&mut self, Fact { key, value }: Fact) -> Result<(), Conflict> {
        let mut watches = std::mem::take(&mut self.nogoods.watches[key as usize]);
        let (mut place, mut result) = (0, Ok(()));
        self.ticks += 2 * watches.len() as u64;
        while let Some(watch) = watches.get_mut(place) {
            place += 1;
            if value > watch.value
                || self.is_impossible(Fact { key: watch.blocker.0, value: watch.blocker.1.into() })
            {
                continue;
            }
            let (index, Nogood { start, end, .. }) =
                (watch.nogood, self.nogoods.list[watch.nogood as usize].clone());
            let (start, end) = (start as usize, end as usize);
            if self.nogoods.facts[start].key == key {
                self.nogoods.facts.swap(start, start + 1);
            }
            let other = self.nogoods.facts[start];
            watch.blocker = blocker(other);
            self.ticks += 20;
            if self.is_impossible(other) {
                continue;
            }
            let open = (start + 2..end).find(|&place| !self.holds(self.nogoods.facts[place]));
            self.ticks += 2 * (open.unwrap_or(end) - start) as u64;
            if let Some(open) = open {
                self.nogoods.facts.swap(start + 1, open);
                self.nogoods.watch(index, self.nogoods.facts[start + 1], other);
                place -= 1;
                watches.swap_remove(place);
            } else if self.holds(other) {
                self.nogoods.note_use(index, self.conflicts);
                result = Err(Conflict::Facts(self.nogoods.facts[start..end].to_vec()));
                break;
            } else {
                self.forbid(other, index);
            }
        }
        self.nogoods.watches[key as usize] = watches;
        result
    }

    /// At level 0, after propagation, deletes half of the nogoods: those that have been idle for long and
    /// span many levels.
    pub(in crate::mixed) fn reduce_nogoods(&mut self) {
        debug_assert!(self.trail.is_empty());
        let old = std::mem::replace(&mut self.nogoods, Nogoods::new(self.bounds.len()));
        let badness = |one: &Nogood| match one.lbd {
            ..=KEPT_LBD => 0,
            lbd => (self.conflicts - one.used + 100) * u64::from(lbd),
        };
        let mut order: Vec<usize> = (0..old.list.len()).collect();
        order.compact_sort_by_key(|&index| badness(&old.list[index]));
        let kept = order.partition_point(|&index| badness(&old.list[index]) == 0);
        let mut facts = Vec::new();
        for &index in &order[..kept.midpoint(order.len())] {
            facts.clear();
            facts.extend(old.facts_of(index as u32).iter().filter(|&&fact| !self.holds(fact)));
            if facts.len() > 1 && !facts.iter().any(|&fact| self.is_impossible(fact)) {
                self.nogoods.push(&facts, old.list[index].lbd, old.list[index].used);
            }
        }
        self.ticks += 10 * (old.facts.len() + self.bounds.len()) as u64;
    }
}
