//! A guess at the functions, fitted to the points seen. It only chooses where to call: a wrong
//! guess costs calls, and never the optimum.
//!
//! Each function is modelled as a quadratic, and fitted by proportionate least mean squares
//! (Duttweiler 2000), which learns a few strong interactions among many absent ones quickly.

use fastrand::Rng;

use super::cube::Point;
use super::probe::Probe;
use super::sample::Sample;

/// With more variables the model is linear; with more constraints, the worst stands for all.
const MAX_QUADRATIC_VARIABLES: usize = 500;
const MAX_SEPARATE_CONSTRAINTS: usize = 4;
/// How readily a coefficient moves: a single variable's, and a pair's at least and for its size.
const SINGLE_RATE: f64 = 0.3;
const PAIR_RATE: f64 = 0.02;
const PROPORTIONATE_RATE: f64 = 3.0;
/// The old samples that are fitted again with each new one.
const REPLAYS: usize = 6;
/// An infinite load is modelled as at least this far from its limit.
const INFINITE_LOAD: f64 = 0.25;

struct Quadratic {
    at_base: f64,
    singles: Vec<f64>,
    /// A symmetric matrix, or nothing.
    pairs: Vec<f64>,
}

impl Quadratic {
    fn row(&self, var: usize) -> &[f64] {
        self.pairs.get(var * self.singles.len()..(var + 1) * self.singles.len()).unwrap_or_default()
    }

    /// Moves the coefficients of these variables so that the model has this value there.
    fn fit(&mut self, vars: &[usize], value: f64) {
        let count = self.singles.len();
        let paired = if self.pairs.is_empty() { &[] } else { vars };
        let places = || {
            paired
                .iter()
                .enumerate()
                .flat_map(|(index, &i)| paired[..index].iter().map(move |&j| (i, j)))
        };
        let eagerness = |pair: f64| PAIR_RATE + PROPORTIONATE_RATE * count as f64 * pair.abs();
        let target = if value.is_infinite() { INFINITE_LOAD.copysign(value) } else { value };
        let mut error =
            target - self.at_base - vars.iter().map(|&var| self.singles[var]).sum::<f64>();
        let mut total = SINGLE_RATE * vars.len() as f64;
        for (i, j) in places() {
            error -= self.pairs[i * count + j];
            total += eagerness(self.pairs[i * count + j]);
        }
        let step = error / total;
        let is_beyond_already = value.is_infinite() && step * value.signum() < 0.0;
        if step.is_finite() && !is_beyond_already {
            vars.iter().for_each(|&var| self.singles[var] += SINGLE_RATE * step);
            for (i, j) in places() {
                self.pairs[i * count + j] += step * eagerness(self.pairs[i * count + j]);
                self.pairs[j * count + i] = self.pairs[i * count + j];
            }
        }
    }
}

/// Function 0 is the gain, and the others are loads, which are feasible at 0 or below. All are
/// scaled to rise by one from the base point to the top.
pub(super) struct Surrogate {
    models: Vec<Quadratic>,
    scales: Vec<f64>,
    /// How many of the samples it has seen.
    fitted: usize,
}

/// The model at a point, and what a step in each variable would change.
#[derive(Clone)]
pub(super) struct Guess {
    pub(super) point: Point,
    pub(super) values: Vec<f64>,
    /// By function and variable: with the variable, less without it.
    pub(super) slopes: Vec<Vec<f64>>,
}

impl Guess {
    /// The worst load once `var` is flipped.
    pub(super) fn load_after(&self, var: usize) -> f64 {
        let sign = if self.point.contains(var) { -1.0 } else { 1.0 };
        self.values
            .iter()
            .zip(&self.slopes)
            .skip(1)
            .map(|(value, slopes)| value + sign * slopes[var])
            .fold(f64::MIN, f64::max)
    }

    pub(super) fn load(&self) -> f64 {
        self.values[1..].iter().copied().fold(f64::MIN, f64::max)
    }

    /// What a variable adds to all loads together.
    pub(super) fn weight(&self, var: usize) -> f64 {
        self.slopes[1..].iter().map(|slopes| slopes[var].max(0.0)).sum()
    }
}

impl Surrogate {
    pub(super) fn new(base: &Sample, top: &Sample) -> Self {
        let variables = base.point.len();
        let scale = |(&low, &high): (&f64, &f64)| {
            // With one end infinite, the other's distance from the limit is all that is known.
            let span = [high - low, -2.0 * low, 2.0 * high].into_iter().find(|s| s.is_finite());
            span.filter(|&span| span > 1e-300).map_or(1.0, f64::recip)
        };
        let mut this = Self {
            models: Vec::new(),
            scales: base.values.rough.iter().zip(&top.values.rough).map(scale).collect(),
            fitted: 0,
        };
        let pairs = if variables <= MAX_QUADRATIC_VARIABLES { variables * variables } else { 0 };
        let flat = |at_base: f64| Quadratic {
            at_base: if at_base.is_infinite() { INFINITE_LOAD.copysign(at_base) } else { at_base },
            singles: vec![0.0; variables],
            pairs: vec![0.0; pairs],
        };
        this.models = this.targets(base).into_iter().map(flat).collect();
        this
    }

    pub(super) fn scaled_gain(&self, sample: &Sample) -> f64 {
        sample.values.rough[0] * self.scales[0]
    }

    fn targets(&self, sample: &Sample) -> Vec<f64> {
        let mut targets: Vec<f64> = sample
            .values
            .rough
            .iter()
            .zip(&self.scales)
            .map(|(value, scale)| value * scale)
            .collect();
        if targets.len() > 1 + MAX_SEPARATE_CONSTRAINTS {
            let worst = targets.drain(1..).fold(f64::NEG_INFINITY, f64::max);
            targets.push(worst);
        }
        targets
    }

    pub(super) fn fit(&mut self, sample: &Sample) {
        let vars: Vec<usize> = sample.point.ones().collect();
        self.targets(sample)
            .into_iter()
            .zip(&mut self.models)
            .for_each(|(target, model)| model.fit(&vars, target));
    }

    /// Learns from the new samples, and for each again from a few old ones.
    pub(super) fn catch_up(&mut self, probe: &Probe<'_>, rng: &mut Rng) {
        let samples = &probe.knowledge.samples;
        for sample in &samples[self.fitted..] {
            self.fitted += 1;
            (0..REPLAYS).for_each(|_| self.fit(&samples[rng.usize(..self.fitted)]));
            self.fit(sample);
        }
    }

    pub(super) fn guess(&self, point: &Point) -> Guess {
        let mut guess = Guess {
            point: Point::with_capacity(point.len()),
            values: self.models.iter().map(|model| model.at_base).collect(),
            slopes: self.models.iter().map(|model| model.singles.clone()).collect(),
        };
        point.ones().for_each(|var| self.flip(&mut guess, var));
        guess
    }

    pub(super) fn flip(&self, guess: &mut Guess, var: usize) {
        guess.point.toggle(var);
        let sign = if guess.point.contains(var) { 1.0 } else { -1.0 };
        for ((model, value), slopes) in
            self.models.iter().zip(&mut guess.values).zip(&mut guess.slopes)
        {
            *value += sign * slopes[var];
            slopes.iter_mut().zip(model.row(var)).for_each(|(slope, pair)| *slope += sign * pair);
        }
    }
}
