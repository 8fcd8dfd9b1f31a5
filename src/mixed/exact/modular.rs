//! Sparse LU factors modulo a prime. No number grows there, and any entry but 0 is a perfect pivot.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::UnsignedAbs;
use dashu_int::IBig;

use crate::engine::{Budget, Stopped};

const BITS: u32 = 61;
/// A regular matrix looks singular modulo a prime that divides its determinant, so there are spare ones.
pub(super) const PRIMES: [Prime; 4] = [Prime(45), Prime(229), Prime(259), Prime(283)];

type Entry = (u32, u64);

/// It lies so far below 2 to the power of `BITS`.
#[derive(Clone, Copy)]
pub(super) struct Prime(u64);

impl Prime {
    pub(super) fn value(self) -> u64 {
        (1 << BITS) - self.0
    }

    pub(super) fn residue(self, number: &IBig) -> u64 {
        let rest = number.unsigned_abs() % self.value();
        if *number < IBig::ZERO { self.minus(0, rest) } else { rest }
    }

    #[inline]
    fn minus(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.value() - b }
    }

    #[inline]
    fn times(self, a: u64, b: u64) -> u64 {
        let fold = |wide: u128| (wide & ((1 << BITS) - 1)) + (wide >> BITS) * u128::from(self.0);
        let folded = fold(fold(u128::from(a) * u128::from(b))) as u64;
        if folded >= self.value() { folded - self.value() } else { folded }
    }

    fn inverse(self, value: u64) -> u64 {
        let (mut last, mut next) = ((self.value() as i64, 0i64), (value as i64, 1i64));
        while next.0 > 1 {
            let quotient = last.0 / next.0;
            (last, next) = (next, (last.0 - quotient * next.0, last.1 - quotient * next.1));
        }
        next.1.rem_euclid(self.value() as i64) as u64
    }
}

/// One step of Gaussian elimination.
struct Pivot {
    row: usize,
    column: usize,
    inverse: u64,
    /// The rest of its row, by column.
    upper: Vec<Entry>,
    /// The multiples of its row that were taken from other rows.
    lower: Vec<Entry>,
}

pub(super) struct Factors {
    pub(super) prime: Prime,
    pivots: Vec<Pivot>,
    /// About the work of one solve.
    pub(super) size: usize,
    pub(super) work: u64,
}

impl Factors {
    /// Eliminates for as long as there is a pivot: a row with one entry if there is one, and else the shortest
    /// row of the shortest column.
    pub(super) fn new(
        mut rows: Vec<Vec<Entry>>,
        width: usize,
        prime: Prime,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        // A column's list may have rows that have lost it, and some twice. Its count is right.
        let mut columns = vec![Vec::new(); width];
        (0..).zip(&rows).for_each(|(row, entries)| {
            entries.iter().for_each(|entry| columns[entry.0 as usize].push(row))
        });
        let mut counts: Vec<usize> = columns.iter().map(Vec::len).collect();
        let mut shortest: BinaryHeap<_> =
            (0..width).map(|column| Reverse((counts[column], column))).collect();
        let mut singletons: Vec<usize> =
            (0..rows.len()).filter(|&row| rows[row].len() == 1).collect();
        let (mut places, mut factors) =
            (vec![usize::MAX; width], Self { prime, pivots: Vec::new(), size: 0, work: 0 });
        loop {
            let place_in = |row: &[Entry], column: usize| {
                row.iter().position(|entry| entry.0 as usize == column)
            };
            let (row, column) = match singletons.pop() {
                Some(row) if rows[row].len() == 1 => (row, rows[row][0].0 as usize),
                Some(_) => continue,
                None => match shortest.pop() {
                    Some(Reverse((count, column))) if count == counts[column] && count > 0 => {
                        let own = columns[column].iter().map(|&row: &u32| row as usize);
                        let own = own.filter(|&row| place_in(&rows[row], column).is_some());
                        (own.min_by_key(|&row| rows[row].len()).expect("it was counted"), column)
                    }
                    Some(_) => continue,
                    None => return Ok(factors),
                },
            };
            let mut upper = std::mem::take(&mut rows[row]);
            let inverse =
                prime.inverse(upper.swap_remove(place_in(&upper, column).expect("it is there")).1);
            let mut lower = Vec::new();
            for other in std::mem::take(&mut columns[column]) {
                let entries = &mut rows[other as usize];
                let Some(place) = place_in(entries, column) else { continue };
                let factor = prime.times(entries.swap_remove(place).1, inverse);
                lower.push((other, factor));
                factors.work += 4 * (entries.len() + 2 * upper.len()) as u64;
                if !upper.is_empty() {
                    entries
                        .iter()
                        .enumerate()
                        .for_each(|(place, entry)| places[entry.0 as usize] = place);
                    for &(column, value) in &upper {
                        match entries
                            .get_mut(places[column as usize])
                            .filter(|entry| entry.0 == column)
                        {
                            Some(entry) => {
                                entry.1 = prime.minus(entry.1, prime.times(factor, value))
                            }
                            None => {
                                entries.push((column, prime.minus(0, prime.times(factor, value))));
                                columns[column as usize].push(other);
                                counts[column as usize] += 1;
                            }
                        }
                    }
                    let zeros = entries.extract_if(.., |entry| entry.1 == 0);
                    zeros.for_each(|(column, _)| counts[column as usize] -= 1);
                }
                singletons.extend((entries.len() == 1).then_some(other as usize));
            }
            counts[column] = 0;
            for &(column, _) in &upper {
                counts[column as usize] -= 1;
                shortest.push(Reverse((counts[column as usize], column as usize)));
            }
            if lower.len() * upper.len() > 10_000 {
                budget.check()?;
            }
            factors.size += 1 + upper.len() + lower.len();
            factors.work += 200;
            factors.pivots.push(Pivot { row, column, inverse, upper, lower });
        }
    }

    /// The row and the column of each pivot.
    pub(super) fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.pivots.iter().map(|pivot| (pivot.row, pivot.column))
    }

    /// The `x` of `A x = b`, for a square matrix of full rank.
    pub(super) fn solve(&self, mut b: Vec<u64>) -> Vec<u64> {
        let prime = self.prime;
        for pivot in &self.pivots {
            subtract_multiple(prime, b[pivot.row], &pivot.lower, &mut b);
        }
        let mut x = vec![0; b.len()];
        for pivot in self.pivots.iter().rev() {
            x[pivot.column] =
                prime.times(less_products(prime, b[pivot.row], &pivot.upper, &x), pivot.inverse);
        }
        x
    }

    /// The `y` of `y A = c`.
    pub(super) fn solve_transposed(&self, mut c: Vec<u64>) -> Vec<u64> {
        let prime = self.prime;
        let mut y = vec![0; c.len()];
        for pivot in &self.pivots {
            y[pivot.row] = prime.times(c[pivot.column], pivot.inverse);
            subtract_multiple(prime, y[pivot.row], &pivot.upper, &mut c);
        }
        for pivot in self.pivots.iter().rev() {
            y[pivot.row] = less_products(prime, y[pivot.row], &pivot.lower, &y);
        }
        y
    }
}

fn subtract_multiple(prime: Prime, factor: u64, entries: &[Entry], dense: &mut [u64]) {
    for &(index, value) in entries.iter().take_while(|_| factor != 0) {
        dense[index as usize] = prime.minus(dense[index as usize], prime.times(factor, value));
    }
}

fn less_products(prime: Prime, start: u64, entries: &[Entry], dense: &[u64]) -> u64 {
    entries.iter().fold(start, |sum, &(index, value)| {
        prime.minus(sum, prime.times(value, dense[index as usize]))
    })
}
