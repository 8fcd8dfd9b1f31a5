//! Turns the simplex method's multipliers into an exact row.
//!
//! Any positive integer multiples of the problem's rows add up to a valid row. The floats only
//! suggest which; if they are poor, the sum is merely useless.

use super::pool::Pool;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Derivation;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::sum::Sum;
use crate::lazy::kernel::trail::Trail;

/// The bits that the largest multiple of a weight has beyond the widest weight. With stored
/// weights of 30 bits and fewer than 2⁴⁰ terms in all, every sum fits 128 bits.
const PRECISION: i32 = 45;

pub(super) struct Certifier<C: Int> {
    sum: Sum<C::Wide>,
    widest_weight: usize,
    wide: Row<C::Wide>,
    is_proving: bool,
    /// In a proof, the last sum without its cutoff row, and the cutoff row's factor.
    pub(super) rows: Derivation,
    pub(super) cutoff_factor: C::Wide,
}

/// The row `cost < cutoff`, and the number by which the simplex method's costs are smaller.
pub(super) struct CutoffRow<'a, C> {
    pub(super) cost: &'a [Term<C>],
    pub(super) cutoff: &'a C,
    pub(super) scale: f64,
}

impl<C: Int> Certifier<C> {
    pub(super) fn new(variables: usize, widest_weight: usize, is_proving: bool) -> Self {
        Self {
            sum: Sum::new(variables),
            widest_weight,
            wide: Row::default(),
            is_proving,
            rows: Derivation::default(),
            cutoff_factor: C::Wide::ZERO,
        }
    }

    /// Adds up the active rows, and the cutoff row if there is one, into a row of storable weights.
    /// Rounding keeps the row violated if it is. Returns the work done.
    pub(super) fn combine(
        &mut self,
        pool: &Pool<C>,
        multipliers: &[f64],
        cutoff_row: Option<CutoffRow<'_, C>>,
        trail: &Trail,
        result: &mut Row<C>,
    ) -> usize {
        let usable = |multiplier: &f64| multiplier.is_finite() && multiplier.abs() > 1e-13;
        let least = if cutoff_row.is_some() { 1.0 } else { f64::MIN_POSITIVE };
        let largest =
            multipliers.iter().filter(|m| usable(m)).fold(least, |largest, m| m.abs().max(largest));
        let unit = 2f64.powi(self.widest_weight as i32 + PRECISION);
        self.rows.clear();
        self.cutoff_factor = C::Wide::ZERO;
        let mut work = 0;
        for (row, multiplier) in pool.active().zip(multipliers).filter(|(_, m)| usable(m)) {
            if *multiplier > 0.0 || row.is_equation {
                let factor = C::Wide::from_f64(multiplier / largest / row.scale * unit);
                self.sum.add_row::<C>(&row.exact.terms, &row.exact.degree, &factor);
                if self.is_proving && !factor.is_zero() {
                    let size = C::Wide::ZERO.minus(&factor).max(factor.clone());
                    self.rows.add_cited(row.ids[usize::from(factor.below_zero())], &size);
                }
                work += 4 * row.exact.terms.len();
            }
        }
        if let Some(CutoffRow { cost, cutoff, scale }) = cutoff_row {
            let factor = C::Wide::from_f64(unit / largest / scale);
            self.sum.add_row::<C>(cost, &cutoff.minus(&C::ONE), &C::Wide::ZERO.minus(&factor));
            self.cutoff_factor = factor;
        }
        self.sum.drain(&mut self.wide);
        work += 14 * self.wide.terms.len();
        self.collect(trail, result);
        work
    }

    fn collect(&mut self, trail: &Trail, result: &mut Row<C>) {
        let wide = &mut self.wide;
        wide.use_units(trail);
        if wide.total() < wide.degree {
            return result.set([], C::ONE);
        }
        wide.saturate();
        wide.shrink(C::STORED_BITS.min(self.widest_weight + 30), trail);
        let narrowed = wide.terms.iter().map(|term| (C::narrow(&term.weight), term.lit));
        result.set(narrowed, C::narrow(&wide.degree.clone().max(C::Wide::ZERO)));
    }
}
