//! From the names of rows or columns to their numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::problem::Strings;

/// How many names [`Dictionary::find_all`] takes.
pub(in crate::format) const BATCH: usize = 32;

#[derive(Default)]
pub(in crate::format) struct Dictionary<'a> {
    names: Vec<&'a str>,
    /// The names again, close together, where the text has them far apart.
    copies: Strings,
    /// A name's short hash, and its number.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<'a> Dictionary<'a> {
    #[inline]
    fn hash(&self, name: &str) -> u32 {
        self.hasher.hash_one(name) as u32
    }

    pub(in crate::format) fn find(&self, name: &str) -> Option<usize> {
        let hash = self.hash(name);
        let is_it = |&(other, index): &(u32, u32)| {
            other == hash && self.copies.bytes(index as usize) == name.as_bytes()
        };
        self.table.find(widened(hash), is_it).map(|&(_, index)| index as usize)
    }

    /// Finds nearly all of the names that are there, and [`Self::find`] must try the rest. A look-up
    /// waits for memory several times, and step by step over a batch those waits overlap.
    pub(in crate::format) fn find_all<'n>(
        &self,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> [Option<u32>; BATCH] {
        let (mut hashes, mut found, mut spelt) = ([0; BATCH], [None; BATCH], [&[][..]; BATCH]);
        let count = hashes
            .iter_mut()
            .zip(names.clone())
            .map(|(hash, name)| *hash = self.hash(name))
            .count();
        for (found, &hash) in found.iter_mut().zip(&hashes[..count]) {
            *found = self.table.find(widened(hash), |entry| entry.0 == hash).map(|entry| entry.1);
        }
        for (spelt, found) in spelt.iter_mut().zip(&found[..count]) {
            *spelt = found.map_or(&[][..], |index| self.copies.bytes(index as usize));
        }
        std::hint::black_box(spelt[..count].iter().filter_map(|name| name.first()).max());
        for ((found, spelt), name) in found.iter_mut().zip(spelt).zip(names) {
            found.take_if(|_| spelt != name.as_bytes());
        }
        found
    }

    /// Gives a new name the next number.
    pub(in crate::format) fn insert(&mut self, name: &'a str) -> usize {
        let entry = (self.hash(name), self.names.len() as u32);
        self.table.insert_unique(widened(entry.0), entry, |old| widened(old.0));
        self.names.push(name);
        self.copies.push(name);
        self.names.len() - 1
    }

    pub(super) fn into_strings(self) -> Strings {
        self.copies
    }

    pub(in crate::format) fn all(&self) -> &[&'a str] {
        &self.names
    }

    pub(in crate::format) fn name(&self, index: usize) -> &'a str {
        self.names[index]
    }
}
