//! What is known so far of one question's answer.

use super::state::Premise;
use crate::engine::Stats;
use crate::problem::{Number, Sense};
use crate::solve::{Method, Observer, Outcome, Solution, Status};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Any,
    Best,
}

/// It passes each gain on to the observer.
pub(super) struct Progress<'a> {
    pub(super) observer: &'a mut dyn Observer,
    pub(super) goal: Goal,
    pub(super) senses: Vec<Sense>,
    /// With its costs.
    pub(super) best: Option<(Vec<Number>, Solution)>,
    pub(super) solutions: u64,
    /// Only solutions that cost less count, and none costs less than the floor.
    pub(super) cutoff: Option<Number>,
    pub(super) floor: Option<Number>,
    /// Once nothing better is left: the premises that show it.
    pub(super) core: Option<Vec<Premise>>,
    pub(super) is_unbounded: bool,
    pub(super) method: Method,
}

impl<'a> Progress<'a> {
    pub(super) fn new(observer: &'a mut dyn Observer, goal: Goal, senses: Vec<Sense>) -> Self {
        let goal = if senses.is_empty() { Goal::Any } else { goal };
        let (best, solutions, cutoff, floor, core, is_unbounded) = Default::default();
        Self {
            observer,
            goal,
            senses,
            best,
            solutions,
            cutoff,
            floor,
            core,
            is_unbounded,
            method: Method::Lazy,
        }
    }

    fn costs(&self, solution: &Solution) -> Vec<Number> {
        self.senses
            .iter()
            .zip(solution.values())
            .map(|(sense, value)| sense.orient(value.clone()))
            .collect()
    }

    pub(super) fn gains_by(&self, solution: &Solution) -> bool {
        let costs = self.costs(solution);
        self.cutoff.as_ref().is_none_or(|cutoff| costs[0] < *cutoff)
            && self.best.as_ref().is_none_or(|best| costs < best.0)
    }

    pub(super) fn take(&mut self, solution: Solution) {
        if self.gains_by(&solution) {
            self.observer.solution(&solution);
            (self.best, self.solutions) =
                (Some((self.costs(&solution), solution)), self.solutions + 1);
        }
    }

    pub(super) fn raise_floor(&mut self, cost: Number) {
        if self.goal == Goal::Best && self.floor.as_ref().is_none_or(|floor| cost > *floor) {
            self.observer.bound(&self.senses[0].orient(cost.clone()));
            self.floor = Some(cost);
        }
    }

    pub(super) fn limit(&self) -> Option<&Number> {
        self.best.as_ref().and_then(|best| best.0.first()).or(self.cutoff.as_ref())
    }

    pub(super) fn is_done(&self) -> bool {
        let suffices =
            |best: &(Vec<Number>, _)| self.goal == Goal::Any || best.0 == self.floor.as_slice();
        self.core.is_some() || self.is_unbounded || self.best.as_ref().is_some_and(suffices)
    }

    pub(super) fn into_outcome(mut self) -> Outcome {
        let status = match (&self.best, self.is_done()) {
            (None, true) => Status::Unsatisfiable,
            (None, false) => Status::Unknown,
            (Some((costs, _)), true) if self.goal == Goal::Best && !self.is_unbounded => {
                self.raise_floor(costs[0].clone());
                Status::Optimum
            }
            _ => Status::Satisfiable,
        };
        let floor = self.floor.filter(|_| status != Status::Unsatisfiable && !self.is_unbounded);
        Outcome {
            status,
            is_unbounded: self.is_unbounded,
            solution: self.best.map(|best| best.1),
            bound: floor.map(|cost| self.senses[0].orient(cost)),
            method: self.method,
            stats: Stats { solutions: self.solutions, ..Stats::default() },
        }
    }
}
