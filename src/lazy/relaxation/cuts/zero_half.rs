//! Zero-half cuts (Caprara and Fischetti 1996), by Gaussian elimination modulo 2 (Koster et al. 2009).
//!
//! If some nearly tight rows add up to even weights and an odd degree, halving rounds the degree up.
//! So `a + b >= 1`, `b + c >= 1` and `a + c >= 1` give `a + b + c >= 2`. The switch is `parity-cuts`.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::is_fractional;
use super::mir::Aggregation;
use crate::lazy::kernel::integer::Int;
use crate::lazy::relaxation::pool::Pool;
use crate::sorting::CompactSort;

const MAX_ROWS: usize = 4000;
const MAX_CUTS: usize = 500;
/// The *loss* of a sum is the slack of its rows, plus the LP values of its terms of odd weight. Its cut
/// is violated by `(1 - loss) / 2`.
const MAX_LOSS: f64 = 0.9;

/// A sum of rows modulo 2.
struct Parity {
    /// The fractional variables whose weight is odd.
    odd: FixedBitSet,
    odd_degree: bool,
    /// The rows in the sum, by their index among the nearly tight rows, and their number.
    parts: FixedBitSet,
    count: usize,
    slack: f64,
}

pub(super) fn separate<C: Int>(
    pool: &Pool<C>,
    values: &[f64],
    aggregations: &mut Vec<Aggregation<C::Wide>>,
    work: &mut usize,
) {
    let loss_of = |index: usize| values[index].min(1.0 - values[index]);
    let mut fractional: Vec<usize> =
        (0..values.len()).filter(|&index| is_fractional(values[index])).collect();
    fractional.compact_sort_by(|&a, &b| loss_of(b).total_cmp(&loss_of(a)).then(b.cmp(&a)));
    let mut columns = vec![usize::MAX; values.len()];
    fractional.iter().enumerate().for_each(|(column, &index)| columns[index] = column);
    let (sources, mut sums) = nearly_tight_rows(pool, values, &columns, fractional.len(), work);

    let (mut is_pivot, mut seen, mut found) = (vec![false; sums.len()], HashSet::new(), Vec::new());
    let mut consider = |sum: &Parity| {
        let mut loss = sum.slack;
        let is_violated = sum.odd_degree
            && sum.odd.ones().all(|column| {
                loss += loss_of(fractional[column]);
                loss < MAX_LOSS
            });
        if is_violated && loss < MAX_LOSS && seen.insert(sum.parts.clone()) {
            found.push((sum.count as f64 / (1.0 - loss), sum.parts.clone()));
        }
    };
    sums.iter().for_each(&mut consider);
    for column in 0..fractional.len() {
        let holders: Vec<usize> =
            (0..sums.len()).filter(|&row| !is_pivot[row] && sums[row].odd[column]).collect();
        let tight = holders.iter().copied().filter(|&row| sums[row].slack < 1e-6);
        *work += 4 * sums.len();
        let Some(pivot) = tight.min_by_key(|&row| (sums[row].count, sums[row].odd.count_ones(..)))
        else {
            continue;
        };
        is_pivot[pivot] = true;
        for row in holders.into_iter().filter(|&row| row != pivot) {
            let [sum, pivot] = sums.get_disjoint_mut([row, pivot]).expect("they differ");
            sum.odd.symmetric_difference_with(&pivot.odd);
            sum.parts.symmetric_difference_with(&pivot.parts);
            (sum.odd_degree, sum.count) =
                (sum.odd_degree ^ pivot.odd_degree, sum.parts.count_ones(..));
            *work += 30 + (sum.odd.len() + sum.parts.len()) / 32;
            consider(sum);
        }
    }
    found.compact_sort_by(|a, b| a.0.total_cmp(&b.0));
    let aggregation = |(_, parts): (_, FixedBitSet)| {
        Aggregation::zero_half(parts.ones().map(|place| sources[place]))
    };
    aggregations.extend(found.into_iter().take(MAX_CUTS).map(aggregation));
}

/// The rows with little slack: their indices in the pool, and each row modulo 2, after complementing
/// the literals whose LP value is above a half.
fn nearly_tight_rows<C: Int>(
    pool: &Pool<C>,
    values: &[f64],
    columns: &[usize],
    width: usize,
    work: &mut usize,
) -> (Vec<usize>, Vec<Parity>) {
    let (mut sources, mut sums) = (Vec::new(), Vec::new());
    for (index, row) in pool.rows.iter().enumerate() {
        *work += 4 + 3 * row.exact.terms.len();
        let terms = || {
            row.exact
                .terms
                .iter()
                .map(|term| (term.weight.to_count(), term.lit, term.lit.fraction_at(values)))
        };
        let slack = terms().map(|(weight, _, value)| weight as f64 * value).sum::<f64>()
            - row.exact.degree.to_f64();
        if slack >= MAX_LOSS
            || sums.len() == MAX_ROWS
            || !terms().any(|(.., value)| is_fractional(value))
        {
            continue;
        }
        let (mut odd, mut odd_degree) =
            (FixedBitSet::with_capacity(width), row.exact.degree.to_count() % 2 == 1);
        for (_, lit, value) in terms().filter(|(weight, ..)| weight % 2 == 1) {
            odd_degree ^= value > 0.5;
            if let column @ ..usize::MAX = columns[lit.var().index()] {
                odd.insert(column);
            }
        }
        sources.push(index);
        sums.push(Parity { odd, odd_degree, parts: FixedBitSet::new(), count: 1, slack });
    }
    for (place, sum) in sums.iter_mut().enumerate() {
        sum.parts.grow(sources.len());
        sum.parts.insert(place);
    }
    (sources, sums)
}
