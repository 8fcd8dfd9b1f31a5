//! From the names of rows or columns to their numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// A short name itself, or the hash of a long one. So most look-ups never touch the text.
type Key = [u8; 12];

#[derive(Default)]
pub(in crate::format) struct Dictionary<'a> {
    names: Vec<&'a str>,
    table: HashTable<(Key, u32)>,
    hasher: DefaultHashBuilder,
}

impl<'a> Dictionary<'a> {
    #[inline]
    fn key(&self, name: &str) -> Key {
        // No text holds this byte.
        let mut key = [0xff; 12];
        match key.get_mut(..name.len()) {
            Some(start) => start.copy_from_slice(name.as_bytes()),
            None => key[4..].copy_from_slice(&self.hasher.hash_one(name).to_le_bytes()),
        }
        key
    }

    #[inline]
    pub(in crate::format) fn find(&self, name: &str) -> Option<usize> {
        let key = self.key(name);
        let is_it = |&(other, index): &(Key, u32)| {
            other == key && (name.len() <= key.len() || self.names[index as usize] == name)
        };
        self.table.find(self.hasher.hash_one(key), is_it).map(|&(_, index)| index as usize)
    }

    /// Gives a new name the next number.
    pub(in crate::format) fn insert(&mut self, name: &'a str) -> usize {
        let (entry, hasher) = ((self.key(name), self.names.len() as u32), &self.hasher);
        self.table.insert_unique(hasher.hash_one(entry.0), entry, |old| hasher.hash_one(old.0));
        self.names.push(name);
        self.names.len() - 1
    }

    pub(in crate::format) fn name(&self, index: usize) -> &'a str {
        self.names[index]
    }
}
