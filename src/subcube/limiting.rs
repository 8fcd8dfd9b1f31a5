//! Limiting points (the paper's section 5.3): feasible, with no feasible point above in the subcube.

use std::rc::Rc;

use fastrand::Rng;

use super::cube::{Cube, with};
use super::probe::{Halt, Probe, Step};
use super::sample::Sample;
use super::settings::LimitingPoints;

/// The cube's lowest point must be feasible. `base` is the sample at the base point.
pub(super) fn find(
    cube: &Cube,
    how: LimitingPoints,
    base: &Sample,
    probe: &mut Probe<'_>,
    rng: &mut Rng,
) -> Result<Rc<Sample>, Halt> {
    match how {
        LimitingPoints::GreedyByValue => {
            climb_greedily(cube, |sample| sample.values.rough[0], probe)
        }
        LimitingPoints::GreedyByRatio => climb_greedily(cube, |sample| ratio(sample, base), probe),
        LimitingPoints::Random(repeats) => {
            let mut best = climb_at_random(cube, probe, rng)?;
            for _ in 1..repeats {
                probe.budget.check()?;
                best = Some(climb_at_random(cube, probe, rng)?)
                    .filter(|other| other.beats(&best))
                    .unwrap_or(best);
            }
            Ok(best)
        }
    }
}

/// `C/A`, both counted from the base point. With several constraints `A` is the sum of the shares
/// of their room that are used, and a point that uses none ranks above all that use some.
fn ratio(sample: &Sample, base: &Sample) -> f64 {
    let share = |(now, start): (&f64, &f64)| {
        if (f64::MIN..0.0).contains(start) { (now - start) / -start } else { 0.0 }
    };
    let used: f64 = sample.values.rough[1..].iter().zip(&base.values.rough[1..]).map(share).sum();
    (sample.values.rough[0] - base.values.rough[0] + 1e-100) / used.max(1e-200)
}

fn climb_at_random(cube: &Cube, probe: &mut Probe<'_>, rng: &mut Rng) -> Result<Rc<Sample>, Halt> {
    let (mut point, mut last) = (cube.lower.clone(), None);
    'climb: loop {
        let mut steps: Vec<usize> = cube.upper.difference(&point).collect();
        rng.shuffle(&mut steps);
        for next in steps.into_iter().map(|var| with(&point, var, true)) {
            let (is_feasible, sample) = match probe.known_feasibility(&next) {
                Some(known) => (known, None),
                None => probe.evaluate(&next).map(|sample| (sample.is_feasible, Some(sample)))?,
            };
            if is_feasible {
                (point, last) = (next, sample);
                continue 'climb;
            }
        }
        return last.map_or_else(|| probe.evaluate(&point), Ok);
    }
}

fn climb_greedily(
    cube: &Cube,
    merit: impl Fn(&Sample) -> f64,
    probe: &mut Probe<'_>,
) -> Result<Rc<Sample>, Halt> {
    let mut last: Option<Rc<Sample>> = None;
    loop {
        let point = last.as_ref().map_or(&cube.lower, |sample| &sample.point);
        let mut best: Option<Rc<Sample>> = None;
        for next in cube.upper.difference(point).map(|var| with(point, var, true)) {
            if probe.known_feasibility(&next) == Some(false) {
                probe.note(Step::Trial(&next, None))?;
                continue;
            }
            let sample = probe.evaluate(&next)?;
            let own = merit(&sample);
            probe.note(Step::Trial(&next, Some((&sample, own))))?;
            if sample.is_feasible && best.as_ref().is_none_or(|best| own > merit(best)) {
                best = Some(sample);
            }
        }
        match &best {
            Some(best) => probe.note(Step::Climbed(&best.point))?,
            None => return last.map_or_else(|| probe.evaluate(&cube.lower), Ok),
        }
        last = best;
    }
}
