//! From the names in a solution to a problem's variables.

use std::cell::OnceCell;

use hashbrown::{HashMap, HashSet};

use crate::format::text::{Source, plain_form};
use crate::problem::{Expression, Flat, Lit, OtherBit, Unknown};

#[derive(Clone, Copy)]
pub(super) enum Named<'a> {
    Unknown(Unknown),
    Numeric(u32),
    /// A variable whose value follows from the others.
    Dependent(&'a str, &'a Expression),
}

pub(super) struct Names<'a> {
    problem: &'a Flat,
    /// Those that the problem does not find by name: dependents, numeric ones, a variable that is spelt as an
    /// integer's bit, and names whose typography the text may have lost.
    others: OnceCell<Others<'a>>,
}

#[derive(Default)]
struct Others<'a> {
    exact: HashMap<&'a str, Named<'a>>,
    /// By plain form. `None` where several names share one.
    plain: HashMap<String, Option<Named<'a>>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(problem: &'a Flat) -> Self {
        Self { problem, others: OnceCell::new() }
    }

    /// The variable of `x` or `n=3` on a `v` line, and the value after the sign.
    pub(super) fn entry<'w>(&self, word: &'w str) -> Option<(Named<'a>, Option<&'w str>)> {
        let splits = word.match_indices('=').map(|(at, _)| (&word[..at], Some(&word[at + 1..])));
        let find = |name: &str| {
            let numbered = || {
                self.find(&format!("x{}", name.parse::<u64>().ok().filter(|&number| number > 0)?))
            };
            self.find(name).or_else(numbered).or_else(|| self.find(&unquoted(name)?))
        };
        [(word, None)]
            .into_iter()
            .chain(splits)
            .find_map(|(name, value)| Some((find(name)?, value)))
    }

    /// The literal of a word that names a bit of an integer, and says less than its value.
    pub(super) fn bit(&self, word: &str) -> Option<Lit> {
        let (name, is_true) = self.as_bit(word)?;
        let var = self
            .problem
            .find_variable(name)
            .or_else(|| self.problem.find_variable(&unquoted(name)?))?;
        (!self.problem.is_auxiliary(var)).then(|| var.lit(is_true))
    }

    /// The same for a bit of another encoding than the integer has.
    pub(super) fn other_bit(&self, word: &str) -> Option<OtherBit> {
        let (name, is_true) = self.as_bit(word)?;
        self.problem
            .other_bit(name, is_true)
            .or_else(|| self.problem.other_bit(&unquoted(name)?, is_true))
    }

    /// A word's name and sign, unless it gives a variable its value.
    fn as_bit<'w>(&self, word: &'w str) -> Option<(&'w str, bool)> {
        let (name, is_negated) =
            (word.strip_prefix(['-', '~']).unwrap_or(word), word.starts_with(['-', '~']));
        let is_taken = self.entry(name).is_some_and(|(_, value)| value.is_none() || !is_negated);
        (!is_taken).then_some((name, !is_negated))
    }

    pub(super) fn find(&self, name: &str) -> Option<Named<'a>> {
        self.problem.find_unknown(name).map(Named::Unknown).or_else(|| {
            let others = self.others.get_or_init(|| {
                let problem = self.problem;
                let named = problem.unknowns().map(|one| (problem.name_of(one), one));
                let hidden = named.filter(|&(name, one)| {
                    !name.is_ascii() || self.problem.find_unknown(name) != Some(one)
                });
                let dependents =
                    problem.dependents().map(|(name, sum)| (name, Named::Dependent(name, sum)));
                let all = hidden.map(|(name, one)| (name, Named::Unknown(one))).chain(dependents);
                let numeric = |index| (problem.numeric_name(index), Named::Numeric(index));
                let mut others = Others::default();
                for (name, named) in all.chain(problem.declared_numerics().map(numeric)) {
                    others.exact.insert(name, named);
                    let entry = others.plain.entry(plain_form(name));
                    entry.and_modify(|shared| *shared = None).or_insert(Some(named));
                }
                others
            });
            others.exact.get(name).copied().or_else(|| *others.plain.get(&plain_form(name))?)
        })
    }
}

/// Reads `source` as written if the problem has a name such as `x₁`, which must not be taken for `x1`.
/// The plain text, where `−x` is `-x`, is tried as well unless it would confuse two names.
pub(super) fn in_fitting_typography<T, E>(
    source: &Source,
    problem: &Flat,
    read: impl Fn(&Source) -> Result<T, E>,
) -> Result<T, E> {
    let Some(verbatim) = source.verbatim() else { return read(source) };
    let names = || problem.declared_names();
    if names().all(|name| name.is_ascii() || plain_form(name) == name) {
        return read(source);
    }
    read(&verbatim).or_else(|error| {
        let mut seen = HashSet::new();
        if names().all(|name| seen.insert(plain_form(name))) { read(source) } else { Err(error) }
    })
}

fn unquoted(name: &str) -> Option<String> {
    Some(name.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
}
