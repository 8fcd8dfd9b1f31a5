//! A written problem, treated as a black box.

mod base_point;

use super::error::SolveError;
use super::options::Options;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::problem::{Assignment, Flat, Number, Sense};
use crate::subcube::{self, Halt, Oracle, Point, Probe, Step, SubcubeOptions, Values, values_at};

pub(crate) struct Formula<'a> {
    problem: &'a Flat,
    pub(crate) base: Vec<bool>,
}

impl<'a> Formula<'a> {
    pub(crate) fn new(problem: &'a Flat) -> Result<Self, SolveError> {
        Ok(Self { problem, base: base_point::find(problem)? })
    }

    /// Reports to `listener` as any engine does, and shows `watch` every step.
    pub(crate) fn search(
        &self,
        (settings, seed): (&SubcubeOptions, u64),
        budget: &Budget,
        listener: &mut dyn Listener,
        watch: &mut dyn FnMut(Step<'_>),
    ) -> (Result<(), Stopped>, Stats) {
        let mut oracle = Evaluator { formula: self, listener, watch };
        let mut probe = Probe::new(&mut oracle, self.base.len(), settings, budget);
        let (end, bound) = subcube::search(&mut probe, seed);
        let stats = probe.stats;
        bound.into_iter().for_each(|gain| listener.bound(-gain));
        (end.map_err(|_| Stopped), stats)
    }
}

pub(crate) fn solve(
    problem: &Flat,
    options: &Options,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<Result<(), Stopped>, SolveError> {
    let (end, work) = Formula::new(problem)?.search(
        (&options.subcube_settings(), options.seed),
        budget,
        listener,
        &mut |_| (),
    );
    *stats = work;
    Ok(end)
}

struct Evaluator<'a> {
    formula: &'a Formula<'a>,
    listener: &'a mut dyn Listener,
    watch: &'a mut dyn FnMut(Step<'_>),
}

impl Oracle for Evaluator<'_> {
    fn recall(&mut self, _: &Point) -> Result<Option<Values>, Halt> {
        Ok(None)
    }

    /// A constraint's value is its distance from the right-hand side: positive where it is violated.
    fn call(&mut self, point: &Point) -> Result<Values, Halt> {
        let (problem, point) =
            (self.formula.problem, Assignment::from(values_at(point, &self.formula.base)));
        let evaluation = problem.evaluate(&point);
        let gain = -problem
            .sense()
            .unwrap_or(Sense::Minimize)
            .orient(evaluation.value.unwrap_or_default());
        let loads = problem.constraints().filter(|constraint| constraint.weight().is_none()).map(
            |constraint| {
                let (left, right) = (constraint.left_side(point.values()), constraint.right_side());
                let distance = (&left - &right).max(&right - &left);
                match constraint.relation().holds(&left, &right) {
                    true => -distance,
                    false if distance.is_zero() => Number::ONE,
                    false => distance,
                }
            },
        );
        let top = problem.top_cost().map(|_| u8::from(evaluation.reaches_top_cost).into());
        Ok(Values::new([gain].into_iter().chain(loads).chain(top).collect()))
    }

    fn is_trusted(&self) -> bool {
        true
    }

    fn note(&mut self, step: Step<'_>) -> Result<(), Halt> {
        if let Step::Record(sample, _) = step {
            self.listener.solution(&values_at(&sample.point, &self.formula.base))?;
        }
        if let Step::Bound(gain) = step {
            self.listener.bound(-gain);
        }
        (self.watch)(step);
        Ok(())
    }
}
