//! Mixed-integer rounding, MIR (Nemhauser and Wolsey 1990), in exact arithmetic.
//!
//! A sum of rows, each with its slack, is an equation `Σ a · z = d` over literals and slacks, all of
//! which are whole and not negative. With `d = q δ + r`, and `F(a) = r · ⌊a / δ⌋ + min(r, a mod δ)`,
//! every solution has `Σ F(a) · z >= r (q + 1)`. With `δ = 2` this is a zero-half Chvátal–Gomory cut.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, Id};
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::sum::Sum;
use crate::lazy::kernel::trail::Trail;
use crate::lazy::relaxation::pool::Pool;
use crate::problem::{Lit, Var};
use crate::simplex::Simplex;

/// The most bits in a weight of a cut. Finer ones would strain the simplex method.
const CUT_BITS: usize = 16;

/// What a separator suggests: the rows to add up, and the divisor `δ` with which to round the sum.
pub(super) struct Aggregation<W> {
    /// Rows of the pool, each with a factor of either sign.
    pub(super) parts: Vec<(usize, W)>,
    pub(super) divisor: W,
    /// A variable is complemented if that brings its LP value nearer to zero (bound substitution).
    /// For the variables listed here, the opposite choice is made.
    pub(super) flipped: Vec<Var>,
}

impl<W: Int> Aggregation<W> {
    /// Half the sum of these rows.
    pub(super) fn zero_half(rows: impl IntoIterator<Item = usize>) -> Self {
        let parts = rows.into_iter().map(|row| (row, W::ONE)).collect();
        Self { parts, divisor: W::from_count(2), flipped: Vec::new() }
    }
}

/// Derives cuts from aggregations. Its fields are only buffers.
pub(super) struct Mir<C: Int> {
    sum: Sum<C::Wide>,
    wide: Row<C::Wide>,
}

/// The two premises from which a proof derives the cut. Write the cut as `r T + S >= r (q + 1)`, where
/// `T = Σ t · z` has whole `t`. Then `whole` derives `δ T + S >= d`, and `rest` derives `S >= 0`.
#[derive(Default)]
struct Reasons {
    whole: Derivation,
    rest: Derivation,
}

fn floor_div<W: Int>(number: &W, divisor: &W) -> (W, W) {
    if !number.below_zero() {
        return number.div_rem(divisor);
    }
    let quotient = W::ZERO.minus(&W::ZERO.minus(number).div_ceil(divisor));
    let remainder = number.minus(&quotient.times(divisor));
    (quotient, remainder)
}

impl<C: Int> Mir<C> {
    pub(super) fn new(variables: usize) -> Self {
        Self { sum: Sum::new(variables), wide: Row::default() }
    }

    /// `None` if the cut is trivial or far too long.
    pub(super) fn cut(
        &mut self,
        aggregation: &Aggregation<C::Wide>,
        pool: &Pool<C>,
        values: &[f64],
        trail: &Trail,
        work: &mut usize,
    ) -> Option<Row<C>> {
        *work += aggregation
            .parts
            .iter()
            .map(|(row, _)| 20 + 6 * pool.rows[*row].exact.terms.len())
            .sum::<usize>();
        self.round(aggregation, pool, values, None)?;
        *work += 60 * self.wide.terms.len();
        self.simplify(values, trail, 4 * pool.max_cut_length())
    }

    /// Derives the cut of [`Self::cut`] again, and logs it in the proof.
    pub(super) fn prove(
        &mut self,
        aggregation: &Aggregation<C::Wide>,
        pool: &Pool<C>,
        simplex: &Simplex,
        state: &mut State<C>,
    ) -> Option<(Row<C>, Id)> {
        let (log, mut reasons) = (state.store.log.as_mut()?, Reasons::default());
        let remainder = self.round(aggregation, pool, &simplex.values(), Some(&mut reasons))?;
        let rounded = log.prove_rounding(
            &self.wide,
            [&reasons.whole, &reasons.rest],
            &aggregation.divisor,
            &remainder,
        );
        self.wide.derivation = Derivation::of(rounded);
        let mut row = self.simplify(&simplex.values(), &state.trail, usize::MAX)?;
        let id = log.keep(&mut row, &state.trail);
        log.discard(rounded);
        Some((row, id))
    }

    /// Applies the formula at the top of this file. Leaves the cut in `self.wide`, and returns `r`.
    fn round(
        &mut self,
        Aggregation { parts, divisor, flipped }: &Aggregation<C::Wide>,
        pool: &Pool<C>,
        values: &[f64],
        mut reasons: Option<&mut Reasons>,
    ) -> Option<C::Wide> {
        let negated = |number: &C::Wide| C::Wide::ZERO.minus(number);
        parts.iter().for_each(|(row, factor)| {
            self.sum.add_row::<C>(
                &pool.rows[*row].exact.terms,
                &pool.rows[*row].exact.degree,
                factor,
            )
        });
        self.sum.drain(&mut self.wide);
        let mut degree = self.wide.degree.clone();
        for term in &mut self.wide.terms {
            if (term.lit.fraction_at(values) > 0.5) != flipped.contains(&term.lit.var()) {
                degree -= &term.weight;
                (term.weight, term.lit) = (negated(&term.weight), !term.lit);
            }
        }
        let (quotient, r) = floor_div(&degree, divisor);
        if r.is_zero() {
            return None;
        }
        // `z` is a literal, or else the slack of the row with this number in the proof.
        let mut rounded = |a: &C::Wide, z: Result<Lit, Id>| {
            let (whole, rest) = floor_div(a, divisor);
            if let Some(reasons) = reasons.as_mut().filter(|_| !rest.is_zero()) {
                let (reason, factor) = if rest < r {
                    (&mut reasons.rest, rest.clone())
                } else {
                    (&mut reasons.whole, divisor.minus(&rest))
                };
                match z {
                    Ok(lit) => reason.add_axiom(lit, &factor),
                    Err(id) => reason.add_cited(id, &factor),
                }
            }
            r.times(&whole).plus((&r).min(&rest))
        };
        self.wide
            .terms
            .iter()
            .for_each(|term| self.sum.add_term(rounded(&term.weight, Ok(term.lit)), term.lit));
        for (row, factor) in parts
            .iter()
            .map(|(row, factor)| (&pool.rows[*row], factor))
            .filter(|(row, _)| !row.is_equation)
        {
            self.sum.add_row::<C>(
                &row.exact.terms,
                &row.exact.degree,
                &rounded(&negated(factor), Err(row.ids[0])),
            );
        }
        for (row, factor) in parts
            .iter()
            .map(|(row, factor)| (&pool.rows[*row], factor))
            .filter(|(row, _)| row.is_equation)
        {
            let (id, size) =
                (row.ids[usize::from(factor.below_zero())], negated(factor).max(factor.clone()));
            reasons.iter_mut().for_each(|reasons| reasons.whole.add_cited(id, &size));
        }
        self.sum.degree += &r.times(&quotient.plus(&C::Wide::ONE));
        self.sum.drain(&mut self.wide);
        (!self.wide.is_trivial()).then_some(r)
    }

    /// Weakens and divides the cut until its weights fit [`CUT_BITS`], in the way that loses least at
    /// the LP solution.
    fn simplify(&mut self, values: &[f64], trail: &Trail, max_length: usize) -> Option<Row<C>> {
        let wide = &mut self.wide;
        wide.use_units(trail);
        wide.saturate();
        let largest = wide.terms.iter().map(|term| &term.weight).max()?.clone();
        let noise = largest.shifted_down(CUT_BITS + 2);
        wide.weaken(|term| term.weight <= noise);
        if wide.terms.len() > max_length {
            return None;
        }
        wide.normalize();
        let largest = &wide.terms.first()?.weight;
        if largest.bits() > CUT_BITS {
            let divisor = largest.shifted_down(CUT_BITS - 1).plus(&C::Wide::ONE);
            wide.divide(&divisor, |lit| lit.fraction_at(values) < 0.5);
            wide.normalize();
        }
        // A cut that nothing satisfies is left to the search to find, as it has no place in the relaxation.
        if wide.is_trivial() || wide.total() < wide.degree {
            return None;
        }
        let mut row = Row::default();
        row.set(
            wide.terms.iter().map(|term| (C::narrow(&term.weight), term.lit)),
            C::narrow(&wide.degree),
        );
        row.derivation = std::mem::take(&mut wide.derivation);
        Some(row)
    }
}
