//! Makes a cut fit for floats, and keeps it valid: each change of a coefficient is paid for at a bound.

use dashu_base::BitTest;

use super::site::Site;
use crate::canonical::MipRow;
use crate::problem::{LOWER, Number, UPPER};

/// As the simplex method sees them, the coefficients of a cut may differ by at most this factor.
const MAX_SPREAD: f64 = 1e6;
/// A cut whose coefficients need more bits than this is rounded.
const MAX_BITS: i32 = 36;

/// `None` if that would take a bound that a column lacks.
pub(super) fn tidied(
    MipRow { mut terms, sides: [least, _], .. }: MipRow,
    site: &Site,
    scales: &[f64],
) -> Option<MipRow> {
    let mut least = least?;
    let bound = |column: u32, side: usize| {
        site.bounds[column as usize][side].as_ref().map(|bound| &bound.1)
    };
    let mut change = |column: u32, weight: &mut Number, new: Number| {
        let gain = &new - weight;
        least += &(&gain
            * bound(column, usize::from(gain.is_negative()))
                .or(gain.is_zero().then_some(&Number::ZERO))?);
        *weight = new;
        Some(())
    };
    for (column, weight) in terms.iter_mut().filter(|term| site.range(term.0 as usize) == 0.0) {
        change(*column, weight, Number::ZERO)?;
    }
    let size = |column: u32, weight: &Number| weight.to_f64().abs() * scales[column as usize];
    let smallest =
        terms.iter().map(|(column, weight)| size(*column, weight)).fold(0.0, f64::max) / MAX_SPREAD;
    let mut is_long = false;
    for (column, weight) in terms
        .iter_mut()
        .filter(|(column, weight)| !weight.is_zero() && size(*column, weight) < smallest)
    {
        // Without the bound to drop it at, it can grow instead.
        let can_go = bound(*column, usize::from(!weight.is_negative())).is_some();
        let grown =
            || Number::of_float((smallest / scales[*column as usize]).copysign(weight.to_f64()));
        let new = if can_go { Number::ZERO } else { grown()? };
        change(*column, weight, new)?;
        is_long |= !can_go;
    }
    terms.retain(|term| !term.1.is_zero());
    let largest = terms.iter().map(|term| term.1.to_f64().abs()).fold(0.0, f64::max);
    let mut unit = Number::ZERO;
    for (_, weight) in terms.iter().take_while(|_| !is_long).collect::<Vec<_>>() {
        unit = unit.gcd(weight);
        if largest > unit.to_f64() * f64::from(MAX_BITS).exp2()
            || unit.denominator().bit_len() > 200
        {
            is_long = true;
            break;
        }
    }
    if is_long {
        let unit = Number::of_float((largest.log2().ceil() - f64::from(MAX_BITS)).exp2())
            .filter(Number::is_positive)?;
        for (column, weight) in &mut terms {
            let is_raised =
                site.distance(*column as usize, LOWER) <= site.distance(*column as usize, UPPER);
            let steps =
                if is_raised { -(-&*weight).floor_over(&unit) } else { weight.floor_over(&unit) };
            change(*column, weight, &steps * &unit)?;
        }
        terms.retain(|term| !term.1.is_zero());
        least = &least.floor_over(&unit) * &unit;
    }
    let is_moderate = least.to_f64().abs() < 1e12 * largest.max(1.0) && largest < 1e200;
    is_moderate.then_some(MipRow { terms, sides: [Some(least), None], condition: None })
}
