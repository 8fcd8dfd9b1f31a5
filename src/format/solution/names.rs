//! From the names in a solution to a problem's variables.

use std::cell::OnceCell;

use hashbrown::HashMap;

use crate::format::text::plain_form;
use crate::problem::{Expression, Problem, Unknown};

#[derive(Clone, Copy)]
pub(super) enum Named<'a> {
    Unknown(Unknown),
    /// A variable whose value follows from the others.
    Dependent(&'a str, &'a Expression),
}

pub(super) struct Names<'a> {
    problem: &'a Problem,
    /// Those that the problem does not find by name: dependents, a variable that is spelt as an
    /// integer's bit, and a table's names, which keep the typography that the text has lost.
    others: OnceCell<HashMap<String, Named<'a>>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self { problem, others: OnceCell::new() }
    }

    /// The variable of `x` or `n=3` on a `v` line, and the value after the sign.
    pub(super) fn entry<'w>(&self, word: &'w str) -> Option<(Named<'a>, Option<&'w str>)> {
        let splits = word.match_indices('=').map(|(at, _)| (&word[..at], Some(&word[at + 1..])));
        let find = |name: &str| {
            let unquoted =
                || self.find(&name.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""));
            let numbered = || {
                self.find(&format!("x{}", name.parse::<u64>().ok().filter(|&number| number > 0)?))
            };
            self.find(name).or_else(numbered).or_else(unquoted)
        };
        [(word, None)]
            .into_iter()
            .chain(splits)
            .find_map(|(name, value)| Some((find(name)?, value)))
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
                all.map(|(name, named)| (plain_form(name), named)).collect()
            });
            others.get(&plain_form(name)).copied()
        })
    }
}
