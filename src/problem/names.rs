//! Names, stored end to end.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Var;

/// A list of strings in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    /// Returns its place.
    pub(crate) fn push(&mut self, string: &str) -> u32 {
        self.text.push_str(string);
        self.ends.push(self.text.len());
        self.ends.len() as u32 - 1
    }

    pub(crate) fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[index]]
    }

    /// Unlike [`Self::get`], it does not touch the string itself.
    #[inline]
    pub(crate) fn bytes(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text.as_bytes()[start..self.ends[index]]
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }
}

/// The variables' names, and the way back from a name to its variable.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    strings: Strings,
    /// Built at the first look-up. A competition file never needs one.
    table: OnceLock<HashTable<Var>>,
    hasher: DefaultHashBuilder,
}

impl Names {
    /// No two are equal.
    pub(crate) fn of(strings: Strings) -> Self {
        Self { strings, ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.strings.len()
    }

    pub(crate) fn get(&self, var: Var) -> &str {
        self.strings.get(var.index())
    }

    pub(crate) fn find(&self, name: &str) -> Option<Var> {
        let table = self.table.get_or_init(|| {
            let mut table = HashTable::with_capacity(self.len());
            (0..self.len())
                .for_each(|index| enter(Var::new(index), &mut table, &self.strings, &self.hasher));
            table
        });
        table.find(self.hasher.hash_one(name), |&var| self.get(var) == name).copied()
    }

    /// Whether an auxiliary name is taken. Without a table nobody has asked for one by name.
    pub(crate) fn may_have(&self, name: &str) -> bool {
        self.table.get().is_some() && self.find(name).is_some()
    }

    /// Adds a name that is not there yet.
    pub(crate) fn insert(&mut self, name: &str) -> Var {
        assert!(self.len() < Var::LIMIT, "too many variables");
        let var = Var::new(self.len());
        self.strings.push(name);
        if let Some(table) = self.table.get_mut() {
            enter(var, table, &self.strings, &self.hasher);
        }
        var
    }

    /// Moves the name of `order[i]` to place `i`.
    pub(crate) fn reorder(&mut self, order: &[Var]) {
        let mut strings = Strings::default();
        order.iter().for_each(|&var| _ = strings.push(self.get(var)));
        *self = Self::of(strings);
    }
}

fn enter(var: Var, table: &mut HashTable<Var>, strings: &Strings, hasher: &DefaultHashBuilder) {
    let hash = |var: &Var| hasher.hash_one(strings.get(var.index()));
    table.insert_unique(hash(&var), var, hash);
}

/// A name such as `x[2,"mil spec"]` as its stem and its indices, as they are written.
pub fn split_indices(name: &str) -> (&str, Vec<&str>) {
    let Some((stem, inside)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) else {
        return (name, Vec::new());
    };
    let (mut depth, mut is_quoted, mut is_balanced) = (0, false, true);
    let parts = inside.split(|c: char| {
        is_quoted ^= c == '"';
        depth +=
            if is_quoted { 0 } else { i32::from("[({".contains(c)) - i32::from("])}".contains(c)) };
        is_balanced &= depth >= 0;
        c == ',' && depth == 0 && !is_quoted
    });
    let indices = parts.collect();
    if is_balanced && !stem.contains(' ') { (stem, indices) } else { (name, Vec::new()) }
}
