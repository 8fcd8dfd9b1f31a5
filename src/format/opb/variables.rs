//! From names in the text to variables.
//!
//! While a file is read its literals carry provisional variables, so that `x123` costs no look-up
//! in a large table: an odd one holds a name's number, and an even one a real variable's index.

use fixedbitset::FixedBitSet;
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

use crate::format::failure::{Parse, fail, within_limit};
use crate::problem::{Flat, Var};

pub(super) struct Variables {
    /// The numbers of the names like `x123` that have occurred. Its length is in proportion to the
    /// text's, so `x4000000000` is just a name.
    seen: FixedBitSet,
    numbered: Vec<(usize, Var)>,
    /// Where the first name outside ASCII stands.
    pub(super) first_non_ascii: Option<usize>,
}

impl Variables {
    pub(super) fn new(text_length: usize) -> Self {
        Self {
            seen: FixedBitSet::with_capacity(text_length / 8),
            numbered: Vec::new(),
            first_non_ascii: None,
        }
    }

    #[inline]
    pub(super) fn provisional(
        &mut self,
        problem: &mut Flat,
        name: &str,
        offset: usize,
    ) -> Parse<Var> {
        if let Some(number) = competition_number(name).filter(|&number| number < self.seen.len()) {
            if !self.seen.put(number) {
                let var = problem.new_variable(name);
                within_limit(var.index(), offset)?;
                self.numbered.push((number, var));
            }
            return Ok(Var::new(2 * number + 1));
        }
        let var = if name.is_ascii() || name.starts_with('"') {
            problem.variable(name)
        } else {
            self.first_non_ascii.get_or_insert(offset);
            problem.variable(&composed(name, offset)?)
        };
        Ok(Var::new(2 * within_limit(var.index(), offset)?))
    }

    /// Puts the variables in their final order, and gives every literal its real variable.
    pub(super) fn finish(self, problem: &mut Flat) {
        let order = numbered_order(problem).unwrap_or_else(|| problem.variables().collect());
        let mut moved = order.clone();
        order.iter().enumerate().for_each(|(place, var)| moved[var.index()] = Var::new(place));
        let mut by_number = vec![Var::new(0); self.seen.maximum().map_or(0, |last| last + 1)];
        self.numbered.iter().for_each(|&(number, var)| by_number[number] = moved[var.index()]);
        problem.renumber(&order, |var| [&moved, &by_number][var.index() % 2][var.index() / 2]);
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

/// Where all names are one stem and a number, the variables in the order of their numbers.
fn numbered_order(problem: &Flat) -> Option<Vec<Var>> {
    let mut stem = None;
    let number = |var| {
        let name = problem.name(var);
        let own_stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let number: u64 = name[own_stem.len()..].parse().ok()?;
        (*stem.get_or_insert(own_stem) == own_stem).then_some((number, var))
    };
    let mut keys: Vec<_> = problem.variables().map(number).collect::<Option<_>>()?;
    keys.sort_unstable();
    Some(keys.into_iter().map(|(_, var)| var).collect())
}
