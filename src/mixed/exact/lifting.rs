//! Solves a system of whole numbers in fractions, by p-adic lifting (Dixon 1982).
//!
//! Each solve modulo the prime gives one more digit of the solution, in base p. With enough digits, the
//! Euclidean algorithm finds the fractions that have them. They are tried now and then, so a simple solution
//! takes one or two solves, and what is returned has always been checked by multiplication.

use dashu_base::{BitTest, DivRem, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::modular::{Factors, PRIMES, Prime};
use crate::engine::{Budget, Stopped};

/// Fractions over one denominator, which is positive.
#[derive(Clone)]
pub(super) struct Fractions {
    pub(super) above: Vec<IBig>,
    pub(super) below: IBig,
}

pub(super) struct System {
    rows: Vec<Vec<(u32, IBig)>>,
    pub(super) factors: Factors,
}

impl System {
    pub(super) fn new(
        rows: Vec<Vec<(u32, IBig)>>,
        width: usize,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let factorize = |prime: Prime| {
            let residues = |row: &Vec<(u32, IBig)>| {
                let all = row.iter().map(|(column, value)| (*column, prime.residue(value)));
                all.filter(|entry| entry.1 != 0).collect()
            };
            Factors::new(rows.iter().map(residues).collect(), width, prime, budget)
        };
        let mut factors = factorize(PRIMES[0])?;
        for &prime in &PRIMES[1..] {
            if factors.pivots().len() < width && rows.len() == width {
                factors = factorize(prime)?;
            }
        }
        Ok(Self { rows, factors })
    }

    fn product(&self, vector: &[IBig], is_transposed: bool) -> Vec<IBig> {
        let mut product = vec![IBig::ZERO; vector.len()];
        for (row, entries) in self.rows.iter().enumerate() {
            for (column, value) in entries {
                let (to, from) =
                    if is_transposed { (*column as usize, row) } else { (row, *column as usize) };
                if !vector[from].is_zero() {
                    product[to] += value * &vector[from];
                }
            }
        }
        product
    }

    /// The matrix must be square, and of full rank.
    pub(super) fn solve(
        &self,
        right: &[IBig],
        is_transposed: bool,
        budget: &Budget,
        work: &mut u64,
    ) -> Result<Fractions, Stopped> {
        let (mut rest, mut digits, mut modulus) =
            (right.to_vec(), vec![IBig::ZERO; right.len()], IBig::ONE);
        let (prime, mut next_try) = (self.factors.prime, 1);
        for count in 1u64.. {
            let residues = rest.iter().map(|one| prime.residue(one)).collect();
            let digit = if is_transposed {
                self.factors.solve_transposed(residues)
            } else {
                self.factors.solve(residues)
            };
            let digit: Vec<IBig> = digit.into_iter().map(IBig::from).collect();
            for (rest, part) in rest.iter_mut().zip(self.product(&digit, is_transposed)) {
                *rest = (&*rest - part) / prime.value();
            }
            digits.iter_mut().zip(&digit).for_each(|(all, digit)| *all += digit * &modulus);
            modulus *= prime.value();
            *work += 40 * self.factors.size as u64 + (150 + 10 * count) * right.len() as u64;
            if count < next_try {
                continue;
            }
            budget.check()?;
            next_try = count + count.div_ceil(2);
            let holds = |found: &Fractions| {
                self.product(&found.above, is_transposed)
                    .iter()
                    .zip(right)
                    .all(|(left, right)| *left == right * &found.below)
            };
            if let Some(found) = reconstruct(&digits, &modulus).filter(holds) {
                return Ok(found);
            }
        }
        unreachable!("the solution has finitely many digits")
    }
}

/// Fractions with these residues whose parts are all below the square root of the modulus. Most of them
/// have the denominator of those before them, and then need only a multiplication.
fn reconstruct(residues: &[IBig], modulus: &IBig) -> Option<Fractions> {
    let (bits, mut below) = ((modulus.bit_len() - 2) / 2, IBig::ONE);
    let mut found = Vec::with_capacity(residues.len());
    for residue in residues {
        let (above, more) = small_fraction((residue * &below).rem_euclid(modulus), modulus, bits);
        below *= &more;
        (below.bit_len() <= bits).then_some(())?;
        found.push((above, more));
    }
    // Each numerator lacks the factors that the denominator has gained after it.
    let mut later = IBig::ONE;
    for (above, more) in found.iter_mut().rev() {
        *above *= &later;
        later *= &*more;
    }
    Some(Fractions { above: found.into_iter().map(|one| one.0).collect(), below })
}

/// The fraction with this residue whose numerator is the first to have at most so many bits (Wang 1981).
fn small_fraction(residue: UBig, modulus: &IBig, bits: usize) -> (IBig, IBig) {
    let (mut last, mut next) = ((modulus.unsigned_abs(), IBig::ZERO), (residue, IBig::ONE));
    while next.0.bit_len() > bits {
        let (quotient, rest) = last.0.div_rem(&next.0);
        let factor = last.1 - quotient * &next.1;
        (last, next) = (next, (rest, factor));
    }
    if next.1 < IBig::ZERO { (-IBig::from(next.0), -next.1) } else { (next.0.into(), next.1) }
}
