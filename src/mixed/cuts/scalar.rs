//! Sums over floats or over exact numbers, so that one piece of code can first try a cut and then make it.

use crate::problem::Number;
use crate::simplex::Entry;

/// Multipliers are taken for fractions if these have a common denominator up to this.
const MAX_DENOMINATOR: f64 = 1e9;
/// Otherwise each keeps so many bits.
const KEPT_BITS: i32 = 34;

/// A number with its nearest float.
#[derive(Clone)]
pub(super) struct Both(pub(super) f64, pub(super) Number);

impl From<Number> for Both {
    fn from(number: Number) -> Self {
        Self(number.to_f64(), number)
    }
}

pub(super) trait Scalar: Clone + Default + PartialOrd {
    fn pick(near: f64, exact: &Number) -> Self;
    fn rough(&self) -> f64;
    fn add(&mut self, other: &Self);
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;

    fn of(both: &Both) -> Self {
        Self::pick(both.0, &both.1)
    }

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    fn is_positive(&self) -> bool {
        *self > Self::default()
    }
}

impl Scalar for f64 {
    fn pick(near: f64, _: &Number) -> Self {
        near
    }

    fn rough(&self) -> f64 {
        *self
    }

    /// What is left of terms that should cancel counts as zero.
    #[inline]
    fn add(&mut self, other: &Self) {
        let sum = *self + other;
        *self = if sum.abs() <= 1e-11 * other.abs() { 0.0 } else { sum };
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn negated(&self) -> Self {
        -self
    }
}

impl Scalar for Number {
    fn pick(_: f64, exact: &Number) -> Self {
        exact.clone()
    }

    fn rough(&self) -> f64 {
        self.to_f64()
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn negated(&self) -> Self {
        -self
    }
}

/// A sparse sum of variables.
pub(super) struct Sum<T> {
    weights: Vec<T>,
    is_listed: Vec<bool>,
    listed: Vec<u32>,
}

impl<T: Scalar> Sum<T> {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            weights: vec![T::default(); variables],
            is_listed: vec![false; variables],
            listed: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        for variable in self.listed.drain(..) {
            (self.weights[variable as usize], self.is_listed[variable as usize]) =
                (T::default(), false);
        }
    }

    #[inline]
    pub(super) fn add(&mut self, variable: usize, weight: &T) {
        if !std::mem::replace(&mut self.is_listed[variable], true) {
            self.listed.push(variable as u32);
        }
        self.weights[variable].add(weight);
    }

    pub(super) fn set(&mut self, variable: usize, weight: T) {
        self.add(variable, &T::default());
        self.weights[variable] = weight;
    }

    pub(super) fn weight(&self, variable: usize) -> &T {
        &self.weights[variable]
    }

    /// At least the number of its terms.
    pub(super) fn len(&self) -> usize {
        self.listed.len()
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, &T)> {
        self.listed
            .iter()
            .map(|&variable| (variable as usize, &self.weights[variable as usize]))
            .filter(|term| !term.1.is_zero())
    }
}

impl Sum<Number> {
    pub(super) fn sorted_terms(&self) -> Vec<(u32, Number)> {
        let mut terms: Vec<_> =
            self.terms().map(|(variable, weight)| (variable as u32, weight.clone())).collect();
        crate::problem::merge_terms(&mut terms);
        terms
    }
}

/// Whole numbers in nearly the proportion of the floats. Where those stand for simple fractions, as they do in
/// a network, it is just the proportion of the fractions, so that what should cancel does.
pub(super) fn whole_multipliers(multipliers: &[Entry]) -> Vec<(u32, Number)> {
    let least = multipliers.iter().map(|entry| entry.1.abs()).fold(f64::INFINITY, f64::min);
    let common = multipliers.iter().try_fold(1.0, |common, entry| {
        let value = entry.1.abs() / least * common;
        Some(common * denominator_of(value)?)
            .filter(|&common| common <= MAX_DENOMINATOR && value < 1e13)
    });
    let whole = |value: f64| match common {
        Some(common) => (value / least * common).round(),
        None => {
            let unit = f64::from(value.abs().log2().floor() as i32 - KEPT_BITS).exp2();
            (value / unit).round()
                * (unit / f64::from(least.log2().floor() as i32 - KEPT_BITS).exp2())
        }
    };
    multipliers
        .iter()
        .map(|&(row, value)| (row, Number::of_float(whole(value)).unwrap_or_default()))
        .collect()
}

/// That of the simplest fraction that a float seems to stand for, by continued fractions.
fn denominator_of(value: f64) -> Option<f64> {
    let (mut rest, mut last, mut before) = (value.fract(), 1.0, 0.0);
    while last <= 1e6 {
        let scaled = value * last;
        if (scaled - scaled.round()).abs() <= (1e-11 * scaled).min(1e-3) {
            return Some(last);
        }
        let inverse = 1.0 / rest;
        (rest, last, before) = (inverse.fract(), inverse.floor() * last + before, last);
    }
    None
}
