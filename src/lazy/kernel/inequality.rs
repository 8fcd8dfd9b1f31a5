//! A row as a reader is shown it, and the rules of a derivation applied to it one at a time.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::derivation::Step;
use super::integer::Int;
use super::row::Row;
use crate::problem::{Lit, Var};

/// `Σ weight · lit >= degree`, in the order of the variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Inequality {
    pub(crate) terms: BTreeMap<Lit, IBig>,
    pub(crate) degree: IBig,
}

/// One line of a derivation.
pub(crate) enum Rule {
    /// A row that the search holds.
    Take,
    /// Lowers the weight of each literal, and the degree, by so much.
    Weaken(Vec<(Lit, IBig)>),
    /// Drops literals that are false for good.
    DropFalse(Vec<Lit>),
    Multiply(IBig),
    Divide(IBig),
    /// Adds the row in hand to the one before, which cancels these variables, wholly or in part.
    Add(Vec<Var>),
    Saturate,
}

impl Inequality {
    pub(crate) fn of<C: Int>(row: &Row<C>) -> Self {
        Self {
            terms: row.terms.iter().map(|term| (term.lit, term.weight.to_big())).collect(),
            degree: row.degree.to_big(),
        }
    }

    fn add(&mut self, other: Self) -> Vec<Var> {
        self.degree += other.degree;
        let mut cancelled = Vec::new();
        for (lit, mut weight) in other.terms {
            if let Some(opposite) = self.terms.get_mut(&!lit) {
                let common = (&weight).min(opposite).clone();
                *opposite -= &common;
                weight -= &common;
                self.degree -= common;
                cancelled.push(lit.var());
            }
            *self.terms.entry(lit).or_default() += weight;
        }
        self.terms.retain(|_, weight| !weight.is_zero());
        cancelled
    }

    fn change(&mut self, change: impl Fn(&IBig) -> IBig) {
        self.terms
            .values_mut()
            .chain([&mut self.degree])
            .for_each(|number| *number = change(number));
    }
}

/// Each rule that changes something, with its result. The steps cite places in `cited`.
pub(crate) fn replay(steps: &[Step], cited: &[Inequality]) -> Option<Vec<(Rule, Inequality)>> {
    let mut lines: Vec<(Rule, Inequality)> = Vec::new();
    // With each row, whether it is an axiom or a unit, which get no line of their own.
    let mut stack: Vec<(Inequality, bool)> = Vec::new();
    for step in steps {
        let before = stack.last().map(|(row, _)| row.clone());
        let rule = match step {
            Step::Cite(place) => {
                stack.push((cited.get(*place as usize)?.clone(), false));
                Rule::Take
            }
            Step::Unit(lit) | Step::Axiom(lit) => {
                let degree = u8::from(matches!(step, Step::Unit(_))).into();
                stack.push((Inequality { terms: [(*lit, IBig::ONE)].into(), degree }, true));
                continue;
            }
            Step::Weaken(var) => {
                let row = &mut stack.last_mut()?.0;
                let dropped = row
                    .terms
                    .remove_entry(&var.lit(true))
                    .or_else(|| row.terms.remove_entry(&!*var));
                dropped.iter().for_each(|(_, weight)| row.degree -= weight);
                Rule::Weaken(dropped.into_iter().collect())
            }
            Step::Multiply(factor) => {
                stack.last_mut()?.0.change(|number| number * factor);
                Rule::Multiply(factor.clone())
            }
            Step::Divide(divisor) => {
                stack
                    .last_mut()?
                    .0
                    .change(|number| Int::div_ceil(number.max(&IBig::ZERO), divisor));
                Rule::Divide(divisor.clone())
            }
            Step::Saturate => {
                let row = &mut stack.last_mut()?.0;
                let degree = row.degree.clone();
                row.change(|number| number.min(&degree).clone());
                Rule::Saturate
            }
            Step::Add => {
                let (other, is_trivial) = stack.pop()?;
                let (is_axiom, opposed) = (
                    other.degree.is_zero(),
                    other.terms.iter().map(|(&lit, weight)| (!lit, weight.clone())),
                );
                let opposed: Vec<_> = opposed.collect();
                let cancelled = stack.last_mut()?.0.add(other);
                match (is_trivial, is_axiom) {
                    (true, true) => Rule::Weaken(opposed),
                    (true, false) => {
                        Rule::DropFalse(opposed.into_iter().map(|(lit, _)| lit).collect())
                    }
                    (false, _) => Rule::Add(cancelled),
                }
            }
        };
        let (row, is_trivial) = stack.last()?;
        match (lines.last_mut(), rule) {
            (_, Rule::Weaken(_) | Rule::Saturate) if before.as_ref() == Some(row) => {}
            _ if *is_trivial => {}
            (Some((Rule::Weaken(all), last)), Rule::Weaken(more)) => {
                all.extend(more);
                last.clone_from(row);
            }
            (Some((Rule::DropFalse(all), last)), Rule::DropFalse(more)) => {
                all.extend(more);
                last.clone_from(row);
            }
            (_, rule) => lines.push((rule, row.clone())),
        }
    }
    Some(lines)
}
