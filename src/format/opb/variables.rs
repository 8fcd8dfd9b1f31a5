//! From names in the text to variables.

use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

use super::cursor::{Parse, fail};
use crate::problem::{Problem, Var};

pub(super) struct Variables {
    /// The variable of `x<i>` at place `i`, which spares competition files the hash table.
    numbered: Vec<Option<Var>>,
    /// The table's greatest length, in proportion to the text: `x4000000000` is just a name.
    numbered_limit: usize,
    /// Where the first name outside ASCII stands.
    pub(super) first_non_ascii: Option<usize>,
}

impl Variables {
    pub(super) fn new(text_length: usize) -> Self {
        Self { numbered: Vec::new(), numbered_limit: text_length / 8, first_non_ascii: None }
    }

    #[inline]
    pub(super) fn get(&mut self, problem: &mut Problem, name: &str, offset: usize) -> Parse<Var> {
        let place = competition_number(name).filter(|&place| place < self.numbered_limit);
        if let Some(&Some(var)) = place.and_then(|place| self.numbered.get(place)) {
            return Ok(var);
        }
        if !name.is_ascii() {
            self.first_non_ascii.get_or_insert(offset);
            return Ok(problem.variable(&composed(name, offset)?));
        }
        let var = problem.variable(name);
        if let Some(place) = place {
            self.numbered.resize(self.numbered.len().max(place + 1), None);
            self.numbered[place] = Some(var);
        }
        Ok(var)
    }
}

#[inline]
pub(super) fn competition_number(name: &str) -> Option<usize> {
    match name.as_bytes() {
        [b'x', digits @ ..] if matches!(digits, [b'1'..=b'9', ..]) && digits.len() < 10 => {
            digits.iter().try_fold(0, |number, digit| {
                digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'))
            })
        }
        _ => None,
    }
}

/// The name in Unicode's composed form, so that both spellings of `é` are one variable.
fn composed(name: &str, offset: usize) -> Parse<String> {
    let composed: String = name.nfc().collect();
    for (at, c) in name.char_indices().filter(|(_, c)| !c.is_ascii()) {
        if matches!(c, '\u{304}' | '\u{305}') && composed.contains(c) {
            return fail(offset + at, "an overbar is ambiguous; expected `~` before the variable");
        }
        if !(if at == 0 { is_xid_start(c) } else { is_xid_continue(c) }) {
            let code = u32::from(c);
            let message = format!(
                "expected a variable, a number, a sign or a relation, found `{c}` (U+{code:04X})"
            );
            return fail(offset + at, message);
        }
    }
    Ok(composed)
}

/// Where all names are one stem and a number, puts the variables in the order of their numbers.
pub(super) fn sort_numbered(problem: &mut Problem) {
    let mut stem = None;
    let number = |var| {
        let name = problem.name(var);
        let own_stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let number: u64 = name[own_stem.len()..].parse().ok()?;
        (*stem.get_or_insert(own_stem) == own_stem).then_some((number, var))
    };
    let keys: Option<Vec<_>> = problem.variables().map(number).collect();
    if let Some(mut keys) = keys.filter(|keys| !keys.is_sorted()) {
        keys.sort_unstable();
        let order: Vec<Var> = keys.into_iter().map(|(_, var)| var).collect();
        problem.reorder_variables(&order);
    }
}
