//! Logarithms and exponentials of exact numbers, in fixed point, always rounded down.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;

use super::Number;

/// Far more than the roundings of a series can use up.
const GUARD_BITS: usize = 64;

/// `2^bits · ln(ratio)`, too low by less than 2. The ratio is at least 1.
pub(crate) fn ln(ratio: &Number, bits: usize) -> UBig {
    let (above, below) = (ratio.numerator().unsigned_abs(), ratio.denominator());
    let octaves = (&above / &below).bit_len() - 1;
    let (below, bits) = (below << octaves, bits + GUARD_BITS);
    let mut half = atanh(&(&above - &below), &(&above + &below), bits);
    if octaves > 0 {
        half += atanh(&UBig::ONE, &UBig::from(3u8), bits) * octaves;
    }
    half >> (GUARD_BITS - 1)
}

/// For a fraction of at most a third.
fn atanh(above: &UBig, below: &UBig, bits: usize) -> UBig {
    let (above_squared, below_squared) = (above.sqr(), below.sqr());
    let (mut power, mut sum, mut exponent) = ((above << bits) / below, UBig::ZERO, 1usize);
    while !power.is_zero() {
        sum += &power / exponent;
        (power, exponent) = (power * &above_squared / &below_squared, exponent + 2);
    }
    sum
}

/// The binary logarithm of `ln(ratio)`, to within 2. The ratio is above 1.
pub(crate) fn magnitude_of_ln(ratio: &Number) -> isize {
    let (above, below) = (ratio.numerator().unsigned_abs(), ratio.denominator());
    match (above - &below).bit_len() as isize - below.bit_len() as isize {
        octaves @ 1.. => octaves.ilog2() as isize,
        excess => excess,
    }
}

/// At most `exp(exponent / 2^bits)`, and near it.
pub(crate) fn exp(exponent: &UBig, bits: usize) -> Number {
    let one = UBig::ONE << (bits + GUARD_BITS);
    let (mut term, mut sum, mut order) = (one.clone(), UBig::ZERO, 1usize);
    while !term.is_zero() {
        sum += &term;
        (term, order) = (((term * exponent) >> bits) / order, order + 1);
    }
    Number::from_ratio(sum.into(), one)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_rounded_down_by_less_than_two() {
        // The digits are from Python's `decimal`.
        for (ratio, truth) in [
            ("2", "0.693147180559945309417232121458176568075500134360255254120680"),
            ("1e30", "69.0775527898213705205397436405309262280330446588631892809998"),
            ("1.000001", "0.000000999999500000333333083333533333166666809523684523920634"),
        ] {
            let (ratio, truth) = (ratio.parse().unwrap(), truth.parse::<Number>().unwrap());
            for bits in [0, 27, 150] {
                let found = ln(&ratio, bits);
                let scaled = &truth * &Number::from_big((UBig::ONE << bits).into());
                let error = scaled - Number::from_big(found.clone().into());
                assert!(Number::ZERO <= error && error < 2.into(), "{ratio} {bits}");
                let back = exp(&found, bits);
                assert!(back <= ratio && (bits == 0 || back.to_f64() > 0.999_999 * ratio.to_f64()));
            }
        }
    }
}
