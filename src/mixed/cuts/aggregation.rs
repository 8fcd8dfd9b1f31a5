//! Sums of rows that are worth rounding.
//!
//! A flow that lies strictly between its bounds weakens a MIR cut, so another row is added that cancels it, and
//! so on along a path (Marchand and Wolsey 2001). A row of the tableau has all such variables cancelled but one.

use super::scalar::Sum;
use super::site::{NEAR, Site};
use super::{Recipe, Separator, mir};
use crate::mixed::relaxation::Relaxation;
use crate::problem::{LOWER, UPPER};
use crate::simplex::Entry;
use crate::sorting::CompactSort;

const MAX_AGGREGATED: usize = 8;
/// A row with more slack than this gives no cut.
const MAX_SLACK: f64 = 0.1;
/// A sum may have this many terms, and a tenth of the columns more.
const MAX_TERMS: usize = 200;

impl Separator {
    /// The model's rows that are nearly tight, in a random order.
    pub(super) fn starting_rows(&mut self, site: &Site) -> Vec<usize> {
        let is_tight =
            |&row: &usize| site.slack(row, LOWER).min(site.slack(row, UPPER)) <= MAX_SLACK;
        let matters = |column: usize| {
            site.is_fractional(column)
                || site.is_flow[column]
                    && (site.freedom(column) > NEAR
                        || site.links[column]
                            .iter()
                            .flatten()
                            .any(|link| site.is_fractional(link.column)))
        };
        let matters: Vec<bool> = (0..site.columns).map(matters).collect();
        let has_promise =
            |&row: &usize| site.rows[row].entries.iter().any(|entry| matters[entry.0 as usize]);
        let mut rows: Vec<usize> =
            (0..self.model.rows.len()).filter(is_tight).filter(has_promise).collect();
        self.rng.shuffle(&mut rows);
        rows
    }

    pub(super) fn aggregate(&mut self, site: &Site, [sum, rest, _]: &mut [Sum<f64>; 3], end: u64) {
        for start in self.starting_rows(site) {
            let (mut rows, mut next) = (Vec::new(), Some((start as u32, 1.0)));
            sum.clear();
            while let Some((row, multiplier)) = next.filter(|_| self.ticks < end) {
                site.add_row(sum, row as usize, &multiplier);
                rows.push((row, multiplier));
                if sum.len() > MAX_TERMS + site.columns / 10 && rows.len() > 1
                    || self.try_both_signs(site, sum, rest, &rows)
                {
                    break;
                }
                let mut flows: Vec<_> = sum
                    .terms()
                    .filter(|term| term.0 < site.columns && site.is_flow[term.0])
                    .map(|(flow, weight)| (site.freedom(flow) * weight.abs(), flow))
                    .collect();
                flows.retain(|&(_, flow)| {
                    site.freedom(flow) > NEAR * (1.0 + site.values[flow].abs())
                        && rows.len() < MAX_AGGREGATED
                });
                flows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                next = flows.iter().take(4).find_map(|&(_, flow)| {
                    self.row_to_cancel(site, (flow, *sum.weight(flow)), &rows, false)
                });
            }
        }
    }

    /// Notes a recipe for each sign that gives a cut, and tells whether one does.
    fn try_both_signs(
        &mut self,
        site: &Site,
        sum: &Sum<f64>,
        rest: &mut Sum<f64>,
        rows: &[Entry],
    ) -> bool {
        let before = self.recipes.len();
        for sign in [1.0, -1.0] {
            if let Some(efficacy) = mir::try_cut(site, sum, sign < 0.0, rest, &mut self.ticks) {
                self.recipes.push((
                    efficacy,
                    Recipe::Mir(rows.iter().map(|&(row, own)| (row, sign * own)).collect()),
                ));
            }
        }
        self.recipes.len() > before
    }

    /// A tight row that is not used yet, with the multiplier by which it cancels a flow. If it `is_directed`,
    /// that multiple must be tight from below.
    pub(super) fn row_to_cancel(
        &mut self,
        site: &Site,
        (flow, weight): (usize, f64),
        used: &[Entry],
        is_directed: bool,
    ) -> Option<Entry> {
        let mut best = None::<(f64, Entry)>;
        for &(row, own) in self.columns.get(flow).iter().take(200) {
            let (index, multiplier) = (row as usize, -weight / own);
            let slack = match is_directed {
                true => site.slack(index, if multiplier > 0.0 { LOWER } else { UPPER }),
                false => site.slack(index, LOWER).min(site.slack(index, UPPER)),
            };
            let entries = &site.rows[index].entries;
            let is_link =
                entries.len() == 2 && entries.iter().any(|entry| !site.is_flow[entry.0 as usize]);
            self.ticks += 10 + used.len() as u64;
            if slack <= MAX_SLACK && !is_link && used.iter().all(|one| one.0 != row) {
                let is_equation = site.range(site.columns + index) == 0.0;
                let badness = 1e4 * slack
                    + f64::from(u8::from(!is_equation))
                    + 0.001 * entries.len() as f64
                    + 0.5 * self.rng.f64();
                best = best.filter(|best| best.0 < badness).or(Some((badness, (row, multiplier))));
            }
        }
        best.map(|best| best.1)
    }

    /// Gomory's mixed-integer cuts, from the rows of the tableau that are short for their fractionality.
    pub(super) fn round_tableau(
        &mut self,
        site: &Site,
        lp: &mut Relaxation,
        [sum, rest, _]: &mut [Sum<f64>; 3],
        end: u64,
    ) {
        let fractionality = |column: usize| 0.5 - (site.values[column].rem_euclid(1.0) - 0.5).abs();
        let is_usable = |&column: &usize| {
            site.is_integer[column]
                && fractionality(column) > 0.005
                && (!site.is_flow[column]
                    || self.model.columns[column].integrality
                        == crate::canonical::Integrality::Integer)
        };
        let score = |column: usize| {
            fractionality(column) / (lp.simplex.weight(column).sqrt() * lp.scales[column])
        };
        let mut basic: Vec<_> = lp
            .simplex
            .basic_variables()
            .filter(is_usable)
            .map(|column| (score(column) * (1.0 + self.rng.f64()), column))
            .collect();
        basic.compact_sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, column) in basic {
            let mut rows = lp.simplex.inverse_row(column);
            let size = |&(row, multiplier): &Entry| multiplier.abs() * site.rows[row as usize].norm;
            let largest = rows.iter().map(size).fold(0.0, f64::max);
            rows.retain(|entry| size(entry) > 1e-10 * largest);
            sum.clear();
            for (row, multiplier) in &rows {
                site.add_row(sum, *row as usize, multiplier);
                self.ticks += 6 * site.rows[*row as usize].entries.len() as u64;
            }
            if rows.len() > 1 && sum.terms().count() <= 2 * MAX_TERMS + site.columns / 5 {
                self.try_both_signs(site, sum, rest, &rows);
            }
            if self.ticks > end {
                break;
            }
        }
    }
}
