//! The one door to the black box: it counts calls, keeps the record, and remembers what it saw.

use std::rc::Rc;

use super::cube::{Cube, Point};
use super::knowledge::Knowledge;
use super::sample::{Sample, Values};
use super::settings::{Scheme, SubcubeOptions};
use crate::engine::{Budget, Stats, Stopped};
use crate::problem::Number;

/// Why the search ended early.
pub(crate) enum Halt {
    Stopped,
    /// The oracle failed, and knows why.
    Failed,
    /// From the first point up to the second a function falls: a constraint, or else the gain.
    NotMonotone([Rc<Sample>; 2], Option<usize>),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The functions, as the engine sees them.
pub(crate) trait Oracle {
    /// The values, if they can be had without a call.
    fn recall(&mut self, point: &Point) -> Result<Option<Values>, Halt>;

    fn call(&mut self, point: &Point) -> Result<Values, Halt>;

    /// Whether the functions are known to be monotone, so that there is nothing to watch for.
    fn is_trusted(&self) -> bool;

    fn note(&mut self, step: Step<'_>) -> Result<(), Halt>;
}

/// What the engine tells of its work.
pub(crate) enum Step<'a> {
    /// A better feasible point, after this many calls.
    Record(&'a Sample, u64),
    /// No feasible point gains more.
    Bound(&'a Number),
    /// A greedy climb looks at a point one step up: with its sample and its merit, unless it is known to be infeasible.
    Trial(&'a Point, Option<(&'a Sample, f64)>),
    /// It goes on from this one.
    Climbed(&'a Point),
    /// A subcube with this bound is split around a limiting point.
    Limiting {
        cube: &'a Cube,
        bound: &'a Number,
        point: &'a Sample,
    },
    Branch(&'a Cube, &'a Fate),
    /// A branching is done, and this many branches are open.
    Branched {
        open: usize,
    },
}

/// What the two ends of a subcube say of it.
pub(crate) enum Fate {
    Infeasible,
    /// Its highest point is feasible, and has this gain.
    Solved(Number),
    /// No point in it gains more than this one, which does not beat the record.
    Poor(Rc<Sample>),
    Open(Number),
}

pub(crate) struct Probe<'a> {
    oracle: &'a mut dyn Oracle,
    pub(super) variables: usize,
    pub(super) settings: &'a SubcubeOptions,
    pub(super) budget: &'a Budget,
    pub(super) knowledge: Knowledge,
    /// What only the bound rests on.
    pub(super) aside: Knowledge,
    pub(crate) record: Option<Rc<Sample>>,
    /// `decisions` counts branchings.
    pub(crate) stats: Stats,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(
        oracle: &'a mut dyn Oracle,
        variables: usize,
        settings: &'a SubcubeOptions,
        budget: &'a Budget,
    ) -> Self {
        Self {
            oracle,
            variables,
            settings,
            budget,
            knowledge: Knowledge::default(),
            aside: Knowledge::default(),
            record: None,
            stats: Stats::default(),
        }
    }

    pub(super) fn note(&mut self, step: Step<'_>) -> Result<(), Halt> {
        self.oracle.note(step)
    }

    pub(super) fn count_branching(&mut self) -> Result<(), Halt> {
        self.budget.check()?;
        (Some(self.stats.decisions) != self.settings.max_branchings)
            .then_some(())
            .ok_or(Stopped)?;
        self.stats.decisions += 1;
        Ok(())
    }

    pub(super) fn evaluate(&mut self, point: &Point) -> Result<Rc<Sample>, Halt> {
        if let Some(sample) = self.knowledge.get(point) {
            return Ok(Rc::clone(sample));
        }
        let sample = self.sample(point)?;
        if sample.is_feasible && !self.is_poor(&sample) {
            self.stats.solutions += 1;
            self.record = Some(Rc::clone(&sample));
            self.oracle.note(Step::Record(&sample, self.stats.calls))?;
        }
        if self.settings.remember || self.settings.scheme == Scheme::Guided {
            self.check_monotone(&sample)?;
            self.knowledge.insert(Rc::clone(&sample));
        }
        Ok(sample)
    }

    /// Evaluates a point for the bound. The search does not learn of it, so it asks the same questions
    /// whatever is spent on the bound, and a journal of them stays good.
    pub(super) fn evaluate_aside(&mut self, point: &Point) -> Result<Rc<Sample>, Halt> {
        if let Some(sample) = self.knowledge.get(point).or_else(|| self.aside.get(point)) {
            return Ok(Rc::clone(sample));
        }
        let sample = self.sample(point)?;
        self.check_monotone(&sample)?;
        if sample.is_feasible && !self.is_poor(&sample) {
            self.oracle.note(Step::Record(&sample, self.stats.calls))?;
        }
        self.aside.insert(Rc::clone(&sample));
        Ok(sample)
    }

    fn sample(&mut self, point: &Point) -> Result<Rc<Sample>, Halt> {
        if let Some(sample) = self.aside.get(point) {
            return Ok(Rc::clone(sample));
        }
        self.budget.check()?;
        let values = match self.oracle.recall(point)? {
            Some(values) => values,
            None if self.settings.max_calls.is_some_and(|most| self.stats.calls >= most) => {
                return Err(Halt::Stopped);
            }
            None => {
                self.stats.calls += 1;
                self.oracle.call(point)?
            }
        };
        let is_feasible = values.is_feasible();
        Ok(Rc::new(Sample { point: point.clone(), values, is_feasible }))
    }

    fn check_monotone(&self, new: &Rc<Sample>) -> Result<(), Halt> {
        if self.oracle.is_trusted() {
            return Ok(());
        }
        let seen = [&self.knowledge, &self.aside];
        let below = seen.iter().flat_map(|seen| seen.below(&new.point)).map(|old| [old, new]);
        let above = seen.iter().flat_map(|seen| seen.above(&new.point)).map(|old| [new, old]);
        for [low, high] in below.chain(above) {
            if let Some(function) = (0..new.values.exact.len())
                .find(|&function| low.values.compare(&high.values, function).is_gt())
            {
                return Err(Halt::NotMonotone([low, high].map(Rc::clone), function.checked_sub(1)));
            }
        }
        Ok(())
    }

    /// Whether it does not beat the record.
    pub(super) fn is_poor(&self, sample: &Sample) -> bool {
        self.record.as_ref().is_some_and(|record| !sample.beats(record))
    }

    /// A sample which shows that nothing at or below `point` beats the record.
    pub(super) fn poor_above(&self, point: &Point) -> Option<&Rc<Sample>> {
        self.knowledge.above(point).find(|sample| self.is_poor(sample))
    }

    /// Whether the point is feasible, where that follows from the points seen.
    pub(super) fn known_feasibility(&self, point: &Point) -> Option<bool> {
        let infeasible = self.knowledge.below(point).any(|sample| !sample.is_feasible);
        if infeasible {
            Some(false)
        } else {
            self.knowledge.above(point).any(|sample| sample.is_feasible).then_some(true)
        }
    }

    pub(super) fn is_feasible(&mut self, point: &Point) -> Result<bool, Halt> {
        self.known_feasibility(point).map_or_else(|| Ok(self.evaluate(point)?.is_feasible), Ok)
    }

    /// The better of the record's gain and `bound`.
    pub(super) fn at_least_record<'b>(&'b self, bound: Option<&'b Number>) -> Option<Number> {
        bound.max(self.record.as_ref().map(|record| record.gain())).cloned()
    }
}
