//! The number that a float stands for.
//!
//! A float that prints with few digits was typed, and is that decimal. A longer one is the work of
//! arithmetic, which leaves an error in the last places: `50.0 / 60.0` stands for 5/6, and
//! `1.1 * 170.0` for 187. If nothing so simple is near, it too is the decimal that it prints as.

use std::fmt::LowerExp;

use dashu_base::UnsignedAbs;
use dashu_ratio::RBig;

use super::{Number, simplest_between};

/// What counts as typed, near and simple, for floats of one width. A wider reach or a higher limit
/// undoes more rounding, and moves more floats that are near a simple number only by chance.
struct Precision {
    /// The bits of the significand.
    bits: u32,
    /// The exponent of the smallest float that has them all.
    min_exponent: i32,
    /// Every decimal with so many digits prints as it was typed.
    typed_digits: usize,
    /// In units in the last place.
    reach: u8,
    short_digits: usize,
    /// The most that a small fraction's numerator times its denominator may be.
    max_fraction: u64,
}

/// `1.0 - 0.97` is nearly 8 units from 0.03. By chance, about one float in 100,000 is so near to a
/// small fraction, and one in 1,000 to a short decimal.
const DOUBLE: Precision = Precision {
    bits: f64::MANTISSA_DIGITS,
    min_exponent: f64::MIN_EXP - 1,
    typed_digits: f64::DIGITS as usize,
    reach: 8,
    short_digits: 12,
    max_fraction: 10_000_000_000,
};

/// Here each chance is about one in 1,000.
const SINGLE: Precision = Precision {
    bits: f32::MANTISSA_DIGITS,
    min_exponent: f32::MIN_EXP - 1,
    typed_digits: f32::DIGITS as usize,
    reach: 2,
    short_digits: 4,
    max_fraction: 10_000,
};

impl Number {
    /// The small fraction or short decimal that a long float stands for. `None` where it stands for
    /// the decimal that it prints as. For the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn behind_f64(float: f64) -> Option<Self> {
        DOUBLE.behind(float)
    }

    /// The same in single precision.
    #[doc(hidden)]
    pub fn behind_f32(float: f32) -> Option<Self> {
        SINGLE.behind(float)
    }
}

impl Precision {
    fn behind(&self, float: impl Into<f64> + LowerExp + Copy) -> Option<Number> {
        let wide: f64 = float.into();
        let exponent = (wide.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1)) as i32 - 1023;
        // While floats hold every integer, 2⁵³ - 1 and 10¹⁵ + 1 show no sign of rounding.
        let is_integer = wide.fract() == 0.0 && exponent < self.bits as i32;
        if is_integer || !wide.is_finite() || exponent < self.min_exponent {
            return None;
        }
        let printed = format!("{float:e}");
        let significand = printed.bytes().take_while(|&byte| byte != b'e');
        if significand.filter(u8::is_ascii_digit).count() <= self.typed_digits {
            return None;
        }
        let power = f64::from_bits(((exponent + 1023) as u64) << (f64::MANTISSA_DIGITS - 1));
        let reach = power / (1u64 << (self.bits - 1)) as f64 * f64::from(self.reach);
        let exactly = |end: f64| RBig::try_from(end).ok().map(Number::from_rational);
        let (low, high) = (exactly(wide - reach)?, exactly(wide + reach)?);
        let fraction = simplest_between(&low, &high);
        if fraction.numerator().unsigned_abs() * fraction.denominator() <= self.max_fraction.into()
        {
            return Some(fraction);
        }
        let short = format!("{wide:.*e}", self.short_digits - 1);
        let is_near = (short.parse::<f64>().ok()? - wide).abs() <= reach;
        is_near.then(|| short.parse().ok())?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_undone() {
        for (float, meant) in [
            (50.0 / 60.0, "5/6"),
            (-20.0 / 60.0, "-1/3"),
            (1.1 * 170.0, "187"),
            (0.1 + 0.2, "0.3"),
            (1.0 - 0.97, "0.03"),
            (1.0 - f64::EPSILON / 2.0, "1"),
            (1e6 / 7.0, "1000000/7"),
            (1.1 * 3e-20, "3.3e-20"),
            (1.1 * 1e15, "1.1e15"),
            (1.1 * 1.1e300, "1.21e300"),
            (123_456.789 * 1.1, "135802.4679"),
        ] {
            let printed = || float.to_string().parse().unwrap();
            assert_eq!(Number::behind_f64(float).unwrap_or_else(printed), meant.parse().unwrap());
        }
        assert_eq!(Number::behind_f32(1.0 / 3.0), "1/3".parse().ok());
        assert_eq!(Number::behind_f32(1.1 * 1.1 * 1.1), "1.331".parse().ok());
    }

    #[test]
    fn other_floats_are_left_as_they_print() {
        let typed = [0.0, 0.1, 0.333_333_333_333_333, 1.000_000_000_000_01, 1e-300];
        let whole = [1e15 + 1.0, 9_007_199_254_740_991.0];
        let far = [std::f64::consts::PI, 1.0 + 9.0 * f64::EPSILON];
        let extreme = [f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::INFINITY, f64::NAN];
        for float in [&typed[..], &whole, &far, &extreme].concat() {
            assert_eq!(Number::behind_f64(float), None, "{float}");
        }
        for float in [0.333_333, 0.123_456_7, 16_000_001.0, f32::MAX] {
            assert_eq!(Number::behind_f32(float), None, "{float}");
        }
    }

    #[test]
    fn a_random_float_is_rarely_moved() {
        let mut random = fastrand::Rng::with_seed(1);
        let floats: Vec<_> = (0..20_000).map(|_| 10f64.powf(6.0 * random.f64() - 3.0)).collect();
        let moved: Vec<_> = floats.iter().filter_map(|&float| Number::behind_f64(float)).collect();
        let fractions = moved.iter().filter(|number| number.to_string().contains('/')).count();
        let singles = floats.iter().filter_map(|&float| Number::behind_f32(float as f32)).count();
        assert!(moved.len() < 40 && fractions < 3 && singles < 80, "{moved:?} {singles}");
    }
}
