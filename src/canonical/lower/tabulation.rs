//! The values of a polynomial at each point of the few variables that it has.

use super::formula::{Formula, Junction};
use super::value::Pin;
use crate::problem::{Encoded, Encoding, Expansion, Flat, Lit, Number, Relation, Unknown};

/// A comparison becomes logic on the values of one integer, or of a pair, with this many cases.
const MAX_CASES: usize = 4096;
const MAX_CASES_OF_PAIR: usize = 1024;

type Term<'a> = &'a (Number, Vec<Lit>);

/// Cases are in order, with the last variable changing fastest.
pub(super) struct Tabulation<'a> {
    problem: &'a Flat,
    pub(super) scope: Vec<Unknown>,
    pub(super) cases: usize,
}

/// Literals that are all true just in this case.
pub(super) fn lits_of(problem: &Flat, pins: &[Pin]) -> Vec<Lit> {
    pins.iter().flat_map(|&(unknown, place)| problem.lits_at(unknown, place)).collect()
}

/// `None` for a literal of another variable.
pub(super) fn holds_at(problem: &Flat, lit: Lit, (unknown, place): Pin) -> Option<bool> {
    let value = match unknown {
        Unknown::Bit(var) => (var == lit.var()).then_some(place == 1),
        Unknown::Integer(integer) => Some(problem.integer(integer))
            .filter(|encoded| encoded.bits.contains(&lit.var().index()))
            .map(|encoded| encoded.bit_at(lit.var(), place)),
    };
    value.map(|value| value == lit.is_positive())
}

/// The integer of which every function is linear, if `scope` is just one such.
pub(super) fn lone_integer<'p>(problem: &'p Flat, scope: &[Unknown]) -> Option<&'p Encoded> {
    let &[Unknown::Integer(integer)] = scope else { return None };
    Some(problem.integer(integer)).filter(|encoded| encoded.encoding != Encoding::Binary)
}

/// The condition that holds in the true ones of some cases, of which exactly one is the case.
pub(super) fn condition_of(problem: &Flat, cases: Vec<(Vec<Pin>, bool)>) -> Formula {
    let rarer = 2 * cases.iter().filter(|case| case.1).count() <= cases.len();
    let conjunction = |(pins, _): (Vec<Pin>, bool)| {
        Junction::of(true, lits_of(problem, &pins).into_iter().map(Formula::Literal))
    };
    let any =
        Junction::of(false, cases.into_iter().filter(|case| case.1 == rarer).map(conjunction));
    if rarer { any } else { any.negation() }
}

impl<'a> Tabulation<'a> {
    pub(super) fn of<'s>(problem: &'a Flat, sums: impl IntoIterator<Item = &'s Expansion>) -> Self {
        let lits = sums.into_iter().flat_map(|sum| &sum.0).flat_map(|term| &term.1);
        let mut scope: Vec<Unknown> = lits.map(|lit| problem.unknown_of(lit.var())).collect();
        scope.sort_unstable();
        scope.dedup();
        let cases =
            scope.iter().fold(1usize, |cases, &one| cases.saturating_mul(problem.size_of(one)));
        Self { problem, scope, cases }
    }

    /// `None` where the comparison is better left as a row.
    pub(super) fn of_comparison(
        problem: &'a Flat,
        sum: &Expansion,
        relation: Relation,
    ) -> Option<Self> {
        let table = problem.has_integers().then(|| Self::of(problem, [sum]))?;
        let most = match (table.scope.len(), relation) {
            (1, _) => MAX_CASES,
            (2, Relation::Equal | Relation::NotEqual) => MAX_CASES_OF_PAIR,
            _ => 0,
        };
        let has_cases = |&unknown: &Unknown| lone_integer(problem, &[unknown]).is_some();
        (table.cases <= most && table.scope.iter().all(has_cases)).then_some(table)
    }

    pub(super) fn is_linear(&self) -> bool {
        lone_integer(self.problem, &self.scope).is_some()
    }

    pub(super) fn pins(&self, mut case: usize) -> Vec<Pin> {
        let mut pins: Vec<Pin> = self.scope.iter().map(|&unknown| (unknown, 0)).collect();
        for (unknown, place) in pins.iter_mut().rev() {
            let size = self.problem.size_of(*unknown);
            (*place, case) = (case % size, case / size);
        }
        pins
    }

    pub(super) fn values(&self, sum: &Expansion) -> Vec<Number> {
        let mut values = Vec::with_capacity(self.cases);
        self.descend(sum.0.iter().collect(), &self.scope, &mut values);
        values
    }

    /// `terms` are those that the variables before `scope` have left standing.
    fn descend(&self, terms: Vec<Term<'_>>, scope: &[Unknown], values: &mut Vec<Number>) {
        let Some((&unknown, rest)) = scope.split_first() else {
            return values.push(terms.iter().fold(Number::ZERO, |sum, term| &sum + &term.0));
        };
        // A term with a bit of a one-hot integer stands at one place only.
        let one_hot =
            lone_integer(self.problem, &[unknown]).filter(|one| one.encoding == Encoding::OneHot);
        let (mut by_place, mut others) =
            (vec![Vec::new(); self.problem.size_of(unknown)], Vec::new());
        for term in terms {
            let place = one_hot.and_then(|encoded| {
                let mut indices =
                    term.1.iter().filter(|lit| lit.is_positive()).map(|lit| lit.var().index());
                Some(indices.find(|index| encoded.bits.contains(index))? - encoded.bits.start)
            });
            place.map_or(&mut others, |place| &mut by_place[place]).push(term);
        }
        for (place, mut terms) in by_place.into_iter().enumerate() {
            terms.extend(&others);
            let stands = |&lit: &Lit| holds_at(self.problem, lit, (unknown, place)) != Some(false);
            terms.retain(|term| term.1.iter().all(stands));
            self.descend(terms, rest, values);
        }
    }

    fn truths(&self, sum: &Expansion, relation: Relation) -> Vec<bool> {
        self.values(sum).iter().map(|value| relation.holds(value, &Number::ZERO)).collect()
    }

    /// The condition `sum relation 0`.
    pub(super) fn comparison(&self, sum: &Expansion, relation: Relation) -> Formula {
        let truths = self.truths(sum, relation);
        let Some(ordered) =
            lone_integer(self.problem, &self.scope).filter(|one| one.encoding == Encoding::Order)
        else {
            let cases =
                truths.into_iter().enumerate().map(|(case, truth)| (self.pins(case), truth));
            return condition_of(self.problem, cases.collect());
        };
        let (mut any, mut start) = (Junction::new(false), 0);
        for run in truths.chunk_by(|a, b| a == b) {
            if run[0] {
                let lits = ordered.lits_between(start, start + run.len() - 1);
                any.push(Junction::of(true, lits.into_iter().map(Formula::Literal)));
            }
            start += run.len();
        }
        any.finish()
    }

    /// A linear sum that is 1 where that condition holds and 0 elsewhere, if there is one.
    pub(super) fn linear_indicator(
        &self,
        sum: &Expansion,
        relation: Relation,
    ) -> Option<Expansion> {
        let (encoded, truths) =
            (lone_integer(self.problem, &self.scope)?, self.truths(sum, relation));
        Some(
            encoded.sum_of(|place| {
                u8::from(truths[usize::try_from(place).expect("it is small")]).into()
            }),
        )
    }
}
