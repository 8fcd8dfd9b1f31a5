//! The declared variables that some auxiliary ones rest on.

use std::collections::BTreeSet;

use super::definition::Definition;
use super::{Flat, Polynomial, Unknown, Var};

pub(crate) struct Support {
    pub(crate) unknowns: Vec<Unknown>,
    /// The places of the definitions that lead from them to the others, in order.
    definitions: Vec<usize>,
    /// Whether one of them compares numeric variables, which have no points to try.
    pub(crate) rests_on_numerics: bool,
}

impl Support {
    pub(crate) fn size(&self) -> usize {
        self.unknowns.len() + self.definitions.len()
    }
}

impl Flat {
    pub(crate) fn support_of(&self, variables: Vec<Var>) -> Support {
        let mut open: BTreeSet<Unknown> =
            variables.into_iter().map(|var| self.unknown_of(var)).collect();
        let in_sums = |sums: &[Polynomial]| {
            sums.iter().flat_map(|sum| &sum.factors).map(|lit| lit.var()).collect()
        };
        let (mut definitions, mut rests_on_numerics) = (Vec::new(), false);
        for (place, definition) in self.definitions.iter().enumerate().rev() {
            let defined = match *definition {
                Definition::Comparison(var, _) | Definition::Parity(var, _) => Unknown::Bit(var),
                Definition::Greatest(integer, _)
                | Definition::Floor(integer, _)
                | Definition::Division(integer, ..) => Unknown::Integer(integer),
                Definition::Switch(var, _) => {
                    rests_on_numerics |= open.contains(&Unknown::Bit(var));
                    continue;
                }
                Definition::NumericGreatest(..)
                | Definition::Gated(..)
                | Definition::NumericFloor(..)
                | Definition::Ranks(_) => continue,
            };
            if !open.contains(&defined) {
                continue;
            }
            let inputs: Vec<Var> = match definition {
                Definition::Comparison(_, row) => self.constraint(*row).variables(),
                Definition::Parity(_, lits) => lits.iter().map(|lit| lit.var()).collect(),
                Definition::Greatest(_, sums) => in_sums(sums),
                Definition::Division(_, _, sums) => in_sums(&sums[..]),
                Definition::Floor(_, sum) => in_sums(std::slice::from_ref(sum)),
                _ => unreachable!("the numeric ones were passed over"),
            };
            open.extend(inputs.into_iter().map(|var| self.unknown_of(var)));
            open.remove(&defined);
            definitions.push(place);
        }
        definitions.reverse();
        Support { unknowns: open.into_iter().collect(), definitions, rests_on_numerics }
    }

    /// Sets the variables of `support` to its point of this number, and those that rest on them.
    pub(crate) fn set_point(&self, support: &Support, mut number: usize, values: &mut [bool]) {
        for &unknown in &support.unknowns {
            let size = self.size_of(unknown);
            match unknown {
                Unknown::Bit(var) => values[var.index()] = number % size == 1,
                Unknown::Integer(integer) => {
                    self.set_place(values, integer, &(number % size).into())
                }
            }
            number /= size;
        }
        support.definitions.iter().for_each(|&place| self.settle(&self.definitions[place], values));
    }
}
