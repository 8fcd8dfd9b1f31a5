//! Propagates linear inequalities.
//!
//! The *slack* of `Σ weight · v >= degree` is how far the sum at the upper bounds exceeds the degree. No `v`
//! can fall by more than the slack, divided by its weight. A long row keeps its sum up to date, but that sum
//! drifts, so it only tells when to look. What counts is always added up anew, with a bound on its error.

use super::{Conflict, Kernel, Reason};
use crate::mixed::model::Model;
use crate::simplex::Entry;
use crate::sorting::CompactSort;

/// A row with up to this many terms is simply added up whenever one of them changes.
const MAX_SHORT: usize = 4;

/// `Σ weight · v >= degree`, where each `v` is a column or its negative, by its key, and each weight is positive.
#[derive(Clone, Default)]
pub(in crate::mixed) struct Inequality {
    pub(in crate::mixed) terms: Vec<(u32, f64)>,
    pub(in crate::mixed) degree: f64,
}

impl Inequality {
    /// `sign · entries · x >= degree`.
    pub(in crate::mixed) fn new(
        entries: impl Iterator<Item = Entry>,
        sign: f64,
        degree: f64,
    ) -> Self {
        let term =
            |(column, weight): Entry| (2 * column + u32::from(sign * weight < 0.0), weight.abs());
        Self { terms: entries.map(term).collect(), degree }
    }
}

#[derive(Clone)]
pub(super) struct Stored {
    start: u32,
    end: u32,
    pub(super) degree: f64,
    /// Of a long row: about the sum of its finite terms, and how many others it has.
    activity: f64,
    infinite: u32,
    /// With a slack of this much it can force nothing.
    reach: f64,
    is_queued: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Use {
    row: u32,
    weight: f64,
}

/// The most by which a float sum of so many terms errs, as a part of the sum of their sizes. It includes the
/// error of the weights, and of dividing by one of them.
#[inline]
pub(super) fn relative_error(terms: usize) -> f64 {
    (terms + 4) as f64 * f64::EPSILON
}

impl Kernel {
    pub(super) fn add_rows_of(&mut self, model: &Model) {
        for row in &model.rows {
            for (end, sign) in row.ends.into_iter().zip([1.0, -1.0]).filter(|one| one.0.is_finite())
            {
                self.add_row(Inequality::new(row.entries.iter().copied(), sign, sign * end));
            }
        }
        self.objective = self.rows.len();
        self.add_row(Inequality::new(
            model.objective.entries.iter().copied(),
            -1.0,
            f64::NEG_INFINITY,
        ));
    }

    fn add_row(&mut self, mut row: Inequality) {
        let (index, is_long) = (self.rows.len() as u32, row.terms.len() > MAX_SHORT);
        if is_long {
            row.terms.compact_sort_by(|a, b| self.root_reach(*b).total_cmp(&self.root_reach(*a)));
        }
        self.store(&row);
        let stored = &mut self.rows[index as usize];
        for &(key, weight) in &row.terms {
            if !is_long {
                self.short_uses[key as usize].push(index);
                continue;
            }
            self.long_uses[key as usize].push(Use { row: index, weight });
            match self.bounds[key as usize] {
                f64::INFINITY => stored.infinite += 1,
                bound => stored.activity += weight * bound,
            }
        }
        row.terms.iter().for_each(|&term| self.reaches.push(self.root_reach(term)));
        self.rows[index as usize].reach =
            row.terms.first().map_or(0.0, |&term| self.root_reach(term));
        self.enqueue(index);
    }

    fn root_reach(&self, (key, weight): (u32, f64)) -> f64 {
        weight * (self.root[key as usize] + self.root[key as usize ^ 1])
    }

    fn store(&mut self, row: &Inequality) {
        let start = self.terms.len() as u32;
        self.terms.extend(&row.terms);
        let (end, degree) = (self.terms.len() as u32, row.degree);
        self.rows.push(Stored {
            start,
            end,
            degree,
            activity: 0.0,
            infinite: 0,
            reach: 0.0,
            is_queued: false,
        });
    }

    pub(super) fn drop_rows_from(&mut self, first: usize) {
        if let Some(row) = self.rows.get(first) {
            self.terms.truncate(row.start as usize);
            self.rows.truncate(first);
        }
    }

    #[inline]
    pub(super) fn terms_of(&self, row: u32) -> &[(u32, f64)] {
        let Stored { start, end, .. } = self.rows[row as usize];
        &self.terms[start as usize..end as usize]
    }

    /// Only points whose objective is at most this are of interest. It must never rise.
    pub(in crate::mixed) fn limit_objective(&mut self, most: f64) {
        self.rows[self.objective].degree = -most;
    }

    /// Draws what follows at once from a row that all solutions of interest obey, and propagates that.
    /// Tells whether anything has followed.
    pub(in crate::mixed) fn apply(&mut self, row: &Inequality) -> Result<bool, Conflict> {
        let (index, before) = (self.rows.len(), self.trail.len());
        self.store(row);
        self.eager_until = 0;
        self.enforce(index as u32)?;
        if self.trail.len() == before {
            self.drop_rows_from(index);
            return Ok(false);
        }
        self.propagate().map(|()| true)
    }

    /// No point within the bounds has a greater sum.
    pub(in crate::mixed) fn most_of(&self, terms: &[(u32, f64)]) -> f64 {
        let parts = terms.iter().map(|&(key, weight)| weight * self.bounds[key as usize]);
        let (sum, size) =
            parts.fold((0.0, 0.0), |(sum, size), part| (sum + part, size + part.abs()));
        sum + size * relative_error(terms.len())
    }

    #[inline]
    pub(super) fn enqueue(&mut self, row: u32) {
        if !std::mem::replace(&mut self.rows[row as usize].is_queued, true) {
            self.queue.push_back(row);
        }
    }

    pub(super) fn clear_queue(&mut self) {
        self.queue.drain(..).for_each(|row| self.rows[row as usize].is_queued = false);
    }

    /// Tells the long rows that a bound has moved.
    #[inline]
    pub(super) fn shift_activities(&mut self, key: usize, from: f64, to: f64) {
        let finite = |bound: f64| if bound == f64::INFINITY { (0.0, 1) } else { (bound, 0) };
        let ((old, was_infinite), (new, is_infinite)) = (finite(from), finite(to));
        self.ticks += 8 + 4 * self.long_uses[key].len() as u64;
        for &Use { row: index, weight } in &self.long_uses[key] {
            let row = &mut self.rows[index as usize];
            row.activity += weight * (new - old);
            row.infinite = row.infinite + is_infinite - was_infinite;
            let may_force =
                row.infinite == 1 || row.infinite == 0 && row.activity - row.degree < row.reach;
            if to < from && may_force && !row.is_queued {
                row.is_queued = true;
                self.queue.push_back(index);
            }
        }
    }

    /// Enforces a queued row, unless its running sum shows that nothing would follow.
    pub(super) fn examine(&mut self, index: u32) -> Result<(), Conflict> {
        let row = &mut self.rows[index as usize];
        row.is_queued = false;
        let (slack, infinite) = (row.activity - row.degree, row.infinite);
        let terms = self.terms_of(index);
        if terms.len() > MAX_SHORT && (infinite > 0 || slack >= 0.0) {
            // The running sum may be a little low, and a change must be worth its while.
            let slack = slack + 1e-9 * slack.abs();
            let (mut seen, mut may_force) = (0, infinite == 1 && slack < f64::INFINITY);
            let reaches = &self.reaches[self.rows[index as usize].start as usize..];
            for (&(key, weight), _) in
                terms.iter().zip(reaches).take_while(|one| infinite == 0 && *one.1 > slack)
            {
                let range = self.bounds[key as usize] + self.bounds[key as usize ^ 1];
                let is_exacting = self.is_integer[key as usize / 2]
                    && (range <= super::NARROW || self.eagerness > 0);
                seen += 1;
                if slack
                    < weight * range * if is_exacting { 1.0 } else { 1.0 - super::LEAST_SHRINKING }
                {
                    may_force = true;
                    break;
                }
            }
            self.ticks += 10 + 4 * seen;
            if !may_force {
                return Ok(());
            }
        }
        self.enforce(index)
    }

    #[inline]
    pub(super) fn enforce(&mut self, index: u32) -> Result<(), Conflict> {
        let Stored { start, end, degree, .. } = self.rows[index as usize];
        let span = start as usize..end as usize;
        self.ticks += 4 + 3 * span.len() as u64;
        let (mut sum, mut size, mut unbounded) = (-degree, degree.abs(), None);
        for &(key, weight) in &self.terms[span.clone()] {
            let part = weight * self.bounds[key as usize];
            if part < f64::INFINITY {
                (sum, size) = (sum + part, size + part.abs());
            } else if unbounded.replace((key, weight)).is_some() {
                return Ok(());
            }
        }
        let slack = sum + size * relative_error(span.len());
        if let Some((key, weight)) = unbounded {
            self.tighten(key ^ 1, slack / weight, Reason::Row(index));
            return Ok(());
        }
        if slack < 0.0 {
            return Err(Conflict::Row(index));
        }
        for place in span {
            let (key, weight) = self.terms[place];
            let bound = self.bounds[key as usize];
            if slack < weight * (bound + self.bounds[key as usize ^ 1]) {
                self.tighten(key ^ 1, slack / weight - bound, Reason::Row(index));
            }
        }
        Ok(())
    }
}
