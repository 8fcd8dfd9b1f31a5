//! The default scheme: a depth-first search that spends a call only where it should close a branch.
//!
//! A branch is closed by any infeasible point below it, or by any point above it that does not beat
//! the record. Where the model expects one, the call goes to the lowest or the highest such point
//! that it can find, which then closes many later branches too. Elsewhere the branch is split for free.

use fastrand::Rng;

use super::cube::{Cube, Point, with};
use super::frontier::{Frontier, Guide};
use super::improve::{choose, propose};
use super::probe::{Halt, Probe, Step};
use super::surrogate::{Guess, Surrogate};
use crate::problem::Number;

/// The calls that one branch may spend on wrong guesses before it is split.
const GUESSES_PER_BRANCH: usize = 2;
/// How far a witness stays from the model's border, in average gains or loads of one variable.
const MARGIN: f64 = 0.02;
/// The tries at a record before the proof starts, for each pair of variables.
const FIRST_TRIES: f64 = 0.1;

struct Search<'a, 'b> {
    probe: &'a mut Probe<'b>,
    model: Surrogate,
    rng: Rng,
    /// The tries at a better record so far.
    tries: usize,
}

pub(super) fn search(probe: &mut Probe<'_>, rng: Rng) -> (Result<(), Halt>, Option<Number>) {
    // At most one for each variable, and the one in hand on top.
    let mut open = vec![Cube::whole(probe.variables)];
    let mut frontier = None;
    let end = run(probe, &mut open, &mut frontier, rng);
    let bounds = open
        .iter()
        .map(|cube| probe.knowledge.above(&cube.upper).map(|sample| sample.gain()).min());
    let bound = bounds
        .collect::<Option<Vec<_>>>()
        .and_then(|bounds| probe.at_least_record(bounds.into_iter().max()));
    let tightened = frontier.and_then(|frontier| probe.at_least_record(Some(&frontier.bound)));
    (end, bound.into_iter().chain(tightened).min())
}

fn run(
    probe: &mut Probe<'_>,
    open: &mut Vec<Cube>,
    frontier: &mut Option<Frontier>,
    rng: Rng,
) -> Result<(), Halt> {
    let base = probe.evaluate(&open[0].lower)?;
    let top = if base.is_feasible { probe.evaluate(&open[0].upper)? } else { base.clone() };
    if !base.is_feasible || probe.is_poor(&top) {
        open.clear();
        return Ok(());
    }
    probe.note(Step::Bound(top.gain()))?;
    let frontier = frontier.insert(Frontier::new(probe.variables, top.gain()));
    let mut search = Search { model: Surrogate::new(&base, &top), probe, rng, tries: 0 };
    for var in 0..search.probe.variables {
        let sample = search.probe.evaluate(&with(&base.point, var, true))?;
        search.model.fit(&sample);
    }
    while let Some(cube) = open.last_mut() {
        search.improve(frontier)?;
        frontier.advance(search.probe, &search.model)?;
        let split = search.examine(cube)?;
        if let Some(var) = split {
            search.probe.count_branching()?;
            let half = cube.half(var, true);
            *cube = cube.half(var, false);
            open.push(half);
            search.probe.note(Step::Branched { open: open.len() })?;
        } else {
            open.pop();
        }
    }
    Ok(())
}

impl Search<'_, '_> {
    /// Gives the record its share of the calls. The more variables there are, the less likely a
    /// proof is, and the larger that share.
    fn improve(&mut self, frontier: &mut Frontier) -> Result<(), Halt> {
        let variables = self.probe.variables as f64;
        let share = ((variables - 18.0) / 30.0).clamp(0.02, 0.9);
        while (self.tries as f64)
            < FIRST_TRIES * variables * variables.min(100.0)
                + share * self.probe.knowledge.samples.len() as f64
        {
            self.probe.budget.check()?;
            self.tries += 1;
            self.model.catch_up(self.probe, &mut self.rng);
            self.probe.record.iter().for_each(|record| self.model.fit(record));
            if let Some(point) = propose(&self.model, self.probe, &mut self.rng) {
                self.probe.evaluate(&point)?;
            }
            frontier.advance(self.probe, &self.model)?;
        }
        Ok(())
    }

    /// Closes the cube, or returns the variable to split it on.
    fn examine(&mut self, cube: &mut Cube) -> Result<Option<usize>, Halt> {
        let mut guesses_left = GUESSES_PER_BRANCH;
        loop {
            if !self.probe.knowledge.exclude_infeasible(cube)
                || self.probe.poor_above(&cube.upper).is_some()
            {
                return Ok(None);
            }
            self.model.catch_up(self.probe, &mut self.rng);
            let (low, high) = (self.model.guess(&cube.lower), self.model.guess(&cube.upper));
            let split = split_of(cube, &low, &high);
            let witness = (guesses_left > 0)
                .then(|| {
                    self.poor_witness(high)
                        .or_else(|| infeasible_witness(&self.model, self.probe, low))
                })
                .flatten();
            match (witness, split) {
                (Some(point), _) => drop(self.probe.evaluate(&point)?),
                (None, Some(var)) => return Ok(Some(var)),
                (None, None) => return self.probe.evaluate(&cube.lower).map(|_| None),
            }
            guesses_left -= 1;
        }
    }

    /// A highest point above the guess that should not beat the record.
    fn poor_witness(&self, mut guess: Guess) -> Option<Point> {
        let record = self.model.scaled_gain(self.probe.record.as_ref()?);
        if guess.values[0] > record {
            return None;
        }
        let limit = record - margin(self.probe);
        while let Some(var) = choose(
            guess.point.zeroes().filter(|&var| guess.values[0] + guess.slopes[0][var] < limit),
            |var| -guess.slopes[0][var],
        ) {
            self.model.flip(&mut guess, var);
        }
        Some(guess.point).filter(|point| {
            self.probe.knowledge.below(point).all(|sample| self.probe.is_poor(sample))
        })
    }
}

fn margin(probe: &Probe<'_>) -> f64 {
    MARGIN / probe.variables as f64
}

/// Taking it should load the lowest point most, and leaving it should cost the highest most.
fn split_of(cube: &Cube, low: &Guess, high: &Guess) -> Option<usize> {
    choose(cube.free(), |var| low.weight(var) + high.slopes[0][var])
}

/// A lowest point below the guess that should be infeasible.
fn infeasible_witness(model: &Surrogate, probe: &Probe<'_>, mut guess: Guess) -> Option<Point> {
    if guess.load() <= 0.0 {
        return None;
    }
    while let Some(var) =
        choose(guess.point.ones().filter(|&var| guess.load_after(var) > margin(probe)), |var| {
            guess.load_after(var)
        })
    {
        model.flip(&mut guess, var);
    }
    Some(guess.point).filter(|point| probe.known_feasibility(point).is_none())
}

impl Guide for Surrogate {
    fn advise(&self, cube: &Cube, probe: &Probe<'_>) -> (Option<Point>, Option<usize>) {
        let (low, high) = (self.guess(&cube.lower), self.guess(&cube.upper));
        let split = split_of(cube, &low, &high);
        (infeasible_witness(self, probe, low), split)
    }
}
