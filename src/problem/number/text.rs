//! Numbers from text, and as text.

use std::fmt;
use std::num::NonZeroI64;
use std::str::FromStr;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Number, Repr};

/// Why a text is not a [`Number`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// The text has another form than `-12`, `0.25`, `1e6` or `1/3`.
    #[error("expected a number such as -12, 0.25, 1e6 or 1/3")]
    Malformed,
    /// A fraction's denominator is zero.
    #[error("the denominator is zero")]
    ZeroDenominator,
    /// More digits than the limit.
    #[error("a number may have at most {MAX_DIGITS} digits")]
    TooManyDigits,
    /// A larger exponent than the limit.
    #[error("an exponent may be at most {MAX_EXPONENT} in size")]
    ExponentTooLarge,
}

const MAX_DIGITS: usize = 100_000;
const MAX_EXPONENT: u32 = 10_000;

impl FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        if let Some(short) = short_decimal(text.as_bytes()) {
            return Ok(short);
        }
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let magnitude = match unsigned.split_once('/') {
            Some((above, below)) => {
                decimal(above)?.checked_div(&decimal(below)?).ok_or(NumberError::ZeroDenominator)?
            }
            None => decimal(unsigned)?,
        };
        Ok(if text.starts_with('-') { -magnitude } else { magnitude })
    }
}

/// What nearly every file holds: at most 18 digits that count, and a small exponent.
#[inline]
fn short_decimal(text: &[u8]) -> Option<Number> {
    let unsigned = if let [b'+' | b'-', rest @ ..] = text { rest } else { text };
    let (mut digits, mut point, mut length) = (0i64, None, 0usize);
    for &byte in unsigned {
        match byte {
            b'0'..=b'9' if digits < 10i64.pow(17) => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if point.is_none() => point = Some(length),
            _ => break,
        }
        length += 1;
    }
    (usize::from(point.is_some()) < length && length < 64).then_some(())?;
    let exponent: i8 = match &unsigned[length..] {
        [] => 0,
        [b'e' | b'E', exponent @ ..] => std::str::from_utf8(exponent).ok()?.parse().ok()?,
        _ => return None,
    };
    let places = point.map_or(0, |point| length - point - 1) as i32 - i32::from(exponent);
    let mut numerator = if text[0] == b'-' { -digits } else { digits };
    if places <= 0 {
        return numerator
            .checked_mul(10i64.checked_pow(places.unsigned_abs())?)
            .map(Number::integer);
    }
    let twos = numerator.trailing_zeros().min(places as u32);
    let mut fives = places as u32;
    while fives > 0 && numerator % 5 == 0 {
        (numerator, fives) = (numerator / 5, fives - 1);
    }
    numerator >>= twos.min(63);
    let denominator =
        5u128.checked_pow(fives)?.checked_mul(1u128.checked_shl(places as u32 - twos)?)?;
    Some(match i64::try_from(denominator).ok().and_then(NonZeroI64::new) {
        _ if numerator == 0 => Number::ZERO,
        Some(denominator) => Number(Repr::Small { numerator, denominator }),
        None => Number::from_ratio(numerator.into(), denominator.into()),
    })
}

fn decimal(text: &str) -> Result<Number, NumberError> {
    let all_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if !all_digits(&digits) || !all_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(NumberError::Malformed);
    }
    if digits.len() > MAX_DIGITS {
        return Err(NumberError::TooManyDigits);
    }
    let exponent = (exponent.parse::<i32>().ok())
        .filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)
        .ok_or(NumberError::ExponentTooLarge)?;
    let digits: IBig = digits.parse().map_err(|_| NumberError::Malformed)?;
    let shift = exponent as isize - fraction.len() as isize;
    let power = UBig::from(10u8).pow(shift.unsigned_abs());
    Ok(if shift < 0 { Number::from_ratio(digits, power) } else { Number::from_big(digits * power) })
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(small) = self.to_i64() {
            return small.fmt(f);
        }
        let (magnitude, denominator) = (self.numerator().unsigned_abs(), self.denominator());
        // A denominator of 2s and 5s has fewer of either than it has bits.
        let places = denominator.bit_len();
        let shifted = &magnitude * UBig::from(10u8).pow(places);
        let text = if (&shifted % &denominator).is_zero() {
            let digits = (shifted / denominator).to_string();
            let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
            let (whole, fraction) = digits.split_at(digits.len() - places);
            match fraction.trim_end_matches('0') {
                "" => whole.to_owned(),
                fraction => format!("{whole}.{fraction}"),
            }
        } else {
            format!("{magnitude}/{denominator}")
        };
        f.pad_integral(!self.is_negative(), "", &text)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn prints_what_it_reads_in_the_shortest_exact_form() {
        for (text, printed) in [
            ("+007", "7"),
            ("-0.50", "-0.5"),
            (".125", "0.125"),
            ("3.", "3"),
            ("1e3", "1000"),
            ("25E-4", "0.0025"),
            ("-2/6", "-1/3"),
            ("1/1024", "0.0009765625"),
            ("-0.0", "0"),
            ("1e20", "100000000000000000000"),
            ("1e-20", "0.00000000000000000001"),
        ] {
            assert_eq!(number(text).to_string(), printed);
        }
    }

    #[test]
    fn the_short_way_gives_what_the_long_way_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut digits = |most| -> String {
                (0..random.usize(0..most))
                    .map(|_| *random.choice(&['0', '0', '1', '2', '5', '8']).unwrap())
                    .collect()
            };
            let text = format!("{}.{}e{}", digits(12), digits(14), random.i32(-70..30));
            assert_eq!(text.parse(), decimal(&text), "{text}");
        }
    }

    #[test]
    fn refuses_other_text() {
        for text in ["", "-", ".", "1e", "e5", "1_0", "--1", "1.2.3", "1/-2", "0x1", " 1"] {
            assert_eq!(text.parse::<Number>(), Err(NumberError::Malformed), "{text}");
        }
        assert_eq!("1/0".parse::<Number>(), Err(NumberError::ZeroDenominator));
        assert_eq!("1e99999999999".parse::<Number>(), Err(NumberError::ExponentTooLarge));
        assert_eq!("9".repeat(MAX_DIGITS + 1).parse::<Number>(), Err(NumberError::TooManyDigits));
    }
}
