//! Complemented mixed-integer rounding (Marchand and Wolsey 2001).
//!
//! A sum of rows is zero at every point. Each variable in it is written as its distance `z` from a bound or a
//! link, which gives `Σ g z <= b` with all `z >= 0`. For a divisor `d`, let `r` be `b mod d`. Then the cut is
//! `Σ F(g) z <= (d - r) · floor(b / d)`. For a continuous `z`, `F(g)` is `min(g, 0)`, and for an integer it is
//! `(d - r) · floor(g / d) + max(0, g mod d - r)`.

use super::scalar::{Scalar, Sum};
use super::site::{NEAR, Site};
use crate::canonical::MipRow;
use crate::problem::{LOWER, Number, UPPER};

const MAX_DIVISORS: usize = 8;
const MAX_HALVINGS: u8 = 3;
const MAX_COMPLEMENTED: usize = 10;

/// A term `g z`.
#[derive(Clone)]
struct Piece<T> {
    weight: T,
    variable: usize,
    /// `z` is the distance from the variable's link on this side, or else from its bound.
    side: usize,
    is_link: bool,
    is_integer: bool,
    /// At the point.
    distance: f64,
}

/// `Σ pieces <= limit`.
struct Base<T> {
    pieces: Vec<Piece<T>>,
    limit: T,
}

struct Choice {
    efficacy: f64,
    /// The divisor is the weight of this piece, halved so many times.
    piece: usize,
    halvings: u8,
    /// The pieces that are to be measured from their other bound.
    complemented: Vec<usize>,
}

/// For `sum <= 0`, or with `is_negated` for `sum >= 0`. `None` if a variable has no bound.
fn substitute<T: Scalar>(
    site: &Site,
    sum: &Sum<T>,
    is_negated: bool,
    rest: &mut Sum<T>,
) -> Option<Base<T>> {
    let mut base = Base { pieces: Vec::with_capacity(sum.len() + 4), limit: T::default() };
    rest.clear();
    for (variable, weight) in sum.terms() {
        let weight = if is_negated { weight.negated() } else { weight.clone() };
        if variable < site.columns && !site.is_flow[variable] {
            rest.add(variable, &weight);
            continue;
        }
        // Of bounds that are equally near, it takes one whose distance the cut can drop, and then a link.
        let dropped = if weight.is_positive() { LOWER } else { UPPER };
        let link = |side: usize| site.links.get(variable).and_then(|links| links[side].as_ref());
        let mut best = (f64::INFINITY, dropped, false);
        for (side, is_link) in
            [(dropped, true), (dropped, false), (1 - dropped, false), (1 - dropped, true)]
        {
            let distance = if is_link {
                link(side).map_or(f64::INFINITY, |link| link.distance)
            } else {
                site.distance(variable, side)
            };
            if distance + NEAR * (1.0 + site.values[variable].abs()) < best.0 {
                best = (distance, side, is_link);
            }
        }
        let (distance, side, is_link) = best;
        match link(side).filter(|_| is_link && site.range(variable) > 0.0) {
            Some(link) => {
                rest.add(link.column, &weight.times(&T::of(&link.slope)));
                base.limit.add(&weight.times(&T::of(&link.constant)).negated());
                let weight = if side == LOWER { weight } else { weight.negated() };
                base.pieces.push(Piece {
                    weight,
                    variable,
                    side,
                    is_link,
                    is_integer: false,
                    distance,
                });
            }
            None => base.push(
                site,
                variable,
                weight,
                if site.range(variable) == 0.0 { LOWER } else { side },
            )?,
        }
    }
    for (column, weight) in rest.terms() {
        let side = usize::from(site.distance(column, UPPER) < site.distance(column, LOWER));
        base.push(site, column, weight.clone(), side)?;
    }
    Some(base)
}

impl<T: Scalar> Base<T> {
    fn push(&mut self, site: &Site, variable: usize, weight: T, side: usize) -> Option<()> {
        self.limit.add(&weight.times(&T::of(site.bounds[variable][side].as_ref()?)).negated());
        let is_fixed = site.bounds[variable][1 - side].as_ref().is_some_and(|other| {
            site.bounds[variable][side]
                .as_ref()
                .is_some_and(|own| own.0 == other.0 && own.1 == other.1)
        });
        if !is_fixed {
            let (weight, distance) = (
                if side == LOWER { weight } else { weight.negated() },
                site.distance(variable, side),
            );
            self.pieces.push(Piece {
                weight,
                variable,
                side,
                is_link: false,
                is_integer: site.is_integer[variable],
                distance,
            });
        }
        Some(())
    }

    /// Measures a piece from its other bound.
    fn complement(&mut self, site: &Site, index: usize) {
        let piece = &mut self.pieces[index];
        let [Some(lower), Some(upper)] = &site.bounds[piece.variable] else {
            unreachable!("it has two bounds")
        };
        self.limit.add(&piece.weight.times(&T::of(lower)));
        self.limit.add(&piece.weight.times(&T::of(upper)).negated());
        (piece.weight, piece.side) = (piece.weight.negated(), 1 - piece.side);
        piece.distance = site.distance(piece.variable, piece.side);
    }
}

/// How much a piece adds to the length of the cut, for each unit of its weight.
fn length_of<T>(site: &Site, piece: &Piece<T>) -> f64 {
    piece.variable.checked_sub(site.columns).map_or(1.0, |row| site.rows[row].norm)
}

fn efficacy(site: &Site, base: &Base<f64>, divisor: f64) -> f64 {
    let quotient = (base.limit / divisor).floor();
    let rest = base.limit - quotient * divisor;
    if rest < 1e-4 * divisor || rest > (1.0 - 1e-8) * divisor || quotient.abs() > 1e9 {
        return 0.0;
    }
    let (mut violation, mut length) = (-(divisor - rest) * quotient, 0.0);
    for piece in &base.pieces {
        let weight = match piece.is_integer {
            true => {
                let own = (piece.weight / divisor).floor();
                (divisor - rest) * own + (piece.weight - own * divisor - rest).max(0.0)
            }
            false => piece.weight.min(0.0),
        };
        violation += weight * piece.distance;
        length += (weight * length_of(site, piece)).powi(2);
    }
    violation / length.sqrt().max(1e-9 * divisor)
}

fn choose(site: &Site, mut base: Base<f64>, ticks: &mut u64) -> Option<Choice> {
    let is_inside = |piece: &Piece<f64>| {
        piece.is_integer
            && piece.distance > 1e-5
            && piece.variable < site.columns
            && (!site.is_flow[piece.variable] || site.is_fractional(piece.variable))
    };
    let mut inside: Vec<usize> =
        (0..base.pieces.len()).filter(|&index| is_inside(&base.pieces[index])).collect();
    let fractionality = |index: &usize| (base.pieces[*index].distance.fract() - 0.5).abs();
    inside.sort_unstable_by(|a, b| fractionality(a).total_cmp(&fractionality(b)));
    let cost = 20 + 6 * base.pieces.len() as u64;
    let mut try_divisor = |base: &Base<f64>, divisor: f64| {
        *ticks += cost;
        efficacy(site, base, divisor)
    };
    let (mut tried, mut best) = (Vec::new(), None::<Choice>);
    for &piece in &inside {
        let divisor = base.pieces[piece].weight.abs();
        if tried.len() < MAX_DIVISORS
            && tried.iter().all(|old| f64::abs(old - divisor) > 1e-9 * divisor)
        {
            tried.push(divisor);
            let efficacy = try_divisor(&base, divisor);
            if best.as_ref().is_none_or(|best| efficacy > best.efficacy) {
                best = Some(Choice { efficacy, piece, halvings: 0, complemented: Vec::new() });
            }
        }
    }
    let mut best = best?;
    let whole = base.pieces[best.piece].weight.abs();
    for halvings in (1..=MAX_HALVINGS).take_while(|_| !tried.is_empty()) {
        let efficacy = try_divisor(&base, whole / f64::from(1u8 << halvings));
        if efficacy > best.efficacy * (1.0 + 1e-6) && efficacy > 0.0 {
            (best.efficacy, best.halvings) = (efficacy, halvings);
        }
    }
    inside.retain(|&index| site.range(base.pieces[index].variable).is_finite());
    for &index in inside.iter().take(MAX_COMPLEMENTED) {
        let limit = base.limit;
        base.complement(site, index);
        let efficacy = try_divisor(&base, whole / f64::from(1u8 << best.halvings));
        if efficacy > best.efficacy + 1e-6 * best.efficacy.abs() {
            best.efficacy = efficacy;
            best.complemented.push(index);
        } else {
            base.complement(site, index);
            base.limit = limit;
        }
    }
    Some(best).filter(|best| best.efficacy > super::LEAST_EFFICACY)
}

/// About the efficacy of the cut from `sum <= 0`, or from `sum >= 0`.
pub(super) fn try_cut(
    site: &Site,
    sum: &Sum<f64>,
    is_negated: bool,
    rest: &mut Sum<f64>,
    ticks: &mut u64,
) -> Option<f64> {
    *ticks += 50 + 30 * sum.len() as u64;
    choose(site, substitute(site, sum, is_negated, rest)?, ticks).map(|choice| choice.efficacy)
}

/// The cut from the sum of these multiples of rows.
pub(super) fn exact_cut(
    site: &Site,
    rows: &[(u32, Number)],
    [sum, rest, _]: &mut [Sum<Number>; 3],
    ticks: &mut u64,
) -> Option<MipRow> {
    sum.clear();
    rows.iter().for_each(|(row, multiplier)| site.add_row(sum, *row as usize, multiplier));
    *ticks += 600 * sum.len() as u64;
    let mut base = substitute(site, sum, false, rest)?;
    let rough =
        |&Piece { ref weight, variable, side, is_link, is_integer, distance }: &Piece<Number>| {
            Piece { weight: weight.to_f64(), variable, side, is_link, is_integer, distance }
        };
    let choice = choose(
        site,
        Base { pieces: base.pieces.iter().map(rough).collect(), limit: base.limit.to_f64() },
        ticks,
    )?;
    let divisor = base.pieces[choice.piece].weight.abs().over(&(1u8 << choice.halvings).into());
    choice.complemented.iter().for_each(|&index| base.complement(site, index));
    let split = |number: &Number| {
        let quotient = number.floor_over(&divisor);
        (number - &(&quotient * &divisor), quotient)
    };
    let (remainder, quotient) = split(&base.limit);
    let step = &divisor - &remainder;
    // The cut is written with `>=`, so all signs turn.
    let mut least = -(&step * &quotient);
    sum.clear();
    for Piece { weight, variable, side, is_link, is_integer, .. } in base.pieces {
        let rounded = match is_integer {
            true => {
                let (own, quotient) = split(&weight);
                &step * &quotient + (&own - &remainder).max(Number::ZERO)
            }
            false => weight.min(Number::ZERO),
        };
        if rounded.is_zero() {
            continue;
        }
        let weight = if side == LOWER { -rounded } else { rounded };
        match variable.checked_sub(site.columns) {
            Some(row) => site.add_columns(sum, row, &weight),
            None => sum.add(variable, &weight),
        }
        match is_link.then(|| site.links[variable][side].as_ref()).flatten() {
            Some(link) => {
                sum.add(link.column, &-(&weight * &link.slope.1));
                least += &(&weight * &link.constant.1);
            }
            None => least += &(&weight * &site.bounds[variable][side].as_ref()?.1),
        }
    }
    Some(MipRow { terms: sum.sorted_terms(), sides: [Some(least), None], condition: None })
}
