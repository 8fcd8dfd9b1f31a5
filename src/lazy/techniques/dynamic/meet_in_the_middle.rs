//! Meeting in the middle (Horowitz and Sahni 1974), for few variables under equations with large
//! weights: list the sums of each half of the variables, and try only the pairs that fit.
//!
//! The equations are multiplied by random factors, and added into one, modulo 2⁶⁴. Every solution
//! satisfies that sum. Other points may too, so each match is checked against all rows exactly.

use dashu_int::IBig;
use fastrand::Rng;

use crate::canonical::Linear;
use crate::engine::Budget;
use crate::lazy::techniques::context::{End, SharedState};
use crate::problem::Number;

const MAX_VARIABLES: usize = 46;
const TICKS_PER_SUM: u64 = 8;

pub(super) struct MeetInTheMiddle {
    weights: Vec<u64>,
    target: u64,
    /// The estimated cost of a search. It is not tried with a smaller allowance.
    pub(super) ticks: u64,
}

impl MeetInTheMiddle {
    pub(super) fn of(linear: &Linear) -> Option<Self> {
        (linear.variables <= MAX_VARIABLES).then_some(())?;
        let modulo = |number: Number| {
            u64::try_from(number.numerator() & IBig::from(u64::MAX)).expect("it is masked")
        };
        let (mut weights, mut target, mut rng) =
            (vec![0u64; linear.variables], None, Rng::with_seed(0));
        for (row, _) in
            linear.rows.with_equations(0..linear.rows.len()).filter(|&(_, is_equation)| is_equation)
        {
            let ((terms, degree), factor) = (linear.rows.get(row), rng.u64(..) | 1);
            let target: &mut u64 = target.get_or_insert(0);
            *target = target.wrapping_add(modulo(degree).wrapping_mul(factor));
            for (weight, lit) in terms {
                let weight = modulo(weight).wrapping_mul(if lit.is_positive() {
                    factor
                } else {
                    factor.wrapping_neg()
                });
                weights[lit.var().index()] = weights[lit.var().index()].wrapping_add(weight);
                *target = target.wrapping_add(if lit.is_positive() { 0 } else { weight });
            }
        }
        Some(Self {
            target: target?,
            weights,
            ticks: (2 * TICKS_PER_SUM) << linear.variables.div_ceil(2),
        })
    }

    /// Solves the problem, and so ends the whole search, if `allowance` is enough to check all matching
    /// pairs. Otherwise raises `self.ticks` to what that would take.
    pub(super) fn search(
        &mut self,
        allowance: u64,
        shared: &mut SharedState,
        budget: &Budget,
        ticks: &mut u64,
    ) -> Result<(), End> {
        let (linear, (low, high)) = (shared.linear, self.weights.split_at(self.weights.len() / 2));
        let given = sorted_sums(0, low.iter().copied());
        budget.check()?;
        let needed = sorted_sums(self.target, high.iter().map(|weight| weight.wrapping_neg()));
        *ticks += TICKS_PER_SUM * (given.len() + needed.len()) as u64;
        let groups = || {
            let mut others = needed.chunk_by(|a, b| a.0 == b.0).peekable();
            given.chunk_by(|a, b| a.0 == b.0).filter_map(move |group| {
                while others.next_if(|other| other[0].0 < group[0].0).is_some() {}
                Some((group, others.next_if(|other| other[0].0 == group[0].0)?))
            })
        };
        let pairs: u64 =
            groups().map(|(first, second)| first.len() as u64 * second.len() as u64).sum();
        self.ticks =
            self.ticks.saturating_add(pairs.saturating_mul(50 + linear.rows.size() as u64));
        if self.ticks > allowance {
            return Ok(());
        }
        for (first, second) in groups() {
            for bits in first
                .iter()
                .flat_map(|a| second.iter().map(|b| u64::from(a.1) | u64::from(b.1) << low.len()))
            {
                shared.check(budget)?;
                let values: Vec<bool> =
                    (0..linear.variables).map(|index| bits >> index & 1 == 1).collect();
                let is_better =
                    || shared.cutoff_cost().is_none_or(|best| linear.cost_at(&values) < best);
                if linear.rows.hold_at(0..linear.rows.len(), &values) && is_better() {
                    shared.offer(&values)?;
                }
            }
        }
        Err(End::Proved)
    }
}

/// For each subset of the weights: `start` plus their sum, and the subset as bits. Sorted by sum.
fn sorted_sums(start: u64, weights: impl Iterator<Item = u64>) -> Vec<(u64, u32)> {
    let mut sums = vec![(start, 0)];
    for (index, weight) in weights.enumerate() {
        sums.extend_from_within(..);
        sums[1 << index..].iter_mut().for_each(|(sum, subset)| {
            (*sum, *subset) = (sum.wrapping_add(weight), *subset | 1 << index)
        });
    }
    sums.sort_unstable_by_key(|&(sum, _)| sum);
    sums
}
