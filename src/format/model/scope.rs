//! What each name stands for at a place in a model.

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Param(usize),
    Variable(usize),
    /// A loop's variable, by its depth.
    Loop(usize),
}

#[derive(Default)]
pub(super) struct Scope {
    globals: HashMap<String, Binding>,
    pub(super) loops: Vec<String>,
}

pub(super) fn composed(name: &str) -> String {
    name.nfc().collect()
}

impl Scope {
    /// The number of parameters and variables.
    pub(super) fn globals(&self) -> usize {
        self.globals.len()
    }

    /// Returns the new name's slot, or `None` if the name is taken.
    pub(super) fn declare(&mut self, name: &str, binding: fn(usize) -> Binding) -> Option<usize> {
        let slot = self.globals.len();
        self.globals.try_insert(composed(name), binding(slot)).is_ok().then_some(slot)
    }

    pub(super) fn find(&self, name: &str) -> Option<Binding> {
        let name =
            if name.is_ascii() { name.into() } else { std::borrow::Cow::from(composed(name)) };
        self.loops
            .iter()
            .rposition(|own| *own == name)
            .map(Binding::Loop)
            .or_else(|| self.globals.get(&*name).copied())
    }

    pub(super) fn unknown(&self, name: &str) -> String {
        match nearest(name, self.globals.keys().chain(&self.loops)) {
            Some(known) => format!("unknown name `{name}`; did you mean `{known}`?"),
            None => format!("unknown name `{name}`; declare it with `var` or `param` before this"),
        }
    }

    /// The slot of a parameter that is set from outside.
    pub(super) fn param(&self, name: &str) -> Result<usize, String> {
        if let Some(Binding::Param(slot)) = self.find(name) {
            return Ok(slot);
        }
        let params =
            self.globals.iter().filter(|(_, binding)| matches!(binding, Binding::Param(_)));
        let hint = nearest(name, params.map(|(name, _)| name))
            .map_or(String::new(), |known| format!("; did you mean `{known}`?"));
        Err(format!("the model has no parameter `{name}` to set{hint}"))
    }
}

fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let short = |name: &str| name.to_lowercase().chars().take(100).collect::<String>();
    known
        .map(|known| (strsim::osa_distance(&short(name), &short(known)), known))
        .min()
        .map(|(_, known)| known)
}
