//! The simplest fraction near a number, by continued fractions.

use dashu_base::{DivRem, UnsignedAbs};
use dashu_int::UBig;

use super::Number;

/// The fraction with the smallest denominator from `low` to `high`, both included. Of several
/// integers it is the one nearest to zero. `low` must not be above `high`.
pub(crate) fn simplest_between(low: &Number, high: &Number) -> Number {
    debug_assert!(low <= high);
    if high.is_negative() {
        return -simplest_between(&-high, &-low);
    }
    if *low <= Number::ZERO {
        return Number::ZERO;
    }
    let parts = |end: &Number| (end.numerator().unsigned_abs(), end.denominator());
    let (mut low, mut high) = (parts(low), parts(high));
    // The last two convergents of the continued fraction that both ends start with.
    let (mut last, mut before) = ((UBig::ONE, UBig::ZERO), (UBig::ZERO, UBig::ONE));
    loop {
        let (whole, low_rest) = low.0.div_rem(&low.1);
        let high_rest = high.0 - &whole * &high.1;
        let has_integer = low_rest.is_zero() || high_rest >= high.1;
        let term = whole + u8::from(has_integer && !low_rest.is_zero());
        let next = (&term * &last.0 + before.0, &term * &last.1 + before.1);
        if has_integer {
            return Number::from_ratio(next.0.into(), next.1);
        }
        (before, last) = (last, next);
        (low, high) = ((high.1, high_rest), (low.1, low_rest));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_trying_each_denominator_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let ratio =
            |above: i64, below: i64| Number::from(above).checked_div(&below.into()).unwrap();
        for _ in 0..5_000 {
            let low = ratio(random.i64(-300..300), random.i64(1..100));
            let high = &low + &ratio(random.i64(0..4), 1 << random.u32(0..12));
            let with_denominator = |below: i64| {
                let first = (&low * &below.into()).rounded_up().to_i64().unwrap();
                let last = (&high * &below.into()).rounded_down().to_i64().unwrap();
                (first <= last).then(|| ratio(0.clamp(first, last), below))
            };
            assert_eq!(Some(simplest_between(&low, &high)), (1..).find_map(with_denominator));
        }
    }

    #[test]
    fn takes_numbers_of_any_size() {
        let number = |text: &str| text.parse::<Number>().unwrap();
        let (low, high) = (format!("0.{}", "3".repeat(90)), format!("0.{}4", "3".repeat(89)));
        assert_eq!(simplest_between(&number(&low), &number(&high)), number("1/3"));
        assert_eq!(simplest_between(&number("1e-40"), &number("1e-30")), number("1e-30"));
    }
}
