//! The counts of the components that have been met, in the order in which they were found.

use std::hash::BuildHasher;

use dashu_int::UBig;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::counter::circuit::Node;

#[derive(Clone)]
pub(super) struct Counted {
    pub(super) count: UBig,
    /// Of no meaning unless a circuit is recorded.
    pub(super) node: Node,
}

struct Entry {
    hash: u64,
    /// How many were entered before it.
    serial: u64,
    key_end: usize,
    was_used: bool,
    counted: Counted,
}

#[derive(Default)]
pub(super) struct Cache {
    entries: Vec<Entry>,
    keys: Vec<u8>,
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    pub(super) serial: u64,
}

impl Cache {
    fn key_start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.entries[before].key_end)
    }

    /// Roughly.
    pub(super) fn bytes(&self) -> usize {
        self.keys.len() + self.entries.len() * (size_of::<Entry>() + 16)
    }

    pub(super) fn get(&mut self, key: &[u8]) -> Option<&Counted> {
        let hash = self.hasher.hash_one(key);
        let is_it = |&(tag, index): &(u32, u32)| {
            tag == (hash >> 24) as u32
                && self.keys[self.key_start(index as usize)..self.entries[index as usize].key_end]
                    == *key
        };
        let index = self.table.find(hash, is_it)?.1 as usize;
        self.entries[index].was_used = true;
        Some(&self.entries[index].counted)
    }

    pub(super) fn insert(&mut self, key: &[u8], counted: Counted) {
        self.keys.extend_from_slice(key);
        self.push(Entry {
            hash: self.hasher.hash_one(key),
            serial: self.serial,
            key_end: self.keys.len(),
            was_used: false,
            counted,
        });
        self.serial += 1;
    }

    fn push(&mut self, entry: Entry) {
        let (hash, entries) = (entry.hash, &self.entries);
        self.table.insert_unique(hash, ((hash >> 24) as u32, entries.len() as u32), |old| {
            entries[old.1 as usize].hash
        });
        self.entries.push(entry);
    }

    /// Forgets what was entered since [`Self::serial`] had this value.
    pub(super) fn forget_since(&mut self, serial: u64) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.serial >= serial) {
            let found =
                self.table.find_entry(entry.hash, |old| old.1 as usize == self.entries.len());
            found.expect("each entry is in the table").remove();
        }
        self.keys.truncate(self.key_start(self.entries.len()));
    }

    /// Keeps the newest third, and those that were of use since the last time.
    pub(super) fn shed(&mut self) {
        let (old, mut start, mut end) = (std::mem::take(&mut self.entries), 0, 0);
        let newest = old.len() - old.len() / 3;
        self.table.clear();
        for (index, entry) in old.into_iter().enumerate() {
            let key = std::mem::replace(&mut start, entry.key_end)..entry.key_end;
            if entry.was_used || index >= newest {
                self.keys.copy_within(key.clone(), end);
                end += key.len();
                self.push(Entry { key_end: end, was_used: false, ..entry });
            }
        }
        self.keys.truncate(end);
    }
}
