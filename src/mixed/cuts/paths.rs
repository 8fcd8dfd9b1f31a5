//! Flow path inequalities (Van Roy and Wolsey 1985), for flows that must pay a fixed charge.
//!
//! Add up rows along a path, and let the sum of the first `t` be `Σ a z >= b(t)`, where each `z` is a distance
//! from a bound and terms with a negative `a` are dropped. Let `B(t)` be the greatest of 0 and `b(1)` to `b(t)`, and
//! let the path have `l` rows. Suppose that `z` first has a positive `a` in sum `t`, and is 0 unless an integer
//! `y` is at least 1. Then the cut `Σ … >= B(l)` may have either its greatest `a z`, or `(B(l) - B(t - 1)) · y`.
//!
//! For lot sizing these are the (l, S) inequalities. With the last sum alone it is a *dicut*: a set of nodes that
//! has a demand needs an arc into it.

use super::scalar::{Scalar, Sum};
use super::site::{NEAR, Site};
use super::{LEAST_EFFICACY, Recipe, Separator};
use crate::canonical::MipRow;
use crate::problem::{LOWER, Number, UPPER};

const MAX_LENGTH: usize = 40;
/// A path ends after so many rows that give no better cut.
const PATIENCE: usize = 12;

/// The side from which a column is measured.
fn side_of(site: &Site, column: usize) -> Option<usize> {
    let is_full = site.distance(column, UPPER) <= NEAR * (1.0 + site.values[column].abs())
        && site.distance(column, LOWER) > NEAR;
    [LOWER, UPPER]
        .into_iter()
        .skip(usize::from(is_full))
        .find(|&side| site.bounds[column][side].is_some())
}

/// An integer, and the side from which it must move by at least 1 for this column to leave its own side.
fn indicator_of(site: &Site, column: usize, side: usize) -> Option<(usize, usize)> {
    let Some(link) = site.links[column][1 - side].as_ref() else {
        return site.is_integer[column].then_some((column, side));
    };
    let closed = usize::from((link.slope.0 > 0.0) == (side == UPPER));
    let (at, bound) =
        (site.bounds[link.column][closed].as_ref()?, site.bounds[column][side].as_ref()?);
    let is_plain = |number: &Number| number.is_zero();
    let shuts = if [&at.1, &link.constant.1, &bound.1].into_iter().all(is_plain) {
        true
    } else {
        &link.constant.1 + &(&link.slope.1 * &at.1) == bound.1
    };
    shuts.then_some((link.column, closed))
}

struct Path<'a, T> {
    site: &'a Site,
    /// The sum of the rows so far, and its right-hand side in terms of distances.
    sum: &'a mut Sum<T>,
    side: T,
    /// By column: its greatest weight so far, and what `B` was before it had any.
    greatest: &'a mut Sum<T>,
    earlier: &'a mut Sum<T>,
    /// `B`.
    demand: T,
}

impl<'a, T: Scalar> Path<'a, T> {
    fn new(site: &'a Site, sums: &'a mut [Sum<T>; 3]) -> Self {
        sums.iter_mut().for_each(Sum::clear);
        let [sum, greatest, earlier] = sums;
        Self { site, sum, side: T::default(), greatest, earlier, demand: T::default() }
    }

    /// `None` if a bound is missing.
    fn extend(&mut self, row: usize, multiplier: &T) -> Option<()> {
        let (site, own) = (self.site, &self.site.rows[row]);
        let end =
            site.bounds[site.columns + row][usize::from(!multiplier.is_positive())].as_ref()?;
        self.side.add(&T::of(end).times(multiplier));
        for (&(column, near), exact) in own.entries.iter().zip(&own.whole) {
            let (column, weight) = (column as usize, T::pick(near, exact).times(multiplier));
            let side = side_of(site, column)?;
            self.side.add(&weight.times(&T::of(site.bounds[column][side].as_ref()?)).negated());
            self.sum.add(column, &if side == LOWER { weight } else { weight.negated() });
            if self.sum.weight(column) > self.greatest.weight(column) {
                if self.greatest.weight(column).is_zero() {
                    self.earlier.set(column, self.demand.clone());
                }
                self.greatest.set(column, self.sum.weight(column).clone());
            }
        }
        if self.side > self.demand {
            self.demand = self.side.clone();
        }
        Some(())
    }

    fn right_side(&self, is_dicut: bool) -> &T {
        if is_dicut { &self.side } else { &self.demand }
    }

    /// The terms of the cut: each a column, the side from which it is measured, and a weight. Beside each is
    /// the column of the sum that it stands for.
    fn terms(&self, is_dicut: bool) -> impl Iterator<Item = (usize, usize, T, usize)> {
        let (site, weights) = (self.site, if is_dicut { &*self.sum } else { &*self.greatest });
        weights.terms().filter(|term| term.1.is_positive()).map(move |(column, weight)| {
            let (side, mut rest) =
                (side_of(site, column).expect("it had one"), self.right_side(is_dicut).clone());
            if !is_dicut {
                rest.add(&self.earlier.weight(column).negated());
            }
            let own = weight.rough() * site.distance(column, side);
            // Where the two tie, as at zero, the indicator makes the flow pay its charge.
            let is_smaller = |&(indicator, from): &(usize, usize)| match indicator == column {
                true => rest < *weight,
                false => {
                    rest.rough() * site.distance(indicator, from) <= own + NEAR * rest.rough()
                        && rest.rough() < weight.rough() * site.range(column)
                }
            };
            match indicator_of(site, column, side).filter(is_smaller) {
                Some((indicator, from)) => (indicator, from, rest, column),
                None => (column, side, weight.clone(), column),
            }
        })
    }
}

impl Path<'_, f64> {
    fn efficacy(&self, is_dicut: bool) -> f64 {
        let (mut violation, mut length) = (*self.right_side(is_dicut), 0.0);
        for (column, side, weight, _) in
            self.terms(is_dicut).take_while(|_| *self.right_side(is_dicut) > 0.0)
        {
            (violation, length) =
                (violation - weight * self.site.distance(column, side), length + weight * weight);
        }
        if length > 0.0 { violation / length.sqrt() } else { 0.0 }
    }
}

impl Separator {
    pub(super) fn follow_paths(&mut self, site: &Site, sums: &mut [Sum<f64>; 3], end: u64) {
        let is_charged =
            |entry: &(u32, f64)| site.links[entry.0 as usize].iter().any(Option::is_some);
        for start in self.starting_rows(site) {
            let entries = &site.rows[start].entries;
            let is_link =
                entries.len() == 2 && entries.iter().any(|entry| !site.is_flow[entry.0 as usize]);
            if is_link || !entries.iter().any(is_charged) {
                continue;
            }
            for (side, sign) in [(LOWER, 1.0), (UPPER, -1.0)] {
                if self.ticks < end && site.slack(start, side) <= NEAR {
                    self.follow_path(&mut Path::new(site, sums), (start as u32, sign));
                }
            }
        }
    }

    /// Goes on along the flow that leaves the path, or else along the one that enters it and weighs most in the cut.
    fn follow_path(&mut self, path: &mut Path<'_, f64>, first: (u32, f64)) {
        let (site, mut rows, mut next) = (path.site, Vec::new(), Some(first));
        let mut best = [(LEAST_EFFICACY, 0); 2];
        while let Some((row, multiplier)) =
            next.filter(|_| rows.len() < MAX_LENGTH.min(best[0].1.max(best[1].1) + PATIENCE))
        {
            rows.push((row, multiplier));
            if path.extend(row as usize, &multiplier).is_none() {
                break;
            }
            self.ticks += 60 * path.sum.len() as u64;
            for (is_dicut, best) in [true, false].into_iter().zip(&mut best).take(rows.len()) {
                let efficacy = path.efficacy(is_dicut);
                *best =
                    if efficacy > best.0 * (1.0 + 1e-9) { (efficacy, rows.len()) } else { *best };
            }
            let distance = |column: usize| {
                side_of(site, column).map_or(0.0, |side| site.distance(column, side))
            };
            let leaving = path
                .sum
                .terms()
                .filter(|term| *term.1 < 0.0)
                .map(|(column, weight)| (-weight * distance(column), column));
            let mut flows: Vec<(f64, usize)> = leaving.collect();
            if path.side > 0.0 {
                let shares = path.terms(true).map(|(column, side, weight, flow)| {
                    (1e-3 * weight * site.distance(column, side), flow)
                });
                flows.extend(shares);
            }
            flows.retain(|&(loss, flow)| site.is_flow[flow] && loss > 1e-9 * multiplier.abs());
            flows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            next = flows.iter().take(4).find_map(|&(_, flow)| {
                let sign = if side_of(site, flow) == Some(LOWER) { 1.0 } else { -1.0 };
                self.row_to_cancel(site, (flow, sign * path.sum.weight(flow)), &rows, true)
            });
        }
        for (is_dicut, (efficacy, length)) in
            [true, false].into_iter().zip(best).filter(|one| one.1.1 > 0)
        {
            self.recipes.push((efficacy, Recipe::Path { rows: rows[..length].to_vec(), is_dicut }));
        }
    }
}

pub(super) fn exact_cut(
    site: &Site,
    rows: &[(u32, Number)],
    is_dicut: bool,
    sums: &mut [Sum<Number>; 3],
) -> Option<MipRow> {
    let mut path = Path::new(site, sums);
    rows.iter().try_for_each(|(row, multiplier)| path.extend(*row as usize, multiplier))?;
    let mut least = Some(path.right_side(is_dicut).clone()).filter(Number::is_positive)?;
    let mut terms = Vec::new();
    for (column, side, weight, _) in path.terms(is_dicut) {
        let weight = if side == LOWER { weight } else { -weight };
        least += &(&weight * &site.bounds[column][side].as_ref()?.1);
        terms.push((column as u32, weight));
    }
    crate::problem::merge_terms(&mut terms);
    Some(MipRow { terms, sides: [Some(least), None], condition: None })
}
