//! Stops a run whose best solution is good enough.

use super::options::Options;
use super::outcome::{Observer, Solution};
use crate::engine::{Budget, Cancel};
use crate::problem::{Number, Sense};

/// Stands before the caller's observer.
pub(crate) struct Watch<'a> {
    observer: &'a mut dyn Observer,
    options: &'a Options,
    sense: Option<Sense>,
    stop: Cancel,
    value: Option<Number>,
    bound: Option<Number>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(
        observer: &'a mut dyn Observer,
        options: &'a Options,
        sense: Option<Sense>,
        budget: &Budget,
    ) -> Self {
        Self { observer, options, sense, stop: budget.enough.clone(), value: None, bound: None }
    }

    fn judge(&self) {
        let Some((value, sense)) = self.value.as_ref().zip(self.sense) else { return };
        let is_near =
            |(gap, bound): (&Number, &Number)| (value - bound).abs() <= gap * &value.abs();
        let is_reached = |target: &Number| !sense.orient(target - value).is_negative();
        if self.options.gap.as_ref().zip(self.bound.as_ref()).is_some_and(is_near)
            || self.options.target.as_ref().is_some_and(is_reached)
        {
            self.stop.cancel();
        }
    }
}

impl Observer for Watch<'_> {
    fn solution(&mut self, solution: &Solution) {
        self.observer.solution(solution);
        self.value.clone_from(&solution.value);
        self.judge();
    }

    fn bound(&mut self, bound: &Number) {
        self.observer.bound(bound);
        self.bound = Some(bound.clone());
        self.judge();
    }
}
