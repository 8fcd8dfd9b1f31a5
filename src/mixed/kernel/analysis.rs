//! Learns a nogood from a conflict, at the first unique implication point (1-UIP).
//!
//! A row explains a bound by the bounds of its other terms. As a rule those are tighter than they need be, so
//! the explanation is *lifted*: what the row has to spare is used to drop facts, and to weaken the rest.
//! `x <= 3` because of `y >= 9` says less than `x <= 3` because of `y >= 7`.

use std::collections::BinaryHeap;

use super::rows::relative_error;
use super::{Conflict, Fact, Kernel, NONE, Reason};
use crate::problem::Var;

/// A fact is tested for being implied by the others only if its reason has at most this many.
const MAX_MINIMIZED: usize = 40;
const MAX_MINIMIZING_DEPTH: usize = 4;

#[derive(Clone)]
pub(super) struct Analysis {
    /// The places on the trail that are still to be explained or kept.
    open: BinaryHeap<u32>,
    /// By place, the bound that is needed of it, or infinity.
    needed: Vec<f64>,
    /// By key: the nogood's fact, with its place; or infinity.
    taken: Vec<(f64, u32)>,
    /// Facts of explanations, each with its place.
    reasons: Vec<(Fact, u32)>,
    /// The terms of a row that are tighter than at level 0: what dropping each would cost, its weight, and its place.
    terms: Vec<(f64, f64, u32)>,
}

impl Analysis {
    pub(super) fn new(keys: usize) -> Self {
        let (open, needed, reasons, terms) = Default::default();
        Self { open, needed, taken: vec![(f64::INFINITY, NONE); keys], reasons, terms }
    }
}

pub(in crate::mixed) struct Learned {
    /// At this level the nogood forces a bound.
    pub(in crate::mixed) level: usize,
    pub(in crate::mixed) lbd: usize,
}

impl Kernel {
    /// Keeps the nogood if it has at most `longest` facts. `None` if the conflict holds at level 0.
    pub(in crate::mixed) fn learn(
        &mut self,
        conflict: Conflict,
        longest: usize,
    ) -> Option<Learned> {
        self.conflicts += 1;
        (!self.levels.is_empty()).then_some(())?;
        self.analysis
            .needed
            .resize(self.trail.len().max(self.analysis.needed.len()), f64::INFINITY);
        match conflict {
            Conflict::Row(row) => self.explain_by_row(row, None, self.trail.len() as u32),
            Conflict::Facts(facts) => facts.into_iter().for_each(|fact| self.cite(fact)),
        }
        let first = loop {
            self.open_reasons();
            let place = self.analysis.open.pop()?;
            let fact = self.take_needed(place);
            let level = |place: u32| self.trail[place as usize].level;
            if self.has_opposite(fact)
                && self.analysis.open.peek().is_none_or(|&next| level(next) < level(place))
            {
                break (fact, place);
            }
            if let Reason::Nogood(index) = self.trail[place as usize].reason {
                self.nogoods.note_use(index, self.conflicts);
            }
            self.explain(fact, place);
        };
        // Of several facts on one bound, the latest says the most.
        let mut nogood = Vec::with_capacity(1 + self.analysis.open.len());
        let mut next = Some(first);
        while let Some((fact, place)) = next {
            if self.analysis.taken[fact.key as usize].1 == NONE {
                self.analysis.taken[fact.key as usize] = (fact.value, place);
                nogood.push((fact, place));
            }
            next = self.analysis.open.pop().map(|place| (self.take_needed(place), place));
        }
        let (mut facts, mut levels) = (Vec::with_capacity(nogood.len()), Vec::new());
        for (index, &(fact, place)) in nogood.iter().enumerate() {
            if index == 0 || nogood.len() > 2 * longest || !self.is_implied(fact, place, 0) {
                facts.push(fact);
                levels.push(self.trail[place as usize].level as usize);
            }
        }
        nogood
            .iter()
            .for_each(|(fact, _)| self.analysis.taken[fact.key as usize] = (f64::INFINITY, NONE));
        let level = levels.get(1).copied().unwrap_or(0);
        levels.dedup();
        if facts.len() <= longest {
            self.add_nogood(&facts, levels.len() as u32);
        }
        self.order.decay();
        self.ticks += 100 + 20 * nogood.len() as u64;
        Some(Learned { level, lbd: levels.len() })
    }

    fn take_needed(&mut self, place: u32) -> Fact {
        let value = std::mem::replace(&mut self.analysis.needed[place as usize], f64::INFINITY);
        Fact { key: self.trail[place as usize].fact.key, value }
    }

    fn open_reasons(&mut self) {
        let Analysis { open, needed, reasons, .. } = &mut self.analysis;
        self.ticks += 30 * reasons.len() as u64;
        for (fact, place) in reasons.drain(..) {
            let own = &mut needed[place as usize];
            if *own == f64::INFINITY {
                open.push(place);
                self.order.bump(Var::new(fact.column()));
            }
            *own = own.min(fact.value);
        }
    }

    /// Whether a fact follows from those of the nogood that came before it.
    fn is_implied(&mut self, fact: Fact, place: u32, depth: usize) -> bool {
        let length = match self.trail[place as usize].reason {
            Reason::Decision => return false,
            Reason::Row(row) => self.terms_of(row).len(),
            Reason::Nogood(index) => self.nogoods.facts_of(index).len(),
        };
        if length > MAX_MINIMIZED >> depth || depth > MAX_MINIMIZING_DEPTH {
            return false;
        }
        let start = self.analysis.reasons.len();
        self.explain(fact, place);
        let is_implied = (start..self.analysis.reasons.len()).all(|index| {
            let (cause, at) = self.analysis.reasons[index];
            let (value, taken_at) = self.analysis.taken[cause.key as usize];
            value <= cause.value && taken_at < place || self.is_implied(cause, at, depth + 1)
        });
        self.analysis.reasons.truncate(start);
        is_implied
    }

    /// Adds a fact that holds to the reasons, with the first change that made it hold.
    #[inline]
    fn cite(&mut self, fact: Fact) {
        if self.root[fact.key as usize] > fact.value {
            let mut place = self.places[fact.key as usize];
            while self.trail[place as usize].old <= fact.value {
                place = self.trail[place as usize].previous;
            }
            self.analysis.reasons.push((fact, place));
        }
    }

    /// Adds the reasons of a fact that the change at `place` made hold.
    fn explain(&mut self, fact: Fact, place: u32) {
        match self.trail[place as usize].reason {
            Reason::Decision => {
                unreachable!("a decision is the first change of its level, and has an opposite")
            }
            Reason::Row(row) => self.explain_by_row(row, Some(fact), place),
            Reason::Nogood(index) => {
                for position in 0..self.nogoods.facts_of(index).len() {
                    let cause = self.nogoods.facts_of(index)[position];
                    self.ticks += 4;
                    if cause.key != fact.key ^ 1 {
                        self.cite(cause);
                    }
                }
            }
        }
    }

    /// The same for a row, by the bounds before `before`. Without a fact, it explains the row's violation.
    fn explain_by_row(&mut self, row: u32, fact: Option<Fact>, before: u32) {
        let mut terms = std::mem::take(&mut self.analysis.terms);
        let (denied, degree) =
            (fact.map(|fact| self.negation(fact)), self.rows[row as usize].degree);
        let (mut sum, mut size) = (0.0, degree.abs());
        for &(key, weight) in self.terms_of(row) {
            let bound = match denied {
                Some(denied) if denied.key == key => denied.value,
                _ => {
                    let mut place = self.places[key as usize];
                    while place != NONE && place >= before {
                        place = self.trail[place as usize].previous;
                    }
                    let root = self.root[key as usize];
                    let bound =
                        self.trail.get(place as usize).map_or(root, |change| change.fact.value);
                    terms.extend((bound < root).then_some((
                        weight * (root - bound),
                        weight,
                        place,
                    )));
                    bound
                }
            };
            (sum, size) = (sum + weight * bound, size + (weight * bound).abs());
        }
        let length = self.terms_of(row).len();
        self.ticks += 6 * length as u64 + 20 * terms.len() as u64;
        // If this is not positive, the facts are cited as they stand, as the bound was derived from them.
        let mut spare = (degree - sum) * (1.0 - 1e-9) - size * relative_error(length);
        terms.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.2.cmp(&a.2)));
        for (cost, weight, place) in terms.drain(..) {
            if cost < spare {
                spare -= cost;
                continue;
            }
            let mut cause = self.trail[place as usize].fact;
            let room = (spare / weight).floor();
            if room > 0.0
                && self.has_opposite(cause)
                && (cause.value + room).abs() < super::MAX_WHOLE
                && weight * room < spare
            {
                (cause.value, spare) = (cause.value + room, spare - weight * room);
            }
            self.cite(cause);
        }
        self.analysis.terms = terms;
    }
}
