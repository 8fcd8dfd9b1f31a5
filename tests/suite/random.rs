//! Seeded random problems.

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::Signed;

use crate::oracle::{Model, Row, Sum, total};

/// Where the machine integers, and the engine's own widths, end.
pub(crate) const EDGES: [usize; 14] = [20, 29, 30, 31, 32, 61, 62, 63, 64, 93, 94, 127, 128, 200];

struct Generator {
    rng: Rng,
    variables: usize,
    /// Zero for small coefficients.
    bits: usize,
    max_factors: usize,
}

impl Generator {
    fn coefficient(&mut self) -> BigInt {
        let magnitude = match self.rng.u8(..4) {
            _ if self.bits == 0 => self.rng.i32(0..9).into(),
            0 => self.rng.i32(0..9).into(),
            1 => (BigInt::from(self.rng.u128(..)) << self.bits) >> 128,
            _ => (BigInt::from(1) << self.bits) + self.rng.i32(-2..=1),
        };
        if self.rng.bool() { magnitude } else { -magnitude }
    }

    fn sum(&mut self, most: usize) -> Sum {
        let monomial = |this: &mut Self| {
            let count =
                if this.rng.u8(..30) == 0 { 0 } else { this.rng.usize(1..=this.max_factors) };
            let factors =
                (0..count).map(|_| (this.rng.usize(..this.variables), this.rng.u8(..3) > 0));
            let factors = factors.collect();
            (this.coefficient(), factors)
        };
        (0..self.rng.usize(0..=most)).map(|_| monomial(self)).collect()
    }

    fn point(&mut self) -> Vec<bool> {
        (0..self.variables).map(|_| self.rng.bool()).collect()
    }

    /// The right-hand side lies at or next to the sum's value at a point, where errors show.
    fn row(&mut self, planted: &[bool], soft: bool) -> Row {
        let sum = self.sum(7);
        let relation =
            [">=", ">=", ">=", "<=", "<=", "<=", "=", ">", "<", "!="][self.rng.usize(..10)];
        let right = match self.rng.u8(..6) {
            _ if soft => total(&sum, &self.point()),
            0 => total(&sum, &self.point()) + self.rng.i32(-1..=1),
            _ => {
                total(&sum, planted) + i32::from(matches!(relation, "<" | "!="))
                    - i32::from(relation == ">")
            }
        };
        Row { sum, relation, right, weight: soft.then(|| self.coefficient().abs()) }
    }
}

/// Up to nine variables, with every feature that a problem can have.
pub(crate) fn small_model(seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let variables = rng.usize(1..=9);
    let bits = if rng.bool() { 0 } else { EDGES[rng.usize(..EDGES.len())] };
    let mut source = Generator { rng: rng.fork(), variables, bits, max_factors: rng.usize(1..=3) };
    let planted = source.point();
    let has_soft = rng.u8(..3) == 0;
    let rows =
        (0..rng.usize(0..=7)).map(|_| source.row(&planted, has_soft && rng.bool())).collect();
    let objective = (rng.u8(..4) > u8::from(has_soft)).then(|| source.sum(12));
    let top = (has_soft && objective.is_none() && rng.bool()).then(|| source.coefficient().abs());
    let maximize = objective.is_some() && rng.bool();
    Model { variables, places: [0, 0, 1, 3][rng.usize(..4)], objective, maximize, top, rows }
}

/// A random positive number of at most `bits` bits.
pub(crate) fn magnitude(rng: &mut Rng, bits: usize) -> BigInt {
    ((BigInt::from(rng.u128(..)) << bits) >> 128usize).max(1.into())
}
