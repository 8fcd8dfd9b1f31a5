//! What each name stands for at a place in a model.

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy)]
pub(super) enum Binding {
    /// Also a set or a table: whatever can be given from outside.
    Param(usize),
    Variable(usize),
    Let(usize),
    /// A member of a set, which stands for its own name.
    Word,
    /// A loop's variable, by its depth.
    Loop(usize),
}

#[derive(Default)]
pub(super) struct Scope {
    /// Each with whether it takes indices, where that is known before it has a value.
    globals: HashMap<String, (Binding, Option<bool>)>,
    pub(super) loops: Vec<String>,
    pub(super) tables: Vec<usize>,
    /// Whether a declaration has had a text between quotation marks, which a bare name may then stand for.
    pub(super) has_texts: bool,
}

pub(super) fn composed(name: &str) -> String {
    name.nfc().collect()
}

impl Scope {
    /// The number of slots.
    pub(super) fn globals(&self) -> usize {
        self.globals.len()
    }

    /// Returns the new name's slot, or `None` if the name is taken.
    pub(super) fn declare(
        &mut self,
        name: &str,
        binding: fn(usize) -> Binding,
        is_indexed: Option<bool>,
    ) -> Option<usize> {
        let slot = self.globals.len();
        self.globals.try_insert(composed(name), (binding(slot), is_indexed)).is_ok().then_some(slot)
    }

    pub(super) fn find(&self, name: &str) -> Option<Binding> {
        let name =
            if name.is_ascii() { name.into() } else { std::borrow::Cow::from(composed(name)) };
        self.loops
            .iter()
            .rposition(|own| *own == name)
            .map(Binding::Loop)
            .or_else(|| Some(self.globals.get(&*name)?.0))
    }

    /// What to do about an unknown name, which has indices or stands among them or neither.
    pub(super) fn advice(&self, name: &str, has_indices: bool, is_index: bool) -> String {
        let fitting = self.globals.iter().filter(|(_, (binding, is_indexed))| {
            is_indexed.is_none_or(|is_indexed| is_indexed == has_indices)
                && !(is_index && matches!(binding, Binding::Variable(_)))
        });
        let loops = self.loops.iter().filter(|_| !has_indices);
        match nearest(name, fitting.map(|(name, _)| name).chain(loops).map(|name| &name[..])) {
            Some(known) => format!("did you mean `{known}`?"),
            None if is_index && !has_indices => {
                format!("give it a loop, as in `forall({name} in 1..n)` or `sum({name} in 1..n)`")
            }
            None if has_indices => format!(
                "declare it before this, as in `param {name} = [1, 2];` or `var {name}[1..n];`"
            ),
            None => format!("declare it before this, as in `param {name} = 1;` or `var {name};`"),
        }
    }

    /// The slot of a parameter that is set from outside.
    pub(super) fn param(&self, name: &str) -> Result<usize, String> {
        if let Some(Binding::Param(slot)) = self.find(name) {
            return Ok(slot);
        }
        let params =
            self.globals.iter().filter(|(_, (binding, _))| matches!(binding, Binding::Param(_)));
        let mut names: Vec<&str> = params.map(|(name, _)| &name[..]).collect();
        names.sort_unstable();
        let hint = match nearest(name, names.iter().copied()) {
            Some(known) => format!("; did you mean `{known}`?"),
            None if names.is_empty() => String::new(),
            None => format!("; it has {}", listed(names.into_iter())),
        };
        Err(format!("the model has no parameter `{name}` to set{hint}"))
    }
}

/// The nearest that differs only in letter case, or in a slip for every three letters.
pub(super) fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let short = |name: &str| name.to_lowercase().chars().take(100).collect::<String>();
    let slips = name.chars().count() / 3;
    let distances = known.map(|known| (strsim::osa_distance(&short(name), &short(known)), known));
    distances.min().filter(|&(distance, _)| distance <= slips).map(|(_, known)| known)
}

/// The first few, between backticks.
pub(super) fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown: Vec<String> = names.by_ref().take(8).map(|name| format!("`{name}`")).collect();
    shown.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}
