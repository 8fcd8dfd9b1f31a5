//! Exhaustive enumeration, for few variables under so many products that no bound is of use.
//!
//! A *block* is the 1,024 points that differ only in the first ten variables. Within a block, a polynomial
//! is one in those ten. The fast zeta transform, or sum over subsets (Yates 1937), turns its coefficients
//! into its values at all points of the block, with five additions a point.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use dashu_int::IBig;

use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::lazy::techniques::context::{End, SharedState, Subsolver, Turn};
use crate::problem::Lit;

const MAX_VARIABLES: usize = 34;
const BLOCK_BITS: usize = 10;
/// Additions are about this many times faster than a tick.
const ADDITIONS_PER_TICK: u64 = 8;

/// A multiple of the product of the variables in `ones` and the complements of those in `zeros`.
struct Entry {
    ones: u64,
    zeros: u64,
    weight: i64,
}

/// A polynomial, multiplied out so that none of a block's own variables occurs complemented.
struct Expansion(Vec<Entry>);

pub(crate) struct Table {
    variables: usize,
    block_bits: usize,
    cost: Expansion,
    /// Each with its degree.
    rows: Vec<(Expansion, i64)>,
}

/// Solves the problem by its table, once the search has taken about as long as that will.
#[derive(Default)]
pub(crate) struct Tabulation(OnceCell<Option<Table>>);

impl Subsolver for Tabulation {
    fn name(&self) -> &'static str {
        "tabulation"
    }

    fn ticks(&self) -> u64 {
        0
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        let table = self.0.get_or_init(|| Table::of(shared.linear)).as_ref();
        // A table's ticks are cheap beside those of a semidefinite bound.
        let spent = turn.spent + 4 * turn.spent_on_original;
        let Some(table) = table.filter(|table| table.ticks() <= spent) else { return Ok(()) };
        table
            .best_point(turn.budget)?
            .map_or(Ok(()), |point| shared.offer(&shared.linear.complete(&point)))?;
        Err(End::Proved)
    }
}

impl Table {
    /// `None` unless the problem has products, no other auxiliary variables, and is small enough.
    pub(crate) fn of(linear: &Linear) -> Option<Self> {
        let is_product = |var| !linear.products.factors(var).is_empty();
        let suits = linear.own_variables <= MAX_VARIABLES
            && linear.variables > linear.own_variables
            && linear.products.auxiliaries().all(is_product)
            && linear.widest_weight() <= super::MAX_WEIGHT_BITS;
        suits.then_some(())?;
        let block_bits = BLOCK_BITS.min(linear.own_variables);
        let mut room = super::MAX_SIZE;
        let mut expand = |terms| Expansion::of(terms, linear, block_bits, &mut room);
        let costs = linear.cost.iter().flat_map(|cost| &cost.terms);
        let cost = expand(costs.map(|term| (term.weight.clone(), term.lit)).collect())?;
        let rows = (0..linear.stated_rows).map(|row| {
            let (terms, degree) = linear.rows.get(row);
            let sum = expand(terms.map(|(weight, lit)| (weight.numerator(), lit)).collect())?;
            Some((sum, degree.numerator().try_into().ok()?))
        });
        let rows = rows.collect::<Option<_>>()?;
        Some(Self { variables: linear.own_variables, block_bits, cost, rows })
    }

    /// The most that [`Self::best_point`] takes.
    pub(crate) fn ticks(&self) -> u64 {
        let sums = self.rows.iter().map(|(sum, _)| sum).chain([&self.cost]);
        let per_block: u64 = sums.map(|sum| 2 * sum.0.len() as u64 + (6 << self.block_bits)).sum();
        per_block.saturating_mul(1 << (self.variables - self.block_bits)) / ADDITIONS_PER_TICK
    }

    /// Values of the problem's own variables; `None` if it has no solution.
    pub(crate) fn best_point(&self, budget: &Budget) -> Result<Option<Vec<bool>>, Stopped> {
        let size = 1 << self.block_bits;
        let (mut costs, mut sums, mut hopeful) = (vec![0; size], vec![0; size], Vec::new());
        let (mut least, mut best) = (i64::MAX, None);
        for block in (0..1u64 << (self.variables - self.block_bits)).map(|n| n << self.block_bits) {
            budget.check()?;
            self.cost.evaluate(block, &mut costs);
            hopeful.clear();
            hopeful.extend((0..size).filter(|&point| costs[point] < least));
            for (sum, degree) in &self.rows {
                if hopeful.is_empty() {
                    break;
                }
                sum.evaluate(block, &mut sums);
                hopeful.retain(|&point| sums[point] >= *degree);
            }
            if let Some(&point) = hopeful.iter().min_by_key(|&&point| costs[point]) {
                (least, best) = (costs[point], Some(block | point as u64));
                if self.cost.0.is_empty() {
                    break;
                }
            }
        }
        Ok(best.map(|bits| (0..self.variables).map(|index| bits >> index & 1 == 1).collect()))
    }
}

impl Expansion {
    /// `None` if it takes more entries than there is `room` for.
    fn of(
        terms: Vec<(IBig, Lit)>,
        linear: &Linear,
        block_bits: usize,
        room: &mut usize,
    ) -> Option<Self> {
        let first = (1u64 << block_bits) - 1;
        let mut weights: BTreeMap<(u64, u64), i64> = BTreeMap::new();
        for (weight, lit) in terms {
            let (mut weight, own) = (i64::try_from(weight).ok()?, [Lit::from(lit.var())]);
            if !lit.is_positive() {
                *weights.entry((0, 0)).or_default() += weight;
                weight = -weight;
            }
            let factors = Some(linear.products.factors(lit.var())).filter(|all| !all.is_empty());
            let [ones, zeros] = [true, false].map(|sign| {
                let chosen = factors.unwrap_or(&own).iter().filter(|lit| lit.is_positive() == sign);
                chosen.map(|lit| 1u64 << lit.var().index()).sum::<u64>()
            });
            *room = room.checked_sub(1 << (zeros & first).count_ones())?;
            let next = |&part: &u64| (part > 0).then(|| (part - 1) & zeros & first);
            for part in std::iter::successors(Some(zeros & first), next) {
                let signed = if part.count_ones() % 2 == 0 { weight } else { -weight };
                *weights.entry((ones | part, zeros & !first)).or_default() += signed;
            }
        }
        let entry = |((ones, zeros), weight)| Entry { ones, zeros, weight };
        Some(Self(weights.into_iter().map(entry).collect()))
    }

    /// Its values at the points of the block that starts at the point `block`.
    fn evaluate(&self, block: u64, values: &mut [i64]) {
        let first = values.len() as u64 - 1;
        values.fill(0);
        for &Entry { ones, zeros, weight } in &self.0 {
            let is_present = ones & !first & !block == 0 && zeros & block == 0;
            values[(ones & first) as usize] += if is_present { weight } else { 0 };
        }
        for half in (0..first.count_ones()).map(|bit| 1 << bit) {
            for pair in values.chunks_exact_mut(2 * half) {
                let (without, with) = pair.split_at_mut(half);
                with.iter_mut().zip(without).for_each(|(with, without)| *with += *without);
            }
        }
    }
}
