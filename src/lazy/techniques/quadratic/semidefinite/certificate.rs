//! A safe dual bound: turns approximate multipliers into a bound that holds despite all rounding errors.
//!
//! With whole multipliers of the cuts, the Lagrangian is a cut function with a whole matrix `W`, and
//! four times its value at the signs `s` is a constant less `sᵀ W s`. If `D - W` is positive
//! semidefinite for a diagonal `D`, then `sᵀ W s` is at most the trace of `D`.

use super::super::cut_function::CutFunction;

/// The cost's largest weight is scaled to this many bits.
const COST_BITS: i32 = 40;
/// The most bits in a weight of a cut.
pub(super) const CUT_BITS: usize = 20;
/// Floats hold every integer up to twice this.
const EXACT_UP_TO: i128 = 1 << 52;

pub(super) struct Certificate {
    nodes: usize,
    /// The lower triangle of `-W` by rows, and the diagonal that the floats suggest for `D`.
    matrix: Vec<f64>,
    /// Four times the scaled Lagrangian is this less `sᵀ W s`.
    constant: i128,
    /// The cost is at least `offset` plus the Lagrangian over two to the `exponent`.
    offset: i128,
    exponent: i32,
    factor: Vec<f64>,
}

impl Certificate {
    /// Multipliers, and `diagonal`, are in the units of the cost. `None` if they are too large.
    pub(super) fn new<'a>(
        cost: &CutFunction,
        cuts: impl Iterator<Item = (&'a CutFunction, f64)>,
        diagonal: &[f64],
    ) -> Option<Self> {
        let (nodes, exponent) = (diagonal.len(), COST_BITS - cost.bits() as i32);
        let scale = 2f64.powi(exponent);
        let (mut weights, mut constant) = (vec![0; nodes * nodes], 0);
        for edge in &cost.edges {
            // Rounding a weight down lowers every cut.
            weights[edge.ends[1] * nodes + edge.ends[0]] = shifted_down(edge.weight, -exponent);
        }
        for (cut, multiplier) in cuts {
            let multiplier = i128::from((multiplier * scale).round().max(0.0) as i64);
            constant -= multiplier * cut.constant;
            for edge in &cut.edges {
                weights[edge.ends[1] * nodes + edge.ends[0]] -= multiplier * edge.weight;
            }
        }
        weights.iter().all(|weight| weight.abs() < EXACT_UP_TO).then_some(())?;
        let constant = 4 * constant + 2 * weights.iter().sum::<i128>();
        let mut matrix: Vec<f64> = weights.iter().map(|&weight| -(weight as i64) as f64).collect();
        for (node, entry) in diagonal.iter().enumerate() {
            matrix[node * nodes + node] = (entry * scale).round();
        }
        let factor = vec![0.0; nodes * nodes];
        Some(Self { nodes, matrix, constant, offset: cost.constant, exponent, factor })
    }

    /// Shows that nothing costs less than about `target`, if it can, and returns the exact bound.
    pub(super) fn prove(&mut self, target: i128) -> Option<i128> {
        let nodes = self.nodes;
        let diagonal = || (0..nodes).map(|node| self.matrix[node * nodes + node]);
        let wanted = 4.0 * (target - 1 - self.offset) as f64 * 2f64.powi(self.exponent);
        let room = self.constant as f64 - wanted - diagonal().sum::<f64>();
        let shift = (room / nodes as f64).floor() - 2.0;
        let is_exact = |entry: f64| (1.0..EXACT_UP_TO as f64).contains(&(entry + shift));
        (shift.abs() < EXACT_UP_TO as f64 && diagonal().all(is_exact)).then_some(())?;
        let trace: i128 = diagonal().map(|entry| (entry + shift) as i128).sum();
        // If Cholesky's method gets through in floats with this much taken off the diagonal, the
        // matrix is positive definite (Rump 2006). It is twice his margin, plus one for underflow.
        let margin = (((nodes as i128 + 2) * trace) >> 52) + 2;
        self.has_cholesky_factor(shift - margin as f64).then_some(())?;
        let fourfold = (self.constant - trace).min(EXACT_UP_TO << 8);
        (fourfold > -EXACT_UP_TO << 8).then_some(())?;
        Some(self.offset - shifted_down(-fourfold, self.exponent + 2))
    }

    fn has_cholesky_factor(&mut self, shift: f64) -> bool {
        let nodes = self.nodes;
        for row in 0..nodes {
            let (above, own) = self.factor.split_at_mut(row * nodes);
            for column in 0..row {
                let other = &above[column * nodes..][..=column];
                let rest =
                    self.matrix[row * nodes + column] - dot(&own[..column], &other[..column]);
                own[column] = rest / other[column];
            }
            let rest = (self.matrix[row * nodes + row] + shift) - dot(&own[..row], &own[..row]);
            if rest.is_nan() || rest <= 0.0 {
                return false;
            }
            own[row] = rest.sqrt();
        }
        true
    }
}

/// Over two to the `bits`, rounded down.
fn shifted_down(number: i128, bits: i32) -> i128 {
    if bits >= 0 { number >> bits } else { number << -bits }
}

/// In eight sums side by side, which the compiler turns into vector instructions.
#[inline]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((chunks, rest), (other_chunks, other_rest)) =
        (first.as_chunks::<8>(), second.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (chunk, other) in chunks.iter().zip(other_chunks) {
        (0..8).for_each(|lane| sums[lane] += chunk[lane] * other[lane]);
    }
    sums.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}
