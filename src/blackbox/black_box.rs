//! Optimises a black box.

use super::fault::{BlackBoxError, Fault};
use super::response::{BlackBox, Response};
use crate::engine::{Budget, Stats};
use crate::problem::{Number, Sense};
use crate::solve::{Method, Observer, Options, Outcome, Solution, Status, Watch};
use crate::subcube::{self, Halt, Oracle, Point, Probe, Step, Values};

/// What is known of a black box beforehand.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlackBoxProblem {
    variables: usize,
    sense: Sense,
    base: Option<Vec<bool>>,
    /// By variable, the value that it is held at.
    assumed: Vec<Option<bool>>,
    /// Whether to note the [`Progress`] after every branching.
    pub keep_history: bool,
}

impl BlackBoxProblem {
    /// A black box that is monotone from all zeros or from all ones; its values there tell which.
    pub fn new(variables: usize, sense: Sense) -> Self {
        Self { variables, sense, base: None, assumed: vec![None; variables], keep_history: false }
    }

    /// A black box that is monotone from this point: each step away from it makes the objective
    /// no worse, and no constraint's value lower.
    pub fn from_base(base: Vec<bool>, sense: Sense) -> Self {
        let anywhere = Self::new(base.len(), sense);
        Self { base: Some(base), ..anywhere }
    }

    /// Holds the variable at `index`, from 0, at a value.
    ///
    /// # Panics
    ///
    /// If there is no such variable.
    pub fn assume(&mut self, index: usize, value: bool) {
        self.assumed[index] = Some(value);
    }
}

/// The state of a search after a branching.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of open branches.
    pub open: usize,
    /// The best value so far.
    pub record: Option<Number>,
}

/// The result of [`optimize_black_box`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlackBoxOutcome {
    /// The answer, which holds if the black box is monotone. `stats.decisions` counts branchings.
    pub outcome: Outcome,
    /// The calls that it took to find the best solution; `outcome.stats.calls` has all.
    pub calls_to_best: u64,
    /// One entry for each branching, if that was asked for.
    pub history: Vec<Progress>,
}

/// Finds the best feasible point of a monotone black box, in as few calls as it can.
///
/// It takes `seed`, `time_limit`, `cancel`, `gap`, `target` and `subcube` from the options. Pass `&mut ()` to
/// observe nothing.
///
/// ```
/// use resolvent::{BlackBoxProblem, Options, Sense};
///
/// let sum = |sizes: [f64; 3], point: &[bool]| -> f64 {
///     sizes.iter().zip(point).filter(|(_, on)| **on).map(|(size, _)| size).sum()
/// };
/// let mut bag = |point: &[bool]| {
///     (sum([4.0, 3.0, 6.0], point).sqrt(), vec![sum([5.0, 2.0, 3.0], point) - 6.0])
/// };
/// let problem = BlackBoxProblem::new(3, Sense::Maximize);
/// let result = resolvent::optimize_black_box(&mut bag, &problem, &Options::default(), &mut ())?;
/// assert_eq!(result.outcome.solution.unwrap().value, Some(3.into()));
/// # Ok::<(), Box<resolvent::BlackBoxError>>(())
/// ```
pub fn optimize_black_box(
    black_box: &mut dyn BlackBox,
    problem: &BlackBoxProblem,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<BlackBoxOutcome, Box<BlackBoxError>> {
    let budget = options.budget();
    let observer = &mut Watch::new(observer, options, Some(problem.sense), &budget);
    let start = |var: usize| problem.assumed[var].or(problem.base.as_ref().map(|base| base[var]));
    let mut adapter = Adapter {
        black_box,
        problem,
        observer,
        budget: &budget,
        base: (0..problem.variables).map(|var| start(var).unwrap_or(false)).collect(),
        free: (0..problem.variables).filter(|&var| problem.assumed[var].is_none()).collect(),
        corners: Vec::new(),
        functions: None,
        best: None,
        calls_to_best: 0,
        history: Vec::new(),
        fault: None,
    };
    let mut settings = options.subcube_settings();
    let (mut stats, mut first_calls) = (Stats::default(), 0);
    let mut end = adapter.find_base(settings.max_calls, &mut first_calls);
    let mut bound = None;
    if end.is_ok() {
        settings.max_calls = settings.max_calls.map(|most| most - first_calls);
        let variables = adapter.free.len();
        let mut probe = Probe::new(&mut adapter, variables, &settings, &budget);
        (end, bound) = subcube::search(&mut probe, options.seed);
        stats = probe.stats;
    }
    stats.calls += first_calls;
    if let Err(Halt::NotMonotone(samples, constraint)) = &end {
        let at = |end: usize| (adapter.values_at(&samples[end].point), &samples[end].values);
        adapter.fault = Some(adapter.not_monotone([0, 1].map(at), *constraint));
    }
    let bound = bound.map(|gain| adapter.value_of(&gain));
    let Adapter { best, fault, calls_to_best, history, .. } = adapter;
    if let Some(fault) = fault {
        return Err(Box::new(BlackBoxError { fault, best, stats }));
    }
    let status = match (&best, end.is_ok()) {
        (Some(_), true) => Status::Optimum,
        (Some(_), false) => Status::Satisfiable,
        (None, true) => Status::Unsatisfiable,
        (None, false) => Status::Unknown,
    };
    let outcome = Outcome {
        status,
        is_unbounded: false,
        solution: best,
        bound,
        method: Method::Subcube,
        stats,
    };
    Ok(BlackBoxOutcome { outcome, calls_to_best: calls_to_best + first_calls, history })
}

struct Adapter<'a> {
    black_box: &'a mut dyn BlackBox,
    problem: &'a BlackBoxProblem,
    observer: &'a mut dyn Observer,
    budget: &'a Budget,
    base: Vec<bool>,
    /// The variables that the engine sees.
    free: Vec<usize>,
    /// The points that were evaluated to find the base point.
    corners: Vec<(Vec<bool>, Values)>,
    /// How many numbers the first response had.
    functions: Option<usize>,
    best: Option<Solution>,
    calls_to_best: u64,
    history: Vec<Progress>,
    fault: Option<Fault>,
}

impl Adapter<'_> {
    fn values_at(&self, point: &Point) -> Vec<bool> {
        let mut values = self.base.clone();
        point.ones().for_each(|place| values[self.free[place]] ^= true);
        values
    }

    /// Turns a gain into the objective's value, and back.
    fn value_of(&self, gain: &Number) -> Number {
        -self.problem.sense.orient(gain.clone())
    }

    fn not_monotone(&self, ends: [(Vec<bool>, &Values); 2], constraint: Option<usize>) -> Fault {
        let function = constraint.map_or(0, |index| index + 1);
        let values = ends.each_ref().map(|(_, values)| match function {
            0 => self.value_of(&values.exact[0]),
            _ => values.exact[function].clone(),
        });
        let infinite = ends.each_ref().map(|(_, values)| values.rough[function].is_infinite());
        let (base, points) = (self.base.clone(), ends.map(|(point, _)| point));
        Fault::NotMonotone { base, points, constraint, values, infinite }
    }

    /// Takes all ones for the base point if the first function that tells them apart is lower there.
    fn find_base(&mut self, max_calls: Option<u64>, calls: &mut u64) -> Result<(), Halt> {
        if self.problem.base.is_some() || self.free.is_empty() {
            return Ok(());
        }
        let whole = subcube::Cube::whole(self.free.len());
        for corner in [whole.lower, whole.upper] {
            let values = match self.recall(&corner)? {
                Some(values) => values,
                None if Some(*calls) == max_calls => return Err(Halt::Stopped),
                None => {
                    *calls += 1;
                    self.call(&corner)?
                }
            };
            let point = self.values_at(&corner);
            if values.is_feasible() {
                self.offer(point.clone(), &values.exact[0]);
            }
            self.corners.push((point, values));
        }
        let (zeros, ones) = (&self.corners[0].1, &self.corners[1].1);
        let functions = 0..zeros.exact.len();
        let mut orders = functions.clone().map(|function| ones.compare(zeros, function));
        if orders.find(|order| order.is_ne()).is_some_and(|order| order.is_lt()) {
            self.free.iter().for_each(|&var| self.base[var] = true);
            self.corners.reverse();
        }
        let [(low_point, low), (high_point, high)] = &self.corners[..] else { return Ok(()) };
        let falls = |&function: &usize| low.compare(high, function).is_gt();
        if let Some(function) = functions.skip(1).find(falls) {
            let ends = [(low_point.clone(), low), (high_point.clone(), high)];
            self.fault = Some(self.not_monotone(ends, Some(function - 1)));
            return Err(Halt::Failed);
        }
        Ok(())
    }

    fn offer(&mut self, point: Vec<bool>, gain: &Number) {
        let best = self.best.as_ref().and_then(|best| best.value.as_ref());
        if best.is_none_or(|best| *gain > self.value_of(best)) {
            let solution = Solution {
                assignment: point.into(),
                value: Some(self.value_of(gain)),
                later_values: Vec::new(),
            };
            self.observer.solution(self.best.insert(solution));
        }
    }

    fn accept(&mut self, point: Vec<bool>, response: Response) -> Result<Values, Halt> {
        let count = response.constraints.len() + 1;
        let expected = *self.functions.get_or_insert(count);
        if count != expected {
            let cause = format!("it gave {count} numbers, and before that {expected}").into();
            self.fault = Some(Fault::Failed { point, cause });
            return Err(Halt::Failed);
        }
        let gain = [self.value_of(&response.objective)];
        let mut values = Values::new([&gain[..], &response.constraints].concat());
        for constraint in (0..count - 1).filter(|&constraint| response.is_infinite(constraint)) {
            let rough = &mut values.rough[constraint + 1];
            *rough = if *rough > 0.0 { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        Ok(values)
    }
}

impl Oracle for Adapter<'_> {
    fn recall(&mut self, point: &Point) -> Result<Option<Values>, Halt> {
        let point = self.values_at(point);
        if let Some((_, values)) = self.corners.iter().find(|(corner, _)| *corner == point) {
            return Ok(Some(values.clone()));
        }
        self.black_box.recall(&point).map(|response| self.accept(point, response)).transpose()
    }

    fn call(&mut self, point: &Point) -> Result<Values, Halt> {
        self.budget.check()?;
        let point = self.values_at(point);
        match self.black_box.evaluate(&point) {
            Ok(response) => self.accept(point, response),
            Err(cause) => {
                // A call that was broken off because the run was cancelled is no fault.
                (!self.budget.cancel.is_cancelled()).then_some(()).ok_or(Halt::Stopped)?;
                self.fault = Some(Fault::Failed { point, cause });
                Err(Halt::Failed)
            }
        }
    }

    fn is_trusted(&self) -> bool {
        false
    }

    fn note(&mut self, step: Step<'_>) -> Result<(), Halt> {
        match step {
            Step::Record(sample, calls) => {
                let best = self.best.as_ref().and_then(|best| best.value.as_ref());
                if best.is_none_or(|best| *sample.gain() >= self.value_of(best)) {
                    self.calls_to_best = calls;
                }
                self.offer(self.values_at(&sample.point), sample.gain());
            }
            Step::Bound(gain) => self.observer.bound(&self.value_of(gain)),
            Step::Branched { open } if self.problem.keep_history => {
                self.history.push(Progress {
                    open,
                    record: self.best.as_ref().and_then(|best| best.value.clone()),
                });
            }
            _ => {}
        }
        Ok(())
    }
}
