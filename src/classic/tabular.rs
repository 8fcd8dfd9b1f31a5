//! The tabular method (Quine 1952; McCluskey 1956): all prime implicants, from the list of minterms.
//!
//! Two implicants that differ in one digit combine into one with a dash there. They can be found fast,
//! since one has exactly one more 1 than the other. What combines with nothing is prime.

use hashbrown::{HashMap, HashSet};

use super::effort::{Effort, Halt};
use super::term::Term;
use crate::problem::Var;

/// The method looks at every point.
pub(crate) const MAX_TABULAR_VARIABLES: usize = 20;

/// A term as binary digits, with the first variable highest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Implicant {
    pub(crate) ones: u32,
    pub(crate) dashes: u32,
}

/// The implicants with one number of dashes, by their numbers of ones. Each with whether it combines.
pub(crate) type Column = Vec<(Implicant, bool)>;

impl Implicant {
    /// The numbers of its points, rising.
    pub(crate) fn minterms(self) -> impl Iterator<Item = u32> {
        let next = move |part: &u32| {
            Some(part.wrapping_sub(self.dashes) & self.dashes).filter(|&next| next != 0)
        };
        std::iter::successors(Some(0), next).map(move |part| self.ones | part)
    }

    /// `variables` is the number that the problem has, auxiliary ones included.
    pub(crate) fn term(self, named: &[Var], variables: usize) -> Term {
        let digits = named.iter().rev().enumerate().filter(|(bit, _)| self.dashes >> bit & 1 == 0);
        Term::of(digits.map(|(bit, var)| var.lit(self.ones >> bit & 1 == 1)), variables)
    }
}

/// The numbers of the points at which one of the terms is 1, rising.
pub(crate) fn minterms<'t>(
    terms: impl Iterator<Item = &'t Term>,
    named: &[Var],
    effort: &mut Effort<'_>,
) -> Result<Vec<u32>, Halt> {
    let mut is_one = vec![false; 1 << named.len()];
    for term in terms {
        let digits = |has: &dyn Fn(Var) -> bool| {
            named.iter().fold(0, |digits, &var| digits << 1 | u32::from(has(var)))
        };
        let dashes = digits(&|var| !term.contains(var.into()) && !term.contains(!var));
        effort.spend(100 + (1 << dashes.count_ones()))?;
        let implicant = Implicant { ones: digits(&|var| term.contains(var.into())), dashes };
        implicant.minterms().for_each(|point| is_one[point as usize] = true);
    }
    Ok((0..is_one.len() as u32).filter(|&point| is_one[point as usize]).collect())
}

/// The columns of the table, from the minterms on.
pub(crate) fn combine(
    minterms: &[u32],
    digits: usize,
    effort: &mut Effort<'_>,
) -> Result<Vec<Column>, Halt> {
    let mut next: Vec<Implicant> =
        minterms.iter().map(|&ones| Implicant { ones, dashes: 0 }).collect();
    next.sort_by_key(|minterm| minterm.ones.count_ones());
    let (mut columns, mut held) = (Vec::new(), 0);
    while !next.is_empty() {
        let mut column: Column = next.drain(..).map(|implicant| (implicant, false)).collect();
        let places: HashMap<Implicant, usize> =
            column.iter().map(|entry| entry.0).zip(0..).collect();
        let mut known = HashSet::new();
        held += column.len();
        for place in 0..column.len() {
            effort.spend(20 * digits)?;
            effort.hold(held + next.len())?;
            let Implicant { ones, dashes } = column[place].0;
            for digit in
                (0..digits).map(|bit| 1 << bit).filter(|digit| (ones | dashes) & digit == 0)
            {
                if let Some(&partner) = places.get(&Implicant { ones: ones | digit, dashes }) {
                    (column[place].1, column[partner].1) = (true, true);
                    let joined = Implicant { ones, dashes: dashes | digit };
                    next.extend(known.insert(joined).then_some(joined));
                }
            }
        }
        columns.push(column);
    }
    Ok(columns)
}
