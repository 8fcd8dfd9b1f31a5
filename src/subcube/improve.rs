//! Looks for a better record by local search on the model, where a step costs no call.

use fastrand::Rng;

use super::cube::Point;
use super::probe::Probe;
use super::surrogate::{Guess, Surrogate};
use crate::sorting::CompactSort;

/// The steps of local search behind one proposal, and the most variables that a step flips.
const STEPS: usize = 12;
const MAX_FLIPS: usize = 3;
/// The worsening that a step may accept, in average gains of one variable.
const TEMPERATURE: f64 = 0.3;
/// The share by which a variable's reward varies at random.
const NOISE: f64 = 0.3;

/// A point that may beat the record, and of which nothing follows from those seen.
pub(super) fn propose(model: &Surrogate, probe: &Probe<'_>, rng: &mut Rng) -> Option<Point> {
    let mut current = model.guess(&probe.record.as_ref()?.point);
    let mut candidates: Vec<(f64, Point)> = Vec::new();
    for _ in 0..STEPS {
        let mut next = current.clone();
        shake(&mut next, model, rng);
        fill(&mut next, model, rng);
        if probe.knowledge.get(&next.point).is_none() {
            candidates.push((next.values[0], next.point.clone()));
        }
        if next.values[0] >= current.values[0] - TEMPERATURE * rng.f64() / next.point.len() as f64 {
            current = next;
        }
    }
    candidates.compact_sort_by(|a, b| b.0.total_cmp(&a.0));
    let is_open = |point: &Point| {
        probe.known_feasibility(point).is_none() && probe.poor_above(point).is_none()
    };
    candidates.into_iter().map(|(_, point)| point).find(is_open)
}

/// Flips a few variables, and then drops the least rewarding until the loads fit.
fn shake(guess: &mut Guess, model: &Surrogate, rng: &mut Rng) {
    let flipped: Vec<usize> =
        (0..rng.usize(1..=MAX_FLIPS)).map(|_| rng.usize(..guess.point.len())).collect();
    flipped.iter().for_each(|&var| model.flip(guess, var));
    while guess.load() > 0.0 {
        let Some(var) = choose(guess.point.ones().filter(|var| !flipped.contains(var)), |var| {
            -reward(guess, var, rng)
        }) else {
            return;
        };
        model.flip(guess, var);
    }
}

/// Adds the most rewarding variables that fit.
fn fill(guess: &mut Guess, model: &Surrogate, rng: &mut Rng) {
    while let Some(var) =
        choose(guess.point.zeroes().filter(|&var| guess.load_after(var) <= 0.0), |var| {
            reward(guess, var, rng)
        })
    {
        model.flip(guess, var);
    }
}

fn reward(guess: &Guess, var: usize, rng: &mut Rng) -> f64 {
    guess.slopes[0][var] / (guess.weight(var) + 1e-12) * (1.0 + NOISE * rng.f64())
}

/// The variable with the highest score.
pub(super) fn choose(
    vars: impl Iterator<Item = usize>,
    mut score: impl FnMut(usize) -> f64,
) -> Option<usize> {
    vars.map(|var| (score(var), var)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, var)| var)
}
