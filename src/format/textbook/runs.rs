//! Stretches of letters and subscripts, such as `x1x2`. Each is one name to OPB, and may be a product.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::token::{Kind, Token};

pub(super) fn is_glued_coefficient(first: &Token, second: &Token) -> bool {
    first.number().is_some() && second.name().is_some() && second.is_glued
}

#[derive(Default)]
pub(super) struct Runs {
    /// Those that are one name here too.
    alone: HashSet<String>,
    /// The others, by their factors, each with its first place and how often it occurs.
    glued: HashMap<Vec<String>, (Range<usize>, usize)>,
    /// Whether one of the others touches a number, as in `4ab`.
    has_glued_coefficient: bool,
    /// Whether the text has semicolons, as OPB files do.
    is_terminated: bool,
}

impl Runs {
    pub(super) fn of(tokens: &[Token], is_terminated: bool) -> Self {
        let continues = |a: &Token, b: &Token| {
            b.is_glued
                && [a, b].iter().all(|token| token.name().is_some() || token.kind == Kind::Dot)
        };
        let (mut runs, mut last) = (Self { is_terminated, ..Self::default() }, None);
        for run in tokens.chunk_by(continues) {
            let names: Vec<String> =
                run.iter().filter_map(Token::name).map(|name| name.spelt()).collect();
            if names.len() > 1 {
                runs.has_glued_coefficient |=
                    last.is_some_and(|last| is_glued_coefficient(last, &run[0]));
                runs.glued.entry(names).or_insert((run[0].offset..run[run.len() - 1].end, 0)).1 +=
                    1;
            } else {
                runs.alone.extend(names);
            }
            last = run.last();
        }
        runs
    }

    pub(super) fn has_glued(&self) -> bool {
        !self.glued.is_empty()
    }

    fn first(&self, is_one: impl Fn(&[String], usize) -> bool) -> Option<Range<usize>> {
        let found = self.glued.iter().filter(|(names, (_, count))| is_one(names, *count));
        found.map(|(_, (place, _))| place.clone()).min_by_key(|place| place.start)
    }

    /// Like `x1x2`, or like `ab` beside `a` and `b`. Nobody multiplies a variable by itself.
    fn looks_like_product(&self, names: &[String]) -> bool {
        let is_like_first = |name: &String| {
            name.chars().count() > 1 && name.chars().next() == names[0].chars().next()
        };
        names[0] != names[1]
            && (names.iter().all(is_like_first)
                || names.iter().all(|name| self.alone.contains(name)))
    }

    pub(super) fn like_product(&self) -> Option<Range<usize>> {
        self.first(|names, _| self.looks_like_product(names))
    }

    /// One that is hardly meant as a name. In a file that is set out as OPB, a variable that stands
    /// for a product would be in several statements.
    pub(super) fn product(&self) -> Option<Range<usize>> {
        self.first(|names, count| {
            self.looks_like_product(names)
                && (!self.is_terminated || self.has_glued_coefficient && count == 1)
        })
    }

    /// One that may be meant either way, such as `ab` beside `bc`. `xa` beside `xb` has only a prefix.
    pub(super) fn doubtful(&self) -> Option<Range<usize>> {
        let mut uses = HashMap::<&String, usize>::new();
        let shared = self.glued.keys().flat_map(|names| &names[usize::from(self.is_terminated)..]);
        shared.chain(&self.alone).for_each(|name| *uses.entry(name).or_default() += 1);
        let firsts: HashSet<&String> = self.glued.keys().map(|names| &names[0]).collect();
        let is_pair = |names: &[String]| {
            matches!(names, [a, b] if a < b)
                && (!self.is_terminated || self.has_glued_coefficient && self.glued.len() == 1)
        };
        self.like_product().or_else(|| {
            self.first(|names, _| {
                let are_letters = names.iter().all(|name| name.chars().count() == 1);
                let is_shared = |name: &String| {
                    uses.get(name) > Some(&1) || self.is_terminated && firsts.contains(name)
                };
                let starts_alone = names.len() == 2 && self.alone.contains(&names[0]);
                are_letters && (names[1..].iter().any(is_shared) || starts_alone || is_pair(names))
            })
        })
    }
}
